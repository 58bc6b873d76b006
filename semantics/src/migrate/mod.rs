//! Moves files to the explicitopen experiment without changing what they mean.
//!
//! Under the classic rules a literal may add fields beside a closed value that it embeds, and is then closed itself.
//! The experiment wants both said: `__closeAll({#A..., b: 1})`. No rewriting rule gets that right everywhere, so the
//! evaluator judges. A first plan comes from how each embedding is used (`plan`). It is tried in a scratch database,
//! and the packages' `meaning` is compared. Where that differs, other spellings of the literals involved are tried,
//! and a file for which none helps is left alone.

mod literals;
mod meaning;
mod plan;
#[cfg(test)]
mod tests;
mod trial;

use cue_syntax::TextRange;

use crate::db::{Database, Db, File, Status};
use crate::diagnostics::{Code, Diagnostic, Edit, Severity};
use crate::layout::slice;
use crate::load::{self, Instance};
use crate::settings;
use crate::source;
use crate::source::Feature;
use meaning::{Part, Uses};
use plan::Plan;
use trial::Trial;

const EXPERIMENT: &str = "explicitopen";

/// What is to become of one file.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub file: File,
    /// `None` if its meaning cannot be kept.
    pub edits: Option<Vec<Edit>>,
    /// A hint at each embedding that must be written differently or, without edits, an error at what is in the way.
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether this is a CUE file that still follows the classic rules.
pub fn is_due(db: &dyn Db, file: File) -> bool {
    let path = file.path(db);
    let is_source = source::data_format(path).is_none() && !settings::is_settings_file(path);
    is_source
        && !crate::db::is_built_in(path)
        && !load::dialect(db, load::instance_of(db, file), file).has(Feature::ExplicitOpen)
}

/// Moves those of `files` that are due. All of `instances` must mean the same afterwards.
pub fn explicit_open(db: &Database, instances: &[Instance], files: &[File]) -> Vec<Outcome> {
    let (mut outcomes, mut ready) = (Vec::new(), Vec::new());
    for &file in files.iter().filter(|&&file| is_due(db, file)) {
        match obstacle(db, file) {
            Some((range, reason)) => outcomes.push(Outcome::refused(file, range, &reason)),
            None => ready.push(file),
        }
    }
    outcomes.extend(Trial::new(db, instances, &ready).run());
    outcomes.sort_by_key(|outcome| outcome.file.path(db));
    outcomes
}

/// The edits that move one file, or where and why it cannot be done.
pub fn file_edits(db: &Database, instance: Instance, file: File) -> Result<Vec<Edit>, String> {
    let Some(outcome) = explicit_open(db, &[instance], &[file]).pop() else { return Ok(Vec::new()) };
    let describe = |reason: &Diagnostic| {
        let line = slice(file.text(db), TextRange::up_to(reason.range.start())).matches('\n').count() + 1;
        format!("line {line}: {}", reason.message)
    };
    outcome.edits.ok_or_else(|| outcome.diagnostics.iter().map(describe).collect::<Vec<_>>().join("\n"))
}

/// The embeddings that rely on the classic rules, as far as the file's own fields show. Nothing is tried out.
pub fn hints(db: &dyn Db, instance: Instance, file: File) -> Vec<Diagnostic> {
    if !is_due(db, file) || !load::instance_files(db, instance).contains(&file) {
        return Vec::new();
    }
    let mut uses = Uses::default();
    for part in Part::of_file(db, instance, file) {
        uses.merge(&meaning::meaning(db, instance, part).uses);
    }
    Plan::new(db, instance, file, &uses).hints(db, file)
}

fn obstacle(db: &dyn Db, file: File) -> Option<(TextRange, String)> {
    if *file.status(db) != Status::Text {
        return Some((TextRange::default(), "it cannot be read as text".to_owned()));
    }
    let broken = source::parsed(db, file).errors().first().map(|error| (error.range, "it has a syntax error".into()));
    broken.or_else(|| {
        Some((TextRange::default(), load::dialect(db, load::instance_of(db, file), file).switch(EXPERIMENT)?))
    })
}

impl Outcome {
    fn refused(file: File, range: TextRange, reason: &str) -> Outcome {
        let said = Diagnostic::new(file, range, Code::ExplicitOpen, format!("this file is left alone: {reason}"));
        Outcome { file, edits: None, diagnostics: vec![Diagnostic { severity: Severity::Error, ..said }] }
    }
}
