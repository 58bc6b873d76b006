//! Lines and indentation, for edits that keep a file's looks.

use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

/// The line that holds an offset, without its line break.
pub fn line_at(text: &str, offset: TextSize) -> (TextRange, &str) {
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
pub fn declaration_lines(text: &str, range: TextRange) -> TextRange {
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

/// Adds declarations at the end of a literal, on one line if it has only one.
pub fn append(text: &str, literal: &SyntaxNode, members: &[String]) -> Option<Vec<(TextRange, String)>> {
    let (range, newline) = (literal.text_range(), line_break(text));
    let insert = |offset: TextSize, new: String| (TextRange::empty(offset), new);
    let lines = |indent: &str| members.iter().map(|member| format!("{indent}{member}{newline}")).collect::<String>();
    let listed = members.join(", ");
    if literal.kind() == SyntaxKind::SourceFile {
        let gap = if text.is_empty() || text.ends_with('\n') { "" } else { newline };
        return Some(vec![insert(range.end(), format!("{gap}{}", lines("")))]);
    }
    if literal.kind() == SyntaxKind::Field {
        return Some(vec![insert(range.start(), "{".into()), insert(range.end(), format!(", {listed}}}"))]);
    }
    let closer = literal.last_token().filter(|last| matches!(last.kind(), SyntaxKind::RBrace | SyntaxKind::RParen))?;
    let (line, content) = line_at(text, closer.text_range().start());
    let outer = indentation(content);
    let Some(last) = literal.last_child() else {
        let inside = TextRange::new(range.start() + TextSize::of('{'), closer.text_range().start());
        return Some(vec![match members {
            _ if !line.contains_range(range) => insert(line.start(), lines(&format!("{outer}\t"))),
            [only] => (inside, only.clone()),
            _ => (inside, format!("{newline}{}{outer}", lines(&format!("{outer}\t")))),
        }]);
    };
    let (last_line, last_content) = line_at(text, last.text_range().start());
    Some(vec![match line.start() > last.text_range().end() {
        true if last_line.start() > range.start() => insert(line.start(), lines(indentation(last_content))),
        true => insert(line.start(), lines(&format!("{outer}\t"))),
        false => insert(last.text_range().end(), format!(", {listed}")),
    }])
}
