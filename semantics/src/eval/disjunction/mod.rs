//! Disjunctions: which arms are left, and which of them are defaults.

mod choice;
mod defaults;
mod equality;
mod split;

use crate::eval::concern;

concern!(Disjunctions, disjunctions);
