//! The meaning of CUE: packages, names, values and what is wrong with them.

pub mod check;
pub mod db;
pub mod diagnostics;
mod eval;
pub mod inspect;
pub mod ir;
pub mod load;
pub mod lower;
mod outline;
