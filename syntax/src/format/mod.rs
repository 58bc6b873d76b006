//! The formatter, which prints what `cue fmt` prints, in the layout of v0.17 or of v0.18.
//!
//! It never wraps or joins lines by their length: the author's line breaks stay, and it decides the spaces,
//! commas and indentation around them. Each layout is a walk of the tree, `v17` or `v18`, that names the `Gap` wanted
//! before each token and then aligns what was written. They share the rest:
//!
//! - `source` lists the tokens, each with the white space and comments that stood before it;
//! - `writer` weighs each gap against what was written, places comments, and indents;
//! - `common` and `literals` hold the rules on which the layouts agree.

mod common;
mod literals;
mod source;
#[cfg(test)]
mod tests;
mod v17;
mod v18;
mod writer;

const MOST_PASSES: usize = 5;

/// Named for the version of `cue` that prints it. Either serves every language version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    V17,
    V18,
}

impl Layout {
    pub const ALL: [Layout; 2] = [Layout::V17, Layout::V18];

    pub fn name(self) -> &'static str {
        match self {
            Layout::V17 => "v0.17",
            Layout::V18 => "v0.18",
        }
    }

    pub fn named(name: &str) -> Option<Layout> {
        Layout::ALL.into_iter().find(|layout| layout.name() == name)
    }
}

/// The formatted text, or `None` if the text has a syntax error. Formatting it again changes nothing.
pub fn format(text: &str, layout: Layout) -> Option<String> {
    let mut current = pass(text, layout)?;
    if current == text {
        return Some(current);
    }
    // A line break that one pass adds can free a comment to move in the next.
    for _ in 1..MOST_PASSES {
        match pass(&current, layout) {
            Some(next) if next == current => return Some(current),
            Some(next) => current = next,
            None => break,
        }
    }
    // Output that does not parse or settle must never replace the user's text.
    Some(text.to_owned())
}

fn pass(text: &str, layout: Layout) -> Option<String> {
    let parse = crate::parse(text);
    if !parse.errors().is_empty() {
        return None;
    }
    Some(match layout {
        Layout::V17 => v17::print(&parse.syntax()),
        Layout::V18 => v18::print(&parse.syntax()),
    })
}
