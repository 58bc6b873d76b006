//! The gaps in expressions.
//!
//! Arithmetic is spaced out only at the top of an expression, so that spacing shows what binds first: `a + b*c`,
//! `x[a+b]`. `nesting` counts how far below the top an operand is.

use super::declarations;
use super::source::{Distance, Word};
use super::writer::{Comma, Gap, Space, Writer};
use crate::SyntaxKind::{self, *};
use crate::{NodeOrToken, SyntaxElement, SyntaxNode};

/// The children that the writer has a word for.
pub(super) fn parts(node: &SyntaxNode) -> impl Iterator<Item = SyntaxElement> + use<> {
    node.children_with_tokens().filter(|part| !part.kind().is_trivia() && part.kind() != SyntaxKind::Comma)
}

pub(super) fn expression(writer: &mut Writer, node: &SyntaxNode) {
    nested(writer, node, 0);
}

fn nested(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    match node.kind() {
        StructLit | FieldArgs => declarations::block(writer, node),
        Comprehension => declarations::comprehension(writer, node),
        ListLit => list(writer, node),
        ArgList | ParamList => arguments(writer, node, nesting),
        FuncLit | FuncResult | FuncBody | Param | ParamDefault | LabelledArg => function_part(writer, node),
        BinaryExpr => binary(writer, node, nesting),
        UnaryExpr => unary(writer, node, nesting),
        Interpolation => interpolation(writer, node, nesting),
        IndexExpr | SliceExpr => subscript(writer, node, nesting),
        ParenExpr => parenthesized(writer, node, nesting),
        SelectorExpr => selector(writer, node, nesting),
        CallExpr => {
            let has_several = node.last_child().is_some_and(|arguments| arguments.children().nth(1).is_some());
            as_written(writer, node, nesting + usize::from(has_several));
        }
        PostfixExpr => {
            node.children().for_each(|operand| nested(writer, &operand, nesting));
            writer.gap(Gap::GLUED).token();
        }
        _ => as_written(writer, node, 0),
    }
}

