//! Unification: adds conjuncts to a vertex, and makes its fields and elements on demand.

mod conjuncts;
mod constraints;
mod fields;
mod lists;

use std::cell::RefCell;
use std::sync::Arc;

use cue_library::Regex;
use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::eval::model::{Seq, Task, V};
pub use conjuncts::written_atoms;
pub use constraints::bound_kinds;

concern!(Unifier, unifier);

#[derive(Default)]
pub struct UnifierState<'a> {
    /// The children of wide structs, by the struct's address and the name's key.
    wide_children: RefCell<FxHashMap<(usize, u64), V<'a>>>,
    /// For structs of many parts, which of the later parts declare a name.
    wide_parts: RefCell<FxHashMap<(usize, u64), &'a Seq<'a, u32>>>,
    /// The lists whose comprehensions are running, by the addresses of the literal and its environment.
    building: RefCell<FxHashMap<(usize, usize), &'a Task<'a>>>,
    regexes: RefCell<FxHashMap<&'a str, Result<Arc<Regex>, cue_library::Error>>>,
}

impl<'a> Unifier<'a> {
    fn state(&self) -> &UnifierState<'a> {
        &self.0.unifier
    }
}
