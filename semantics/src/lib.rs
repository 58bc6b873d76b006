//! The meaning of CUE: packages, names, values and what is wrong with them.

pub mod db;
pub mod diagnostics;
pub mod ir;
pub mod load;
pub mod lower;
