//! Requests that lead elsewhere.

use cue_semantics::db::File;
use cue_semantics::inspect::Place;
use cue_semantics::load;
use cue_syntax::TextRange;
use lsp_types::*;

use crate::ide::outline::{self, Entry, EntryKind, Found};
use crate::ide::usages::Usage;
use crate::ide::{data, definition, links, references, workspace};
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

pub fn definition(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<GotoDefinitionResponse> {
    let (file, found) = snapshot.either(at, definition::definition, data::definition)?;
    Some(targets(snapshot, file, found, snapshot.abilities.definition_links))
}

pub fn type_definition(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<GotoDefinitionResponse> {
    let (source, offset) = snapshot.cursor(at)?;
    let found = definition::type_definition(&source, offset)?;
    Some(targets(snapshot, source.file, found, snapshot.abilities.type_definition_links))
}

fn targets(
    snapshot: &Snapshot,
    file: File,
    (origin, places): (TextRange, Vec<Place>),
    as_links: bool,
) -> GotoDefinitionResponse {
    let locations = places.into_iter().filter_map(|(file, range)| convert::location(snapshot, file, range));
    let link = |Location { uri, range }| LocationLink {
        origin_selection_range: Some(convert::range(snapshot, file, origin)),
        target_uri: uri,
        target_range: range,
        target_selection_range: range,
    };
    match as_links {
        true => GotoDefinitionResponse::Link(locations.map(link).collect()),
        false => GotoDefinitionResponse::Array(locations.collect()),
    }
}

pub fn references(snapshot: &Snapshot, params: &ReferenceParams) -> Option<Vec<Location>> {
    let (source, offset) = snapshot.cursor(&params.text_document_position)?;
    let usages = references::references(&source, offset)?.into_iter();
    let wanted = usages.filter(|usage| params.context.include_declaration || !usage.is_declaration);
    Some(wanted.filter_map(|usage| convert::location(snapshot, usage.place.0, usage.place.1)).collect())
}

pub fn highlights(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
    let (source, offset) = snapshot.cursor(at)?;
    let highlight = |Usage { place: (file, range), is_declaration }| DocumentHighlight {
        range: convert::range(snapshot, file, range),
        kind: Some(if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    Some(references::highlights(&source, offset)?.into_iter().map(highlight).collect())
}

pub fn links(snapshot: &Snapshot, uri: &Url) -> Option<Vec<DocumentLink>> {
    let source = snapshot.source(uri)?;
    let link = |(range, target)| {
        let range = convert::range(snapshot, source.file, range);
        Some(DocumentLink { range, target: Some(snapshot.uri(target)?), tooltip: None, data: None })
    };
    Some(links::links(&source).into_iter().filter_map(link).collect())
}

pub fn document_symbols(snapshot: &Snapshot, uri: &Url) -> Option<DocumentSymbolResponse> {
    let source = snapshot.source(uri)?;
    Some(match snapshot.abilities.nested_symbols {
        true => nested(snapshot, source.file, outline::outline(source.root())).into(),
        false => listed(snapshot, outline::flat(source.file, source.root())).into(),
    })
}

/// In the roots, and in the packages of the open documents.
pub fn workspace_symbols(snapshot: &Snapshot, params: &WorkspaceSymbolParams) -> Option<Vec<SymbolInformation>> {
    let db = &snapshot.db;
    let mut files: Vec<File> = snapshot.roots.iter().flat_map(|root| workspace::files_below(db, root)).collect();
    let open = snapshot.session().instances(None);
    files.extend(open.into_iter().flat_map(|instance| load::instance_files(db, instance)));
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    Some(listed(snapshot, outline::search(db, &files, &params.query)))
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn nested(snapshot: &Snapshot, file: File, entries: Vec<Entry>) -> Vec<DocumentSymbol> {
    let symbol = |entry: Entry| DocumentSymbol {
        name: entry.name,
        kind: symbol_kind(entry.kind),
        range: convert::range(snapshot, file, entry.range),
        selection_range: convert::range(snapshot, file, entry.name_range),
        children: Some(nested(snapshot, file, entry.children)),
        detail: None,
        tags: None,
        deprecated: None,
    };
    entries.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn listed(snapshot: &Snapshot, found: Vec<Found>) -> Vec<SymbolInformation> {
    let symbol = |Found { file, container, entry }| {
        Some(SymbolInformation {
            name: entry.name,
            kind: symbol_kind(entry.kind),
            location: convert::location(snapshot, file, entry.name_range)?,
            container_name: Some(container).filter(|path| !path.is_empty()),
            tags: None,
            deprecated: None,
        })
    };
    found.into_iter().filter_map(symbol).collect()
}

fn symbol_kind(kind: EntryKind) -> SymbolKind {
    match kind {
        EntryKind::Definition => SymbolKind::CLASS,
        EntryKind::Field => SymbolKind::FIELD,
        EntryKind::Let => SymbolKind::VARIABLE,
    }
}
