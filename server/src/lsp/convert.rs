//! Between our types and the protocol's.

use std::collections::{BTreeMap, HashMap};

use cue_semantics::db::File;
use cue_semantics::diagnostics::{Code, Diagnostic, Edit, Related, Severity};
use cue_syntax::{TextRange, TextSize};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, DocumentChanges, Location, NumberOrString, OneOf,
    OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit, TextEdit, Url, WorkspaceEdit,
};

use super::snapshot::Snapshot;
use crate::ide::lines::{Lines, Unit};

pub(super) fn offset(lines: &Lines, position: Position, unit: Unit) -> TextSize {
    lines.offset(position.line, position.character, unit)
}

pub(super) fn text_range(lines: &Lines, range: Range, unit: Unit) -> TextRange {
    TextRange::empty(offset(lines, range.start, unit)).cover_offset(offset(lines, range.end, unit))
}

pub(super) fn position(snapshot: &Snapshot, file: File, offset: TextSize) -> Position {
    let (line, character) = snapshot.lines(file).position(offset, snapshot.abilities.unit);
    Position { line, character }
}

pub(super) fn range(snapshot: &Snapshot, file: File, range: TextRange) -> Range {
    Range { start: position(snapshot, file, range.start()), end: position(snapshot, file, range.end()) }
}

pub(super) fn text_edit(snapshot: &Snapshot, edit: &Edit) -> TextEdit {
    TextEdit {
        range: range(snapshot, edit.file, edit.range),
        new_text: with_line_breaks_of(snapshot, edit.file, &edit.text),
    }
}

/// Not every editor converts the line breaks of an edit to those of the file.
pub(super) fn with_line_breaks_of(snapshot: &Snapshot, file: File, text: &str) -> String {
    let is_crlf = text.contains('\n') && file.text(&snapshot.db).contains("\r\n");
    if is_crlf { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.to_owned() }
}

pub(super) fn location(snapshot: &Snapshot, file: File, place: TextRange) -> Option<Location> {
    Some(Location { uri: snapshot.uri(file)?, range: range(snapshot, file, place) })
}

pub(super) fn diagnostics(snapshot: &Snapshot, found: &[Diagnostic]) -> Vec<lsp_types::Diagnostic> {
    found.iter().map(|one| diagnostic(snapshot, one)).collect()
}

pub(super) fn diagnostic(snapshot: &Snapshot, found: &Diagnostic) -> lsp_types::Diagnostic {
    let related = |related: &Related| {
        let location = location(snapshot, related.file, related.range)?;
        Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
    };
    let has_related = snapshot.abilities.related_information && !found.related.is_empty();
    lsp_types::Diagnostic {
        range: range(snapshot, found.file, found.range),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(found.code.as_str().into())),
        source: Some("cue-analyzer".into()),
        message: found.message.clone(),
        related_information: has_related.then(|| found.related.iter().filter_map(related).collect()),
        tags: (snapshot.abilities.unnecessary_tag && matches!(found.code, Code::Unused | Code::Redundant))
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// Many editors hold a symbolic link and its target in one buffer, so each real file gets its edits under one name.
pub(super) fn workspace_edit(snapshot: &Snapshot, edits: &[Edit]) -> Option<WorkspaceEdit> {
    let mut by_uri: BTreeMap<Url, Vec<TextEdit>> = BTreeMap::new();
    let mut chosen = HashMap::new();
    for edit in edits {
        if *chosen.entry(snapshot.db.real_path(edit.file)).or_insert(edit.file) == edit.file {
            by_uri.entry(snapshot.uri_to_edit(edit.file)?).or_default().push(text_edit(snapshot, edit));
        }
    }
    if !snapshot.abilities.versioned_edits {
        return Some(WorkspaceEdit::new(by_uri.into_iter().collect()));
    }
    let versioned = |(uri, edits): (Url, Vec<TextEdit>)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { version: snapshot.version(&uri), uri },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    };
    let changes = DocumentChanges::Edits(by_uri.into_iter().map(versioned).collect());
    Some(WorkspaceEdit { document_changes: Some(changes), ..Default::default() })
}
