//! Where each piece of a translation came from.
//!
//! While the text is put together, a piece carries its origin in front of it, between control characters that no CUE
//! literal or comment of ours contains. So pieces can be joined and wrapped as plain strings.

use std::ops::Range;

use cue_syntax::{TextRange, TextSize};

use crate::layout::text_range;

const EDGE: char = '\u{1}';

/// To stand before the text that came from this range of the schema.
pub(super) fn from(range: &Range<usize>) -> String {
    format!("{EDGE}{}-{}{EDGE}", range.start, range.end)
}

/// Whether some piece begins with a member of this package. A user's text never begins one unquoted.
pub(super) fn uses_package(marked: &str, package: &str) -> bool {
    marked.contains(&format!("{EDGE}{package}."))
}

/// Sorted offsets of the CUE text, each with the origin of what follows.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Origins(Vec<(TextSize, TextRange)>);

impl Origins {
    /// The plain text, and its origins.
    pub(super) fn take_out(marked: &str) -> (String, Origins) {
        let (mut text, mut origins) = (String::new(), Vec::new());
        for (index, piece) in marked.split(EDGE).enumerate() {
            match piece.split_once('-').filter(|_| index % 2 == 1) {
                Some((start, end)) => {
                    let range = start.parse().unwrap_or(0)..end.parse().unwrap_or(0);
                    origins.push((TextSize::of(&text), text_range(&range)));
                }
                None => text.push_str(piece),
            }
        }
        (text, Origins(origins))
    }

    pub fn of(&self, range: TextRange) -> TextRange {
        let after = self.0.partition_point(|origin| origin.0 <= range.start());
        after.checked_sub(1).and_then(|last| self.0.get(last)).map(|origin| origin.1).unwrap_or_default()
    }
}
