//! The attributes that `cue` acts on, and their arguments.

use cue_semantics::load::{self, Authority};
use cue_semantics::source::{Feature, Version};

use super::context::Attribute;
use super::{Item, ItemKind};
use crate::ide::source::Source;

const OF_FILES: &[(&str, &str)] = &[
    ("experiment", "Turns on language experiments in this file."),
    ("extern", "With `embed`, lets this file embed others."),
    ("if", "Builds this file only with these tags."),
    ("ignore", "Never builds this file."),
    ("version", "Gives the language version of a file outside a module."),
];
const OF_FIELDS: &[(&str, &str)] =
    &[("tag", "Takes the field's value from a tag."), ("embed", "Takes the field's value from a file.")];

pub(super) fn items(source: &Source<'_>, attribute: &Attribute) -> Vec<Item> {
    // Where nothing states the version, naming an experiment may raise it.
    let version = match load::language_version(source.db, source.instance, source.file) {
        (_, Authority::Syntax) => None,
        (version, _) => Some(version),
    };
    let words = |words: &[&str]| words.iter().map(|&word| Item::new(word, ItemKind::Keyword)).collect();
    match attribute.name.as_deref() {
        None => {
            let known = if attribute.is_in_header { OF_FILES } else { OF_FIELDS };
            known.iter().map(|&(name, doc)| named(name, doc, attribute.has_parentheses)).collect()
        }
        Some("experiment") => {
            let is_useful = |&(feature, _, since): &(Feature, &str, Version)| {
                version.is_none_or(|own| since <= own && feature.stable_since().is_none_or(|stable| stable > own))
            };
            let item = |(_, name, since): (Feature, &str, Version)| Item {
                detail: Some(format!("since language version {since}")),
                ..Item::new(name, ItemKind::Choice)
            };
            Feature::experiments().filter(is_useful).map(item).collect()
        }
        Some("version") => words(&[&Version::CURRENT.to_string(), &Version::CLASSIC.to_string()]),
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
