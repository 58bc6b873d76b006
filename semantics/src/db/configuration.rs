//! What a project asks of the layers below it, as plain options.
//!
//! Settings are CUE, so reading them takes every layer, and yet loading depends on them. [`Configuration`] cuts that
//! circle: the lower layers ask through it, and `project` answers. Its answers are queries, so salsa tracks them.

use std::path::Path;

use super::{Database, File, built_in_path};
use crate::ir::{Expr, Site};

pub const SETTINGS_FILE_NAME: &str = ".cue-analyzer.cue";
pub(crate) const EDITOR_FILE_NAME: &str = ".<editor settings>.json";
pub(crate) const COMMAND_LINE_FILE_NAME: &str = ".<command line>.json";
/// The least `budget.file` that the settings allow. Of smaller files, nobody needs to ask them.
pub(crate) const SMALLEST_FILE_BUDGET: u64 = 1 << 20;

pub trait Configuration {
    /// How the packages of a folder are to be checked.
    fn options(&self, folder: &Path) -> Options;

    fn tags(&self, file: File) -> &[String];

    /// The language version of a file outside any module.
    fn fallback_version(&self, file: File) -> Option<String>;

    /// The size in bytes beyond which the file is not read.
    fn largest_file(&self, file: File) -> u64;

    /// The files with which this one is built, if they are not its package.
    fn file_set(&self, file: File) -> Option<&[File]>;

    fn host(&self, file: File) -> &Host;

    fn governor(&self, data: File) -> Option<&Governor>;

    /// The literal of a settings file, unified with the definition that it must fit.
    fn constrain_settings(&self, literal: &Expr) -> Expr;

    /// The text of a file that the project brings with it.
    fn built_in_text(path: &Path) -> Option<&'static str>
    where
        Self: Sized;
}

/// What the program that runs some CUE gives it, beyond what the files declare.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Host {
    /// Each with its schema, if one is known.
    pub names: std::collections::BTreeMap<String, String>,
    /// Import paths, each with all that lies below it.
    pub packages: Vec<String>,
    /// The name of a file whose fields the others can refer to, though it has no package clause.
    pub shared_file: Option<&'static str>,
}

impl Host {
    pub(crate) fn provides_package(&self, path: &str) -> bool {
        self.packages
            .iter()
            .filter_map(|own| path.strip_prefix(own.as_str()))
            .any(|rest| rest.is_empty() || rest.starts_with(['/', ':', '@']))
    }
}

/// What constrains the documents of a data file.
#[derive(Debug, PartialEq, Eq)]
pub enum Governor {
    /// An expression of the schema's package; `None` for the whole package.
    Expression(Option<Expr>),
    /// The field of the `@embed` at this site or, for a glob, its field with this label.
    Embedding { site: Site, label: Option<String> },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// All that `cue vet -c` rejects is an error.
    pub concrete: bool,
    pub budget: Budget,
}

/// How much one field may cost before evaluation gives up on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Budget {
    /// Elementary steps: a conjunct added, a field created, a task run.
    pub steps: u64,
    /// Bytes of values held at once.
    pub memory: u64,
    /// Levels of fields within fields.
    pub nesting: u32,
    /// Bytes in one computed string or list.
    pub size: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { steps: 30_000_000, memory: 1536 << 20, nesting: 2_000, size: 64 << 20 }
    }
}

impl Budget {
    /// For work that holds a whole package at once, where a check holds one unit.
    pub(crate) fn for_package(self) -> Budget {
        Budget { steps: self.steps.saturating_mul(4), memory: self.memory.saturating_add(self.memory / 2), ..self }
    }

    pub(crate) fn share(self, parts: u64) -> Budget {
        Budget { steps: self.steps / parts, memory: self.memory / parts, ..self }
    }
}

pub fn is_settings_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == SETTINGS_FILE_NAME)
}

pub(crate) fn is_settings_source(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name == SETTINGS_FILE_NAME || name == EDITOR_FILE_NAME || name == COMMAND_LINE_FILE_NAME)
}

/// Takes settings, as a JSON object, that overrule all others.
pub fn set_from_command_line(db: &mut Database, json: &str) {
    db.set_unsaved(&built_in_path(COMMAND_LINE_FILE_NAME), Some(json.into()));
}