fn as_written(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    for part in parts(node) {
        match part {
            NodeOrToken::Node(child) => nested(writer, &child, nesting),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}

fn function_part(writer: &mut Writer, node: &SyntaxNode) {
    for (index, part) in parts(node).enumerate() {
        if index > 0 {
            writer.gap(match part.kind() {
                ParamList | FuncBody | PostfixAlias | Question | Bang | Colon => Gap::GLUED,
                _ => Gap::SPACED,
            });
        }
        match part {
            NodeOrToken::Node(alias) if alias.kind() == PostfixAlias => declarations::postfix_alias(writer, &alias),
            NodeOrToken::Node(child) => expression(writer, &child),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}

/// Doubled parentheses become one pair.
fn parenthesized(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let has_comment = node.children_with_tokens().any(|part| part.kind() == Comment);
    match node.first_child().filter(|inner| inner.kind() == ParenExpr && !has_comment) {
        Some(inner) => {
            writer.skip_parenthesis();
            parenthesized(writer, &inner, nesting);
            writer.skip_parenthesis();
        }
        None => as_written(writer, node, nesting.saturating_sub(1)),
    }
}

fn selector(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let operand = node.first_child();
    operand.iter().for_each(|operand| nested(writer, operand, nesting));
    // A point directly after a number would become part of it.
    let follows_number = operand.and_then(|operand| operand.last_token()).is_some_and(|last| last.kind() == Number);
    writer.gap(if follows_number { Gap::AS_WRITTEN } else { Gap::GLUED }).token();
    writer.gap(Gap::TIGHT).token();
}

/// Whether two operators would read as another token, or as one does in other languages, if they touched.
fn would_merge(operator: SyntaxKind, operand: &SyntaxNode) -> bool {
    let Some(next) = operand.first_token() else { return false };
    match operator {
        Plus | Minus => next.kind() == operator,
        Slash => next.kind() == Star,
        Less | Greater | Bang => next.text().starts_with('=') || (operator, next.kind()) == (Less, Minus),
        _ => false,
    }
}

fn unary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    writer.token();
    let Some((operator, operand)) = node.first_token().zip(node.first_child()) else { return };
    let needs_space = would_merge(operator.kind(), &operand);
    nested(writer.gap(if needs_space { Gap::ONE_SPACE } else { Gap::GLUED }), &operand, nesting);
}

fn binary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let operators = parts(node).filter_map(|part| Some(part.into_token()?.kind()));
    let mut operands = node.children();
    operands.next().inspect(|first| nested(writer, first, nesting + 1));
    let mut is_spaced = nesting == 0;
    for (operator, operand) in operators.zip(operands) {
        is_spaced |= !matches!(operator, Plus | Minus | Star | Slash) || would_merge(operator, &operand);
        let gap = if is_spaced { Gap::SPACED } else { Gap::TIGHT };
        writer.gap(gap.on_same_line()).token();
        nested(writer.gap(Gap { ends_columns: true, ..gap }), &operand, nesting + 1);
    }
}

fn subscript(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let bounds = Vec::from_iter(node.children().skip(1));
    let spaces_colon = nesting == 0 && bounds.len() > 1 && bounds.iter().any(|bound| bound.kind() == BinaryExpr);
    for (index, part) in parts(node).enumerate() {
        match part {
            NodeOrToken::Node(child) => nested(writer, &child, if index == 0 { 0 } else { nesting + 1 }),
            NodeOrToken::Token(token) => match token.kind() {
                Colon if spaces_colon => {
                    writer.gap(Gap::ONE_SPACE).token();
                    writer.gap(Gap::SPACED);
                }
                Colon => writer.gap(Gap::GLUED).token(),
                _ => writer.token(),
            },
        }
    }
}

fn interpolation(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let is_multi_line = node.first_token().is_some_and(|start| start.text().contains('\n'));
    writer.token();
    let outer = writer.keeps_one_line;
    writer.keeps_one_line |= !is_multi_line;
    for child in node.children() {
        // A line break on one side of the expression is matched on the other.
        let is_broken = writer.next_is(Word::starts_line) || writer.word_after(&child).is_some_and(Word::starts_line);
        let gap = if is_broken { Gap { least: Distance::Line, ..Gap::TIGHT } } else { Gap::AS_WRITTEN };
        nested(writer.gap(gap), &child, nesting + 1);
        writer.gap(gap).token();
    }
    writer.keeps_one_line = outer;
}

fn arguments(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    writer.token();
    writer.gap(Gap { comment_space: Space::One, ..Gap::AS_WRITTEN });
    let mut closing = Gap::TIGHT;
    for argument in node.children() {
        nested(writer, &argument, nesting);
        writer.gap(Gap { comma: Comma::Always, ..Gap::SPACED });
        closing.comma = Comma::BeforeLineBreak;
    }
    writer.gap(closing).token();
}

fn list(writer: &mut Writer, node: &SyntaxNode) {
    let has_commas = uses_commas(node);
    writer.token();
    writer.open_scope();
    let opening = Gap { comment_space: Space::None, ..Gap::TIGHT };
    let mut closing = opening.on_same_line();
    writer.gap(Gap { space: declarations::opening_space(node), ..opening });
    for element in node.children() {
        expression(writer, &element);
        writer.gap(Gap { comma: if has_commas { Comma::Always } else { Comma::WithinLine }, ..Gap::SPACED });
        closing = Gap { comma: if has_commas { Comma::BeforeLineBreak } else { Comma::Never }, ..Gap::TIGHT };
    }
    writer.gap(closing).closing_token();
}

/// A list ends its lines with commas, unless the author left one out before the last element, or wrote none.
fn uses_commas(list: &SyntaxNode) -> bool {
    let marks = list.children_with_tokens().filter(|part| part.as_node().is_some() || part.kind() == SyntaxKind::Comma);
    let is_comma = Vec::from_iter(marks.map(|part| part.kind() == SyntaxKind::Comma));
    is_comma.contains(&true) && !is_comma.windows(2).any(|pair| pair == [false, false])
}
