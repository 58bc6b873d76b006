//! CUE's labels and scalars in JSON, YAML and TOML.

use cue_library::document::{self, Format};
use cue_syntax::literal::{is_identifier, unquote};

/// A label or scalar of CUE as it is to stand in place of `old`, whose kind of quotes it takes.
pub fn respell(format: Format, old: &str, new: &str) -> Option<String> {
    // An alias, a tag or a block would be lost, and no format has CUE's bytes.
    if format == Format::Yaml && old.starts_with(['*', '&', '!', '|', '>']) || new.starts_with('\'') {
        return None;
    }
    let text = match unquote(new) {
        Some(text) => text,
        None if new == "null" && format == Format::Toml => return None,
        None if is_identifier(new) && !matches!(new, "true" | "false" | "null") => new.to_owned(),
        None => return Some(new.to_owned()),
    };
    let needs_quotes = old.starts_with(['"', '\'']) || format == Format::Toml && new.starts_with('"');
    Some(match old.starts_with('\'') && !text.contains(|char: char| char == '\'' || char.is_control()) {
        true => format!("'{text}'"),
        false => document::spell(if needs_quotes { Format::Json } else { format }, &text),
    })
}
