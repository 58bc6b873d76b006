//! Meaning of CUE.
