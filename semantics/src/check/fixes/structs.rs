//! Edits to struct literals that keep their layout.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::{Change, covering};
use crate::layout::{declaration_lines, indentation, line_at, line_break, slice};

/// The node of the literal that the source map places here: braces, the rest of `a: b: 1`, or the file.
pub(super) fn literal(root: &SyntaxNode, range: TextRange) -> Option<SyntaxNode> {
    if range.is_empty() {
        return Some(root.clone());
    }
    covering(root, range).take_while(|node| node.text_range() == range).find_map(|node| match node.kind() {
        SyntaxKind::StructLit | SyntaxKind::FieldArgs | SyntaxKind::Field => Some(node),
        SyntaxKind::PackageClause => Some(root.clone()),
        _ => None,
    })
}

pub(super) fn remove(text: &str, field: &ast::Field) -> Change {
    match field.syntax().parent().is_some_and(|parent| parent.kind() == SyntaxKind::Field) {
        true => (field.range(), "{}".to_owned()),
        false => (declaration_lines(text, field.range()), String::new()),
    }
}

/// Gives the field that `inner` hides another name, and uses that at `reference`.
pub(super) fn name_outer(text: &str, inner: &ast::Field, reference: TextRange) -> Option<Vec<Change>> {
    let name = slice(text, reference);
    let has_name = |field: ast::Field| field.label().is_some_and(|label| label.syntax().text() == name);
    let declares =
        |scope: &SyntaxNode| scope.parent().is_none() || scope.children().filter_map(ast::Field::cast).any(has_name);
    let member = inner.syntax().ancestors().skip(1).find(|node| node.parent().is_some_and(|scope| declares(&scope)))?;
    // `a: b: 1` has no braces to hold a `let`.
    member.parent().filter(|scope| scope.kind() != SyntaxKind::Field)?;
    let bare = name.trim_start_matches(['_', '#']);
    let capitalised: String = bare.chars().take(1).flat_map(char::to_uppercase).chain(bare.chars().skip(1)).collect();
    let alias = Some(format!("outer{capitalised}")).filter(|alias| !text.contains(alias))?;
    let start = member.text_range().start();
    let (line, content) = line_at(text, start);
    let indent = indentation(content);
    let is_first = line.start() + TextSize::of(indent) == start;
    let gap = if is_first { format!("{}{indent}", line_break(text)) } else { ", ".to_owned() };
    Some(vec![(TextRange::empty(start), format!("let {alias} = {name}{gap}")), (reference, alias)])
}
