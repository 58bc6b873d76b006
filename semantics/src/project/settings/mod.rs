//! What a project's `.cue-analyzer.cue` and the editor ask of us.
//!
//! Both are judged by the definition in `schema.cue`. A key that does not fit it is left out, and the others apply.
//! Where both set a key the project wins, so that an editor and the command line agree; lists add up.

mod kubevela;
mod paths;
mod sources;
mod suppression;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use cue_library::Data;
use cue_syntax::Layout;

use paths::PathPattern;
pub(crate) use sources::{SCHEMA, constrained, schema_path};
pub use sources::{editor_problems, set_from_editor};

use crate::db::{Budget, Options};
use crate::db::{Db, EntryKind, File, Folder};
pub use crate::db::{SETTINGS_FILE_NAME as FILE_NAME, is_settings_file, set_from_command_line};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::load::Instance;
use crate::source;
use crate::source::Version;

const DEFAULT_FILE_BUDGET: u64 = 32 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The project's settings file.
    pub file: Option<File>,
    pub tags: Vec<String>,
    pub budget: Budget,
    /// For files outside a module.
    pub language_version: Option<Version>,
    pub layout: Option<Layout>,
    pub inlay_hints: InlayHints,
    pub hints_explicit_open: bool,
    pub hints_redundant: bool,
    pub(super) host: crate::db::Host,
    is_for_kubevela: bool,
    standalone: Vec<PathPattern>,
    file_budget: Option<u64>,
    concrete: Vec<PathPattern>,
    exclude: Vec<PathPattern>,
    instances: Vec<Vec<PathPattern>>,
    schemas: Vec<(PathPattern, String)>,
    /// The first that applies counts.
    severity: Vec<SeverityRule>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct SeverityRule {
    code: Code,
    /// `None` for every file.
    files: Option<Vec<PathPattern>>,
    /// `None` turns the code off.
    severity: Option<Severity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InlayHints {
    pub values: bool,
    pub defaults: bool,
    pub closedness: bool,
    pub parameters: bool,
}

impl Default for InlayHints {
    fn default() -> InlayHints {
        InlayHints { values: true, defaults: true, closedness: true, parameters: true }
    }
}

/// The settings in force in a folder.
pub fn of_folder<'db>(db: &'db dyn Db, folder: &Path) -> &'db Settings {
    merged(db, db.folder(folder))
}

pub fn of_file(db: &dyn Db, file: File) -> &Settings {
    of_folder(db, file.path(db).parent().unwrap_or(file.path(db)))
}

/// How an instance is to be checked.
pub fn options(db: &dyn Db, instance: Instance) -> Options {
    instance.options(db)
}

pub(super) fn options_in(db: &dyn Db, folder: &Path) -> Options {
    let settings = of_folder(db, folder);
    Options { concrete: settings.concrete.iter().any(|pattern| pattern.covers(folder)), budget: settings.budget }
}

/// Drops the diagnostics that are excluded, turned off or suppressed, and gives the rest their severity.
pub fn apply(db: &dyn Db, found: &mut Vec<Diagnostic>) {
    found.retain_mut(|diagnostic| {
        let (settings, path) = (of_file(db, diagnostic.file), diagnostic.file.path(db));
        // A mistake in the settings must not be able to hide itself.
        if is_settings_file(path) {
            return true;
        }
        let covers = |files: &Vec<PathPattern>| files.iter().any(|pattern| pattern.covers(path));
        let applies = |rule: &&SeverityRule| rule.code == diagnostic.code && rule.files.as_ref().is_none_or(covers);
        match settings.severity.iter().find(applies).map(|rule| rule.severity) {
            Some(None) => return false,
            Some(Some(severity)) => diagnostic.severity = severity,
            None => {}
        }
        suppression::offer(db, diagnostic);
        !settings.excludes(path) && !suppression::silences(db, diagnostic)
    });
}

#[salsa::tracked]
fn merged(db: &dyn Db, folder: Folder) -> Settings {
    let mut settings = Settings::default();
    for source in sources::around(db, folder.path(db)) {
        settings.file = Some(source.file).filter(|file| is_settings_file(file.path(db))).or(settings.file);
        let mut entries = Vec::from_iter(sources::entries(db, source.file));
        entries.sort_by_key(|entry| entry.0 == "overrides");
        for (key, value) in entries {
            settings.set(key, value, &source.base);
        }
    }
    settings
}

/// The data files in a folder for which the settings name a schema.
pub(crate) fn bound_files(db: &dyn Db, folder: &Path) -> Vec<File> {
    let settings = of_folder(db, folder);
    let entries = db.folder(folder).entries(db).iter().filter(|_| !settings.schemas.is_empty());
    let paths = entries.filter(|entry| entry.kind == EntryKind::File).map(|entry| folder.join(&entry.name));
    let is_bound = |path: &PathBuf| source::data_format(path).is_some() && settings.schema_for(path).is_some();
    paths.filter(is_bound).map(|path| db.file(&path)).collect()
}

/// The files of the set of `instances` that a file belongs to.
pub(crate) fn set_of(db: &dyn Db, file: File) -> Option<&[File]> {
    let path = file.path(db);
    if of_file(db, file).standalone.iter().any(|pattern| pattern.covers(path)) {
        return Some(alone(db, file));
    }
    let sets = &of_file(db, file).instances;
    let Some(index) = sets.iter().position(|set| set.iter().any(|pattern| pattern.covers(path))) else {
        let is_loose = || source::header(db, file).package.is_none() && !path.iter().any(|step| step == "cue.mod");
        let by_host = || kubevela::addon_of(db, file).or_else(|| is_loose().then(|| alone(db, file)));
        return of_file(db, file).is_for_kubevela.then(by_host)?;
    };
    Some(set_files(db, db.folder(path.parent()?), index)).filter(|files| files.contains(&file))
}

