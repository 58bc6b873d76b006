//! The comments that `cue fmt` moves, because it prints them after the whole construct that they stand in.
//!
//! Where its move would break the code or merge two comments, the comment stays.

use crate::SyntaxKind::*;
use crate::SyntaxNode;
use crate::format::common::value;
use crate::format::source::{Word, ends_line, index_at, postpone};

pub(super) fn move_comments(root: &SyntaxNode, words: &mut [Word]) {
    for node in root.descendants() {
        match (node.kind(), node.parent().map(|parent| parent.kind())) {
            (StructLit, Some(Comprehension)) | (ImportDecl, _) => after_opening(&node, words),
            (StructLit, Some(ListLit)) => out_of_element(&node, words),
            (Field, Some(Field)) => after_chained_label(&node, words),
            (BinaryExpr, Some(Field)) => after_last_operator(&node, words),
            _ => None,
        };
    }
}

/// `if x { // why` ends up after the last declaration in the braces.
fn after_opening(node: &SyntaxNode, words: &mut [Word]) -> Option<()> {
    let first = index_at(words, node.first_child()?.text_range().start());
    postpone(words, first, index_at(words, node.last_child()?.text_range().end()))
}

/// `a | // why` ends up after the operand that follows.
fn after_last_operator(node: &SyntaxNode, words: &mut [Word]) -> Option<()> {
    let first = index_at(words, node.text_range().start());
    let operand = index_at(words, node.last_child()?.text_range().start());
    if words.get(first + 1..operand)?.iter().any(|word| word.comments.first().is_some_and(ends_line)) {
        return None;
    }
    postpone(words, operand, index_at(words, node.text_range().end()))
}

/// `a: b: // why` ends up after the value.
fn after_chained_label(field: &SyntaxNode, words: &mut [Word]) -> Option<()> {
    let value = index_at(words, value(field)?.text_range().start());
    postpone(words, value, index_at(words, field.text_range().end()))
}

/// A struct that is an element of a list gives up the comment after its `{`, and the lines of comments before
/// its `}`.
fn out_of_element(node: &SyntaxNode, words: &mut [Word]) -> Option<()> {
    let after = index_at(words, node.text_range().end());
    postpone(words, index_at(words, node.text_range().start()) + 1, after);
    let [brace, next] = words.get_disjoint_mut([after.checked_sub(1)?, after]).ok()?;
    if next.starts_line() {
        let staying = |word: &Word| usize::from(word.comments.first().is_some_and(ends_line));
        let place = staying(next);
        next.comments.splice(place..place, brace.comments.split_off(staying(brace)));
    }
    Some(())
}
