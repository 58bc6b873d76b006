//! The gaps in and between declarations.

use super::expressions::expression;
use crate::SyntaxKind::*;
use crate::format::common::{is_definition, parts, postfix_alias, value};
use crate::format::source::{Distance, Word};
use crate::format::writer::{Comma, Gap, Space, Writer};
use crate::{NodeOrToken, SyntaxNode};

pub(super) fn file(writer: &mut Writer, root: &SyntaxNode) {
    // `cue fmt` keeps an empty first line, but only above these.
    let keeps_empty_line =
        root.first_child().is_some_and(|first| matches!(first.kind(), Embedding | LetClause | Comprehension));
    if keeps_empty_line && writer.next_is(|word| word.starts_line() && word.comments.is_empty()) {
        writer.empty_line();
    }
    declarations(writer, root, Gap::TIGHT);
}

/// The braces and what they hold.
pub(super) fn block(writer: &mut Writer, node: &SyntaxNode) {
    writer.token();
    writer.open_scope();
    let first_line = writer.line_number();
    let opening = Gap { comment_space: Space::None, ends_columns: true, ..Gap::TIGHT };
    // A comment after the brace is set apart from the first declaration's own.
    let has_both = writer.next_is(|word| word.has_doc() && word.has_remarks());
    let least = if has_both { Distance::Paragraph } else { Distance::Touching };
    let last = declarations(writer, node, Gap { space: opening_space(node), least, ..opening });
    let after_last = Gap { ends_columns: true, ..Gap::TIGHT };
    let closing = match last {
        None => opening.on_same_line(),
        Some(_) if writer.line_number() > first_line && !writer.follows_bracket() => {
            Gap { least: Distance::Line, most: Distance::Line, ..after_last }
        }
        Some(_) if writer.next_is(|word| !word.comments.is_empty()) => Gap { most: Distance::Line, ..after_last },
        Some(last) if last.kind() == LetClause => Gap { comma: Comma::WithinLine, space: Space::One, ..after_last },
        Some(_) => after_last,
    };
    writer.gap(closing).closing_token();
}

/// Returns the last of them.
fn declarations(writer: &mut Writer, parent: &SyntaxNode, first: Gap) -> Option<SyntaxNode> {
    let mut previous = None;
    for node in parent.children() {
        let gap = previous.as_ref().map_or(first, |previous| between(writer, previous, &node));
        declaration(writer.gap(gap), &node);
        previous = Some(node);
    }
    previous
}

fn between(writer: &mut Writer, previous: &SyntaxNode, next: &SyntaxNode) -> Gap {
    let has_comments = writer.next_is(Word::has_doc) || writer.word_after(next).is_some_and(Word::has_remarks);
    let starts_paragraph = match previous.kind() {
        PackageClause | ImportDecl => true,
        Field => has_comments && is_definition(previous),
        _ => has_comments,
    };
    let ends_columns = label_count(previous) != label_count(next)
        || label_count(previous) == 0
        || value(next).is_some_and(|value| is_bracketed(&value))
        || innermost_value(previous).is_some_and(|value| !is_aligned(&value)) && !writer.next_is(Word::has_remarks);
    Gap {
        least: if starts_paragraph { Distance::Paragraph } else { Distance::Touching },
        comma: Comma::WithinLine,
        ends_columns,
        ..Gap::SPACED
    }
}

fn is_bracketed(node: &SyntaxNode) -> bool {
    matches!(node.kind(), StructLit | ListLit | ClosedLit)
}

fn innermost_value(field: &SyntaxNode) -> Option<SyntaxNode> {
    std::iter::successors(value(field), value).last()
}

/// Only fields with equally many labels are aligned. Braces around a single field do not interrupt the count,
/// and the label before any other struct is left out of it.
fn label_count(node: &SyntaxNode) -> usize {
    let Some(value) = value(node) else { return 0 };
    match (value.kind(), value.first_child()) {
        (StructLit, Some(only)) if only.next_sibling().is_none() => 1 + label_count(&only),
        (StructLit, _) => 0,
        _ => 1 + label_count(&value),
    }
}

fn declaration(writer: &mut Writer, node: &SyntaxNode) {
    match node.kind() {
        Field => field(writer, node),
        ImportDecl => imports(writer, node),
        Embedding => node.children().for_each(|child| expression(writer, &child)),
        PackageClause => spaced_parts(writer, node),
        LetClause => clause(writer, node),
        _ => expression(writer, node),
    }
}

