//! CUE's numbers, data formats and standard library, on plain values.
//!
//! Nothing here knows of the evaluator: every function takes and returns fully concrete [`Data`].

mod data;
pub mod document;
mod error;
mod interrupt;
pub mod json;
mod kinds;
mod number;
mod regex;
pub mod stdlib;
pub mod text;
pub mod yaml;

pub use data::Data;
pub use error::{Error, ErrorKind};
pub use interrupt::interruptible;
pub use kinds::Kinds;
pub use number::Number;
pub use regex::Regex;
