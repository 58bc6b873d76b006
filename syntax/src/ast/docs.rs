//! Doc comments.

use super::{AstNode, Field, FieldValue};
use crate::{SyntaxKind, SyntaxNode};

/// The comment lines directly above a declaration, without their `//`.
///
/// A comment above `a: b: 1` describes `b`, the field that the line gives a value.
pub fn doc_comment(declaration: &SyntaxNode) -> Option<String> {
    if matches!(Field::cast(declaration.clone()).and_then(|field| field.value()), Some(FieldValue::Field(_))) {
        return None;
    }
    let enclosing_fields = declaration.ancestors().skip(1).take_while(|node| node.kind() == SyntaxKind::Field);
    std::iter::once(declaration.clone()).chain(enclosing_fields).find_map(|node| comment_above(&node))
}

fn comment_above(node: &SyntaxNode) -> Option<String> {
    let mut lines = Vec::new();
    let mut before = std::iter::successors(node.prev_sibling_or_token(), |element| element.prev_sibling_or_token())
        .map(|element| element.into_token().filter(|token| token.kind().is_trivia()))
        .peekable();
    let line_breaks = |token: &crate::SyntaxToken| token.text().matches('\n').count();
    while before.next().flatten().is_some_and(|space| line_breaks(&space) == 1) {
        let Some(comment) = before.next().flatten() else { break };
        // A comment after other code belongs to that code.
        let is_alone = before.peek().is_none_or(|space| {
            space.as_ref().is_some_and(|space| line_breaks(space) > 0 || space.text_range().start() == 0.into())
        });
        let Some(text) = comment.text().strip_prefix("//").filter(|_| is_alone) else { break };
        lines.push(text.strip_prefix(' ').unwrap_or(text).trim_end().to_owned());
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
