//! YAML, built from parser events without recursion. Aliases and merge keys are expanded as they are met.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use saphyr_parser::{Event, Parser, ScalarStyle, Tag};

use super::{Entry, MAX_DEPTH, Node, SyntaxError, Value};
use crate::yaml::scalar::{self, Type};
use crate::{Data, Error};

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
    let offsets = Offsets::new(body, text.len() - body.len());
    let mut builder = Builder::default();
    for event in Parser::new_from_str(body) {
        let (event, span) = event.map_err(|error| {
            let offset = offsets.byte(error.marker().index());
            match error.info() {
                "recursion limit exceeded" => SyntaxError::too_deep(SyntaxError::at(text, offset, "").range),
                info => SyntaxError::at(text, offset, format!("invalid YAML: {info}")),
            }
        })?;
        let start = offsets.byte(span.start.index());
        let source = text.get(start..offsets.byte(span.end.index())).unwrap_or_default();
        builder.accept(event, start..start + source.trim_end().len())?;
    }
    Ok(builder.documents)
}

/// Turns the parser's character counts into byte offsets.
struct Offsets {
    start: usize,
    length: usize,
    /// For each wide character, its index and the extra bytes up to and including it.
    wide: Vec<(usize, usize)>,
}

impl Offsets {
    fn new(text: &str, start: usize) -> Offsets {
        let characters = text.char_indices().enumerate().filter(|(_, (_, c))| !c.is_ascii());
        let wide = characters.map(|(index, (byte, c))| (index, byte + c.len_utf8() - index - 1)).collect();
        Offsets { start, length: text.len(), wide }
    }

    fn byte(&self, index: usize) -> usize {
        let before = self.wide.partition_point(|(wide, _)| *wide < index);
        let extra = before.checked_sub(1).and_then(|last| self.wide.get(last)).map_or(0, |(_, extra)| *extra);
        self.start + (index + extra).min(self.length)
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
    anchor: usize,
    is_map: bool,
    children: Vec<Built>,
}

#[derive(Default)]
struct Builder {
    documents: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<usize, Built>,
    alias_nodes: usize,
    anchored_nodes: usize,
}

impl Builder {
    fn accept(&mut self, event: Event<'_>, range: Range<usize>) -> Result<(), SyntaxError> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_key = self.open.last().is_some_and(|open| open.is_map && open.children.len() % 2 == 0);
                self.finish(read_scalar(&text, style, tag.as_deref(), range, is_key)?, anchor)
            }
            Event::Alias(anchor) => {
                let built = self.expand_alias(anchor, range)?;
                self.finish(built, 0)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if self.open.len() >= MAX_DEPTH {
                    return Err(SyntaxError::too_deep(range));
                }
                let is_map = matches!(event, Event::MappingStart(..));
                self.open.push(Open { range, anchor, is_map, children: Vec::new() });
                Ok(())
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(open) = self.open.pop() else { return Ok(()) };
                let anchor = open.anchor;
                self.finish(close(open, range)?, anchor)
            }
            _ => Ok(()),
        }
    }

    fn expand_alias(&mut self, anchor: usize, range: Range<usize>) -> Result<Built, SyntaxError> {
        let Some(target) = self.anchors.get(&anchor) else {
            return Err(SyntaxError::new(range, "invalid YAML: the anchor's value contains itself"));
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

    fn finish(&mut self, built: Built, anchor: usize) -> Result<(), SyntaxError> {
        if anchor != 0 {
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
    style: ScalarStyle,
    tag: Option<&Tag>,
    range: Range<usize>,
    is_key: bool,
) -> Result<Built, SyntaxError> {
    let tag = tag.map(|tag| format!("{}{}", tag.handle, tag.suffix)).filter(|tag| tag != "!");
    let resolved = match &tag {
        Some(tag) => Type::of_tag(tag),
        None if style == ScalarStyle::Plain => Ok(scalar::resolve(text)),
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
