//! Whether a new name would capture a reference, or clash in a scope.

use cue_semantics::diagnostics::{Edit, apply_edits};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};

use super::Refusal;
use crate::ide::lines::place_name;
use crate::ide::scopes::{Binding, BindingKind, Scopes};
use crate::ide::source::{Source, tokens};

/// After the edits of one file, each reference in it must find the declaration that it found before.
pub(super) fn require_same_scopes(source: &Source<'_>, edits: &[Edit], new: &str) -> Result<(), Refusal> {
    let Some(file) = edits.first().map(|edit| edit.file) else { return Ok(()) };
    let text = file.text(source.db);
    let (before, after) = (cue_syntax::parse(text).syntax(), cue_syntax::parse(&apply_edits(text, edits)).syntax());
    let moved = |offset: TextSize| {
        let earlier = edits.iter().take_while(|edit| edit.range.start() < offset);
        earlier.fold(offset, |offset, edit| offset + TextSize::of(&edit.text) - edit.range.len())
    };
    let (old_scopes, new_scopes) = (Scopes::default(), Scopes::default());
    let mut new_references = references(&after);
    for old in references(&before) {
        let at = || place_name(source.db, (file, old.text_range()));
        let Some(now) = new_references.next().filter(|now| now.text_range().start() == moved(old.text_range().start()))
        else {
            return Err(format!("the reference at {} needs a name that is an identifier", at()));
        };
        let start = |binding: Binding| binding.token.text_range().start();
        if now.text() == new && old_scopes.resolve(&old).map(start).map(moved) != new_scopes.resolve(&now).map(start) {
            return Err(format!("the reference at {} would then mean another `{new}`", at()));
        }
    }
    match tokens(&after).any(|token| token.text() == new && clashes(&new_scopes, &token)) {
        true => Err(format!("`{new}` is already declared in or around that scope")),
        false => Ok(()),
    }
}

fn references(root: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    root.descendants().filter(|node| node.kind() == SyntaxKind::NameRef).filter_map(|node| node.first_token())
}

/// Only fields may share a name in one scope, and an alias or `let` may hide only its own kind.
fn clashes(scopes: &Scopes, token: &SyntaxToken) -> bool {
    let Some(node) = token.parent() else { return false };
    let levels: Vec<Vec<Binding>> = scopes.around(&node).filter_map(|scope| scope.get(token.text()).cloned()).collect();
    let is_alias = |binding: &Binding| matches!(binding.kind, BindingKind::Alias | BindingKind::Let);
    let is_crowded = |level: &Vec<Binding>| level.len() > 1 && level.iter().any(|one| one.kind != BindingKind::Field);
    levels.iter().any(is_crowded) || levels.iter().flatten().any(is_alias) && !levels.iter().flatten().all(is_alias)
}
