//! One function for each request, run on a worker.

use std::hash::{DefaultHasher, Hash, Hasher};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, DocumentDiagnosticParams,
    DocumentDiagnosticReport, DocumentDiagnosticReportResult, FullDocumentDiagnosticReport, Hover, HoverContents,
    MarkupContent, MarkupKind, Position, RelatedFullDocumentDiagnosticReport, RelatedUnchangedDocumentDiagnosticReport,
    TextDocumentPositionParams, UnchangedDocumentDiagnosticReport, Url, WorkspaceDiagnosticParams,
    WorkspaceDiagnosticReport, WorkspaceDiagnosticReportResult, WorkspaceDocumentDiagnosticReport,
    WorkspaceFullDocumentDiagnosticReport, WorkspaceUnchangedDocumentDiagnosticReport,
};

use serde_json::json;

use super::convert;
use super::snapshot::Snapshot;
use crate::ide;
use crate::ide::markup::Style;

/// The whole list, or just its name if that is what the client has.
fn report(
    items: Vec<lsp_types::Diagnostic>,
    known: Option<&String>,
) -> Result<FullDocumentDiagnosticReport, UnchangedDocumentDiagnosticReport> {
    let mut hasher = DefaultHasher::new();
    serde_json::to_string(&items).unwrap_or_default().hash(&mut hasher);
    match format!("{:x}", hasher.finish()) {
        result_id if known == Some(&result_id) => Err(UnchangedDocumentDiagnosticReport { result_id }),
        result_id => Ok(FullDocumentDiagnosticReport { result_id: Some(result_id), items }),
    }
}

pub(super) fn diagnostic(snapshot: &Snapshot, params: &DocumentDiagnosticParams) -> DocumentDiagnosticReportResult {
    let items = convert::diagnostics(snapshot, &snapshot.diagnostics(&params.text_document.uri));
    DocumentDiagnosticReportResult::Report(match report(items, params.previous_result_id.as_ref()) {
        Ok(full) => DocumentDiagnosticReport::Full(RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: full,
        }),
        Err(unchanged) => DocumentDiagnosticReport::Unchanged(RelatedUnchangedDocumentDiagnosticReport {
            related_documents: None,
            unchanged_document_diagnostic_report: unchanged,
        }),
    })
}

/// For the files of open packages that are not themselves open.
pub(super) fn workspace_diagnostic(
    snapshot: &Snapshot,
    params: &WorkspaceDiagnosticParams,
) -> WorkspaceDiagnosticReportResult {
    let mut lists = snapshot.all_diagnostics(None);
    let mut known = std::collections::HashMap::new();
    for previous in &params.previous_result_ids {
        if let Some(uri) = snapshot.file(&previous.uri).and_then(|file| snapshot.uri(file)) {
            lists.entry(uri.clone()).or_default();
            known.insert(uri, &previous.value);
        }
    }
    lists.retain(|uri, _| !snapshot.documents.contains_key(uri));
    let item = |(uri, items)| match report(items, known.get(&uri).copied()) {
        Ok(full) => WorkspaceDocumentDiagnosticReport::Full(WorkspaceFullDocumentDiagnosticReport {
            uri,
            version: None,
            full_document_diagnostic_report: full,
        }),
        Err(unchanged) => WorkspaceDocumentDiagnosticReport::Unchanged(WorkspaceUnchangedDocumentDiagnosticReport {
            uri,
            version: None,
            unchanged_document_diagnostic_report: unchanged,
        }),
    };
    WorkspaceDiagnosticReport { items: lists.into_iter().map(item).collect() }.into()
}

pub(super) fn hover(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<Hover> {
    let (instance, file) = snapshot.cue_file(&at.text_document.uri)?;
    let offset = convert::offset(&snapshot.lines(file), at.position, snapshot.abilities.unit);
    let link = |file| snapshot.uri(file).map(String::from);
    let is_markdown = snapshot.abilities.markdown_hover;
    let style = if is_markdown { Style::Markdown(&link) } else { Style::Plain };
    let (range, value) = ide::hover::hover(&snapshot.db, instance, file, offset, style)?;
    let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(convert::range(snapshot, file, range)),
    })
}

pub(super) const EXPORT_COMMAND: &str = "cue-analyzer.export";

/// The command's one argument. With a position it exports the field there, and otherwise the package.
#[derive(serde::Deserialize)]
pub(super) struct Export {
    pub uri: Url,
    pub position: Option<Position>,
    #[serde(default)]
    format: ide::export::Format,
}

/// `{"text": ...}`, or `{"error": ...}` with the reasons, one a line.
pub(super) fn export(snapshot: &Snapshot, request: &Export) -> serde_json::Value {
    let Some((instance, file)) = snapshot.cue_file(&request.uri) else {
        return json!({"error": "this is not a CUE file"});
    };
    let offset =
        request.position.map(|position| convert::offset(&snapshot.lines(file), position, snapshot.abilities.unit));
    match ide::export::preview(&snapshot.db, instance, file, offset, request.format) {
        Ok(text) => json!({"text": text}),
        Err(error) => json!({"error": error}),
    }
}

pub(super) fn code_action(snapshot: &Snapshot, params: &CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let is_wanted = |kinds: &Vec<CodeActionKind>| {
        kinds.contains(&CodeActionKind::QUICKFIX) || kinds.contains(&CodeActionKind::EMPTY)
    };
    if !snapshot.abilities.action_literals || !params.context.only.as_ref().is_none_or(is_wanted) {
        return None;
    }
    let uri = &params.text_document.uri;
    let range = convert::text_range(&snapshot.lines(snapshot.file(uri)?), params.range, snapshot.abilities.unit);
    let mut actions = Vec::new();
    for found in snapshot.diagnostics(uri).iter().filter(|found| found.range.intersect(range).is_some()) {
        actions.extend(found.fixes.iter().filter_map(|fix| {
            Some(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert::diagnostic(snapshot, found)]),
                edit: Some(convert::workspace_edit(snapshot, &fix.edits)?),
                is_preferred: snapshot.abilities.preferred_actions.then_some(fix.preferred),
                ..Default::default()
            }))
        }));
    }
    Some(actions)
}
