//! The commands of `workspace/executeCommand`. Each takes one object.

use lsp_types::{Position, Range, Url};
use serde_json::{Value, json};

use crate::ide;
use crate::ide::export::{Content, Subject};
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

pub const EXPORT: &str = "cue-analyzer.export";
pub const EXPLICIT_OPEN: &str = "cue-analyzer.explicitopen";
pub const UPGRADE: &str = "cue-analyzer.upgrade";
/// Follows a fix, to put the cursor on its placeholder. A snippet in an edit would do, but few editors take one.
pub const SELECT: &str = "cue-analyzer.select";
pub const WHY: &str = "cue-analyzer.why";
/// The client runs these, if it lists them in the capability `experimental.commands`.
pub const TIDY: &str = "cue-analyzer.tidy";
pub const SHOW_INSTANCES: &str = "cue-analyzer.showInstances";

#[derive(serde::Deserialize, serde::Serialize)]
pub struct Select {
    pub uri: Url,
    pub range: Range,
}

/// With a position or a path it exports that field, and otherwise the package.
#[derive(serde::Deserialize)]
pub struct Export {
    pub uri: Url,
    pub position: Option<Position>,
    path: Option<String>,
    /// Asks for the `path` and the `position` that name the field now, and for word of each later change.
    #[serde(default)]
    follow: bool,
    #[serde(default)]
    format: ide::export::Format,
}

/// `{"text": ...}`, or `{"error": ...}` with the reasons, one a line.
pub fn export(snapshot: &Snapshot, request: &Export) -> Value {
    let Some(source) = snapshot.source(&request.uri) else { return json!({"error": "this is not a CUE file"}) };
    if request.follow {
        snapshot.client.start_telling_changes();
    }
    let offset = request.position.map(|position| snapshot.offset(source.file, position));
    let subject = Subject { path: request.path.clone(), offset };
    let (now, content) = ide::export::preview(&source, subject, request.format);
    let answer = match content {
        Content::Text(text) => ("text", text),
        Content::Reasons(reasons) => ("error", reasons),
        Content::Gone => {
            let what = now.path.as_ref().map_or("the file".to_owned(), |path| format!("the field `{path}`"));
            ("error", format!("{what} is gone"))
        }
    };
    let position = now.offset.map(|offset| ("position", json!(convert::position(snapshot, source.file, offset))));
    let about = now.path.map(|path| ("path", json!(path))).into_iter().chain(position);
    about.filter(|_| request.follow).chain([(answer.0, json!(answer.1))]).collect()
}

#[derive(serde::Deserialize)]
pub struct Why {
    pub uri: Url,
    position: Position,
}

/// `{"steps": [...]}`, which is empty where there is no value.
pub fn why(snapshot: &Snapshot, request: &Why) -> Value {
    let source = snapshot.source(&request.uri);
    let steps = source.and_then(|source| ide::why::steps(&source, snapshot.offset(source.file, request.position)));
    let step = |ide::why::Step { depth, text, place }| {
        Some(json!({"depth": depth, "text": text, "location": convert::location(snapshot, place.0, place.1)?}))
    };
    json!({"steps": Value::from_iter(steps.into_iter().flatten().filter_map(step))})
}
