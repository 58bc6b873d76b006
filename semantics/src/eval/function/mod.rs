//! Functions: values that capture a frame, their types, and calls.
//!
//! A vertex keeps each function and function type that it is unified with. They are checked against each other where
//! they meet (`signature`), and a call must satisfy them all (`call`). A call makes a struct of its parameters, each
//! the unification of its constraints and its argument, and evaluates the body in a frame of that struct.

mod call;
mod signature;
mod subsumption;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::eval::model::V;

concern!(Functions, functions);

#[derive(Default)]
pub struct FunctionsState<'a> {
    /// The values of calls, by the call's address and its environment's identity.
    results: RefCell<FxHashMap<(usize, usize), V<'a>>>,
}

impl<'a> Functions<'a> {
    fn state(&self) -> &FunctionsState<'a> {
        &self.0.functions
    }
}
