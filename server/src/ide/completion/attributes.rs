//! The attributes that `cue` acts on, and their arguments.

use cue_semantics::lower::EXPERIMENTS;

use super::context::Attribute;
use super::{Item, ItemKind};

const OF_FILES: &[(&str, &str)] = &[
    ("experiment", "Turns on language experiments in this file."),
    ("extern", "With `embed`, lets this file embed others."),
    ("if", "Builds this file only with these tags."),
    ("ignore", "Never builds this file."),
];
const OF_FIELDS: &[(&str, &str)] =
    &[("tag", "Takes the field's value from a tag."), ("embed", "Takes the field's value from a file.")];

pub(super) fn items(attribute: &Attribute) -> Vec<Item> {
    let words = |words: &[&str]| words.iter().map(|&word| Item::new(word, ItemKind::Keyword)).collect();
    match attribute.name.as_deref() {
        None => {
            let known = if attribute.is_in_header { OF_FILES } else { OF_FIELDS };
            known.iter().map(|&(name, doc)| named(name, doc, attribute.has_parentheses)).collect()
        }
        Some("experiment") => {
            let item = |(name, since): &(&str, _)| Item {
                detail: Some(format!("since language version {since}")),
                ..Item::new(*name, ItemKind::Choice)
            };
            EXPERIMENTS.iter().map(item).collect()
        }
        Some("extern") => words(&["embed"]),
        Some("embed") => words(&["file=", "glob=", "type=", "allowEmptyGlob"]),
        Some("tag") => words(&["type=", "short=", "var="]),
        Some(_) => Vec::new(),
    }
}

fn named(name: &str, doc: &str, has_parentheses: bool) -> Item {
    let item = Item { doc: Some(doc.to_owned()), ..Item::new(name, ItemKind::Keyword) };
    if has_parentheses {
        item
    } else {
        Item { text: format!("{name}()"), snippet: Some(format!("{name}($1)")), ..item }
    }
}
