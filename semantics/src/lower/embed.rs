//! `@embed(file=...)` and `@embed(glob=...)`. Only files below the embedding one, in its module, are read.

use std::path::Path;
use std::sync::Arc;

use cue_library::Regex;
use cue_library::document::Format;
use cue_syntax::attribute;

use super::{InjectionError, data};
use crate::db::{Db, EntryKind, File, Status};
use crate::diagnostics::Severity;
use crate::ir::{Expr, ExprKind, Field, Injection, Name, Presence, Site, StructLit};
use crate::load::{
    Instance, Module, cue_files, instance_files, instance_of, instance_of_schema, module_of, module_root,
};
use crate::schema::{self, Kind};
use crate::source;
use crate::source::{Dialect, Version, header};

struct Request {
    /// Relative, with `/` between its parts.
    pattern: String,
    is_glob: bool,
    may_be_empty: bool,
    kind: Option<String>,
    /// What `cue` would refuse, though the meaning is plain.
    warning: Option<String>,
}

impl From<String> for InjectionError {
    fn from(message: String) -> InjectionError {
        InjectionError::Attribute(message)
    }
}

impl Request {
    fn parse(body: &str) -> Result<Request, String> {
        let arguments = attribute::arguments(body);
        let option = |key| {
            let found = arguments.iter().find(|argument| argument.key == Some(key));
            found.map(|found| found.value()).filter(|value| !value.is_empty())
        };
        let may_be_empty = arguments.iter().any(|flag| flag.key.is_none() && flag.value() == "allowEmptyGlob");
        let (pattern, is_glob) = match (option("file"), option("glob")) {
            (Some(_), None) if may_be_empty => return Err("`allowEmptyGlob` needs `glob=`, not `file=`".into()),
            (Some(file), None) => (file, false),
            (None, Some(glob)) => (glob, true),
            _ => return Err("`@embed` takes either `file=` or `glob=`".into()),
        };
        if pattern.split('/').any(|part| matches!(part, "" | "." | "..")) || Path::new(&pattern).is_absolute() {
            return Err(format!(
                "{pattern:?} must lead down from this file's folder, without `.`, `..` or a spare `/`"
            ));
        }
        if cfg!(windows) && !is_glob && pattern.contains(['\\', ':']) {
            return Err(format!("{pattern:?} must be relative, with `/` between folders"));
        }
        let kind = option("type").filter(|kind| kind != "data");
        if let Some(extension @ ("yml" | "txt" | "geojson" | "topojson")) = kind.as_deref() {
            return Err(format!("`{extension}` is only a file extension; say `type=text`, `json` or `yaml`"));
        }
        let extension = pattern.rsplit('/').next().and_then(|name| name.rsplit_once('.')).map(|parts| parts.1);
        if kind.is_none() && extension.is_none_or(|extension| is_glob && extension.contains(['*', '?', '[', '\\'])) {
            return Err(format!("{pattern:?} has no fixed extension, so `@embed` needs `type=`"));
        }
        let warning = extension.filter(|_| kind.is_none()).and_then(source::extension_problem);
        let kind = kind.or_else(|| extension.map(str::to_ascii_lowercase));
        Ok(Request { pattern, is_glob, may_be_empty, kind, warning })
    }

    /// The files that are meant, each with its path as `cue` spells it.
    fn files(&self, db: &dyn Db, importer: File) -> Result<Vec<(String, File)>, String> {
        let folder = importer.path(db).parent().unwrap_or(Path::new(""));
        let Some(Module { root, .. }) = module_of(db, folder).filter(|module| module.has_file) else {
            return Err("files can be embedded only inside a module; run `cue mod init`".into());
        };
        let names = if self.is_glob { glob(db, folder, &self.pattern)? } else { vec![self.pattern.clone()] };
        if names.is_empty() && !self.may_be_empty {
            return Err(format!("no file matches {:?}; add `allowEmptyGlob` if that is fine", self.pattern));
        }
        let open = |name: String| {
            let path = folder.join(&name);
            match path.parent().and_then(|folder| module_root(db, folder)) {
                Some(other) if other != *root => Err(format!("{name:?} belongs to another module")),
                _ => Ok((name, db.file(&path))),
            }
        };
        // A folder that a glob matches counts as a match, but gives nothing.
        names.into_iter().filter(|name| !name.ends_with('/')).map(open).collect()
    }
}

