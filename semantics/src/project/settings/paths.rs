//! Paths with wildcards.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::db::{Db, File, normalize};
use crate::load;

/// It covers what it matches, and all that lies below.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct PathPattern {
    /// What its text is relative to.
    pub base: PathBuf,
    /// Where its parts without wildcards lead.
    fixed: PathBuf,
    rest: Option<Pattern>,
}

impl PathPattern {
    /// A text that is no well-formed pattern is taken as a plain path.
    pub fn new(base: &Path, text: &str) -> PathPattern {
        let is_fixed = |part: &&str| !part.contains(['*', '?', '[']);
        let length = text.split_inclusive('/').take_while(is_fixed).map(str::len).sum();
        let (fixed, rest) = text.split_at_checked(length).unwrap_or((text, ""));
        let rest = Pattern::new(rest.trim_end_matches('/')).ok().filter(|_| !rest.is_empty());
        let fixed = normalize(&base.join(if rest.is_some() { fixed } else { text }));
        PathPattern { base: base.to_owned(), fixed, rest }
    }

    pub fn covers(&self, path: &Path) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let Ok(inside) = path.strip_prefix(&self.fixed) else { return false };
        self.rest.as_ref().is_none_or(|rest| inside.ancestors().any(|part| rest.matches_path_with(part, options)))
    }

    /// The files that it covers, among those that `./...` would reach.
    pub fn cue_files(&self, db: &dyn Db) -> Vec<File> {
        let folders = match self.fixed.parent() {
            Some(parent) if !db.folder(&self.fixed).exists(db) => vec![parent.to_owned()],
            _ => load::folders_below(db, self.fixed.clone()),
        };
        let files = folders.iter().flat_map(|folder| load::cue_files(db, db.folder(folder)));
        files.copied().filter(|file| self.covers(file.path(db))).collect()
    }
}
