//! Editor features, in offsets and strings. Nothing here knows the protocol.

pub mod diagnostics;
pub mod export;
pub mod hover;
pub mod lines;
pub mod markup;
mod predeclared;
