//! The meaning of CUE: packages, names, values and what is wrong with them.

pub mod ir;
