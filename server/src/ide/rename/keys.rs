//! Renaming keys in JSON, YAML and TOML.

use cue_library::document::{self, Entry, Format, Node, Value};
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Edit, apply_edits};
use cue_semantics::layout::text_range;
use cue_semantics::{bound, source};
use cue_syntax::{TextRange, literal};

use super::Refusal;
use crate::ide::lines::place_name;
use crate::ide::source::slice;

/// The edits that give the keys at these ranges a new name, and change nothing else of the data.
pub(super) fn edits(db: &Database, file: File, keys: &[TextRange], new: &str) -> Result<Vec<Edit>, Refusal> {
    let Some(format) = source::data_format(file.path(db)).filter(|_| !keys.is_empty()) else { return Ok(Vec::new()) };
    let text = file.text(db);
    let refusal = |range| format!("the key at {} cannot be rewritten safely", place_name(db, (file, range)));
    let edit = |range: TextRange| {
        let old = slice(text, range);
        // To `respell`, a quoted label of CUE would be a string that TOML must quote.
        let spelt = match old.starts_with(['"', '\'', '*', '&', '!']) {
            true => bound::respell(format, old, &literal::quote(new)),
            false => Some(document::spell(format, new)),
        };
        Ok(Edit { file, range, text: spelt.ok_or_else(|| refusal(range))? })
    };
    let all = if format == Format::Toml { with_repetitions(file, text, keys) } else { keys.to_vec() };
    let edits = all.into_iter().map(edit).collect::<Result<Vec<_>, Refusal>>()?;
    let [before, after] = [&**text, &apply_edits(text, &edits)].map(|text| document::read(format, text).ok());
    let is_renamed = |entry: &Entry| keys.contains(&text_range(&entry.key_range));
    match before.zip(after).is_some_and(|(before, after)| are_alike(&before, &after, &is_renamed, new)) {
        true => Ok(edits),
        false => Err(refusal(keys.first().copied().unwrap_or_default())),
    }
}

/// Documents are shallow enough to recurse.
fn are_alike(before: &[Node], after: &[Node], is_renamed: &dyn Fn(&Entry) -> bool, new: &str) -> bool {
    let entry = |(old, now): (&Entry, &Entry)| {
        *now.key == *(if is_renamed(old) { new } else { &old.key })
            && are_alike(std::slice::from_ref(&old.value), std::slice::from_ref(&now.value), is_renamed, new)
    };
    let node = |(old, now): (&Node, &Node)| match (&old.value, &now.value) {
        (Value::Map(old), Value::Map(now)) => old.len() == now.len() && old.iter().zip(now).all(entry),
        (Value::List(old), Value::List(now)) => are_alike(old, now, is_renamed, new),
        (old, now) => old == now,
    };
    before.len() == after.len() && before.iter().zip(after).all(node)
}

/// TOML spells a table's key again in each header and dotted key below it, but its reader tells of one place only.
/// So known places are blotted out, at the same length, until no table has both the blot and the old key.
fn with_repetitions(file: File, text: &str, keys: &[TextRange]) -> Vec<TextRange> {
    let top = |text: &str| document::read(Format::Toml, text).ok()?.pop();
    let named = |node: &Node| {
        maps(node).flatten().find(|entry| keys.contains(&text_range(&entry.key_range))).map(|entry| entry.key.clone())
    };
    let (mut all, old) = (keys.to_vec(), top(text).as_ref().and_then(named));
    loop {
        let blot = |&range: &TextRange| {
            let name = "Z".repeat(old.as_deref().map_or(0, str::len));
            Edit { file, range, text: format!("{name:<0$}", usize::from(range.len())) }
        };
        let Some(node) = top(&apply_edits(text, &Vec::from_iter(all.iter().map(blot)))) else { break };
        let is_blotted = |entry: &Entry| all.iter().any(|known| usize::from(known.start()) == entry.key_range.start);
        let split = maps(&node).filter(|entries| entries.iter().any(is_blotted)).flatten();
        let left = split.filter(|entry| Some(&entry.key) == old.as_ref() && !is_blotted(entry));
        let more = Vec::from_iter(left.map(|entry| text_range(&entry.key_range)));
        if more.is_empty() {
            break;
        }
        all.extend(more);
    }
    all.sort_by_key(|range| range.start());
    all
}

fn maps(top: &Node) -> impl Iterator<Item = &[Entry]> {
    let mut pending = vec![top];
    std::iter::from_fn(move || {
        loop {
            match &pending.pop()?.value {
                Value::Map(entries) => {
                    pending.extend(entries.iter().map(|entry| &entry.value));
                    return Some(entries.as_slice());
                }
                Value::List(items) => pending.extend(items),
                Value::Scalar(_) => {}
            }
        }
    })
}
