//! Syntax of CUE.
