//! Between offsets and lines with columns. Whatever is out of range or inside a character is moved back to fit.

use std::sync::Arc;

use cue_semantics::db::Database;
use cue_semantics::inspect::Place;
use cue_syntax::TextSize;

/// Counted from 1.
pub fn line_number(db: &Database, (file, range): Place) -> u32 {
    let before = file.text(db).get(..range.start().into()).unwrap_or_default();
    before.bytes().filter(|&byte| byte == b'\n').count() as u32 + 1
}

/// `a.cue:3`
pub fn place_name(db: &Database, place: Place) -> String {
    let name = place.0.path(db).file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    format!("{name}:{}", line_number(db, place))
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    Utf16,
    Char,
}

impl Unit {
    fn width(self, char: char) -> u32 {
        match self {
            Unit::Utf8 => char.len_utf8() as u32,
            Unit::Utf16 => char.len_utf16() as u32,
            Unit::Char => 1,
        }
    }
}

/// Lines end at `\n`, `\r\n` or `\r`, as the protocol has it. Lines and columns count from 0.
pub struct Lines {
    text: Arc<str>,
    starts: Vec<usize>,
}

impl Lines {
    pub fn new(text: Arc<str>) -> Lines {
        let bytes = text.as_bytes();
        let ends_line =
            |&(at, &byte): &(usize, &u8)| byte == b'\n' || byte == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let starts =
            std::iter::once(0).chain(bytes.iter().enumerate().filter(ends_line).map(|end| end.0 + 1)).collect();
        Lines { text, starts }
    }

    /// The offset of a line and its text, without the line break.
    pub fn line(&self, line: u32) -> (usize, &str) {
        let start_of = |line: usize| self.starts.get(line).copied().unwrap_or(self.text.len());
        let start = start_of(line as usize);
        (start, self.text.get(start..start_of(line as usize + 1)).unwrap_or_default().trim_end_matches(['\n', '\r']))
    }

    pub fn position(&self, offset: TextSize, unit: Unit) -> (u32, u32) {
        let offset = usize::from(offset);
        let line = self.starts.partition_point(|&start| start <= offset).saturating_sub(1) as u32;
        let (start, text) = self.line(line);
        let before = text.get(..text.floor_char_boundary(offset - start)).unwrap_or_default();
        (line, if before.is_ascii() { before.len() as u32 } else { before.chars().map(|char| unit.width(char)).sum() })
    }

    pub fn offset(&self, line: u32, column: u32, unit: Unit) -> TextSize {
        let (start, text) = self.line(line);
        let mut width = 0;
        let past = text.char_indices().find(|&(_, char)| {
            width += unit.width(char);
            width > column
        });
        TextSize::new((start + past.map_or(text.len(), |found| found.0)) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_each_unit() {
        let lines = Lines::new("a\r\né😀b\rc".into());
        for (unit, column) in [(Unit::Utf8, 6), (Unit::Utf16, 3), (Unit::Char, 2)] {
            assert_eq!(lines.position(9.into(), unit), (1, column));
            assert_eq!(lines.offset(1, column, unit), 9.into());
        }
        assert_eq!(lines.position(11.into(), Unit::Char), (2, 0));
    }

    #[test]
    fn positions_outside_the_text_or_inside_a_character_move_back() {
        let lines = Lines::new("😀\r\nb".into());
        assert_eq!(
            [(0, 1), (0, 99), (9, 0)].map(|(line, column)| lines.offset(line, column, Unit::Utf16)),
            [0, 4, 7].map(TextSize::new)
        );
        assert_eq!([2, 5, 99].map(|offset| lines.position(offset.into(), Unit::Utf16)), [(0, 0), (0, 2), (1, 1)]);
    }
}
