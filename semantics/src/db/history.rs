//! What earlier work has taught a database. It decides how work is dealt out, and never what comes of it.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a walk is cut in two, by the sorted keys of values. See `check::halves`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    /// Both halves pass through these.
    pub(crate) spine: Vec<u64>,
    /// Those of their fields that the second half takes.
    pub(crate) second: Vec<u64>,
    /// What the whole walk took.
    pub(crate) steps: u64,
}

/// What is known of one job of a check.
#[derive(Clone, Default)]
pub(crate) struct Lesson {
    /// How many of its cuts have been given up.
    pub generation: u32,
    pub cut: Option<Arc<Cut>>,
    /// The steps of the whole, when its halves turned out to take nearly as many each.
    pub indivisible_at: Option<u64>,
}

#[derive(Default)]
pub struct History {
    /// The keys of the packages that have been parsed whole at some time.
    pub(crate) preloaded: Mutex<FxHashSet<u64>>,
    /// By the key of each heavy job.
    pub(crate) lessons: Mutex<FxHashMap<u64, Lesson>>,
}
