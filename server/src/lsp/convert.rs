//! Between our types and the protocol's.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cue_semantics::db::{File, normalize};
use cue_semantics::diagnostics::{Code, Diagnostic, Edit, Related, Severity};
use cue_syntax::{TextRange, TextSize};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, DocumentChanges, Location, NumberOrString, OneOf,
    OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit, TextEdit, Url, WorkspaceEdit,
};

use super::snapshot::Snapshot;
use crate::ide::lines::{Lines, Unit};

/// The path of a `file:` URI.
pub(super) fn path(uri: &Url) -> Option<PathBuf> {
    let mut uri = Some(uri.clone()).filter(|uri| uri.scheme() == "file")?;
    if cfg!(windows) {
        uri.set_path(&with_plain_drive(uri.path()));
    }
    Some(normalize(&uri.to_file_path().ok()?))
}

/// Editors write a drive as `/c%3A`, `/c:` or `/C:`. One file must have one path.
fn with_plain_drive(path: &str) -> String {
    let drive = path.get(1..2).filter(|letter| letter.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let rest = [":", "%3A", "%3a"].iter().find_map(|colon| path.get(2..)?.strip_prefix(colon));
    drive.zip(rest).map_or_else(|| path.to_owned(), |(drive, rest)| format!("/{}:{rest}", drive.to_ascii_uppercase()))
}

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
    TextEdit { range: range(snapshot, edit.file, edit.range), new_text: edit.text.clone() }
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
        tags: (snapshot.abilities.unnecessary_tag && found.code == Code::Unused)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub(super) fn workspace_edit(snapshot: &Snapshot, edits: &[Edit]) -> Option<WorkspaceEdit> {
    let mut by_uri: BTreeMap<Url, Vec<TextEdit>> = BTreeMap::new();
    for edit in edits {
        by_uri.entry(snapshot.uri(edit.file)?).or_default().push(text_edit(snapshot, edit));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_have_one_spelling() {
        assert_eq!(
            ["/c%3A/a", "/c:/a", "/C%3a/a", "/cd/a"].map(with_plain_drive),
            ["/C:/a", "/C:/a", "/C:/a", "/cd/a"]
        );
    }

    #[cfg(unix)]
    #[test]
    fn paths_are_decoded() {
        let of = |uri| path(&Url::parse(uri).unwrap());
        assert_eq!(of("file:///a%20b/%C3%A9%23.cue"), Some("/a b/é#.cue".into()));
        assert_eq!(of("git:/a.cue"), None);
    }
}