/// The files that an `@embed` with this body reads.
pub fn embedded_files(db: &dyn Db, importer: File, body: &str) -> Vec<File> {
    let files = Request::parse(body).and_then(|request| request.files(db, importer));
    files.unwrap_or_default().into_iter().map(|named| named.1).collect()
}

/// An `@embed` that reads a file as data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Embedder {
    pub instance: Instance,
    pub site: Site,
    /// The field under which a glob puts the file.
    pub label: Option<String>,
}

/// The nearest first.
pub(crate) fn embedders(db: &dyn Db, data: File) -> Vec<Embedder> {
    let Some(root) = data.path(db).parent().and_then(|folder| module_root(db, folder)) else { return Vec::new() };
    let levels = data.path(db).ancestors().skip(1).take_while(|level| level.starts_with(&root));
    let sources = levels.flat_map(|level| cue_files(db, db.folder(level)));
    let mut found = Vec::new();
    for &source in sources.filter(|&&source| embeds(db, source)) {
        let instance = instance_of(db, source);
        found.extend(super::first_pass(db, instance, source).injections.iter().filter_map(|used| {
            let Injection::Embed(body) = &used.injection else { return None };
            let request = Request::parse(body).ok()?;
            crate::source::format_named(request.kind.as_deref()?)?;
            let (name, _) = request.files(db, source).ok()?.into_iter().find(|named| named.1 == data)?;
            Some(Embedder { instance, site: used.site, label: request.is_glob.then_some(name) })
        }));
    }
    found
}

fn embeds(db: &dyn Db, file: File) -> bool {
    Dialect::of_version(Version::CURRENT).with_attributes(&header(db, file).attributes).embeds
}

pub(crate) fn embed_warning(body: &str) -> Option<String> {
    Request::parse(body).ok()?.warning
}

pub(super) fn value(db: &dyn Db, site: Site, body: &str) -> Result<Option<Expr>, InjectionError> {
    let request = Request::parse(body)?;
    let Some(importer) = db.file_by_id(site.file) else { return Ok(None) };
    let mut fields = Vec::new();
    for (name, file) in request.files(db, importer)? {
        let Some(value) = decode(db, file, &name, request.kind.as_deref().unwrap_or_default())? else {
            return Ok(None);
        };
        if !request.is_glob {
            return Ok(Some(value));
        }
        let site = data::label_site(super::root_site(db, file));
        fields.push(Field { site, name: Name::regular(name), presence: Presence::Regular, value });
    }
    Ok(Some(Expr { site, kind: ExprKind::Struct(Arc::new(StructLit::new(fields, Vec::new(), Vec::new()))) }))
}

/// `None` for a format that `cue` reads and we do not.
fn decode(db: &dyn Db, file: File, name: &str, kind: &str) -> Result<Option<Expr>, InjectionError> {
    let refuse = |reason: &str| Err(format!("cannot embed {name:?}: {reason}").into());
    let whole = |kind| Ok(Some(Expr { site: super::root_site(db, file), kind }));
    match (file.status(db), kind) {
        (Status::Missing, _) => refuse("there is no such file"),
        (Status::Unreadable(reason), _) => refuse(reason),
        (_, "binary" | "wasm") => {
            whole(ExprKind::Bytes(file.raw(db).clone().unwrap_or_else(|| file.text(db).as_bytes().into())))
        }
        (_, "text" | "txt") => match file.raw(db).as_ref().filter(|_| *file.status(db) != Status::Text) {
            Some(bytes) => whole(ExprKind::String(String::from_utf8_lossy(bytes).into())),
            None => whole(ExprKind::String(file.text(db).clone())),
        },
        (Status::Undecodable(cause), _) => refuse(cause),
        (_, "cue" | "textproto" | "textpb" | "pb") => refuse("`cue` does not embed this format; use `type=text`"),
        _ => match crate::source::format_named(kind) {
            Some(Format::JsonLines) => refuse("it is a stream of values; use `type=text`"),
            Some(format) => match data::documents(db, file, format) {
                Ok(documents) if documents.len() > 1 => refuse("it holds several documents; use `type=text`"),
                Ok(documents) => documents.first().map_or_else(|| whole(ExprKind::Null), |only| Ok(Some(only.clone()))),
                Err(diagnostic) => Err(InjectionError::Data(diagnostic.clone())),
            },
            None if let Some(kind) = schema_kind(kind) => match first_error(db, file, kind) {
                Some(problem) => Err(InjectionError::Data(problem.clone().into())),
                None => whole(ExprKind::Import {
                    path: crate::load::schema_import(db, file, kind).into(),
                    name: Name::regular(name),
                }),
            },
            None if kind.contains('+') || matches!(kind, "xml" | "proto" | "ini") => Ok(None),
            None => {
                refuse(&format!("the format {kind:?} is unknown; say `type=text`, `binary`, `json`, `yaml` or `toml`"))
            }
        },
    }
}

