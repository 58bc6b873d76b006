//! The comments that `cue fmt` moves, because it prints them after the whole construct that they stand in.
//!
//! Where its move would break the code or merge two comments, the comment stays.

use super::source::{Comment, Distance, Word, index_at};
use crate::SyntaxKind::*;
use crate::SyntaxNode;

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

fn ends_line(comment: &Comment) -> bool {
    comment.distance < Distance::Line
}

/// Puts the comment that ends the line before one word at the end of the line before a later one.
fn postpone(words: &mut [Word], from: usize, to: usize) -> Option<()> {
    let [source, target] = words.get_disjoint_mut([from, to]).ok()?;
    let ends_its_line = target.starts_line() || target.token.is_none();
    if !source.comments.first().is_some_and(ends_line) || !ends_its_line {
        return None;
    }
    let mut comment = source.comments.remove(0);
    let is_taken = target.comments.first().is_some_and(ends_line);
    if is_taken {
        comment.distance = Distance::Line;
    }
    target.comments.insert(usize::from(is_taken), comment);
    Some(())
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
    let value = index_at(words, super::declarations::value(field)?.text_range().start());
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
