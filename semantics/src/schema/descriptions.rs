//! What a schema says of its properties, for hover and completion.

use cue_library::document::{self, Node};
use cue_syntax::TextSize;
use rustc_hash::FxHashMap;

use super::nodes::{Json, at_pointer};
use crate::db::{Db, File};

const MOST_REFERENCES: usize = 4;

/// Of the property or definition whose name begins at this offset of a schema's file.
pub fn description_at(db: &dyn Db, file: File, offset: TextSize) -> Option<&str> {
    descriptions(db, file).get(&offset.into()).map(String::as_str)
}

#[salsa::tracked]
fn descriptions(db: &dyn Db, file: File) -> FxHashMap<usize, String> {
    let mut found = FxHashMap::default();
    for top in &document::read(super::format_of(db, file), file.text(db)).unwrap_or_default() {
        let mut pending = vec![top];
        while let Some(node) = pending.pop() {
            pending.extend(node.items().iter().chain(node.entries().iter().map(|entry| &entry.value)));
            let holders = ["properties", "patternProperties", "$defs", "definitions", "schemas"];
            for named in holders.iter().flat_map(|holder| node.entries_of(holder)) {
                let chain = std::iter::successors(Some(&named.value), |schema| referred(top, schema));
                let said = chain.take(MOST_REFERENCES).find_map(own_description);
                found.extend(said.map(|said| (named.key_range.start, said.to_owned())));
            }
        }
    }
    found
}

fn referred<'a>(top: &'a Node, schema: &Node) -> Option<&'a Node> {
    at_pointer(top, schema.get("$ref")?.text()?.strip_prefix('#').filter(|pointer| pointer.starts_with('/'))?)
}

pub(super) fn own_description(schema: &Node) -> Option<&str> {
    ["description", "markdownDescription", "title"].iter().find_map(|keyword| schema.get(keyword)?.text())
}
