//! Lists, arguments and parameters.

use super::expressions::nested;
use super::{close, close_empty, closing_gap, first_word_is, is_bracketed, is_broken, starts_line};
use crate::SyntaxKind::*;
use crate::SyntaxNode;
use crate::format::common::uses_commas;
use crate::format::source::Word;
use crate::format::writer::{Comma, Gap, Writer};

pub(super) fn sequence(writer: &mut Writer, node: &SyntaxNode, nesting: usize) {
    writer.token();
    let elements = Vec::from_iter(node.children());
    let (Some(first), Some(last)) = (elements.first(), elements.last()) else { return close_empty(writer) };
    let is_list = node.kind() == ListLit;
    let has_commas = !is_list || uses_commas(node);
    let takes_last_comma = has_commas && (is_list || last.kind() != Ellipsis);
    let comma = if takes_last_comma { Comma::BeforeLineBreak } else { Comma::Never };
    let closing = Gap { comma, ..closing_gap(writer, node, starts_line(writer, first)) };
    let level = level_count(writer, &elements);
    writer.gap(Gap::TIGHT);
    for (index, element) in elements.iter().enumerate() {
        writer.indented(index >= level, |writer| nested(writer, element, nesting));
        writer.gap(Gap { comma: if has_commas { Comma::Always } else { Comma::WithinLine }, ..Gap::SPACED });
    }
    close(writer, closing);
}

/// How many of the first elements stay level with the brackets.
///
/// All do if none starts a line. Else they do in the manner of `[{`, `}, {`, `}]`: if an element in several lines
/// opens on the first line, up to one that starts a line and is not in brackets.
fn level_count(writer: &Writer, elements: &[SyntaxNode]) -> usize {
    let on_first_line = elements.iter().take_while(|element| !starts_line(writer, element));
    if on_first_line.clone().count() == elements.len() {
        return elements.len();
    }
    let opens_block = on_first_line.clone().any(|element| is_bracketed(element) && is_broken(writer, element));
    if !opens_block || elements.iter().any(|element| first_word_is(writer, element, Word::has_doc)) {
        return 0;
    }
    elements.iter().take_while(|element| is_bracketed(element) || !starts_line(writer, element)).count()
}
