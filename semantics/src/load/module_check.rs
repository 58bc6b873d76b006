//! What `cue` refuses in `module.cue` and `local-module.cue`.

use cue_syntax::TextRange;

use super::Module;
use super::dependencies::{Home, listed, listed_home, major_of, majors};
use super::module::{Entry, FILE_NAME, LOCAL_FILE_NAME, entries, module, module_file, split_major, value_at};
use crate::db::{Db, File, Folder, Status};
use crate::diagnostics::{Code, Diagnostic, Severity, nearest};
use crate::source::Version;

const FIRST_WITH_REPLACEMENTS: Version = Version::minor(17);

#[salsa::tracked(returns(deref))]
pub(crate) fn diagnostics(db: &dyn Db, root: Folder) -> Vec<Diagnostic> {
    let module = module(db, root);
    let of_file = |name| {
        let file = module_file(db, &module.root, name);
        let entries = entries(file.text(db));
        let mut judge = Judge { db, module, file, entries: &entries, is_local: name != FILE_NAME, found: Vec::new() };
        if *file.status(db) != Status::Missing {
            judge.file();
        }
        judge.found
    };
    [FILE_NAME, LOCAL_FILE_NAME].into_iter().flat_map(of_file).collect()
}

struct Judge<'a> {
    db: &'a dyn Db,
    module: &'a Module,
    file: File,
    entries: &'a [Entry],
    is_local: bool,
    found: Vec<Diagnostic>,
}

