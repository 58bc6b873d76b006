//! Closedness: how the conjuncts of a vertex came together, and which fields that allows.

mod admission;
mod tree;

use std::cell::Cell;

use crate::eval::concern;
pub use admission::Refusal;
pub use tree::Grafts;

concern!(Closedness, closedness);

#[derive(Default)]
pub struct ClosednessState {
    /// How many searches for closing nodes were made.
    searches: Cell<u64>,
}

impl<'a> Closedness<'a> {
    fn state(&self) -> &ClosednessState {
        &self.0.closedness
    }
}
