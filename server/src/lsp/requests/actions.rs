//! Code actions: the fixes of diagnostics, and changes on demand.

use cue_semantics::diagnostics::Edit;
use cue_semantics::migrate;
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind, Command};
use serde_json::json;

use super::commands;
use crate::ide::actions;
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

pub const KINDS: [CodeActionKind; 4] = [
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR_REWRITE,
    CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
    CodeActionKind::new("source.explicitOpen"),
];

pub fn code_action(snapshot: &Snapshot, params: &CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let (uri, context) = (&params.text_document.uri, &params.context);
    let file = snapshot.file(uri).filter(|_| snapshot.abilities.action_literals)?;
    let range = snapshot.text_range(file, params.range);
    let is_wanted =
        |kind: &CodeActionKind| context.only.as_ref().is_none_or(|only| only.iter().any(|wide| covers(wide, kind)));
    let action = |title: &str, kind: &CodeActionKind, edits: &[Edit]| {
        let edit = Some(convert::workspace_edit(snapshot, edits)?);
        Some(CodeAction { title: title.to_owned(), kind: Some(kind.clone()), edit, ..Default::default() })
    };
    let [fix, rewrite, organize, migration] = &KINDS;
    let mut found = Vec::new();
    // Editors ask at every move of the cursor, and that must not wait for a check.
    let is_idle = context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC) && context.diagnostics.is_empty();
    if is_wanted(fix) && !is_idle {
        for diagnostic in snapshot.diagnostics(uri).iter().filter(|found| found.range.intersect(range).is_some()) {
            found.extend(diagnostic.fixes.iter().filter_map(|offered| {
                Some(CodeAction {
                    diagnostics: Some(vec![convert::diagnostic(snapshot, diagnostic)]),
                    is_preferred: snapshot.abilities.preferred_actions.then_some(offered.preferred),
                    ..action(&offered.title, fix, &offered.edits)?
                })
            }));
        }
    }
    if let Some(source) = snapshot.source(uri) {
        if is_wanted(rewrite) {
            let toggles = actions::brace_actions(&source, range.start()).into_iter();
            found.extend(toggles.filter_map(|(title, edit)| action(&title, rewrite, &[edit])));
        }
        if is_wanted(organize) {
            found.extend(
                actions::organize_imports(&source).and_then(|edit| action("Organize imports", organize, &[edit])),
            );
        }
        // The edits take two evaluations of the package, so they are made only once the user has chosen this.
        if is_wanted(migration) && snapshot.abilities.applies_edits && migrate::is_due(source.db, file) {
            let title = "Move this file to explicitopen".to_owned();
            let command = Command::new(title.clone(), commands::EXPLICIT_OPEN.into(), Some(vec![json!({"uri": uri})]));
            found.push(CodeAction {
                title,
                kind: Some(migration.clone()),
                command: Some(command),
                ..Default::default()
            });
        }
    }
    Some(found.into_iter().map(CodeActionOrCommand::CodeAction).collect())
}

/// Kinds form a tree: `source` covers `source.organizeImports`.
fn covers(wide: &CodeActionKind, kind: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(wide.as_str());
    wide.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
