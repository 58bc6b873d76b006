//! The meaning of CUE: packages, names, values and what is wrong with them.

pub mod check;
pub mod db;
pub mod diagnostics;
mod eval;

pub mod inspect;
pub mod ir;
pub mod layout;
pub mod load;
pub mod lower;
pub mod migrate;
mod outline;
pub mod project;
pub mod schema;
pub mod source;
#[cfg(test)]
mod testing;

pub use project::{bound, formatting, settings, trial, trim};
