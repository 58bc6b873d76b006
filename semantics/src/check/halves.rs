//! Checks a heavy job again on two cores.
//!
//! What is heavy in a small package only shows by evaluating it. So the first walk of a job is whole, and notes its
//! steps field by field. That `profile` gives a [`Cut`], at whatever depth. When an edit outdates the walk, two
//! *halves* take its place, each a query with an arena of its own. Both follow the same way down to the cut. There the
//! second takes the fields that the cut names, and the first all others, so a new or renamed field is never lost.
//!
//! A cut may have been made for older text, which can only cost time. Where the halves could find other things than
//! the whole, or have grown lopsided, it is given up, and the job is walked whole again.

use std::sync::Arc;

use super::finding::Report;
use super::walk::FEW_FINDINGS;
use crate::db::{Cut, Db, Lesson};

/// Each renamed record makes new jobs. Forgetting the old ones only costs time.
const MOST_LESSONS: usize = 50_000;
/// A half that takes a smaller part than this is not worth its arena.
pub(super) const LEAST_PERCENT: u64 = 15;

/// Which part of a job a walk makes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Share {
    #[default]
    Whole,
    /// The whole, unless this generation of the job has a cut by now.
    WholeUntilCut {
        job: u64,
        generation: u32,
    },
    First(Arc<Cut>),
    Second(Arc<Cut>),
}

impl Share {
    pub fn until_cut(db: &dyn Db, job: u64) -> Share {
        Share::WholeUntilCut { job, generation: lesson(db, job).generation }
    }

    pub fn is_half(&self) -> bool {
        matches!(self, Share::First(_) | Share::Second(_))
    }

    /// What replaces a whole walk that has to be made again. Salsa does not see this read, and need not: a job's
    /// halves find what its whole finds.
    pub fn cut(&self, db: &dyn Db) -> Option<Arc<Cut>> {
        let Share::WholeUntilCut { job, generation } = *self else { return None };
        Some(lesson(db, job)).filter(|lesson| lesson.generation == generation)?.cut
    }

    /// Whether the walk visits a field, by its key and that of its parent. A walk's top has no parent.
    pub fn takes(&self, parent: Option<u64>, field: u64) -> bool {
        let has = |keys: &[u64], key: u64| keys.binary_search(&key).is_ok();
        let is_at = |cut: &Cut| parent.is_none_or(|parent| has(&cut.spine, parent));
        match self {
            Share::First(cut) if is_at(cut) => !has(&cut.second, field),
            Share::Second(cut) if is_at(cut) => has(&cut.second, field) || has(&cut.spine, field),
            _ => true,
        }
    }
}

fn lesson(db: &dyn Db, job: u64) -> Lesson {
    db.history().lessons.lock().get(&job).cloned().unwrap_or_default()
}

/// Keeps the cut that a whole walk proposes, for when that walk is outdated.
pub(super) fn learn(db: &dyn Db, share: &Share, whole: &Report) {
    let (&Share::WholeUntilCut { job, generation }, Some(cut)) = (share, &whole.proposal) else { return };
    let mut lessons = db.history().lessons.lock();
    if lessons.len() > MOST_LESSONS {
        lessons.clear();
    }
    let lesson = lessons.entry(job).or_default();
    let was_tried = lesson.indivisible_at.is_some_and(|steps| steps.abs_diff(cut.steps) < steps / 4);
    if lesson.generation == generation && !was_tried {
        lesson.cut = Some(cut.clone());
    }
}

/// Says whether the halves may stand for the whole. Gives up a cut that no longer serves.
pub(super) fn review(db: &dyn Db, share: &Share, cut: &Cut, halves: [Option<&Report>; 2]) -> bool {
    let [first, second] = halves.map(|half| half.map_or(0, |half| half.steps));
    let (lighter, both) = (first.min(second), first + second);
    let are_exact = matches!(halves, [Some(first), Some(second)] if are_like_the_whole(first, second));
    let has_drifted = both < cut.steps / 2 || both > cut.steps * 3 || lighter * 100 < both * LEAST_PERCENT / 2;
    let is_indivisible = !has_drifted && lighter * 100 > cut.steps * (100 - LEAST_PERCENT);
    if let (&Share::WholeUntilCut { job, generation }, true) = (share, !are_exact || has_drifted || is_indivisible) {
        let indivisible_at = is_indivisible.then_some(cut.steps);
        db.history().lessons.lock().insert(job, Lesson { generation: generation + 1, cut: None, indivisible_at });
    }
    are_exact
}

/// A walk keeps count of its limits and findings.
fn are_like_the_whole(first: &Report, second: &Report) -> bool {
    !first.met_limit && !second.met_limit && first.findings.len() + second.findings.len() <= FEW_FINDINGS
}
