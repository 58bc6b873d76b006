//! Diagnostics for clients that pull them.

use std::hash::{DefaultHasher, Hash, Hasher};

use lsp_types::*;

use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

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

pub fn diagnostic(snapshot: &Snapshot, params: &DocumentDiagnosticParams) -> DocumentDiagnosticReportResult {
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
pub fn workspace_diagnostic(
    snapshot: &Snapshot,
    params: &WorkspaceDiagnosticParams,
) -> WorkspaceDiagnosticReportResult {
    let mut lists = snapshot.all_diagnostics(None, &snapshot.check_progress());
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
