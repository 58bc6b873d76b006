//! The layout of `cue` from v0.18.
//!
//! Indentation follows the tree: each construct decides, from the line breaks that the author put in it, which of its
//! parts go one level deeper.
//!
//! - `displaced` moves the few comments that it moves;
//! - `declarations`, `sequences` and `expressions` walk the tree;
//! - `tables` then pads the values, attributes and comments of neighbouring siblings.

mod declarations;
mod displaced;
mod expressions;
mod sequences;
mod tables;

use std::borrow::Cow;

use super::source::{Distance, Word};
use super::writer::{Gap, Writer};
use super::{literals, source};
use crate::SyntaxKind::*;
use crate::{SyntaxNode, SyntaxToken};

const NEW_LINE: Gap = Gap { least: Distance::Line, ..Gap::TIGHT };

pub(super) fn print(root: &SyntaxNode) -> std::string::String {
    let mut words = source::words(root);
    displaced::move_comments(root, &mut words);
    let mut writer = Writer::new(words, spelling);
    declarations::file(&mut writer, root);
    tables::align(root, writer.finish())
}

/// A multi-line string goes one level deeper than its surroundings, unless it closes in the first column.
fn spelling(token: &SyntaxToken, indent: usize) -> Cow<'_, str> {
    let tabs = match token.kind() {
        _ if !token.text().contains('\n') => None,
        String | InterpolationStart => Some(indent + 1),
        // These are written within the string's own level.
        InterpolationMiddle | InterpolationEnd => Some(indent),
        _ => None,
    };
    let last_piece = tabs.and_then(|_| token.parent()?.last_token());
    match tabs.zip(last_piece.as_ref().map(|piece| literals::margin(piece.text()))) {
        Some((tabs, margin)) if !margin.is_empty() => literals::reindent(token.text(), margin, tabs).into(),
        _ => literals::normalize(token),
    }
}

/// Asks something about the first token of a node that is yet to be written.
fn first_word_is(writer: &Writer, node: &SyntaxNode, test: impl FnOnce(&Word) -> bool) -> bool {
    writer.words_of(node).first().is_some_and(test)
}

fn starts_line(writer: &Writer, node: &SyntaxNode) -> bool {
    first_word_is(writer, node, Word::starts_line)
}

/// Whether the author broke a line within the node, other than before a closing bracket.
fn is_broken(writer: &Writer, node: &SyntaxNode) -> bool {
    writer.words_of(node).iter().skip(1).any(|word| word.starts_line() && !word.is_closer())
}

/// The gap before the closer of brackets that hold something. It gets a line of its own if the first child has one, but a single
/// child that ends in a bracket may keep it. A single child that begins on the first line and is broken takes it along.
fn closing_gap(writer: &Writer, brackets: &SyntaxNode, is_unfolded: bool) -> Gap {
    let only = brackets.first_child().filter(|first| first.next_sibling().is_none());
    let has_comments = writer.word_at_end(brackets).is_some_and(|closer| !closer.comments.is_empty());
    match only {
        _ if writer.keeps_one_line || has_comments => Gap::TIGHT,
        Some(only) if is_unfolded && is_bracketed(&only) => Gap::TIGHT,
        Some(only) if !is_unfolded && is_broken(writer, &only) => Gap::GLUED,
        _ if is_unfolded => NEW_LINE,
        _ => Gap::TIGHT,
    }
}

/// Comments before the closer are indented. Its line break stays even within a single-line string.
fn close(writer: &mut Writer, gap: Gap) {
    let outer = std::mem::take(&mut writer.keeps_one_line);
    writer.open_scope();
    writer.gap(gap).closing_token();
    writer.keeps_one_line = outer;
}

/// Closes brackets that hold at most comments.
fn close_empty(writer: &mut Writer) {
    let has_comments = writer.next_is(|word| !word.comments.is_empty());
    close(writer, if has_comments { Gap::TIGHT } else { Gap::GLUED });
}

/// Whether it ends in a bracket that it opens at once, so that it can share the indentation of what holds it.
fn is_bracketed(node: &SyntaxNode) -> bool {
    match node.kind() {
        StructLit | ListLit | ClosedLit | CallExpr | ShorthandCall | ParenExpr => true,
        Embedding | LabelledArg | Param => node.last_child().is_some_and(|value| is_bracketed(&value)),
        _ => false,
    }
}
