//! The commands of `workspace/executeCommand`. Each takes one object.

use lsp_types::{Position, Url};
use serde_json::{Value, json};

use crate::ide;
use crate::lsp::snapshot::Snapshot;

pub const EXPORT: &str = "cue-analyzer.export";
pub const EXPLICIT_OPEN: &str = "cue-analyzer.explicitopen";
pub const UPGRADE: &str = "cue-analyzer.upgrade";
/// The client runs this one, if it lists it in the capability `experimental.commands`.
pub const TIDY: &str = "cue-analyzer.tidy";

/// With a position it exports the field there, and otherwise the package.
#[derive(serde::Deserialize)]
pub struct Export {
    pub uri: Url,
    pub position: Option<Position>,
    #[serde(default)]
    format: ide::export::Format,
}

/// `{"text": ...}`, or `{"error": ...}` with the reasons, one a line.
pub fn export(snapshot: &Snapshot, request: &Export) -> Value {
    let Some(source) = snapshot.source(&request.uri) else { return json!({"error": "this is not a CUE file"}) };
    let offset = request.position.map(|position| snapshot.offset(source.file, position));
    match ide::export::preview(&source, offset, request.format) {
        Ok(text) => json!({"text": text}),
        Err(error) => json!({"error": error}),
    }
}
