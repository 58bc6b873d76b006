//! Formatting as the smallest edits, so that cursors and marks stay where they are.

use std::time::{Duration, Instant};

use cue_semantics::diagnostics::Edit;
use cue_syntax::{TextRange, TextSize};
use similar::{Algorithm, DiffTag};

use super::source::Source;

/// After this the edits are still right, but coarser.
const DIFF_PATIENCE: Duration = Duration::from_millis(200);

/// None for a file with syntax errors. The file keeps its kind of line break, which is the editor's to choose.
pub fn format(source: &Source<'_>) -> Vec<Edit> {
    let Some(formatted) = cue_syntax::format(source.text()) else { return Vec::new() };
    let formatted = formatted.replace("\r\n", "\n").replace('\n', source.line_break());
    let [old, new]: [Vec<&str>; 2] = [source.text(), &formatted].map(|text| text.split_inclusive('\n').collect());
    let deadline = Some(Instant::now() + DIFF_PATIENCE);
    let (mut edits, mut start) = (Vec::new(), TextSize::new(0));
    for change in similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let (tag, from, to) = change.as_tag_tuple();
        let (from, to) = (old.get(from).unwrap_or_default(), new.get(to).unwrap_or_default());
        let pairs = match from.len() == to.len() {
            true => from.iter().zip(to).map(|(from, to)| (from.to_string(), to.to_string())).collect(),
            false => vec![(from.concat(), to.concat())],
        };
        for (from, to) in pairs {
            if tag != DiffTag::Equal && from != to {
                let (range, text) = difference(&from, &to);
                edits.push(source.edit(range + start, text));
            }
            start += TextSize::of(&from);
        }
    }
    edits
}

/// The range of `old` that differs, and what stands there in `new`. It never parts `\r` from `\n`.
fn difference<'a>(old: &str, new: &'a str) -> (TextRange, &'a str) {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|pair| pair.0 == pair.1).map(|pair| pair.0.len_utf8()).sum()
    };
    let mut head = shared(&mut old.chars().zip(new.chars()));
    head -= usize::from(old.split_at(head).0.ends_with('\r'));
    let (old, new) = (old.split_at(head).1, new.split_at(head).1);
    let mut tail = shared(&mut old.chars().rev().zip(new.chars().rev()));
    tail -= usize::from(tail > 0 && old.split_at(old.len() - tail).0.ends_with('\r'));
    let range = TextRange::at(TextSize::new(head as u32), TextSize::new((old.len() - tail) as u32));
    (range, new.split_at(new.len() - tail).0)
}

#[cfg(test)]
mod tests {
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::Fixture;

    #[test]
    fn only_what_differs_is_edited() {
        let fixture = Fixture::new("a:«»1\né: «  »2\nc: 3\n");
        let edits = format(&fixture.source());
        assert_eq!(edits.iter().map(|edit| (edit.file, edit.range)).collect::<Vec<_>>(), fixture.marked);
    }

    #[test]
    fn the_edits_give_the_formatted_text() {
        for (text, expected) in [
            ("a:{\nb:1\n\n\n\nc:2}", "a: {\n\tb: 1\n\n\tc: 2\n}\n"),
            ("a:1\r\nb: 2 \n", "a: 1\r\nb: 2\r\n"),
            ("a:  {", "a:  {"),
        ] {
            assert_eq!(apply_edits(text, &format(&Fixture::new(text).source())), expected);
        }
    }
}
