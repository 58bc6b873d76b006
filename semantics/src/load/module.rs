//! `cue.mod/module.cue`: a module's path, language version and dependencies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, TextSize};

use crate::db::{Db, File, Folder, Status};
use crate::diagnostics::{Code, Diagnostic, Severity, nearest};
use crate::layout::line_break;
use crate::source::{self, Version};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    pub root: PathBuf,
    /// Without the major version; empty if the module has no path.
    pub path: String,
    pub major: String,
    pub language: Option<Version>,
    /// A `cue.mod` without a `module.cue` only holds vendored packages.
    pub has_file: bool,
    /// By path and major version: `example.com/a@v0`.
    pub(super) dependencies: BTreeMap<String, Dependency>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Dependency {
    pub version: Option<String>,
    pub is_default: bool,
    pub replacement: Option<String>,
}

impl Module {
    pub fn file(&self, db: &dyn Db) -> File {
        module_file(db, db.folder(&self.root), "module.cue")
    }

    /// The change to its file that gives it a language version.
    pub(crate) fn language_change(&self, db: &dyn Db, version: Version) -> (TextRange, String) {
        let (text, quoted) = (self.file(db).text(db), format!("\"{version}\""));
        if let Some(leaf) = leaves(text).iter().find(|leaf| leaf.labels == ["language", "version"]) {
            return (leaf.range, quoted);
        }
        let end = line_break(text);
        let start = if text.is_empty() || text.ends_with('\n') { "" } else { end };
        (TextRange::empty(TextSize::of(&**text)), format!("{start}language: version: {quoted}{end}"))
    }
}

/// The nearest folder, from this one up, that holds a `cue.mod`.
pub fn module_root(db: &dyn Db, folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find(|level| db.folder(&level.join("cue.mod")).exists(db)).map(Path::to_owned)
}

/// The module that a folder lies in.
pub fn module_of<'db>(db: &'db dyn Db, folder: &Path) -> Option<&'db Module> {
    Some(module(db, db.folder(&module_root(db, folder)?)))
}

fn module_file(db: &dyn Db, root: Folder, name: &str) -> File {
    db.file(&root.path(db).join("cue.mod").join(name))
}

#[salsa::tracked]
fn module(db: &dyn Db, root: Folder) -> Module {
    let has_file = *module_file(db, root, "module.cue").status(db) != Status::Missing;
    let mut module = Module { root: root.path(db).to_owned(), has_file, ..Module::default() };
    for name in ["module.cue", "local-module.cue"] {
        for Leaf { labels, value, .. } in leaves(module_file(db, root, name).text(db)) {
            match labels.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
                ["module"] => {
                    let (path, major) = value.split_once('@').unwrap_or((&value, "v0"));
                    (module.path, module.major) = (path.to_owned(), major.to_owned());
                }
                ["language", "version"] => module.language = Version::parse(&value),
                ["deps", path, key] => {
                    let dependency = module.dependencies.entry((*path).to_owned()).or_default();
                    match *key {
                        "v" => dependency.version = Version::parse(&value).map(|_| value),
                        "default" => dependency.is_default = value == "true",
                        "replaceWith" => dependency.replacement = Some(value),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
    }
    module
}

/// A literal of a module file, which is plain data.
struct Leaf {
    labels: Vec<String>,
    value: String,
    range: TextRange,
}

fn leaves(text: &str) -> Vec<Leaf> {
    let literals = cue_syntax::parse(text).syntax().descendants().filter_map(ast::Literal::cast);
    let leaf = |literal: ast::Literal| {
        let fields = literal.syntax().ancestors().filter_map(ast::Field::cast);
        let mut labels: Vec<String> = fields.filter_map(|field| field.label()?.name()).collect();
        labels.reverse();
        let text = literal.syntax().to_string();
        Leaf { labels, value: cue_syntax::literal::unquote(&text).unwrap_or(text), range: literal.range() }
    };
    literals.map(leaf).collect()
}

#[salsa::tracked(returns(deref))]
pub(super) fn diagnostics(db: &dyn Db, root: Folder) -> Vec<Diagnostic> {
    let file = module_file(db, root, "module.cue");
    if *file.status(db) == Status::Missing {
        return Vec::new();
    }
    let text = file.text(db);
    let error = |range, message: &str| Diagnostic::new(file, range, Code::Syntax, message);
    let warning = |range, message: &str| Diagnostic { severity: Severity::Warning, ..error(range, message) };
    let mut found = Vec::from_iter(crate::lower::reading_diagnostic(db, file));
    found.extend(cue_syntax::parse(text).errors().iter().map(|syntax| error(syntax.range, &syntax.message)));
    if !found.is_empty() {
        return found;
    }
    let leaves = leaves(text);
    let current = Version::CURRENT;
    match leaves.iter().find(|leaf| leaf.labels == ["language", "version"]) {
        None => {
            let message = "this module names no language version, which `cue` needs; run `cue mod fix`";
            found.push(warning(leaves.first().map(|leaf| leaf.range).unwrap_or_default(), message));
        }
        Some(leaf) => match Version::parse(&leaf.value) {
            None => found.push(error(leaf.range, &format!("a language version is written like \"{current}\""))),
            Some(version) if version > current => {
                found.push(warning(
                    leaf.range,
                    &format!("this language version is newer than ours; it is checked as {current}"),
                ));
            }
            Some(_) => {
                found.extend(unknown_fields(db, file));
                found.extend(match leaves.iter().find(|leaf| leaf.labels == ["module"]) {
                    None => {
                        Some(error(TextRange::default(), "this module has no path; add `module: \"example.com/name\"`"))
                    }
                    Some(path) => path_problem(&path.value).map(|problem| error(path.range, problem)),
                });
            }
        },
    }
    found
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

fn unknown_fields(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    const KNOWN: [&str; 6] = ["module", "language", "source", "description", "deps", "custom"];
    let unknown = |label: ast::Label| {
        let name = label.name().filter(|name| !KNOWN.contains(&name.as_str()))?;
        let advice = nearest(&name, KNOWN).map(|better| format!("; did you mean `{better}`?")).unwrap_or_default();
        Some(Diagnostic::new(
            file,
            label.range(),
            Code::NotAllowed,
            format!("a module file has no field `{name}`{advice}"),
        ))
    };
    let fields = source::parsed(db, file).syntax().children().filter_map(ast::Field::cast);
    fields.filter_map(|field| unknown(field.label()?)).collect()
}