/// Tokens and expressions with one space between them.
fn spaced_parts(writer: &mut Writer, node: &SyntaxNode) {
    for (index, part) in parts(node).enumerate() {
        if index > 0 {
            if writer.next_is(|word| word.follows_comma) {
                writer.insert(if writer.next_is(|word| word.comma_is_spaced) { " ," } else { "," });
            }
            writer.gap(Gap::SPACED);
        }
        match part {
            NodeOrToken::Node(child) => expression(writer, &child),
            NodeOrToken::Token(_) => writer.token(),
        }
    }
}

fn imports(writer: &mut Writer, node: &SyntaxNode) {
    writer.token();
    writer.gap(Gap::ONE_SPACE);
    if !parts(node).any(|part| part.kind() == LParen) {
        return node.children().for_each(|spec| spaced_parts(writer, &spec));
    }
    writer.token();
    writer.open_scope();
    for spec in node.children() {
        spaced_parts(writer, &spec);
        writer.gap(Gap { comma: Comma::WithinLine, ..Gap::SPACED });
    }
    writer.gap(Gap::AS_WRITTEN).closing_token();
}

fn field(writer: &mut Writer, node: &SyntaxNode) {
    let mut attribute_gap = Gap::ONE_SPACE;
    for part in parts(node) {
        let NodeOrToken::Node(child) = part else {
            writer.gap(Gap::GLUED).token();
            continue;
        };
        match child.kind() {
            PrefixAlias | Label => expression(writer, &child),
            PostfixAlias => postfix_alias(writer, &child),
            Attribute => writer.gap(std::mem::replace(&mut attribute_gap, Gap::ONE_SPACE)).token(),
            Field => chained_field(writer, &child),
            _ => {
                let space = if is_aligned(&child) && !writer.line_has_brace() { Space::TabStop } else { Space::One };
                attribute_gap.space = space;
                writer.gap(Gap { space, comment_space: space, ..Gap::AS_WRITTEN });
                if is_bracketed(&child) {
                    expression(writer, &child);
                } else {
                    writer.open_scope();
                    expression(writer, &child);
                    writer.close_scope();
                }
            }
        }
    }
}

/// A field with attributes or comments of its own gets braces, to show whose they are.
fn chained_field(writer: &mut Writer, node: &SyntaxNode) {
    let gap = Gap { comment_space: Space::One, ends_columns: true, ..Gap::SPACED };
    if writer.next_is(Word::has_doc) || node.children().any(|child| child.kind() == Attribute) {
        writer.insert(" {");
        writer.open_scope();
        field(writer.gap(Gap { least: Distance::Line, ..gap }), node);
        writer.close_scope();
        writer.insert_closing_brace();
    } else if writer.next_is(Word::starts_line) {
        writer.open_scope();
        field(writer.gap(gap), node);
        writer.close_scope();
    } else {
        field(writer.gap(gap), node);
    }
}

/// `cue fmt` puts a space between an opening bracket and these keywords.
pub(super) fn opening_space(brackets: &SyntaxNode) -> Space {
    let keyword = brackets.first_child().and_then(|first| first.first_token());
    if keyword.is_some_and(|keyword| matches!(keyword.kind(), LetKw | TryKw)) { Space::One } else { Space::None }
}

/// Values that hold braces or brackets, and multi-line strings, stay next to their label.
fn is_aligned(value: &SyntaxNode) -> bool {
    match value.kind() {
        StructLit | ListLit | ClosedLit => false,
        Literal => !value.text().contains_char('\n'),
        BinaryExpr | UnaryExpr | ParenExpr | SelectorExpr | CallExpr | ArgList | PostfixExpr => {
            value.children().all(|child| is_aligned(&child))
        }
        IndexExpr => value.first_child().is_none_or(|operand| is_aligned(&operand)),
        _ => true,
    }
}

pub(super) fn comprehension(writer: &mut Writer, node: &SyntaxNode) {
    for (index, child) in node.children().enumerate() {
        match child.kind() {
            StructLit => block(writer.gap(Gap::ONE_SPACE), &child),
            Fallback => spaced_parts(writer.gap(Gap::ONE_SPACE), &child),
            _ if index == 0 => clause(writer, &child),
            _ => clause(writer.gap(Gap::SPACED), &child),
        }
    }
}

fn clause(writer: &mut Writer, node: &SyntaxNode) {
    writer.open_scope_after_token();
    spaced_parts(writer, node);
    writer.close_scope();
}
