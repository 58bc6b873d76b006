//! Moves files to an experiment, or to a newer language version, without changing what they mean.
//!
//! Most of a move is spelling (`upgrade`, `lists`, `open_lists`). Embeddings are not: under the classic rules a literal may add fields
//! beside a closed value that it embeds, and is then closed itself. The new rules want both said:
//! `__closeAll({#A..., b: 1})`. No rewriting rule gets that right everywhere, so the evaluator judges. A first `plan`
//! comes from how each embedding is used. The `drafts` are written into a scratch database, the packages' `meaning` is
//! compared with the `baseline`, and where it differs a `search` tries other spellings of the literals involved.

mod baseline;
mod drafts;
mod lists;
mod literals;
mod meaning;
mod open_lists;
mod plan;
mod search;
#[cfg(test)]
mod tests;
mod upgrade;

use cue_syntax::TextRange;
pub use upgrade::{upgrade, would_upgrade_text};

use crate::db::{Database, Db, File, Status};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::load::{self, Instance};
use crate::lower;
use crate::source::{self, Feature};
use baseline::Baseline;
use drafts::{Draft, Drafts};
use meaning::{Part, Uses};
use plan::Plan;
use search::Search;

const EXPERIMENT: &str = "explicitopen";

/// Told how much of the work is done, and of how much.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// A range of a file's text, and what is to stand there.
type Change = (TextRange, String);

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The new text of each file that changes. A module's own file comes last.
    pub rewrites: Vec<(File, String)>,
    /// One at each embedding that is written differently.
    pub hints: Vec<Diagnostic>,
    /// An error at each place whose meaning cannot be kept.
    pub obstacles: Vec<Diagnostic>,
}

/// Whether this is a CUE file that still follows the classic rules.
pub fn is_due(db: &dyn Db, file: File) -> bool {
    is_program(db, file) && !load::dialect(db, load::instance_of(db, file), file).has(Feature::ExplicitOpen)
}

fn is_program(db: &dyn Db, file: File) -> bool {
    let path = file.path(db);
    source::data_format(path).is_none() && !crate::db::is_settings_file(path) && !crate::db::is_built_in(path)
}

/// Whether the experiment can be turned on in the file, and one of its embeddings would then be written differently.
pub fn would_open_text(db: &dyn Db, instance: Instance, file: File) -> bool {
    load::dialect(db, instance, file).switch(EXPERIMENT).is_none() && !hints(db, instance, file).is_empty()
}

/// Moves those of `files` that are due, and leaves alone each that has an obstacle. All of `instances` mean the same
/// afterwards.
pub fn explicit_open(db: &Database, instances: &[Instance], files: &[File], progress: Progress<'_>) -> Outcome {
    let files = files.iter().copied().filter(|&file| is_due(db, file));
    to_experiment(db, instances, files, EXPERIMENT, progress, |file, attribute| {
        Draft::new(db, file, file, vec![attribute])
    })
}

/// The same for the openlists experiment.
pub fn open_lists(db: &Database, instances: &[Instance], files: &[File], progress: Progress<'_>) -> Outcome {
    let has_it = |file| load::dialect(db, load::instance_of(db, file), file).has(Feature::OpenLists);
    let files = files.iter().copied().filter(|&file| is_program(db, file) && !has_it(file));
    to_experiment(db, instances, files, "openlists", progress, |file, attribute| {
        let changes = [vec![attribute], open_lists::changes(db, file)].concat();
        let mut draft = Draft::new(db, file, file, changes).keeping_embeddings();
        draft.is_delicate = true;
        draft
    })
}

/// `draft` gets a file, and the change that turns the experiment on in it.
fn to_experiment(
    db: &Database,
    instances: &[Instance],
    files: impl Iterator<Item = File>,
    experiment: &str,
    progress: Progress<'_>,
    draft: impl Fn(File, Change) -> Draft,
) -> Outcome {
    let left_alone = |file, range, reason: &str| obstacle(file, range, format!("this file is left alone: {reason}"));
    let (mut obstacles, mut drafts) = (Vec::new(), Vec::new());
    for file in once_each(db, files) {
        let too_old = || load::dialect(db, load::instance_of(db, file), file).switch(experiment);
        match unreadable(db, file).or_else(|| Some((TextRange::default(), too_old()?))) {
            Some((range, reason)) => obstacles.push(left_alone(file, range, &reason)),
            None => drafts
                .push(draft(file, lower::experiment_edit(&source::parsed(db, file).file(), file.text(db), experiment))),
        }
    }
    let mut drafts = Drafts::new(db, db.scratch(), drafts);
    let baseline = Baseline::take(&mut drafts, instances, progress);
    drafts.write_all();
    let mut search = Search::new(&baseline, progress);
    // Leaving one file alone often ends the other losses too.
    while let Some(loss) = search.run(&mut drafts).into_iter().next() {
        let (file, range) = drafts.place(loss.draft, loss.literal);
        obstacles.push(left_alone(file, range, &format!("under {experiment} {}", loss.message)));
        drafts.withdraw(loss.draft);
    }
    drafts.outcome(obstacles)
}

/// The embeddings that rely on the classic rules, as far as the file's own fields show. Nothing is tried out.
pub fn hints(db: &dyn Db, instance: Instance, file: File) -> Vec<Diagnostic> {
    if !is_due(db, file) || !load::instance_files(db, instance).contains(&file) {
        return Vec::new();
    }
    let mut plan = Plan::new(&source::parsed(db, file).syntax());
    let mut uses = Uses::default();
    for part in Part::of_file(db, instance, file).into_iter().filter(|_| !plan.literals.is_empty()) {
        uses.merge(&meaning::meaning(db, instance, part, None).uses);
    }
    let map = lower::source_map(db, instance, file);
    plan.guess(uses.0.iter().filter_map(|(&site, &used)| Some((site, map.range(site)?, used))));
    plan.hints(file, file.text(db))
}

/// In the order of their paths, and of the names that links give one file only the first.
fn once_each(db: &Database, files: impl Iterator<Item = File>) -> Vec<File> {
    let mut files: Vec<File> = files.collect();
    files.sort_by_cached_key(|&file| (db.real_path(file), db.real_path(file) != file.path(db), file.path(db)));
    files.dedup_by_key(|file| db.real_path(*file));
    files
}

fn unreadable(db: &dyn Db, file: File) -> Option<(TextRange, String)> {
    if *file.status(db) != Status::Text || crate::source::is_unreadable(db, file) {
        return Some((TextRange::default(), "it cannot be read as text".to_owned()));
    }
    source::parsed(db, file).errors().first().map(|error| (error.range, "it has a syntax error".into()))
}

fn obstacle(file: File, range: TextRange, message: String) -> Diagnostic {
    Diagnostic { severity: Severity::Error, ..Diagnostic::new(file, range, Code::ExplicitOpen, message) }
}
