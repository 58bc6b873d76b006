//! Lines and indentation, for edits that keep a file's looks.

use cue_syntax::{TextRange, TextSize};

/// The line that holds an offset, without its line break.
pub(crate) fn line_at(text: &str, offset: TextSize) -> (TextRange, &str) {
    let before = text.get(..offset.into()).unwrap_or(text);
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = text.get(start..).and_then(|rest| rest.lines().next()).unwrap_or_default();
    (TextRange::at(TextSize::new(start as u32), TextSize::of(line)), line)
}

pub(crate) fn indentation(line: &str) -> &str {
    line.strip_suffix(line.trim_start_matches([' ', '\t'])).unwrap_or_default()
}

/// The line break that the text uses.
pub(crate) fn line_break(text: &str) -> &'static str {
    if text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')) { "\r\n" } else { "\n" }
}

pub fn text_range(range: &std::ops::Range<usize>) -> TextRange {
    TextRange::at(TextSize::new(range.start as u32), TextSize::new(range.len() as u32))
}

pub(crate) fn slice(text: &str, range: TextRange) -> &str {
    text.get(std::ops::Range::<usize>::from(range)).unwrap_or_default()
}

/// The range of a declaration with its comma and, if it stands alone, its lines.
pub(crate) fn declaration_lines(text: &str, range: TextRange) -> TextRange {
    let before = text.get(..range.start().into()).unwrap_or_default();
    let after = text.get(range.end().into()..).unwrap_or_default();
    let kept_before = before.trim_end_matches([' ', '\t']);
    let kept_after = after.trim_start_matches([' ', '\t', ',', '\r']);
    let (before, after) = match kept_after.strip_prefix('\n') {
        Some(next_line) if kept_before.is_empty() || kept_before.ends_with('\n') => (kept_before, next_line),
        _ if kept_before.ends_with(',') && kept_after.starts_with(['}', '\n']) => {
            (kept_before.trim_end_matches(','), after.trim_start_matches(','))
        }
        _ => (before, kept_after),
    };
    TextRange::new(TextSize::of(before), TextSize::of(text) - TextSize::of(after))
}

/// The offset after any byte-order mark.
pub(crate) fn text_start(text: &str) -> TextSize {
    TextSize::of(text) - TextSize::of(text.strip_prefix('\u{feff}').unwrap_or(text))
}
