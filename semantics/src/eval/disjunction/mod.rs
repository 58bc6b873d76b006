//! Disjunctions: which arms are left, and which of them are defaults.

mod choice;
mod defaults;
mod equality;
mod split;
mod tags;

use crate::eval::concern;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
pub use tags::INDEXED_FROM;

concern!(Disjunctions, disjunctions);

#[derive(Default)]
pub struct DisjunctionsState<'a> {
    /// By the address of a disjunction and its environment's identity.
    tags: RefCell<FxHashMap<(usize, usize), tags::TagIndex<'a>>>,
}

impl<'a> Disjunctions<'a> {
    fn state(&self) -> &DisjunctionsState<'a> {
        &self.0.disjunctions
    }
}