/// As in `type=jsonschema` or `type=yaml+openapi`.
fn schema_kind(kind: &str) -> Option<Kind> {
    kind.split('+').find_map(Kind::named)
}

fn first_error(db: &dyn Db, file: File, kind: Kind) -> Option<&crate::diagnostics::Diagnostic> {
    schema::translate(db, file, kind).problems.iter().find(|problem| problem.severity <= Severity::Warning)
}

/// The schemas that the files of an instance, and of its imports, embed.
#[salsa::tracked(returns(deref))]
pub fn embedded_schemas(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let mut found = Vec::new();
    for &package in std::iter::once(&instance).chain(crate::load::transitive_imports(db, instance)) {
        for &source in instance_files(db, package).iter().filter(|&&source| embeds(db, source)) {
            for used in &super::first_pass(db, package, source).injections {
                let Injection::Embed(body) = &used.injection else { continue };
                let Some(kind) = Request::parse(body).ok().and_then(|it| schema_kind(&it.kind?)) else { continue };
                found.extend(embedded_files(db, source, body).into_iter().map(|it| instance_of_schema(db, it, kind)));
            }
        }
    }
    found
}

fn glob(db: &dyn Db, folder: &Path, pattern: &str) -> Result<Vec<String>, String> {
    let mut found = vec![String::new()];
    let mut parts = pattern.split('/').peekable();
    while let Some(part) = parts.next() {
        let regex =
            name_regex(part).ok_or_else(|| format!("{pattern:?} is not a valid glob; `**` is not supported"))?;
        let wants_file = parts.peek().is_none();
        let mut deeper = Vec::new();
        for prefix in &found {
            let entries = db.folder(&crate::db::normalize(&folder.join(prefix))).entries(db).iter();
            let visible = entries.filter(|entry| part.starts_with('.') || !entry.name.starts_with('.'));
            for entry in visible.filter(|entry| regex.is_match(&entry.name)) {
                match entry.kind {
                    EntryKind::File => deeper.extend(wants_file.then(|| format!("{prefix}{}", entry.name))),
                    _ => deeper.push(format!("{prefix}{}/", entry.name)),
                }
            }
        }
        found = deeper;
    }
    Ok(found)
}

/// One part of a glob as a regular expression.
fn name_regex(glob: &str) -> Option<Arc<Regex>> {
    let mut regex = String::from("(?s)^");
    let (mut chars, mut in_class) = (glob.chars().peekable(), false);
    while let Some(char) = chars.next() {
        match char {
            '*' if !in_class && chars.peek() == Some(&'*') => return None,
            '*' if !in_class => regex.push_str(".*"),
            '?' if !in_class => regex.push('.'),
            '[' if !in_class => {
                in_class = true;
                regex.push('[');
                regex.extend(chars.next_if_eq(&'^'));
            }
            ']' | '-' if in_class => {
                in_class = char == '-';
                regex.push(char);
            }
            _ => regex.push_str(&format!("\\x{{{:x}}}", u32::from(if char == '\\' { chars.next()? } else { char }))),
        }
    }
    Regex::cached(&(regex + "$")).ok()
}
