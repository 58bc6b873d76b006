//! The gaps in and between declarations.

use super::expressions::expression;
use super::{NEW_LINE, close, close_empty, closing_gap, first_word_is, is_bracketed, is_broken, starts_line};
use crate::SyntaxKind::*;
use crate::format::common::{is_definition, parts, postfix_alias, value};
use crate::format::source::{Distance, Word};
use crate::format::writer::{Comma, Gap, Writer};
use crate::{NodeOrToken, SyntaxNode};

pub(super) fn file(writer: &mut Writer, root: &SyntaxNode) {
    declarations(writer, root, NEW_LINE);
}

/// The braces and what they hold.
pub(super) fn block(writer: &mut Writer, node: &SyntaxNode) {
    writer.token();
    let Some(first) = node.first_child() else { return close_empty(writer) };
    let has_comment = |node: &SyntaxNode| writer.word_after(node).is_some_and(|word| !word.comments.is_empty());
    let is_split = first.next_sibling().is_some()
        && (node.children().skip(1).any(|node| starts_line(writer, &node))
            || node.children().any(|it| has_comment(&it)));
    let is_unfolded = starts_line(writer, &first) || first.kind() == Field && needs_lines(writer, &first, is_split);
    let shares_indentation = is_bracketed(&first) && is_broken(writer, &first);
    let outer = writer.keeps_one_line;
    if outer && (is_split || writer.words_of(node).iter().any(|word| !word.comments.is_empty())) {
        writer.keeps_one_line = false;
    }
    let closing = closing_gap(writer, node, is_unfolded);
    writer.indented(is_unfolded || is_split && !shares_indentation, |writer| {
        let separator = if is_split { NEW_LINE } else { Gap { comma: Comma::WithinLine, ..Gap::SPACED } };
        declarations(writer.gap(if is_unfolded { NEW_LINE } else { Gap::TIGHT }), node, separator);
    });
    writer.keeps_one_line = outer;
    close(writer, closing);
}

/// Whether a field is too much to stay on the line of the opening brace.
fn needs_lines(writer: &Writer, field: &SyntaxNode, has_siblings_below: bool) -> bool {
    let is_remarked = |after: &Word| after.has_remarks() && (has_siblings_below || after.has_comment_line());
    is_broken(writer, field)
        || writer.words_of(field).iter().any(Word::has_comment_line)
        || writer.word_after(field).is_some_and(is_remarked)
}

fn declarations(writer: &mut Writer, parent: &SyntaxNode, separator: Gap) {
    let mut previous = None;
    for node in parent.children() {
        if let Some(previous) = &previous {
            let is_apart = starts_paragraph(writer, previous, &node);
            writer.gap(if is_apart { Gap { least: Distance::Paragraph, ..separator } } else { separator });
        }
        declaration(writer, &node);
        previous = Some(node);
    }
}

fn starts_paragraph(writer: &Writer, previous: &SyntaxNode, next: &SyntaxNode) -> bool {
    match previous.kind() {
        PackageClause => true,
        ImportDecl => next.kind() != ImportDecl,
        Field if !is_definition(previous) => false,
        _ => first_word_is(writer, next, Word::has_doc),
    }
}

fn declaration(writer: &mut Writer, node: &SyntaxNode) {
    match node.kind() {
        Field => field(writer, node),
        ImportDecl => imports(writer, node),
        PackageClause | LetClause => clause(writer, node),
        _ => expression(writer, node),
    }
}

/// Tokens and expressions on one line, with one space between them.
fn clause(writer: &mut Writer, node: &SyntaxNode) {
    for (index, part) in parts(node).enumerate() {
        if index > 0 {
            let comma = if writer.next_is(|word| word.follows_comma) { Comma::Always } else { Comma::Never };
            writer.gap(Gap { comma, ..Gap::ONE_SPACE });
        }
        let follows_comment = index > 0 && writer.next_is(|word| !word.comments.is_empty());
        writer.indented(follows_comment, |writer| match part {
            NodeOrToken::Node(child) => expression(writer, &child),
            NodeOrToken::Token(_) => writer.token(),
        });
    }
}

fn imports(writer: &mut Writer, node: &SyntaxNode) {
    writer.token();
    writer.gap(Gap::ONE_SPACE);
    if !parts(node).any(|part| part.kind() == LParen) {
        return node.children().for_each(|spec| clause(writer, &spec));
    }
    writer.token();
    if node.first_child().is_none() {
        return close_empty(writer);
    }
    writer.indented(true, |writer| node.children().for_each(|spec| clause(writer.gap(NEW_LINE), &spec)));
    close(writer, NEW_LINE);
}

fn field(writer: &mut Writer, node: &SyntaxNode) {
    for part in parts(node) {
        let NodeOrToken::Node(child) = part else {
            writer.gap(Gap::GLUED).token();
            continue;
        };
        match child.kind() {
            PrefixAlias => {
                expression(writer, &child);
                writer.gap(Gap::GLUED);
            }
            Label => expression(writer, &child),
            PostfixAlias => postfix_alias(writer.gap(Gap::GLUED), &child),
            Attribute => writer.gap(Gap::ONE_SPACE).token(),
            Field if needs_braces(writer, &child) => {
                writer.insert(" {");
                writer.indented(true, |writer| field(writer.gap(NEW_LINE), &child));
                writer.insert_closing_brace();
            }
            _ => {
                writer.gap(Gap { most: Distance::Line, ..Gap::SPACED });
                writer.indented(writer.next_is(Word::starts_line), |writer| declaration(writer, &child));
            }
        }
    }
}

/// Braces show that a comment above, or attributes on another line, belong to the later field of `a: b: 1`.
fn needs_braces(writer: &Writer, field: &SyntaxNode) -> bool {
    let is_below = starts_line(writer, field) || value(field).is_some_and(|value| starts_line(writer, &value));
    writer.next_is(Word::has_doc) || is_below && field.children().any(|child| child.kind() == Attribute)
}

pub(super) fn comprehension(writer: &mut Writer, node: &SyntaxNode) {
    for (index, child) in node.children().enumerate() {
        match child.kind() {
            StructLit => block(writer.gap(Gap::ONE_SPACE), &child),
            Fallback => clause(writer.gap(Gap::ONE_SPACE), &child),
            _ if index == 0 => clause(writer, &child),
            _ => clause(writer.gap(Gap::SPACED), &child),
        }
    }
}
