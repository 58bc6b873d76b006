//! How large a result may grow. Few functions care, so the budget is not among the arguments of them all.

use std::cell::Cell;

/// What an element of a list counts toward the budget.
pub const ELEMENT_SIZE: usize = 64;

thread_local! {
    static BUDGET: Cell<usize> = const { Cell::new(64 << 20) };
}

/// Calls a library function, which then refuses to build text or a range of more than `bytes`.
pub fn with_size_budget<T>(bytes: usize, call: impl FnOnce() -> T) -> T {
    let outer = BUDGET.replace(bytes);
    let outcome = call();
    BUDGET.set(outer);
    outcome
}

pub(super) fn budget() -> usize {
    BUDGET.get()
}
