//! Requests that explain the text, or show its structure.

use cue_semantics::lower;
use lsp_types::*;

use crate::ide::markup::Style;
use crate::ide::ranges::{self, Fold};
use crate::ide::{data, hover, instances};
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

/// A hover without its instances.
pub struct PlainHover {
    text: hover::Text,
    kind: MarkupKind,
    range: Range,
    /// If it may have instances, whether its package is large.
    pub template: Option<bool>,
    /// It was given from one file, and the package must be read for the next.
    pub is_early: bool,
}

impl PlainHover {
    pub fn with(self, instances: Option<String>) -> Hover {
        let contents = HoverContents::Markup(MarkupContent { kind: self.kind, value: self.text.with(instances) });
        Hover { contents, range: Some(self.range) }
    }
}

pub fn styled<T>(snapshot: &Snapshot, write: impl FnOnce(Style<'_>) -> T) -> T {
    let link = |file| snapshot.uri(file).map(String::from);
    write(if snapshot.abilities.markdown_hover { Style::Markdown(&link) } else { Style::Plain })
}

pub fn hover(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<PlainHover> {
    let (mut template, mut is_early) = (None, false);
    let (file, (range, text)) = styled(snapshot, |style| {
        snapshot.either(
            at,
            |source, offset| {
                is_early = lower::is_slow_to_load(source.db, source.instance);
                if is_early && let Some(found) = hover::as_written(source, offset, style) {
                    return Some(found);
                }
                template = instances::subject(source, offset).map(|_| instances::is_large(source));
                hover::hover(source, offset, style)
            },
            |db, file, offset| data::hover(db, file, offset, style).map(|(range, text)| (range, text.into())),
        )
    })?;
    let kind = if snapshot.abilities.markdown_hover { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(PlainHover { text, kind, range: convert::range(snapshot, file, range), template, is_early })
}

pub fn load_package(snapshot: &Snapshot, uri: &Url) {
    snapshot.source(uri).inspect(|source| source.load());
}

pub fn inlay_hints(snapshot: &Snapshot, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
    let hints = snapshot.client.hints.answer(snapshot, &params.text_document.uri, params.range)?;
    let hint = |(position, text, is_label): (_, String, bool)| InlayHint {
        position,
        label: text.into(),
        padding_left: Some(!is_label),
        kind: is_label.then_some(InlayHintKind::PARAMETER),
        text_edits: None,
        tooltip: None,
        padding_right: is_label.then_some(true),
        data: None,
    };
    Some(hints.into_iter().map(hint).collect())
}

pub fn folding_ranges(snapshot: &Snapshot, uri: &Url) -> Option<Vec<FoldingRange>> {
    let source = snapshot.source(uri)?;
    let by_lines = |(range, fold)| {
        let Range { start, end } = convert::range(snapshot, source.file, range);
        let (end_line, kind) = match fold {
            Fold::Block => (end.line.saturating_sub(1), None),
            Fold::Imports => (end.line, Some(FoldingRangeKind::Imports)),
            Fold::Comments => (end.line, Some(FoldingRangeKind::Comment)),
        };
        (end_line > start.line).then(|| FoldingRange { start_line: start.line, end_line, kind, ..Default::default() })
    };
    let mut folds: Vec<FoldingRange> = ranges::folds(&source).into_iter().filter_map(by_lines).collect();
    folds.dedup_by_key(|fold| fold.start_line);
    Some(folds)
}

pub fn selection_ranges(snapshot: &Snapshot, params: &SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    let source = snapshot.source(&params.text_document.uri)?;
    let chain = |&position: &Position| {
        let outermost_first = ranges::selections(&source, snapshot.offset(source.file, position)).into_iter().rev();
        outermost_first.fold(None, |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: convert::range(snapshot, source.file, range), parent: parent.map(Box::new) })
        })
    };
    params.positions.iter().map(chain).collect()
}
