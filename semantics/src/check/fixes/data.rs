//! Edits to JSON, YAML and TOML.

use cue_library::document::{self, Format};
use cue_syntax::literal::unquote;

/// A label or scalar of CUE as it is to stand in place of `old`, which has quotes if the new text should.
pub(super) fn respell(format: Format, old: &str, new: &str) -> Option<String> {
    // An alias stands for a value that is written elsewhere.
    if old.is_empty() || format == Format::Yaml && old.starts_with(['*', '&', '!', '|', '>']) || new.starts_with('\'') {
        return None;
    }
    let text = match unquote(new) {
        Some(text) => text,
        None if new.starts_with(char::is_alphabetic) && !matches!(new, "true" | "false" | "null") => new.to_owned(),
        None => return Some(new.to_owned()),
    };
    Some(match format {
        _ if old.starts_with('\'') && !text.contains(|char: char| char == '\'' || char.is_control()) => {
            format!("'{text}'")
        }
        Format::Toml if new.starts_with('"') && old.parse::<f64>().is_ok() => document::spell(Format::Json, &text),
        _ if old.starts_with(['"', '\'']) => document::spell(Format::Json, &text),
        _ => document::spell(format, &text),
    })
}