impl Judge<'_> {
    fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.found.push(Diagnostic::new(self.file, range, Code::Syntax, message.into()));
    }

    fn warn(&mut self, range: TextRange, message: String) {
        let found = Diagnostic::new(self.file, range, Code::Syntax, message);
        self.found.push(Diagnostic { severity: Severity::Warning, ..found });
    }

    fn file(&mut self) {
        self.found.extend(crate::source::reading_diagnostic(self.db, self.file));
        for syntax in cue_syntax::parse(self.file.text(self.db)).errors() {
            self.error(syntax.range, syntax.message.clone());
        }
        if self.found.is_empty() && self.has_known_version() {
            self.path();
            self.entries.iter().for_each(|entry| self.entry(entry));
        }
    }

    /// The rest of the file can be judged only then.
    fn has_known_version(&mut self) -> bool {
        let current = Version::CURRENT;
        let written = value_at(self.entries, &["language", "version"]);
        match written.map(|(text, range)| (Version::parse(text), range)) {
            _ if self.is_local => return self.module.language <= Some(current),
            None => {
                let first = self.entries.iter().find_map(|entry| Some(entry.value.as_ref()?.1));
                let message = "this module names no language version, which `cue` needs; run `cue mod fix`";
                self.warn(first.unwrap_or_default(), message.into());
                // That command fails on such a path.
                if let Some((path, range)) =
                    value_at(self.entries, &["module"]).filter(|it| it.0.contains(char::is_uppercase))
                {
                    path_problem(path).into_iter().for_each(|problem| self.error(range, problem));
                }
            }
            Some((None, range)) => self.error(range, format!("a language version is written like \"{current}\"")),
            Some((Some(version), range)) if version > current => {
                self.warn(range, format!("this language version is newer than ours; it is checked as {current}"));
            }
            Some((Some(version), range)) if version < Version::OLDEST => {
                self.error(range, "the oldest language version is v0.8.0");
            }
            Some(_) => return true,
        }
        false
    }

    fn path(&mut self) {
        match value_at(self.entries, &["module"]) {
            Some((path, range)) if self.is_local && split_major(path) != (&self.module.path, &self.module.major) => {
                self.error(range, "this must be the path that module.cue has");
            }
            Some((path, range)) => path_problem(path).into_iter().for_each(|problem| self.error(range, problem)),
            None if self.is_local => {}
            None => self.error(TextRange::default(), "this module has no path; add `module: \"example.com/name\"`"),
        }
    }

    fn entry(&mut self, entry: &Entry) {
        match (entry.path().as_slice(), &entry.value) {
            ([_], _) => self.label(entry, &["module", "language", "source", "description", "deps", "custom"]),
            (["language", _], _) => self.label(entry, &["version"]),
            (["source", "kind"], Some((kind, range))) if kind != "self" && kind != "git" => {
                self.error(*range, "the kind of a module's source is \"self\" or \"git\"");
            }
            (["source", _], _) => self.label(entry, &["kind"]),
            (["deps", key, "v"], Some((version, range))) => self.version(key, version, *range),
            (["deps", key, "default"], Some((value, range))) if value == "true" => {
                let (all, path) = (listed(self.entries), split_major(key).0);
                if majors(&all, path).iter().filter(|major| major.1).count() > 1 {
                    self.error(*range, format!("only one major version of {path:?} can be the default"));
                }
            }
            (["deps", key, "replaceWith"], Some((_, range))) => {
                self.replacement_problem(key).into_iter().for_each(|problem| self.error(*range, problem));
            }
            (["deps", _, _], _) => self.label(entry, &["v", "default", "replaceWith"]),
            _ => {}
        }
    }

    fn label(&mut self, entry: &Entry, known: &[&str]) {
        let Some(name) = entry.labels.last().filter(|name| !known.contains(&name.as_str())) else { return };
        let longer = known.iter().copied().find(|other| other.starts_with(name.as_str()));
        let meant = nearest(name, known.iter().copied()).or(longer);
        let advice = meant.map(|better| format!("; did you mean `{better}`?")).unwrap_or_default();
        let owner = if entry.labels.len() == 1 { "a module file" } else { "this struct" };
        let message = format!("{owner} has no field `{name}`{advice}");
        self.found.push(Diagnostic::new(self.file, entry.label_range, Code::NotAllowed, message));
    }

    fn version(&mut self, key: &str, version: &str, range: TextRange) {
        let (path, major) = key.split_once('@').unwrap_or((key, major_of(version)));
        let root = listed_home(self.module, path, major).and_then(|home| home.root(self.db));
        let language = root.and_then(|root| module(self.db, self.db.folder(&root)).language);
        if Version::parse(version).is_none() {
            self.error(range, "a dependency's version is written in full, like \"v1.2.0\"");
        } else if major != major_of(version) {
            self.error(range, format!("this is not a version of {key:?}, whose versions begin with {major}"));
        } else if let Some(newer) = language.filter(|&language| language > Version::CURRENT) {
            let current = Version::CURRENT;
            self.warn(range, format!("this dependency needs language version {newer}; it is checked as {current}"));
        }
    }

    fn replacement_problem(&self, key: &str) -> Option<String> {
        if !self.is_local {
            return Some(format!("a replacement belongs in cue.mod/{LOCAL_FILE_NAME}"));
        }
        if self.module.language.is_some_and(|language| language < FIRST_WITH_REPLACEMENTS) {
            return Some(format!("a replacement needs language version {FIRST_WITH_REPLACEMENTS}"));
        }
        let (path, major) = split_major(key);
        let Home::Folder(root) = listed_home(self.module, path, major)? else { return None };
        match module(self.db, self.db.folder(&root)) {
            other if !other.has_file => Some("there is no module in this folder".into()),
            other if (&*other.path, &*other.major) == (path, major) => None,
            other => Some(format!("this folder holds the module \"{}@{}\", not {key:?}", other.path, other.major)),
        }
    }
}

fn path_problem(written: &str) -> Option<&'static str> {
    let (path, major) = written.split_once('@').unwrap_or((written, "v0"));
    let host = path.split('/').next().unwrap_or_default();
    let is_plain = |char: char| char.is_ascii_lowercase() || char.is_ascii_digit();
    let is_joint = |joint: &str| matches!(joint, "." | "_" | "__") || joint.chars().all(|char| char == '-');
    let is_element =
        |part: &str| part.starts_with(is_plain) && part.ends_with(is_plain) && part.split(is_plain).all(is_joint);
    if major.strip_prefix('v').is_none_or(|number| number.parse::<u64>().is_err()) {
        Some("a module path can only end in a major version, such as `@v1`")
    } else if !host.contains('.') || host.contains('_') {
        Some("a module path must begin with a domain name, as in \"example.com/name\"")
    } else if !path.split('/').all(is_element) {
        Some("a module path can only have lower-case letters and digits, with `/`, `.`, `_` or `-` between them")
    } else {
        None
    }
}
