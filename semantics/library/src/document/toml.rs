//! TOML. Dates and times become the strings that they are written as.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, MAX_DEPTH, Node, SyntaxError, Value};
use crate::{Error, Number};

pub(super) fn read(text: &str) -> Result<Node, SyntaxError> {
    let root = DeTable::parse(text).map_err(|error| {
        let range = error.span().unwrap_or_default();
        let marked = SyntaxError::at(text, range.start, format!("invalid TOML: {}", error.message()));
        match error.message().contains("recurs") {
            true => SyntaxError::from_error(marked.range, Error::limit("the data nests too deeply")),
            false => SyntaxError {
                range: marked.range.start..text.ceil_char_boundary(range.end).max(marked.range.end),
                ..marked
            },
        }
    })?;
    table(text, root.get_ref(), 0..text.len(), 0)
}

fn table(text: &str, table: &DeTable<'_>, range: Range<usize>, depth: usize) -> Result<Node, SyntaxError> {
    let mut entries = Vec::with_capacity(table.len());
    for (key, value) in table {
        entries.push(Entry {
            key: (**key.get_ref()).into(),
            key_range: key.span(),
            value: node(text, value, depth + 1)?,
        });
    }
    Ok(Node { range, value: Value::Map(entries) })
}

fn node(text: &str, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node, SyntaxError> {
    let range = value.span();
    if depth > MAX_DEPTH {
        return Err(SyntaxError::too_deep(range));
    }
    let source = text.get(range.clone()).unwrap_or_default();
    let value = match value.get_ref() {
        DeValue::Table(_) if needs_toml_1_1(source) => {
            return Err(SyntaxError::new(range, "CUE reads only inline tables on one line, with no comma at the end"));
        }
        DeValue::Table(inner) => return table(text, inner, range, depth),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| node(text, item, depth + 1)).collect::<Result<_, _>>()?)
        }
        DeValue::String(string) => Value::Scalar((**string).into()),
        DeValue::Boolean(value) => Value::Scalar((*value).into()),
        DeValue::Integer(_) | DeValue::Float(_) => Value::Scalar(
            Number::parse_literal(source).map_err(|error| SyntaxError::from_error(range.clone(), error))?.into(),
        ),
        DeValue::Datetime(moment) => {
            if source.contains([' ', 't', 'z']) || moment.time.is_some_and(|time| time.second.is_none()) {
                return Err(SyntaxError::new(
                    range,
                    "CUE reads only times with seconds, and with an upper-case T and Z",
                ));
            }
            Value::Scalar(source.into())
        }
    };
    Ok(Node { range, value })
}

/// The parser knows TOML 1.1, but `cue` has the inline tables of 1.0.
fn needs_toml_1_1(table: &str) -> bool {
    let inner = table.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or_default();
    let inner = inner.trim_matches([' ', '\t']);
    inner.starts_with(['\r', '\n', '#']) || inner.ends_with(['\n', ','])
}
