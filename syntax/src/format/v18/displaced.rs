//! The comments that `cue fmt` moves, because it prints them after the whole construct that they stand in.
//!
//! Where its move would break the code, the comment stays.

use crate::SyntaxKind::*;
use crate::SyntaxNode;
use crate::format::common::value;
use crate::format::source::{Word, index_at, postpone};

pub(super) fn move_comments(root: &SyntaxNode, words: &mut [Word]) {
    for node in root.descendants() {
        let before = match (node.kind(), node.parent().map(|parent| parent.kind())) {
            (StructLit | ListLit, Some(ListLit)) | (ParenExpr | LetClause, _) => node.first_child(),
            (Field, Some(Field)) => value(&node),
            _ => None,
        };
        if let Some(part) = before {
            postpone(words, index_at(words, part.text_range().start()), index_at(words, node.text_range().end()));
        }
    }
}
