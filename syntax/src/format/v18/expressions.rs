//! The gaps in expressions.

use super::sequences::sequence;
use super::{NEW_LINE, declarations, first_word_is, is_bracketed, starts_line};
use crate::SyntaxKind::*;
use crate::format::common::{self, parts};
use crate::format::source::{Distance, Word, ends_line};
use crate::format::writer::{Gap, Writer};
use crate::{NodeOrToken, SyntaxNode};

pub(super) fn expression(writer: &mut Writer, node: &SyntaxNode) {
    nested(writer, node, 0);
}

pub(super) fn nested(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    match node.kind() {
        StructLit | FieldArgs => declarations::block(writer, node),
        Comprehension => declarations::comprehension(writer, node),
        ListLit if is_pattern(node) => glued(writer, node, 0),
        ListLit | ParamList => sequence(writer, node, 0),
        ArgList => sequence(writer, node, nesting),
        FuncLit | FuncResult | FuncBody | Param | ParamDefault => common::function_part(writer, node, &expression),
        LabelledArg => common::function_part(writer, node, &|writer, value| nested(writer, value, nesting)),
        BinaryExpr => binary(writer, node, nesting),
        UnaryExpr => unary(writer, node, nesting),
        Interpolation => interpolation(writer, node, nesting),
        IndexExpr => index(writer, node, nesting),
        SliceExpr => slice(writer, node, nesting),
        ParenExpr => parenthesized(writer, node, nesting),
        SelectorExpr => selector(writer, node, nesting),
        AliasExpr => aliased(writer, node),
        CallExpr => glued(writer, node, common::nesting_in_call(node, nesting)),
        PostfixExpr => glued(writer, node, nesting),
        _ => glued(writer, node, 0),
    }
}

fn is_pattern(list: &SyntaxNode) -> bool {
    list.parent().is_some_and(|parent| parent.kind() == Label) && list.children().count() == 1
}

fn glued(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    for (index, part) in parts(node).enumerate() {
        if index > 0 {
            writer.gap(Gap::GLUED);
        }
        match part {
            NodeOrToken::Node(child) => nested(writer, &child, nesting),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}

fn aliased(writer: &mut Writer, node: &SyntaxNode) {
    let Some((alias, value)) = node.first_child().zip(node.last_child()) else { return };
    expression(writer, &alias);
    let would_merge = value.first_token().is_some_and(|first| first.text().starts_with('='));
    expression(writer.gap(if would_merge { Gap::ONE_SPACE } else { Gap::GLUED }), &value);
}

fn parenthesized(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    if let Some(inner) = common::doubled(node) {
        writer.skip_parenthesis();
        parenthesized(writer, &inner, nesting);
        return writer.skip_parenthesis();
    }
    writer.token();
    let starts_line = writer.next_is(Word::starts_line);
    writer.gap(Gap { most: Distance::Line, ..Gap::TIGHT });
    writer
        .indented(starts_line, |writer| node.children().for_each(|it| nested(writer, &it, nesting.saturating_sub(1))));
    writer.gap(Gap::TIGHT).token();
}

fn selector(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    node.children().for_each(|operand| nested(writer, &operand, nesting));
    writer.gap(common::before_dot(node)).token();
    writer.indented(true, |writer| writer.gap(Gap::TIGHT).token());
}

fn index(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    node.first_child().inspect(|operand| expression(writer, operand));
    writer.gap(Gap::GLUED).token();
    writer
        .gap(Gap::TIGHT)
        .indented(true, |writer| node.children().skip(1).for_each(|it| nested(writer, &it, nesting + 1)));
    writer.gap(Gap::GLUED).token();
}

fn slice(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let around_colon = if common::spaces_colon(node, nesting) { Gap::ONE_SPACE } else { Gap::GLUED };
    node.first_child().inspect(|operand| expression(writer, operand));
    let mut follows_colon = false;
    for part in parts(node).skip(1) {
        writer.gap(if follows_colon || part.kind() == Colon { around_colon } else { Gap::GLUED });
        follows_colon = part.kind() == Colon;
        match part {
            NodeOrToken::Node(bound) => nested(writer, &bound, nesting + 1),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}

fn unary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    writer.token();
    let Some((operator, operand)) = node.first_token().zip(node.first_child()) else { return };
    let needs_space = !matches!(operator.kind(), Plus | Minus) && common::would_merge(operator.kind(), &operand);
    nested(writer.gap(if needs_space { Gap::ONE_SPACE } else { Gap::GLUED }), &operand, nesting);
}

/// An operand that starts a line is indented. In a broken chain of `|` or `&`, so are all but the first, unless they
/// are all in brackets. A comment after an operator gives each operand a line.
fn binary(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let later = || node.children().skip(1);
    let has_remark = |word: &Word| word.comments.first().is_some_and(ends_line);
    let is_split = later().any(|operand| first_word_is(writer, &operand, has_remark));
    let is_chain = parts(node).any(|part| matches!(part.kind(), Pipe | Amp))
        && later().any(|operand| starts_line(writer, &operand))
        && !later().all(|operand| is_bracketed(&operand));
    node.first_child().inspect(|first| nested(writer, first, nesting + 1));
    for (operand, is_spaced) in common::later_operands(node, nesting) {
        let gap = if is_spaced { Gap::SPACED } else { Gap::TIGHT };
        writer.gap(gap.on_same_line()).token();
        let least = if is_split { Distance::Line } else { Distance::Touching };
        writer.gap(Gap { least, most: if is_chain { Distance::Paragraph } else { Distance::Line }, ..gap });
        let is_indented = is_chain || is_split || writer.next_is(Word::starts_line);
        writer.indented(is_indented, |writer| nested(writer, &operand, nesting + 1));
    }
}

fn interpolation(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    let is_multi_line = node.first_token().is_some_and(|start| start.text().contains('\n'));
    writer.token();
    let outer = writer.keeps_one_line;
    writer.keeps_one_line |= !is_multi_line;
    writer.indented(is_multi_line, |writer| {
        for child in node.children() {
            // A line break on one side of the expression is matched on the other.
            let is_apart = is_multi_line
                && (writer.next_is(Word::starts_line) || writer.word_after(&child).is_some_and(Word::starts_line));
            let gap = if is_apart { NEW_LINE } else { Gap::TIGHT };
            writer.indented(is_apart, |writer| nested(writer.gap(gap), &child, nesting + 1));
            writer.gap(gap).token();
        }
    });
    writer.keeps_one_line = outer;
}
