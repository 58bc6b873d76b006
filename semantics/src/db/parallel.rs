//! Runs queries on all cores.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Database, Db, STACK_SIZE};

/// Visits the items in order, on one thread for every `items_per_thread` of them as far as there are cores. The
/// results are left in the database. Whatever stops a helper is met again by the thread that asks for its result.
pub(crate) fn in_parallel<T: Sync>(
    db: &Database,
    items: &[T],
    items_per_thread: usize,
    visit: impl Fn(&Database, &T) + Sync,
) {
    static CORES: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    let next = AtomicUsize::new(0);
    let work = |db: &Database| {
        catch_unwind(AssertUnwindSafe(|| {
            while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
                visit(db, item);
            }
        }))
    };
    std::thread::scope(|scope| {
        for db in (1..CORES.min(items.len() / items_per_thread)).map(|_| db.fork()) {
            let _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || drop(work(&db)));
        }
        let outcome = work(db);
        next.store(items.len(), Ordering::Relaxed);
        outcome.unwrap_or_else(|cause| resume_unwind(cause));
    });
}
