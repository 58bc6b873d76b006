//! Completion. `context` tells from the syntax what is being written; the other modules say what fits there.

mod attributes;
mod context;
mod fields;
mod names;
mod operands;
#[cfg(test)]
mod tests;

use cue_semantics::diagnostics::Edit;
use cue_syntax::{TextRange, TextSize};

use super::source::Source;
use context::{Context, Position};
pub use fields::{choice_item, member_items};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Field,
    Definition,
    Choice,
    Variable,
    Function,
    Constant,
    Type,
    Package,
    Keyword,
    Template,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub label: String,
    pub kind: ItemKind,
    pub detail: Option<String>,
    /// Plain text.
    pub doc: Option<String>,
    /// What replaces the word at the cursor.
    pub text: String,
    /// The same with places to fill in, for clients that know snippets.
    pub snippet: Option<String>,
    /// The import that it needs.
    pub import: Option<Edit>,
}

impl Item {
    pub fn new(label: impl Into<String>, kind: ItemKind) -> Item {
        let label = label.into();
        Item { text: label.clone(), label, kind, detail: None, doc: None, snippet: None, import: None }
    }
}

/// The range that the items replace, and the items, the likeliest first.
pub fn complete(source: &Source<'_>, offset: TextSize) -> Option<(TextRange, Vec<Item>)> {
    let Context { range, position, node, is_quoted } = Context::at(source, offset)?;
    let names = || if is_quoted { Vec::new() } else { names::in_scope(source, &node) };
    let mut items = match position {
        Position::Attribute(attribute) => attributes::items(source, &attribute),
        Position::ImportPath => names::import_paths(source),
        Position::Selector(operand) => operands::members(source, &operand),
        Position::Index(operand) => [operands::keys(source, &operand), names()].concat(),
        Position::Compared(operand) => [operands::possible_values(source, &operand), names()].concat(),
        Position::PackageName => names::package_names(source),
        Position::Label { literal, label } => fields::labels(source, literal, label),
        Position::Declaration(literal) => {
            let keywords = if is_quoted { Vec::new() } else { names::keywords(&node) };
            [fields::declarations(source, literal, range.start()), names(), keywords].concat()
        }
        Position::Value { site, may_be_label } => {
            let choices = site.map(|site| fields::choices(source, site));
            let inner = site.filter(|_| may_be_label).map(|site| fields::inner_fields(source, site));
            [choices.unwrap_or_default(), inner.unwrap_or_default(), names()].concat()
        }
    };
    items.splice(0..0, super::functions::label_items(source, offset).into_iter().flatten());
    if is_quoted {
        // A client matches what was typed, opening quote included, against each label.
        items.retain(|item| item.label.starts_with('"'));
    }
    let mut seen = std::collections::HashSet::new();
    items.retain(|item| seen.insert((item.label.clone(), item.text.clone())));
    Some((range, items))
}

/// Makes text stand for itself in a snippet.
pub fn snippet_text(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}
