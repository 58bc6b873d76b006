//! Runs queries on all cores.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Database, Db, STACK_SIZE};

static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// Visits the items in order, on one thread for every `items_per_thread` of them as far as there are cores. The
/// results are left in the database. Whatever stops a helper is met again by the thread that asks for its result.
pub(crate) fn in_parallel<T: Sync>(
    db: &Database,
    items: &[T],
    items_per_thread: usize,
    visit: impl Fn(&Database, &T) + Sync,
) {
    let helpers = CORES.min(items.len() / items_per_thread).saturating_sub(1);
    with_helpers(db, items, helpers, visit, |take_turns| take_turns(db));
}

/// Does `work` while another core, if there is one, begins on the items. Then both finish those.
pub(crate) fn beside<T: Sync, R>(
    db: &Database,
    items: &[T],
    visit: impl Fn(&Database, &T) + Sync,
    work: impl FnOnce() -> R,
) -> R {
    with_helpers(db, items, usize::from(*CORES > 1 && !items.is_empty()), visit, |take_turns| {
        let outcome = work();
        take_turns(db);
        outcome
    })
}

/// The helpers stop after their current item once `work` has ended. It is given the means to join them.
fn with_helpers<T: Sync, R>(
    db: &Database,
    items: &[T],
    helpers: usize,
    visit: impl Fn(&Database, &T) + Sync,
    work: impl FnOnce(&dyn Fn(&Database)) -> R,
) -> R {
    let next = AtomicUsize::new(0);
    let take_turns = |db: &Database| {
        while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
            visit(db, item);
        }
    };
    std::thread::scope(|scope| {
        for db in (0..helpers).map(|_| db.fork()) {
            let help = move || drop(catch_unwind(AssertUnwindSafe(|| take_turns(&db))));
            let _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, help);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&take_turns)));
        next.store(items.len(), Ordering::Relaxed);
        outcome.unwrap_or_else(|cause| resume_unwind(cause))
    })
}
