//! YAML, built from parser events without recursion. Aliases and merge keys are expanded as they are met.

mod events;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Entry, MAX_DEPTH, Node, SyntaxError, Value};
use crate::yaml::scalar::{self, Type};
use crate::{Data, Error};
use events::{Event, Parser};

/// As many nodes as `cue` lets the aliases of one file expand to.
const MAX_ALIAS_NODES: usize = 50_000;
/// Nested anchors each keep a copy of what they hold.
const MAX_ANCHORED_NODES: usize = 5_000_000;

pub(super) fn read(text: &str) -> Result<Vec<Node>, SyntaxError> {
    let is_forbidden =
        |c: char| (c.is_control() && !"\t\n\r\u{85}".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if let Some(offset) = text.find(is_forbidden) {
        return Err(SyntaxError::at(text, offset, "invalid YAML: control characters are not allowed"));
    }
    let body = text.strip_prefix('\u{feff}').unwrap_or(text);
    let skipped = text.len() - body.len();
    let mut parser = Parser::new(body);
    let mut builder = Builder::default();
    loop {
        let (event, range) = parser.next_event().map_err(|problem| {
            SyntaxError::at(text, skipped + problem.offset, format!("invalid YAML: {}", problem.message))
        })?;
        if matches!(event, Event::EndOfStream) {
            return Ok(builder.documents);
        }
        let start = text.floor_char_boundary(skipped + range.start);
        builder.accept(event, start..start + body.get(range).unwrap_or_default().trim_end().len())?;
    }
}

#[derive(Clone)]
struct Built {
    node: Node,
    size: usize,
    depth: usize,
    /// What the node means as a key, if it can be one.
    key: Option<Key>,
}

#[derive(Clone)]
enum Key {
    Name(Arc<str>),
    Merge,
}

struct Open {
    range: Range<usize>,
    anchor: Option<String>,
    is_map: bool,
    children: Vec<Built>,
}

#[derive(Default)]
struct Builder {
    documents: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<String, Built>,
    alias_nodes: usize,
    anchored_nodes: usize,
}

impl Builder {
    fn accept(&mut self, event: Event, range: Range<usize>) -> Result<(), SyntaxError> {
        crate::interrupt::poll();
        match event {
            Event::Scalar { text, is_plain, tag, anchor } => {
                let is_key = self.open.last().is_some_and(|open| open.is_map && open.children.len() % 2 == 0);
                self.finish(read_scalar(&text, is_plain, tag, range, is_key)?, anchor)
            }
            Event::Alias(anchor) => {
                let built = self.expand_alias(&anchor, range)?;
                self.finish(built, None)
            }
            Event::Start { is_map, anchor } => {
                if self.open.len() >= MAX_DEPTH {
                    return Err(SyntaxError::too_deep(range));
                }
                if let Some(name) = &anchor {
                    self.anchors.remove(name);
                }
                self.open.push(Open { range, anchor, is_map, children: Vec::new() });
                Ok(())
            }
            Event::End => {
                let Some(mut open) = self.open.pop() else { return Ok(()) };
                let anchor = open.anchor.take();
                self.finish(close(open, range)?, anchor)
            }
            Event::DocumentBoundary | Event::EndOfStream => Ok(()),
        }
    }

    fn expand_alias(&mut self, anchor: &str, range: Range<usize>) -> Result<Built, SyntaxError> {
        let Some(target) = self.anchors.get(anchor) else {
            return Err(SyntaxError::new(
                range,
                format!("invalid YAML: no value before this one has the anchor {anchor:?}"),
            ));
        };
        self.alias_nodes += target.size;
        if self.alias_nodes > MAX_ALIAS_NODES {
            return Err(SyntaxError::new(range, format!("aliases expand to more than {MAX_ALIAS_NODES} nodes")));
        }
        if self.open.len() + target.depth > MAX_DEPTH {
            return Err(SyntaxError::too_deep(range));
        }
        let mut built = target.clone();
        built.node.range = range;
        Ok(built)
    }

    fn finish(&mut self, built: Built, anchor: Option<String>) -> Result<(), SyntaxError> {
        if let Some(anchor) = anchor {
            self.anchored_nodes += built.size;
            if self.anchored_nodes > MAX_ANCHORED_NODES {
                return Err(SyntaxError::from_error(built.node.range, Error::limit("the anchors hold too much data")));
            }
            self.anchors.insert(anchor, built.clone());
        }
        match self.open.last_mut() {
            Some(open) => open.children.push(built),
            None => self.documents.push(built.node),
        }
        Ok(())
    }
}

fn read_scalar(
    text: &str,
    is_plain: bool,
    tag: Option<String>,
    range: Range<usize>,
    is_key: bool,
) -> Result<Built, SyntaxError> {
    let tag = tag.filter(|tag| tag != "!");
    let resolved = match &tag {
        Some(tag) => Type::of_tag(tag),
        None if is_plain => Ok(scalar::resolve(text)),
        None => Ok(Type::String),
    };
    let fail = |error| SyntaxError::from_error(range.clone(), error);
    let resolved = resolved.map_err(fail)?;
    let (data, key) = if resolved == Type::Merge && is_key {
        (Data::Null, Some(Key::Merge))
    } else {
        let data = scalar::decode(text, resolved, tag.is_some()).map_err(fail)?;
        let name = match &data {
            Data::String(name) => Some(name.clone()),
            Data::Null => Some("null".into()),
            Data::Bool(value) => Some(value.to_string().into()),
            Data::Number(_) if text.starts_with('-') => None,
            Data::Number(_) => Some(scalar::as_cue_number(text).into()),
            _ => Some(text.into()),
        };
        (data, name.map(Key::Name))
    };
    Ok(Built { node: Node { range, value: Value::Scalar(data) }, size: usize::from(!is_key), depth: 0, key })
}

fn close(open: Open, closer: Range<usize>) -> Result<Built, SyntaxError> {
    let size = 1 + open.children.iter().map(|child| child.size).sum::<usize>();
    let depth = 1 + open.children.iter().map(|child| child.depth).max().unwrap_or(0);
    // A block ends with its last child; only a flow collection has a closing token.
    let end = match open.children.last() {
        Some(last) if closer.is_empty() => last.node.range.end,
        _ => closer.end,
    };
    let value = if open.is_map {
        Value::Map(entries(open.children)?)
    } else {
        Value::List(open.children.into_iter().map(|child| child.node).collect())
    };
    Ok(Built { node: Node { range: open.range.start..end.max(open.range.start), value }, size, depth, key: None })
}

/// From the first merge key on, a repeated key replaces the earlier value and keeps its place.
fn entries(children: Vec<Built>) -> Result<Vec<Entry>, SyntaxError> {
    let mut entries: Vec<Entry> = Vec::with_capacity(children.len() / 2);
    let mut places: Option<HashMap<Arc<str>, usize>> = None;
    let mut children = children.into_iter();
    while let (Some(key), Some(value)) = (children.next(), children.next()) {
        let mut added = Vec::new();
        match key.key {
            Some(Key::Name(name)) => added.push(Entry { key: name, key_range: key.node.range, value: value.node }),
            Some(Key::Merge) => {
                places.get_or_insert_with(|| {
                    entries.iter().enumerate().rev().map(|(place, entry)| (entry.key.clone(), place)).collect()
                });
                merged_entries(value.node, &mut added)?;
            }
            None => return Err(SyntaxError::new(key.node.range, "this value cannot be a key in CUE")),
        }
        for entry in added {
            let place = places.as_mut().map(|places| *places.entry(entry.key.clone()).or_insert(entries.len()));
            match place.and_then(|place| entries.get_mut(place)) {
                Some(earlier) => *earlier = entry,
                None => entries.push(entry),
            }
        }
    }
    Ok(entries)
}

fn merged_entries(source: Node, out: &mut Vec<Entry>) -> Result<(), SyntaxError> {
    match source.value {
        Value::Map(entries) => out.extend(entries),
        // The first of several maps wins, so it is applied last.
        Value::List(sources) => sources.into_iter().rev().try_for_each(|source| merged_entries(source, out))?,
        Value::Scalar(_) => return Err(SyntaxError::new(source.range, "a merge key needs a map or a list of maps")),
    }
    Ok(())
}
