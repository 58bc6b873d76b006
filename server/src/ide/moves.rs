//! The edits that go with moving files and folders: imports, `@embed` paths, and what settings and comments name.
//!
//! They are asked for before the move, so they are made to the files where these still are.

use std::path::{Path, PathBuf};

use cue_semantics::db::{Database, Db, File, normalize};
use cue_semantics::diagnostics::Edit;
use cue_semantics::load::{self, ImportPath, Instance};
use cue_semantics::{bound, settings, source};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, TextSize, attribute, literal};

use super::source::slice;
use super::{bindings, workspace};

/// Each move is an old path and a new one. `roots` are the workspace's folders.
pub fn edits(db: &Database, moves: &[(PathBuf, PathBuf)], roots: &[PathBuf]) -> Vec<Edit> {
    let mover = Mover { db, moves };
    let folders =
        moves.iter().filter_map(|(old, _)| if db.folder(old).exists(db) { Some(&**old) } else { old.parent() });
    let mut edits = Vec::new();
    for file in workspace::surroundings(db, folders, roots).files {
        db.stop_if_cancelled();
        let mut changes = mover.mentions(file);
        if source::data_format(file.path(db)).is_none() && !settings::is_settings_file(file.path(db)) {
            changes.extend(mover.in_cue(file));
        }
        changes.retain(|(range, text)| slice(file.text(db), *range) != text);
        edits.extend(changes.into_iter().map(|(range, text)| Edit { file, range, text }));
    }
    edits
}

struct Mover<'a> {
    db: &'a Database,
    moves: &'a [(PathBuf, PathBuf)],
}

type Change = (TextRange, String);

