//! Applies an editor's changes to a text. One message may hold thousands, each placed in the text as it then is.

use std::sync::Arc;

use lsp_types::{Position, TextDocumentContentChangeEvent};
use ropey::Rope;

use crate::ide::lines::Unit;

pub(super) fn apply(text: &str, changes: Vec<TextDocumentContentChangeEvent>, unit: Unit) -> Arc<str> {
    let mut rope = Rope::from_str(text);
    for change in changes {
        let [start, end] = change.range.map_or([0, rope.len_chars()], |range| {
            [range.start, range.end].map(|position| char_index(&rope, position, unit))
        });
        rope.remove(start.min(end)..start.max(end));
        rope.insert(start.min(end), &change.text);
    }
    String::from(rope).into()
}

/// A position that is out of range or inside a character is moved back to fit.
fn char_index(rope: &Rope, position: Position, unit: Unit) -> usize {
    let (number, column) = (position.line as usize, position.character as usize);
    let Some(line) = rope.get_line(number) else { return rope.len_chars() };
    let line_break = line.chars_at(line.len_chars()).reversed().take_while(|char| matches!(char, '\r' | '\n')).count();
    let within = match unit {
        Unit::Char => column,
        Unit::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
        Unit::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
    };
    rope.line_to_char(number) + within.min(line.len_chars() - line_break)
}
