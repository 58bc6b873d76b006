//! Editor features, in offsets and strings. Nothing here knows the protocol.

pub mod diagnostics;
pub mod lines;
