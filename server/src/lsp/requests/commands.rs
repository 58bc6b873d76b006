//! The commands of `workspace/executeCommand`. Each takes one object.

use cue_semantics::migrate;
use lsp_types::{Position, Url, WorkspaceEdit};
use serde_json::{Value, json};

use crate::ide;
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

pub const EXPORT: &str = "cue-analyzer.export";
pub const EXPLICIT_OPEN: &str = "cue-analyzer.explicitopen";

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

#[derive(serde::Deserialize)]
pub struct Document {
    pub uri: Url,
}

/// The edit that moves a file to explicitopen, or why there is none.
pub fn explicit_open(snapshot: &Snapshot, Document { uri }: &Document) -> Result<WorkspaceEdit, String> {
    let (instance, file) = snapshot.cue_file(uri).ok_or("this is not a CUE file")?;
    if !migrate::is_due(&snapshot.db, file) {
        return Err("this file follows the explicitopen rules already".into());
    }
    let edits = migrate::file_edits(&snapshot.db, instance, file)?;
    convert::workspace_edit(snapshot, &edits).ok_or_else(|| "this file cannot be edited".into())
}
