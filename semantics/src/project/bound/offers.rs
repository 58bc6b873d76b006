//! What could be written at a place in a data file.
//!
//! Half a key is rarely valid data. So the word at the cursor is replaced by a marker, with each punctuation that may
//! be missing, and whatever then parses tells where the cursor stands.

use cue_library::document::Format;
use cue_syntax::{TextRange, TextSize};

use super::schema_instance;
use crate::db::{Db, File};
use crate::eval::route;
use crate::inspect::{self, Choice, Member};
use crate::ir::{Expr, ExprKind, Name, Site};
use crate::layout::{line_at, slice};
use crate::lower::{self, data};
use crate::source;

const MARKER: &str = "<the cursor>";

#[derive(Clone, Debug, Default)]
pub struct Offers {
    /// The word at the cursor, with its quotes.
    pub range: TextRange,
    pub keys: Vec<Member>,
    /// The key still needs its `:` or `=`.
    pub lacks_separator: bool,
    pub values: Vec<Choice>,
}

pub fn offers(db: &dyn Db, file: File, offset: TextSize) -> Option<Offers> {
    let (instance, format) = (schema_instance(db, file)?, source::data_format(file.path(db))?);
    let text = file.text(db);
    let mut offers = Offers { range: word_at(text, offset), ..Offers::default() };
    let (before, after) = (text.get(..offers.range.start().into())?, text.get(offers.range.end().into()..)?);
    for separator in ["", if format == Format::Toml { " = 0" } else { ": 0" }] {
        let patched = |comma: &str| format!("{before}\"{MARKER}\"{separator}{comma}{after}");
        let read = |comma| data::lower_text(&patched(comma), format, lower::root_site(db, file));
        for document in ["", ","].into_iter().find_map(read).unwrap_or_default() {
            let Some((mut route, is_label, site)) = marker(&document)
                .and_then(|site| route(&document, site).map(|(route, is_label)| (route, is_label, site)))
            else {
                continue;
            };
            if !is_label {
                offers.values = inspect::choices_on(db, instance, &route);
            } else if offers.keys.is_empty() && route.pop().is_some() {
                offers.keys = inspect::allowed_fields_on(db, instance, &route, Some(site));
                offers.lacks_separator = !separator.is_empty();
            }
        }
    }
    offers.keys.retain(|member| member.name.is_regular());
    offers.keys.sort_by_key(|member| !member.is_needed);
    Some(offers)
}

/// The site of the label or value that is the marker.
fn marker(expr: &Expr) -> Option<Site> {
    let mut found = match &expr.kind {
        ExprKind::String(text) if &**text == MARKER => Some(expr.site),
        ExprKind::Struct(literal) => literal.fields_named(&Name::regular(MARKER)).next().map(|field| field.site),
        _ => None,
    };
    expr.for_each_child(|child| found = found.or_else(|| marker(child)));
    found
}

fn word_at(text: &str, offset: TextSize) -> TextRange {
    let (line, _) = line_at(text, offset);
    let offset = offset.min(line.end());
    let (before, after) =
        (slice(text, TextRange::new(line.start(), offset)), slice(text, TextRange::new(offset, line.end())));
    let is_word = |char: char| char.is_alphanumeric() || "_-$/".contains(char);
    let word_end = after.find(|char| !is_word(char)).unwrap_or(after.len());
    let (start, end) = match open_quote(before) {
        Some((start, quote)) => {
            // A quote that opens the next key or value does not close this one.
            let closing =
                after.find([quote, ':', ',']).filter(|&at| after.get(at..).is_some_and(|it| it.starts_with(quote)));
            (start, closing.map_or(word_end, |at| at + 1))
        }
        None => (before.trim_end_matches(is_word).len(), word_end),
    };
    TextRange::new(line.start() + TextSize::new(start as u32), offset + TextSize::new(end as u32))
}

/// The quote that is still open at the end of a line's beginning, and its offset.
fn open_quote(before: &str) -> Option<(usize, char)> {
    let (mut open, mut is_escaped) = (None, false);
    for (at, char) in before.char_indices() {
        open = match open {
            Some((_, quote)) if quote == char && !is_escaped => None,
            None if matches!(char, '"' | '\'') => Some((at, char)),
            other => other,
        };
        is_escaped = char == '\\' && !is_escaped;
    }
    open
}
