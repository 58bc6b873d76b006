//! The layout of `cue` up to v0.17.
//!
//! - `displaced` moves the few comments that it moves;
//! - `declarations` and `expressions` walk the tree, and indent by the writer's lazy scopes;
//! - `columns` aligns values, attributes and comments on neighbouring lines.

mod columns;
mod declarations;
mod displaced;
mod expressions;

use std::borrow::Cow;

use super::writer::Writer;
use super::{literals, source};
use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

/// A string on a line that lies deeper is left alone.
const DEEPEST_REINDENT: usize = 5;

pub(super) fn print(root: &SyntaxNode) -> String {
    let mut words = source::words(root);
    displaced::move_comments(root, &mut words);
    let mut writer = Writer::new(words, spelling);
    declarations::file(&mut writer, root);
    columns::align(&writer.finish().lines)
}

/// A multi-line string is indented only if it has no interpolation.
fn spelling(token: &SyntaxToken, indent: usize) -> Cow<'_, str> {
    let text = token.text();
    if token.kind() == SyntaxKind::String && text.contains('\n') && indent <= DEEPEST_REINDENT {
        return literals::reindent(text, literals::margin(text), indent + 1).into();
    }
    literals::normalize(token)
}
