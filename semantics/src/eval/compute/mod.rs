//! Expressions whose value is needed: operators, calls and the standard library.

mod builtins;
mod data;
mod library;
mod operands;
mod operators;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::ir::Expr;
pub use data::Gap;
pub use library::{Invocation, argument_role};
pub use operators::{comparison_symbol, operator_symbol};

concern!(Calculator, calculator);

#[derive(Default)]
pub struct CalculatorState<'a> {
    /// Results of library calls, by the expression's address and its environment's identity.
    calls: RefCell<FxHashMap<(usize, usize), &'a Expr>>,
}

impl<'a> Calculator<'a> {
    fn state(&self) -> &CalculatorState<'a> {
        &self.0.calculator
    }
}
