//! Editor features, in offsets and strings. Nothing here knows the protocol.

pub mod actions;
mod bindings;
pub mod completion;
pub mod data;
pub mod data_to_cue;
pub mod definition;
pub mod diagnostics;
mod diff;
mod docs;
pub mod export;
pub mod format;
mod functions;
pub mod highlighting;
pub mod hints;
pub mod hover;
pub mod instances;
pub mod lines;
pub mod links;
pub mod markup;
pub mod migration;
mod missing_import;
pub mod moves;
pub mod outline;
mod parameters;
pub mod ranges;
pub mod references;
pub mod rename;
pub mod session;
pub mod signatures;
pub mod source;
mod symbol;
#[cfg(test)]
mod testing;
pub mod usages;
pub mod why;
pub mod workspace;

use cue_semantics::lower::bindings as scopes;
