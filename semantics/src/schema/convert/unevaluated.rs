//! `unevaluatedProperties` and `unevaluatedItems`.
//!
//! They speak of what no other keyword has looked at, which may depend on the value. Here a property or an element
//! counts as evaluated if any branch could evaluate it.

use cue_library::document::Node;
use rustc_hash::FxHashSet;

use super::collections::{Others, tuple};
use super::expression::{Cue, JSON};
use super::{Converter, REFERENCES, keyword, label};
use crate::schema::documents::Spot;
use crate::schema::nodes::{Json, identity};

/// The schemas that apply to the same value as one does.
struct Applied<'a> {
    schemas: Vec<Spot<'a>>,
    /// All of them apply to every value.
    is_certain: bool,
}

impl<'a> Converter<'a> {
    /// `None` if a reference leads nowhere.
    fn applied(&mut self, top: Spot<'a>) -> Option<Applied<'a>> {
        let (mut applied, mut seen) = (Applied { schemas: Vec::new(), is_certain: true }, FxHashSet::default());
        let mut pending = vec![top];
        while let Some(spot) = pending.pop() {
            let schema = spot.node;
            if !seen.insert(identity(schema)) {
                continue;
            }
            for keyword in REFERENCES {
                pending.extend(self.target(spot, keyword).map_or(Some(None), |found| found.map(Some))?);
            }
            let conditional = ["if", "then", "else"].iter().filter_map(|keyword| schema.get(keyword));
            let branches: Vec<&Node> = conditional
                .filter(|_| schema.get("if").is_some())
                .chain(["anyOf", "oneOf"].iter().flat_map(|keyword| schema.items_of(keyword)))
                .chain(schema.entries_of("dependentSchemas").iter().map(|entry| &entry.value))
                .collect();
            applied.is_certain &= branches.is_empty();
            pending.extend(branches.into_iter().chain(schema.items_of("allOf")).map(|node| Spot { node, ..spot }));
            applied.schemas.push(spot);
        }
        Some(applied)
    }

    pub(super) fn unevaluated_properties(&mut self, spot: Spot<'a>) -> Option<Cue> {
        let entry = spot.node.entry("unevaluatedProperties").filter(|_| self.is_modern(spot))?;
        let Some(applied) = self.applied(spot) else { return Some(Cue::unchecked(JSON)) };
        let mut others = Others::default();
        for (index, &inner) in applied.schemas.iter().enumerate() {
            if inner.node.get("additionalProperties").is_some() || index > 0 && inner.node.get(&entry.key).is_some() {
                return Some(Cue::new(String::new(), JSON).exact_if(applied.is_certain));
            }
            others.names.extend(inner.node.entries_of("properties").iter().map(|property| property.key.clone()));
            for pattern in inner.node.entries_of("patternProperties") {
                others.add_pattern(self.pattern(inner, &pattern.key, &pattern.key_range));
            }
        }
        let value = self.within(spot, &entry.value, JSON);
        let names = others.names.iter().map(|name| format!("{}?: _\n", label(name)));
        let known = String::from_iter(names.chain(others.patterns.iter().map(|it| format!("[=~{it}]: _\n"))));
        let whole = match value.kinds.is_empty() {
            _ if others.are_unknown => Cue::unchecked(JSON),
            true => keyword(entry, &format!("close({{\n{known}}})")),
            false => keyword(entry, &format!("{{\n{}...\n}}", others.pattern(entry, &value))),
        };
        Some(whole.exact_if(applied.is_certain && value.is_exact))
    }

    pub(super) fn unevaluated_items(&mut self, spot: Spot<'a>) -> Option<Cue> {
        let entry = spot.node.entry("unevaluatedItems").filter(|_| self.is_modern(spot))?;
        let Some(applied) = self.applied(spot) else { return Some(Cue::unchecked(JSON)) };
        let mut length = 0;
        for (index, inner) in applied.schemas.iter().enumerate() {
            let (first, rest) = tuple(inner.node);
            let may_take_any = inner.node.get("contains").is_some();
            if rest.is_some() || may_take_any || index > 0 && inner.node.get(&entry.key).is_some() {
                return Some(Cue::new(String::new(), JSON).exact_if(applied.is_certain && !may_take_any));
            }
            length = length.max(first.len());
        }
        let first = vec![Cue::new(String::new(), JSON); length];
        Some(self.elements(spot, first, Some(entry)).exact_if(applied.is_certain))
    }
}
