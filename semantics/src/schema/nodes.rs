//! Reading a document's tree.

use std::ops::Range;

use cue_library::document::{Entry, Node, Value};
use cue_library::{Data, Kinds, Number};

/// A question about a value of another kind has an empty answer.
pub(super) trait Json {
    fn entries(&self) -> &[Entry];
    fn items(&self) -> &[Node];
    fn scalar(&self) -> Option<&Data>;
    fn kinds(&self) -> Kinds;

    /// Of a repeated key, the last, as JSON's readers have it.
    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().rfind(|entry| *entry.key == *key)
    }

    fn get(&self, key: &str) -> Option<&Node> {
        self.entry(key).map(|entry| &entry.value)
    }

    fn entries_of(&self, key: &str) -> &[Entry] {
        self.get(key).map_or(&[], Json::entries)
    }

    fn items_of(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Json::items)
    }

    fn text(&self) -> Option<&str> {
        if let Data::String(text) | Data::Block(text) = self.scalar()? { Some(text) } else { None }
    }

    fn number(&self) -> Option<&Number> {
        if let Data::Number(number) = self.scalar()? { Some(number) } else { None }
    }

    fn truth(&self) -> Option<bool> {
        if let Data::Bool(truth) = self.scalar()? { Some(*truth) } else { None }
    }

    fn is_set(&self, key: &str) -> bool {
        self.get(key).and_then(Json::truth) == Some(true)
    }
}

impl Json for Node {
    fn entries(&self) -> &[Entry] {
        if let Value::Map(entries) = &self.value { entries } else { &[] }
    }

    fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    fn scalar(&self) -> Option<&Data> {
        if let Value::Scalar(data) = &self.value { Some(data) } else { None }
    }

    fn kinds(&self) -> Kinds {
        match &self.value {
            Value::Scalar(data) => data.kinds(),
            Value::List(_) => Kinds::LIST,
            Value::Map(_) => Kinds::STRUCT,
        }
    }
}

/// A node is known by where it lies in memory, since YAML's aliases share their ranges.
pub(super) fn identity(node: &Node) -> usize {
    std::ptr::from_ref(node).addr()
}

/// What to show of a keyword: its value too, if that is short.
pub(super) fn shown(entry: &Entry) -> Range<usize> {
    let end = if entry.value.scalar().is_some() { entry.value.range.end } else { 0 };
    entry.key_range.start..end.max(entry.key_range.end)
}

/// What to show of a schema: its first keyword.
pub(super) fn beginning(schema: &Node) -> Range<usize> {
    schema.entry("type").or(schema.entries().first()).map_or(schema.range.clone(), shown)
}

/// The node at a JSON pointer, such as `/$defs/a~1b`.
pub(super) fn at_pointer<'a>(top: &'a Node, pointer: &str) -> Option<&'a Node> {
    pointer.split('/').skip(1).try_fold(top, |node, step| match &node.value {
        Value::List(items) => items.get(step.parse::<usize>().ok()?),
        _ => node.get(&step.replace("~1", "/").replace("~0", "~")),
    })
}
