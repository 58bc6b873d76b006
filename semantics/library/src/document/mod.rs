//! Data files as trees with positions, read the way `cue` reads them.

pub(crate) mod json;
#[cfg(test)]
mod tests;
mod toml;
mod yaml;

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::{Data, Error, ErrorKind};

/// Deeper documents are refused, so that whoever walks a tree may recurse.
const MAX_DEPTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Json,
    JsonLines,
    Yaml,
    Toml,
}

/// A value and the bytes that it was read from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub range: Range<usize>,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// Never a list or a struct.
    Scalar(Data),
    List(Vec<Node>),
    /// A key may occur more than once; `cue` then unifies its values.
    Map(Vec<Entry>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub key: Arc<str>,
    pub key_range: Range<usize>,
    pub value: Node,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: Range<usize>,
    pub message: String,
    /// `Limit` where the file may be well formed, but is too deep or too large.
    pub kind: ErrorKind,
}

/// Reads the documents of a file.
pub fn read(format: Format, text: &str) -> Result<Vec<Node>, SyntaxError> {
    match format {
        Format::Json => Ok(vec![json::read_one(text)?]),
        Format::JsonLines => json::read_stream(text),
        Format::Yaml => yaml::read(text),
        Format::Toml => Ok(vec![toml::read(text)?]),
    }
}

impl Node {
    /// The plain value, with the values of repeated keys unified.
    pub fn to_data(&self) -> Result<Data, Error> {
        unify(&[self])
    }
}

fn unify(nodes: &[&Node]) -> Result<Data, Error> {
    let conflict = || Error::invalid("a repeated key has conflicting values");
    match &nodes.first().ok_or_else(conflict)?.value {
        Value::Scalar(first) => {
            let agrees = |node: &&Node| match (first, &node.value) {
                (Data::Number(a), Value::Scalar(Data::Number(b))) => a.is_int() == b.is_int() && a.compare(b).is_eq(),
                (_, Value::Scalar(other)) => first == other,
                _ => false,
            };
            if nodes.iter().skip(1).all(agrees) { Ok(first.clone()) } else { Err(conflict()) }
        }
        Value::List(first) => {
            let mut columns = vec![Vec::new(); first.len()];
            for node in nodes {
                match &node.value {
                    Value::List(items) if items.len() == first.len() => {
                        columns.iter_mut().zip(items).for_each(|(column, item)| column.push(item));
                    }
                    _ => return Err(conflict()),
                }
            }
            columns.iter().map(|column| unify(column)).collect()
        }
        Value::Map(_) => {
            let mut keys = Vec::new();
            let mut values: HashMap<&Arc<str>, Vec<&Node>> = HashMap::new();
            for node in nodes {
                let Value::Map(entries) = &node.value else { return Err(conflict()) };
                for entry in entries {
                    let known = values.entry(&entry.key).or_default();
                    if known.is_empty() {
                        keys.push(&entry.key);
                    }
                    known.push(&entry.value);
                }
            }
            let field = |key: &Arc<str>| Ok((key.clone(), unify(values.get(key).ok_or_else(conflict)?)?));
            Ok(Data::Struct(keys.into_iter().map(field).collect::<Result<_, Error>>()?))
        }
    }
}

impl SyntaxError {
    fn new(range: Range<usize>, message: impl Into<String>) -> SyntaxError {
        SyntaxError { range, message: message.into(), kind: ErrorKind::Invalid }
    }

    /// Marks the character at an offset.
    fn at(text: &str, offset: usize, message: impl Into<String>) -> SyntaxError {
        let start = text.floor_char_boundary(offset);
        SyntaxError::new(start..text.ceil_char_boundary((start + 1).min(text.len())), message)
    }

    fn from_error(range: Range<usize>, error: Error) -> SyntaxError {
        SyntaxError { range, message: error.message, kind: error.kind }
    }

    fn too_deep(range: Range<usize>) -> SyntaxError {
        SyntaxError::from_error(range, Error::limit(format!("the data nests deeper than {MAX_DEPTH} levels")))
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}

impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Error {
        Error { message: error.message, kind: error.kind }
    }
}

/// A key, or in YAML any string, with quotes only where some reader of the format would need them.
pub fn spell(format: Format, text: &str) -> String {
    let is_word = |extra: &str| text.chars().all(|char| char.is_ascii_alphanumeric() || extra.contains(char));
    let is_bare = match format {
        Format::Json | Format::JsonLines => false,
        Format::Toml => !text.is_empty() && is_word("_-"),
        Format::Yaml => is_word("_-./") && crate::yaml::export(&text.into()).trim_end() == text,
    };
    if is_bare { text.to_owned() } else { crate::json::compact(&text.into()) }
}
