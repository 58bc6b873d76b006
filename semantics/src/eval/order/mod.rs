//! The order of fields. It is a question put to a finished value, and only `for` asks it during evaluation.

mod arrival;
mod export;
mod placement;

use crate::eval::concern;

concern!(FieldOrder, order);
