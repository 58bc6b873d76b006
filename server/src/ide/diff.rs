//! From one text to another by the smallest edits, so that cursors and marks stay where they are.

use std::time::{Duration, Instant};

use cue_semantics::db::File;
use cue_semantics::diagnostics::Edit;
use cue_syntax::{TextRange, TextSize};
use similar::{Algorithm, DiffTag};

/// After this the edits are still right, but coarser.
const DIFF_PATIENCE: Duration = Duration::from_millis(200);

pub fn edits(file: File, old: &str, new: &str) -> Vec<Edit> {
    let [old, new]: [Vec<&str>; 2] = [old, new].map(|text| text.split_inclusive('\n').collect());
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
                edits.push(Edit { file, range: range + start, text: text.to_owned() });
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
