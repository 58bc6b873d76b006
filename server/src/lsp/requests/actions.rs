//! Code actions: the fixes of diagnostics, and changes on demand.

use cue_semantics::diagnostics::{Edit, Fix, apply_edits};
use cue_semantics::source::Version;
use cue_semantics::{load, migrate};
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind, Command};
use serde_json::json;

use super::{commands, refactorings};
use crate::ide::actions;
use crate::ide::lines::Lines;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{convert, paths};

pub const KINDS: [CodeActionKind; 8] = [
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR_REWRITE,
    CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
    CodeActionKind::new("source.explicitOpen"),
    CodeActionKind::new("source.upgrade"),
    CodeActionKind::REFACTOR_EXTRACT,
    CodeActionKind::REFACTOR_INLINE,
    refactorings::TRIM,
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
    let [fix, rewrite, organize, opening, upgrade, ..] = &KINDS;
    let mut found = Vec::new();
    // Editors ask at every move of the cursor, and that must not wait for a check.
    let is_automatic = context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC);
    let is_idle = is_automatic && context.diagnostics.is_empty();
    if is_wanted(fix) && !is_idle {
        for diagnostic in snapshot.diagnostics(uri).iter().filter(|found| found.range.intersect(range).is_some()) {
            found.extend(diagnostic.fixes.iter().filter_map(|offered| {
                Some(CodeAction {
                    diagnostics: Some(vec![convert::diagnostic(snapshot, diagnostic)]),
                    command: selection(snapshot, offered),
                    is_preferred: snapshot.abilities.preferred_actions.then_some(offered.preferred),
                    ..action(&offered.title, fix, &offered.edits)?
                })
            }));
            let root = snapshot.cue_file(uri).and_then(|found| found.0.main_module(&snapshot.db).as_deref());
            if let Some(root) = root.filter(|_| snapshot.abilities.runs_tidy && load::advises_tidy(diagnostic)) {
                let (title, argument) = ("Run `cue mod tidy`".to_owned(), json!({"uri": paths::uri(root)}));
                let command = Some(Command::new(title.clone(), commands::TIDY.into(), Some(vec![argument])));
                let diagnostics = Some(vec![convert::diagnostic(snapshot, diagnostic)]);
                found.push(CodeAction { title, kind: Some(fix.clone()), command, diagnostics, ..Default::default() });
            }
        }
    }
    if let Some(source) = snapshot.source(uri) {
        if is_wanted(rewrite) {
            let toggles = actions::brace_actions(&source, range.start()).into_iter();
            found.extend(toggles.filter_map(|(title, edit)| action(&title, rewrite, &[edit])));
        }
        if !is_automatic || context.only.is_some() {
            found.extend(refactorings::offer(snapshot, &source, params, is_wanted));
        }
        if is_wanted(organize) {
            found.extend(
                actions::organize_imports(&source).and_then(|edit| action("Organize imports", organize, &[edit])),
            );
        }
        // The edits take two evaluations of the package, so they are made only once the user has chosen this.
        let mut offer = |kind: &CodeActionKind, command: &str, title: String, would_change: &dyn Fn() -> bool| {
            if is_wanted(kind) && snapshot.abilities.applies_edits && !is_automatic && would_change() {
                let command = Some(Command::new(title.clone(), command.into(), Some(vec![json!({"uri": uri})])));
                found.push(CodeAction { title, kind: Some(kind.clone()), command, ..Default::default() });
            }
        };
        let (db, instance, newest) = (source.db, source.instance, Version::CURRENT);
        let title = "Move this file to explicitopen".to_owned();
        offer(opening, commands::EXPLICIT_OPEN, title, &|| migrate::would_open_text(db, instance, file));
        let title = format!(
            "Upgrade {} to {newest}",
            if instance.main_module(db).is_some() { "the module" } else { "the package" }
        );
        offer(upgrade, commands::UPGRADE, title, &|| migrate::would_upgrade_text(db, instance, file, newest));
    }
    Some(found.into_iter().map(CodeActionOrCommand::CodeAction).collect())
}

fn selection(snapshot: &Snapshot, fix: &Fix) -> Option<Command> {
    let (placeholder, file) =
        (fix.placeholder.filter(|_| snapshot.abilities.shows_documents)?, fix.edits.first()?.file);
    let lines = Lines::new(apply_edits(file.text(&snapshot.db), &fix.edits).into());
    let [start, end] = [placeholder.start(), placeholder.end()].map(|offset| {
        let (line, character) = lines.position(offset, snapshot.abilities.unit);
        lsp_types::Position { line, character }
    });
    let select = commands::Select { uri: snapshot.uri_to_edit(file)?, range: lsp_types::Range { start, end } };
    Some(Command::new("Select the value".into(), commands::SELECT.into(), Some(vec![json!(select)])))
}

/// Kinds form a tree: `source` covers `source.organizeImports`.
fn covers(wide: &CodeActionKind, kind: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(wide.as_str());
    wide.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
