//! The gaps in expressions.

use super::declarations;
use crate::SyntaxKind::*;
use crate::format::common::{self, parts, uses_commas, would_merge};
use crate::format::source::{Distance, Word};
use crate::format::writer::{Comma, Gap, Space, Writer};
use crate::{NodeOrToken, SyntaxNode};

pub(super) fn expression(writer: &mut Writer, node: &SyntaxNode) {
    nested(writer, node, 0);
}

fn nested(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    match node.kind() {
        StructLit | FieldArgs => declarations::block(writer, node),
        Comprehension => declarations::comprehension(writer, node),
        ListLit => list(writer, node),
        ArgList | ParamList => arguments(writer, node, nesting),
        FuncLit | FuncResult | FuncBody | Param | ParamDefault => common::function_part(writer, node, &expression),
        LabelledArg => common::function_part(writer, node, &|writer, value| nested(writer, value, nesting)),
        BinaryExpr => binary(writer, node, nesting),
        UnaryExpr => unary(writer, node, nesting),
        Interpolation => interpolation(writer, node, nesting),
        IndexExpr | SliceExpr => subscript(writer, node, nesting),
        ParenExpr => parenthesized(writer, node, nesting),
        SelectorExpr => selector(writer, node, nesting),
        CallExpr => as_written(writer, node, common::nesting_in_call(node, nesting)),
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

fn parenthesized(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    match common::doubled(node) {
        Some(inner) => {
            writer.skip_parenthesis();
            parenthesized(writer, &inner, nesting);
            writer.skip_parenthesis();
        }
        None => as_written(writer, node, nesting.saturating_sub(1)),
    }
}

fn selector(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    node.children().for_each(|operand| nested(writer, &operand, nesting));
    writer.gap(common::before_dot(node)).token();
    writer.gap(Gap::TIGHT).token();
}

fn unary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    writer.token();
    let Some((operator, operand)) = node.first_token().zip(node.first_child()) else { return };
    let needs_space = would_merge(operator.kind(), &operand);
    nested(writer.gap(if needs_space { Gap::ONE_SPACE } else { Gap::GLUED }), &operand, nesting);
}

fn binary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    node.first_child().inspect(|first| nested(writer, first, nesting + 1));
    for (operand, is_spaced) in common::later_operands(node, nesting) {
        let gap = if is_spaced { Gap::SPACED } else { Gap::TIGHT };
        writer.gap(gap.on_same_line()).token();
        nested(writer.gap(Gap { ends_columns: true, ..gap }), &operand, nesting + 1);
    }
}

fn subscript(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    for (index, part) in parts(node).enumerate() {
        match part {
            NodeOrToken::Node(child) => nested(writer, &child, if index == 0 { 0 } else { nesting + 1 }),
            NodeOrToken::Token(token) => match token.kind() {
                Colon if common::spaces_colon(node, nesting) => {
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