#[salsa::tracked(returns(deref))]
fn alone(_db: &dyn Db, file: File) -> Vec<File> {
    vec![file]
}

#[salsa::tracked(returns(deref))]
fn set_files(db: &dyn Db, folder: Folder, index: usize) -> Vec<File> {
    let patterns = merged(db, folder).instances.get(index).into_iter().flatten();
    let mut files: Vec<File> = patterns.flat_map(|pattern| pattern.cue_files(db)).collect();
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}

impl Settings {
    pub(crate) fn largest_file(&self) -> u64 {
        self.file_budget.unwrap_or(DEFAULT_FILE_BUDGET)
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.covers(path))
    }

    /// The schema that is named for a data file, and the folder that the name is relative to.
    pub(crate) fn schema_for(&self, path: &Path) -> Option<(&str, &Path)> {
        let (pattern, schema) = self.schemas.iter().find(|entry| entry.0.covers(path))?;
        Some((schema, &pattern.base))
    }

    /// These tags, and those of the settings that they do not overrule.
    pub(crate) fn tags_with(&self, given: &[String]) -> Vec<String> {
        let same_key = |left: &str, right: &str| left.split('=').next() == right.split('=').next();
        let kept = self.tags.iter().filter(|tag| !given.iter().any(|other| same_key(tag, other)));
        kept.chain(given).cloned().collect()
    }

    /// The value fits the schema. What is set later comes first.
    fn set(&mut self, key: &str, value: &Data, base: &Path) {
        let patterns = |list: &Data| strings(list).map(|text| PathPattern::new(base, text)).collect::<Vec<_>>();
        match key {
            "concrete" => self.concrete.extend(patterns(value)),
            "standalone" => self.standalone.extend(patterns(value)),
            "host" => {
                self.is_for_kubevela = true;
                kubevela::provide(&mut self.host);
            }
            "exclude" => self.exclude.extend(patterns(value)),
            "tags" => self.tags = self.tags_with(&strings(value).map(str::to_owned).collect::<Vec<_>>()),
            "languageVersion" => self.language_version = string(value).and_then(Version::parse),
            "layout" => self.layout = string(value).and_then(Layout::named),
            "instances" => {
                let sets = elements(value).iter().flat_map(fields).map(|(_, files)| patterns(files));
                self.instances.splice(0..0, sets);
            }
            "severity" => self.set_severities(value, None),
            "overrides" => {
                for entry in elements(value) {
                    let part = |key| fields(entry).find(|field| field.0 == key).map(|field| field.1);
                    if let Some((files, severities)) = part("files").zip(part("severity")) {
                        self.set_severities(severities, Some(patterns(files)));
                    }
                }
            }
            "schemas" => {
                let entry = |(files, schema)| Some((PathPattern::new(base, files), string(schema)?.to_owned()));
                self.schemas.splice(0..0, fields(value).filter_map(entry));
            }
            _ => fields(value).for_each(|(name, value)| self.set_within(key, name, value)),
        }
    }

    fn set_severities(&mut self, by_code: &Data, files: Option<Vec<PathPattern>>) {
        let rule = |(name, value)| {
            let severity = string(value).and_then(Severity::named);
            Some(SeverityRule { code: Code::named(name)?, files: files.clone(), severity })
        };
        self.severity.splice(0..0, fields(by_code).filter_map(rule));
    }

    fn set_within(&mut self, group: &str, name: &str, value: &Data) {
        let is_on = *value == Data::Bool(true);
        let amount = if let Data::Number(number) = value { number.to_i64().unwrap_or(0).unsigned_abs() } else { 0 };
        match (group, name) {
            ("provided", "packages") => self.host.packages.extend(strings(value).map(str::to_owned)),
            ("provided", "names") => {
                let entry =
                    |(name, schema): (&str, &Data)| (name.to_owned(), string(schema).unwrap_or_default().to_owned());
                self.host.names.extend(fields(value).map(entry));
            }
            ("budget", "steps") => self.budget.steps = amount,
            ("budget", "memory") => self.budget.memory = amount,
            ("budget", "nesting") => self.budget.nesting = u32::try_from(amount).unwrap_or(u32::MAX),
            ("budget", "size") => self.budget.size = amount,
            ("budget", "file") => self.file_budget = Some(amount),
            ("inlayHints", "values") => self.inlay_hints.values = is_on,
            ("inlayHints", "defaults") => self.inlay_hints.defaults = is_on,
            ("inlayHints", "parameters") => self.inlay_hints.parameters = is_on,
            ("inlayHints", "closedness") => self.inlay_hints.closedness = is_on,
            ("hints", "explicitopen") => self.hints_explicit_open = is_on,
            ("hints", "redundant") => self.hints_redundant = is_on,
            _ => {}
        }
    }
}

fn string(data: &Data) -> Option<&str> {
    if let Data::String(text) = data { Some(text) } else { None }
}

fn elements(data: &Data) -> &[Data] {
    if let Data::List(items) = data { items } else { &[] }
}

fn strings(data: &Data) -> impl Iterator<Item = &str> {
    elements(data).iter().filter_map(string)
}

fn fields(data: &Data) -> impl Iterator<Item = (&str, &Data)> {
    let entries = if let Data::Struct(entries) = data { entries.as_slice() } else { &[] };
    entries.iter().map(|(name, value)| (&**name, value))
}