impl Mover<'_> {
    fn moved(&self, path: &Path) -> PathBuf {
        let after = |(old, new): &(PathBuf, PathBuf)| Some(normalize(&new.join(path.strip_prefix(old).ok()?)));
        self.moves.iter().find_map(after).unwrap_or_else(|| path.to_owned())
    }

    /// A package also moves if all its files in its folder go to one other.
    fn home_of(&self, package: Instance) -> Option<(PathBuf, PathBuf)> {
        let db = self.db;
        let deepest = load::instance_files(db, package).last()?.path(db).parent()?;
        let own = load::instance_files(db, package).iter().filter(|file| file.path(db).parent() == Some(deepest));
        let mut homes = Vec::from_iter(own.filter_map(|file| Some(self.moved(file.path(db)).parent()?.to_owned())));
        homes.dedup();
        homes.pop().filter(|_| homes.is_empty()).map(|new| (deepest.to_owned(), new))
    }

    /// An import path after the move, with the package's name where the folder's no longer gives it.
    fn import_path(&self, text: &str, package: Instance) -> Option<String> {
        let (db, import, (old, new)) = (self.db, ImportPath::parse(text), self.home_of(package)?);
        let module = load::module_of(db, package.main_module(db).as_ref()?)?;
        let vendored = ["gen", "pkg", "usr"].map(|kind| ("", module.root.join("cue.mod").join(kind)));
        let tops = Vec::from_iter(vendored.into_iter().chain([(module.path.as_str(), module.root.clone())]));
        let spelt = |folder: &Path, place: &dyn Fn(&Path) -> PathBuf| {
            tops.iter().find_map(|(prefix, top)| {
                let inside = slashed(folder.strip_prefix(place(top)).ok()?)?;
                Some([prefix, inside.as_str()].join("/").trim_matches('/').to_owned())
            })
        };
        let path = spelt(&new, &|top| self.moved(top)).filter(|path| path != import.path)?;
        spelt(&old, &Path::to_owned).filter(|before| before == import.path)?;
        let version = text.strip_prefix(import.path)?.split(':').next().unwrap_or_default();
        let is_named = ImportPath::parse(&path).name == import.name;
        Some(if is_named { format!("{path}{version}") } else { format!("{path}{version}:{}", import.name) })
    }

    /// A path from a file's folder, which may end in wildcards. `None` if it is still right.
    fn relative(&self, file: File, text: &str) -> Option<String> {
        let (from, from_now) = (file.path(self.db).parent()?, self.moved(file.path(self.db)));
        let fixed = text.split_inclusive('/').take_while(|part| !part.contains(['*', '?', '['])).map(str::len).sum();
        let (fixed, wildcards) = text.split_at_checked(fixed)?;
        let target = self.moved(&normalize(&from.join(fixed)));
        self.spell(&target, from_now.parent()?, fixed).map(|path| match (path.as_str(), wildcards) {
            (_, "") => path,
            (".", _) => wildcards.to_owned(),
            _ => format!("{path}/{wildcards}"),
        })
    }

    fn spell(&self, target: &Path, from: &Path, old: &str) -> Option<String> {
        if normalize(&from.join(old)) == target {
            return None;
        }
        let path = slashed(&workspace::relative(target, from))?;
        Some(match path.as_str() {
            "" => ".".to_owned(),
            _ if is_explicit(old) && !is_explicit(&path) => format!("./{path}"),
            _ => path,
        })
    }

    fn mentions(&self, file: File) -> Vec<Change> {
        let change = |mention: bindings::Mention| {
            let text = slice(file.text(self.db), mention.range);
            let new = if mention.is_schema { self.schema(file, text) } else { self.relative(file, text) }?;
            // In the settings it stands between quotes.
            (!new.contains(['"', '\\', '\n'])).then_some((mention.range, new))
        };
        bindings::mentions(self.db, file).into_iter().filter_map(change).collect()
    }

    fn schema(&self, file: File, name: &str) -> Option<String> {
        let (db, folder) = (self.db, file.path(self.db).parent()?);
        let (input, expression) = bound::split_name(name);
        let (location, qualifier) = input.split_at(input.find(':').unwrap_or(input.len()));
        let (place, package) = (normalize(&folder.join(location)), || bound::resolve(db, folder, name).ok());
        let new = if db.folder(&place).exists(db) {
            let home = package().and_then(|schema| self.home_of(schema.instance)).filter(|home| home.0 == place);
            let target = home.map_or_else(|| self.moved(&place), |home| home.1);
            let path = self.spell(&target, self.moved(file.path(db)).parent()?, location)?;
            format!("{}{path}{qualifier}", if is_explicit(&path) { "" } else { "./" })
        } else if *db.file(&place).status(db) != cue_semantics::db::Status::Missing {
            self.relative(file, location)? + qualifier
        } else {
            self.import_path(input, package()?.instance)?
        };
        Some(if expression.is_empty() && !new.contains(':') { new } else { format!("{new}:{expression}") })
    }

    fn in_cue(&self, file: File) -> Vec<Change> {
        let db = self.db;
        let import =
            |path: &str| self.import_path(path, load::resolve_import(db, load::instance_of(db, file), file, path)?);
        if !file.text(db).contains("@embed") && !source::header(db, file).imports.iter().any(|it| import(it).is_some())
        {
            return Vec::new();
        }
        let tree = source::parsed(db, file).file();
        let spec =
            |spec: ast::ImportSpec| Some((spec.path_token()?.text_range(), literal::quote(&import(&spec.path()?)?)));
        let attributes = tree.syntax().descendants().filter_map(ast::Attribute::cast);
        tree.imports().filter_map(spec).chain(attributes.filter_map(|it| self.embedding(file, &it))).collect()
    }

    /// A file that would no longer lie below the embedding one cannot be named, and is left for the diagnostic.
    fn embedding(&self, file: File, embed: &ast::Attribute) -> Option<Change> {
        let text = slice(file.text(self.db), embed.range());
        let (_, body) = Some(attribute::split(text)).filter(|parts| parts.0 == "embed")?;
        let arguments = attribute::arguments(body);
        let named = arguments.iter().find(|argument| matches!(argument.key, Some("file" | "glob")))?;
        let new = self.relative(file, &named.value()).filter(|path| !is_explicit(path))?;
        let is_bare =
            !named.raw_value.starts_with(['"', '#']) && new.chars().all(|c| c.is_alphanumeric() || "./_-*".contains(c));
        let start =
            embed.range().start() + TextSize::new((named.raw_value.as_ptr().addr() - text.as_ptr().addr()) as u32);
        Some((TextRange::at(start, TextSize::of(named.raw_value)), if is_bare { new } else { literal::quote(&new) }))
    }
}

