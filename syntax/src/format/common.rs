//! What both layouts ask of the tree, and what they write alike.
//!
//! Arithmetic is spaced out only at the top of an expression, so that spacing shows what binds first: `a + b*c`,
//! `x[a+b]`. `nesting` counts how far below the top an operand is.

use super::writer::{Comma, Gap, Writer};
use crate::SyntaxKind::{self, *};
use crate::{NodeOrToken, SyntaxElement, SyntaxNode};

/// The children that the writer has a word for.
pub(super) fn parts(node: &SyntaxNode) -> impl Iterator<Item = SyntaxElement> + use<> {
    node.children_with_tokens().filter(|part| !part.kind().is_trivia() && part.kind() != SyntaxKind::Comma)
}

pub(super) fn is_definition(field: &SyntaxNode) -> bool {
    let label = field.children().find(|child| child.kind() == Label).and_then(|label| label.first_token());
    label.is_some_and(|name| name.kind() == Ident && name.text().trim_start_matches('_').starts_with('#'))
}

/// A field's expression, or the next field of a chain such as `a: b: 1`.
pub(super) fn value(field: &SyntaxNode) -> Option<SyntaxNode> {
    let is_value = |child: &SyntaxNode| !matches!(child.kind(), PrefixAlias | Label | PostfixAlias | Attribute);
    field.children().find(is_value).filter(|_| field.kind() == Field)
}

/// A list ends its lines with commas, unless the author left one out before the last element, or wrote none.
pub(super) fn uses_commas(list: &SyntaxNode) -> bool {
    let marks = list.children_with_tokens().filter(|part| part.as_node().is_some() || part.kind() == SyntaxKind::Comma);
    let is_comma = Vec::from_iter(marks.map(|part| part.kind() == SyntaxKind::Comma));
    is_comma.contains(&true) && !is_comma.windows(2).any(|pair| pair == [false, false])
}

/// Whether two operators would read as another token, or as one does in other languages, if they touched.
pub(super) fn would_merge(operator: SyntaxKind, operand: &SyntaxNode) -> bool {
    let Some(next) = operand.first_token() else { return false };
    match operator {
        Plus | Minus => next.kind() == operator,
        Slash => next.kind() == Star,
        Less | Greater | Bang => next.text().starts_with('=') || (operator, next.kind()) == (Less, Minus),
        _ => false,
    }
}

pub(super) fn postfix_alias(writer: &mut Writer, node: &SyntaxNode) {
    let names = parts(node).filter(|part| part.kind() == Ident).count();
    let has_parentheses = parts(node).any(|part| part.kind() == LParen);
    let parenthesis =
        |writer: &mut Writer, text| if has_parentheses { writer.gap(Gap::GLUED).token() } else { writer.insert(text) };
    writer.token();
    parenthesis(writer, "(");
    writer.gap(Gap::GLUED).token();
    if names > 1 {
        writer.gap(Gap { comma: Comma::Always, ..Gap::GLUED }).token();
    }
    parenthesis(writer, ")");
}

/// Each operand after the first, and whether there are spaces around the operator before it.
pub(super) fn later_operands(chain: &SyntaxNode, nesting: usize) -> impl Iterator<Item = (SyntaxNode, bool)> + use<> {
    let operators = parts(chain).filter_map(|part| Some(part.into_token()?.kind()));
    operators.zip(chain.children().skip(1)).scan(nesting == 0, |is_spaced, (operator, operand)| {
        *is_spaced |= !matches!(operator, Plus | Minus | Star | Slash) || would_merge(operator, &operand);
        Some((operand, *is_spaced))
    })
}

pub(super) fn nesting_in_call(call: &SyntaxNode, nesting: usize) -> usize {
    let arguments = call.last_child().into_iter().flat_map(|list| list.children());
    nesting + usize::from(arguments.filter(|argument| argument.kind() != Ellipsis).nth(1).is_some())
}

pub(super) fn spaces_colon(slice: &SyntaxNode, nesting: usize) -> bool {
    let bounds = Vec::from_iter(slice.children().skip(1));
    nesting == 0 && bounds.len() > 1 && bounds.iter().any(|bound| bound.kind() == BinaryExpr)
}

/// The gap before the dot of a selector. A point directly after a number would become part of it.
pub(super) fn before_dot(selector: &SyntaxNode) -> Gap {
    let last = selector.first_child().and_then(|operand| operand.last_token());
    if last.is_some_and(|last| last.kind() == Number) { Gap::AS_WRITTEN } else { Gap::GLUED }
}

/// The inner pair of doubled parentheses, which become one.
pub(super) fn doubled(parentheses: &SyntaxNode) -> Option<SyntaxNode> {
    let has_comment = parentheses.children_with_tokens().any(|part| part.kind() == Comment);
    parentheses.first_child().filter(|inner| inner.kind() == ParenExpr && !has_comment)
}

/// A function, a piece of its signature or a labelled argument. Only its brackets keep their line breaks.
pub(super) fn function_part(writer: &mut Writer, node: &SyntaxNode, child: &dyn Fn(&mut Writer, &SyntaxNode)) {
    for (index, part) in parts(node).enumerate() {
        if index > 0 {
            writer.gap(match part.kind() {
                ParamList | FuncBody | PostfixAlias | Question | Bang | Colon => Gap::GLUED,
                _ => Gap::ONE_SPACE,
            });
        }
        match part {
            NodeOrToken::Node(alias) if alias.kind() == PostfixAlias => postfix_alias(writer, &alias),
            NodeOrToken::Node(node) => child(writer, &node),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}
