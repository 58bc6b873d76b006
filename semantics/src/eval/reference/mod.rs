//! References: what they name, and whether a vertex shares that value or copies its conjuncts.

mod absence;
mod copying;
mod cycles;
mod resolve;
mod selection;
mod sharing;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::eval::model::V;
pub use cycles::{Recurrence, recurrence};
pub use resolve::dynamic_field;
pub use sharing::{first_of_references, is_closed_by_place, is_typed_reference, relies_on_place};

concern!(References, references);

#[derive(Default)]
pub struct ReferencesState<'a> {
    /// Vertices for expressions that are not fields, by the addresses of the expression and its environment.
    inlines: RefCell<FxHashMap<(usize, usize), V<'a>>>,
    /// See `past_wrappers`.
    wrapper_ends: RefCell<FxHashMap<usize, V<'a>>>,
}

impl<'a> References<'a> {
    fn state(&self) -> &ReferencesState<'a> {
        &self.0.references
    }
}