/// Whether it begins with `.` or `..`.
fn is_explicit(path: &str) -> bool {
    matches!(path.split('/').next(), Some("." | ".."))
}

fn slashed(path: &Path) -> Option<String> {
    Some(path.iter().map(|part| part.to_str()).collect::<Option<Vec<_>>>()?.join("/"))
}

#[cfg(test)]
mod tests {
    use cue_semantics::db::MemoryFileSystem;
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::MODULE;

    const SCHEMA: &str = "-- s/s.cue --\npackage s\n#A: {}\n";

    /// The text of one file, after a move.
    fn after(old: &str, new: &str, name: &str, text: &str) -> String {
        let db = Database::from_fixture(&format!("{MODULE}{SCHEMA}-- e/d/x.yaml --\n-- {name} --\n{text}"));
        let at = |name: &str| Path::new(MemoryFileSystem::ROOT).join(name);
        let found = edits(&db, &[(at(old), at(new))], &[]);
        assert!(found.iter().all(|edit| edit.file == db.fixture_file(name)));
        apply_edits(text, &found)
    }

    #[test]
    fn an_import_follows_its_package_and_keeps_its_name() {
        for (old, new, before, expected) in [
            ("s", "lib/s", "m.test/s", "m.test/lib/s"),
            ("s", "types", "m.test/s@v0", "m.test/types@v0:s"),
            ("s/s.cue", "t/s/s.cue", "m.test/s:s", "m.test/t/s"),
            ("s/s.cue", "s/other.cue", "m.test/s", "m.test/s"),
            ("", "../elsewhere", "m.test/s", "m.test/s"),
        ] {
            let import = |path| format!("package p\nimport \"{path}\"\na: s.#A\n");
            assert_eq!(after(old, new, "a.cue", &import(before)), import(expected));
        }
    }

    #[test]
    fn an_embedding_follows_its_file_and_its_own_move() {
        for (old, new, before, expected) in [
            ("e/d/x.yaml", "e/my x.yaml", "file=d/x.yaml", "file=\"my x.yaml\""),
            ("e/d", "e/data", "glob=d/*.yaml, type=yaml", "glob=data/*.yaml, type=yaml"),
            ("e/a.cue", "a.cue", "file=\"d/x.yaml\"", "file=\"e/d/x.yaml\""),
            ("e", "f", "file=d/x.yaml", "file=d/x.yaml"),
            ("e/d", "d", "file=d/x.yaml", "file=d/x.yaml"),
        ] {
            let embed = |body| format!("@extern(embed)\npackage e\na: _ @embed({body})\n");
            assert_eq!(after(old, new, "e/a.cue", &embed(before)), embed(expected));
        }
    }

    #[test]
    fn a_comment_follows_its_schema_and_its_own_move() {
        for (old, new, before, expected) in [
            ("s", "t", "../s:#A", "../t:#A"),
            ("c/c.yaml", "c.yaml", "../s:s:#A", "./s:s:#A"),
            ("s/s.cue", "s/t.cue", "../s/s.cue:#A", "../s/t.cue:#A"),
            ("s", "lib/s", "m.test/s:#A", "m.test/lib/s:#A"),
        ] {
            let comment = |name| format!("# cue-analyzer: schema={name}\n");
            assert_eq!(after(old, new, "c/c.yaml", &comment(before)), comment(expected));
        }
        assert_eq!(
            after("s/c.yaml", "c.yaml", "s/c.yaml", "# cue-analyzer: schema=#A"),
            "# cue-analyzer: schema=./s:#A"
        );
    }

    #[test]
    fn the_settings_follow() {
        let settings = |e, s| format!("schemas: \"{e}/d/*.yaml\": \"./{s}:#A\"\nexclude: [\"{e}\"]\ntags: [\"e\"]\n");
        assert_eq!(after("e", "f/g", ".cue-analyzer.cue", &settings("e", "s")), settings("f/g", "s"));
        assert_eq!(after("s", "t", ".cue-analyzer.cue", &settings("e", "s")), settings("e", "t"));
    }
}
