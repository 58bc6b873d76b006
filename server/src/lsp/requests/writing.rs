//! Requests that help to write or change the text.

use lsp_types::*;

use crate::ide;
use crate::ide::completion::{self, Item, ItemKind};
use crate::ide::rename::{self, Refusal};
use crate::ide::signatures::{self, Signature};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{convert, paths};

pub fn completion(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<CompletionResponse> {
    let (file, (range, items)) = snapshot.either(at, completion::complete, ide::data::complete)?;
    let rest = file.text(&snapshot.db).get(snapshot.offset(file, at.position).into()..range.end().into());
    let replace = convert::range(snapshot, file, range);
    // The rest of a word may stay, but not a closing quote that the item brings along.
    let may_stay = |rest: &str| !rest.is_empty() && !rest.contains(['"', '\'']);
    let has_choice = snapshot.abilities.inserts_or_replaces && rest.is_some_and(may_stay);
    let edit = |text: String| match (convert::with_line_breaks_of(snapshot, file, &text), has_choice) {
        (new_text, true) => {
            InsertReplaceEdit { new_text, insert: Range { end: at.position, ..replace }, replace }.into()
        }
        (new_text, false) => TextEdit { range: replace, new_text }.into(),
    };
    let converted = items.into_iter().enumerate().map(|(rank, item)| completion_item(snapshot, &edit, rank, item));
    Some(CompletionResponse::Array(converted.collect()))
}

fn completion_item(
    snapshot: &Snapshot,
    edit: &dyn Fn(String) -> CompletionTextEdit,
    rank: usize,
    item: Item,
) -> CompletionItem {
    let snippet = item.snippet.filter(|_| snapshot.abilities.snippets);
    CompletionItem {
        // Without this, Neovim takes the list for filtered already.
        filter_text: Some(item.label.clone()),
        label: item.label,
        // Every client knows these kinds.
        kind: Some(match item.kind {
            ItemKind::Field => CompletionItemKind::FIELD,
            ItemKind::Definition | ItemKind::Type => CompletionItemKind::CLASS,
            ItemKind::Choice | ItemKind::Constant => CompletionItemKind::VALUE,
            ItemKind::Variable => CompletionItemKind::VARIABLE,
            ItemKind::Function => CompletionItemKind::FUNCTION,
            ItemKind::Package => CompletionItemKind::MODULE,
            ItemKind::Keyword => CompletionItemKind::KEYWORD,
            ItemKind::Template => CompletionItemKind::SNIPPET,
        }),
        detail: item.detail,
        documentation: item.doc.map(Documentation::String),
        sort_text: Some(format!("{rank:05}")),
        insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(edit(snippet.unwrap_or(item.text))),
        additional_text_edits: item.import.map(|edit| vec![convert::text_edit(snapshot, &edit)]),
        ..Default::default()
    }
}

pub fn signature_help(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<SignatureHelp> {
    let (source, offset) = snapshot.cursor(at)?;
    let help = signatures::help(&source, offset)?;
    let parameter = |text| ParameterInformation { label: ParameterLabel::Simple(text), documentation: None };
    let signature = |Signature { text, parameters }| SignatureInformation {
        label: text,
        documentation: Some(Documentation::String(help.doc.clone())),
        parameters: Some(parameters.into_iter().map(parameter).collect()),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: help.signatures.into_iter().map(signature).collect(),
        active_signature: Some(0),
        active_parameter: Some(help.argument as u32),
    })
}

pub fn prepare_rename(
    snapshot: &Snapshot,
    at: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, Refusal> {
    let Some((source, offset)) = snapshot.cursor(at) else { return Ok(None) };
    Ok(rename::prepare(&source, offset)?.map(|(range, placeholder)| PrepareRenameResponse::RangeWithPlaceholder {
        range: convert::range(snapshot, source.file, range),
        placeholder,
    }))
}

pub fn rename(snapshot: &Snapshot, params: &RenameParams) -> Result<Option<WorkspaceEdit>, Refusal> {
    let Some((source, offset)) = snapshot.cursor(&params.text_document_position) else { return Ok(None) };
    Ok(rename::rename(&source, offset, &params.new_name)?.and_then(|edits| convert::workspace_edit(snapshot, &edits)))
}

pub fn will_rename_files(snapshot: &Snapshot, params: &RenameFilesParams) -> Option<WorkspaceEdit> {
    let path = |uri: &str| paths::path(&Url::parse(uri).ok()?);
    let moves = Vec::from_iter(params.files.iter().filter_map(|moved| path(&moved.old_uri).zip(path(&moved.new_uri))));
    let edits = Some(ide::moves::edits(&snapshot.db, &moves, &snapshot.roots)).filter(|edits| !edits.is_empty())?;
    convert::workspace_edit(snapshot, &edits)
}

/// The whole document, or just what lies in a range.
pub fn formatting(snapshot: &Snapshot, (uri, range): &(Url, Option<Range>)) -> Option<Vec<TextEdit>> {
    let source = snapshot.source(uri)?;
    let within = range.map(|range| snapshot.text_range(source.file, range));
    let edits = ide::format::format(&source).into_iter();
    let wanted = edits.filter(|edit| within.is_none_or(|within| within.intersect(edit.range).is_some()));
    Some(wanted.map(|edit| convert::text_edit(snapshot, &edit)).collect())
}
