//! The formatter, which prints what `cue fmt` prints.
//!
//! It never wraps or joins lines by their length: the author's line breaks stay, and it decides the spaces,
//! commas and indentation around them. These stages share the work:
//!
//! - `source` lists the tokens, each with the white space and comments that stood before it;
//! - `displaced` moves the few comments that `cue fmt` moves;
//! - `declarations` and `expressions` walk the tree, and name the `Gap` that is wanted before each token;
//! - `writer` weighs each gap against what was written, places comments, and indents;
//! - `columns` aligns values, attributes and comments on neighbouring lines.

mod columns;
mod declarations;
mod displaced;
mod expressions;
mod literals;
mod source;
#[cfg(test)]
mod tests;
mod writer;

const MOST_PASSES: usize = 5;

/// The formatted text, or `None` if the text has a syntax error. Formatting it again changes nothing.
pub fn format(text: &str) -> Option<String> {
    let mut current = pass(text)?;
    if current == text {
        return Some(current);
    }
    // A line break that one pass adds can free a comment to move in the next.
    for _ in 1..MOST_PASSES {
        match pass(&current) {
            Some(next) if next == current => return Some(current),
            Some(next) => current = next,
            None => break,
        }
    }
    // Output that does not parse or settle must never replace the user's text.
    Some(text.to_owned())
}

fn pass(text: &str) -> Option<String> {
    let parse = crate::parse(text);
    if !parse.errors().is_empty() {
        return None;
    }
    let root = parse.syntax();
    let mut words = source::words(&root);
    displaced::move_comments(&root, &mut words);
    let mut writer = writer::Writer::new(words);
    declarations::file(&mut writer, &root);
    Some(columns::align(&writer.finish()))
}
