//! Arrays and objects.

use std::sync::Arc;

use cue_library::Kinds;
use cue_library::document::{Entry, Node};
use cue_syntax::literal::quote;
use rustc_hash::FxHashSet;

use super::expression::{Cue, Fields, JSON};
use super::scalars::count;
use super::{Converter, comment, counts, keyword, label};
use crate::schema::documents::Spot;
use crate::schema::nodes::{Json, beginning, shown};
use crate::schema::origins::from;

/// A longer element of a tuple becomes a definition, since it is written once for each length.
const MOST_REPEATED_BYTES: usize = 120;
/// Later ones are not checked.
const MOST_TUPLE_ELEMENTS: usize = 64;

/// What Kubernetes gives every object, whatever its CRD says.
const METADATA: &str = "{\nname?: string\nnamespace?: string\nlabels?: null | {[string]: string}\n\
                        annotations?: null | {[string]: string}\n...\n}";

/// The schemas of an array's first elements, and the keyword for the rest.
pub(super) fn tuple(schema: &Node) -> (&[Node], Option<&Entry>) {
    match schema.get("items") {
        Some(items) if items.kinds() == Kinds::LIST => (items.items(), schema.entry("additionalItems")),
        _ => (schema.items_of("prefixItems"), schema.entry("items")),
    }
}

impl<'a> Converter<'a> {
    pub(super) fn list(&mut self, spot: Spot<'a>) -> Vec<Cue> {
        let schema = spot.node;
        let mut parts = counts(schema, [("minItems", "list.MinItems"), ("maxItems", "list.MaxItems")]);
        let unique = schema.entry("uniqueItems").filter(|entry| entry.value.truth() == Some(true));
        parts.extend(unique.map(|entry| keyword(entry, "list.UniqueItems()")));
        if let Some(entry) = schema.entry("contains") {
            let wanted = self.within(spot, &entry.value, JSON);
            let limit = |name| schema.get(name).and_then(count).filter(|_| self.is_modern(spot));
            let most = limit("maxContains").filter(|_| wanted.is_exact).map(|most| format!(" & <={most}"));
            let count = format!(">={}{}", limit("minContains").unwrap_or(1), most.unwrap_or_default());
            parts.push(keyword(entry, &format!("list.MatchN({count}, {})", wanted.source())).exact_if(wanted.is_exact));
        }
        let (first, rest) = tuple(schema);
        if !first.is_empty() || rest.is_some() || parts.iter().any(|part| !part.text.is_empty()) {
            let first = Vec::from_iter(first.iter().map(|node| self.tuple_element(Spot { node, ..spot })));
            parts.insert(0, self.elements(spot, first, rest));
        }
        parts.extend(self.unevaluated_items(spot));
        parts
    }

    fn tuple_element(&mut self, spot: Spot<'a>) -> Cue {
        let is_plain = spot.node.range.len() <= MOST_REPEATED_BYTES && tuple(spot.node).0.is_empty();
        if is_plain { self.convert(spot, JSON) } else { self.define(spot, "Element") }
    }

    /// An array may end before its tuple does, so there is an alternative for each length.
    pub(super) fn elements(&mut self, spot: Spot<'a>, mut first: Vec<Cue>, rest: Option<&'a Entry>) -> Cue {
        let here = from(&rest.map_or_else(|| beginning(spot.node), shown));
        let rest = match rest {
            _ if first.len() > MOST_TUPLE_ELEMENTS => Cue::unchecked(JSON),
            Some(entry) => self.within(spot, &entry.value, JSON),
            None => Cue::new(String::new(), JSON),
        };
        first.truncate(MOST_TUPLE_ELEMENTS);
        let least = spot.node.get("minItems").and_then(count).map_or(0, |least| least as usize).min(first.len());
        let tail = (!rest.kinds.is_empty()).then(|| format!("...{}", rest.text));
        let of_length = |length: usize| {
            let elements = first.iter().take(length).map(Cue::source);
            let all = Vec::from_iter(elements.chain(tail.as_deref().filter(|_| length == first.len())));
            Cue::new(format!("{here}[{}]", all.join(", ")), Kinds::LIST)
        };
        let is_exact = first.iter().chain([&rest]).all(|element| element.is_exact);
        Cue::either((least..=first.len()).map(of_length).collect()).exact_if(is_exact)
    }

    /// `resource` holds the first fields of a custom resource, if this is the top of one.
    pub(super) fn object(&mut self, spot: Spot<'a>, resource: Option<&str>) -> Vec<Cue> {
        let schema = spot.node;
        let embedded =
            schema.is_set("x-kubernetes-embedded-resource").then_some("apiVersion!: string\nkind!: string\n");
        let mut parts = counts(schema, [("minProperties", "struct.MinFields"), ("maxProperties", "struct.MaxFields")]);
        if let Some(entry) = schema.entry("propertyNames") {
            let name = self.within(spot, &entry.value, Kinds::STRING);
            let pattern =
                if name.kinds.contains(Kinds::STRING) { format!("[{}]: _", name.text) } else { String::new() };
            let text = format!("close({{{pattern}}})");
            parts.push(if name.text.is_empty() { name } else { keyword(entry, &text).exact_if(name.is_exact) });
            parts.iter_mut().for_each(|part| part.kinds = JSON);
        }
        parts.extend(self.dependencies(spot));
        parts.extend(self.unevaluated_properties(spot));
        let mut literal = self.properties(spot, resource.or(embedded));
        if literal.text.is_empty() && parts.iter().any(|part| !part.text.is_empty()) {
            literal.text = from(&beginning(schema)) + "{...}";
        }
        parts.insert(0, literal);
        parts
    }

    fn properties(&mut self, spot: Spot<'a>, resource: Option<&str>) -> Cue {
        let (schema, here) = (spot.node, from(&beginning(spot.node)));
        let is_given = |name: &str| resource.is_some() && matches!(name, "apiVersion" | "kind" | "metadata");
        let mut lines =
            resource.map(|fields| format!("{here}{fields}{here}metadata?: {METADATA}\n")).unwrap_or_default();
        let (mut fields, mut is_exact) = (Fields::default(), true);
        let required = FxHashSet::from_iter(schema.items_of("required").iter().filter_map(Json::text));
        let properties = Vec::from_iter(schema.entries_of("properties").iter().filter(|entry| !is_given(&entry.key)));
        for Entry { key, key_range, value: node } in &properties {
            let value = self.within(spot, node, JSON);
            // Kubernetes fills in a default before it validates.
            let is_required = required.contains(&**key) && !(self.is_structural && node.get("default").is_some());
            let mark = if is_required { '!' } else { '?' };
            lines.push_str(&format!("{}{}{}{mark}: {}\n", comment(node), from(key_range), label(key), value.source()));
            fields.required.extend(is_required.then(|| key.clone()));
            fields.tags.extend(value.values.map(|values| (key.clone(), values)));
            is_exact &= value.is_exact;
        }
        let mut others =
            Others { names: properties.iter().map(|entry| entry.key.clone()).collect(), ..Others::default() };
        let mut undeclared = String::new();
        for node in schema.items_of("required") {
            let is_new = |name: &&str| !is_given(name) && !others.names.iter().any(|known| **known == **name);
            if let Some(name) = node.text().filter(is_new) {
                undeclared.push_str(&format!("{}{}!: _\n", from(&node.range), label(name)));
                fields.required.push(name.into());
            }
        }
        for Entry { key, key_range, value } in schema.entries_of("patternProperties") {
            let value = self.within(spot, value, JSON);
            let pattern = self.pattern(spot, key, key_range);
            is_exact &= value.is_exact && pattern.is_some();
            lines.extend(pattern.iter().map(|it| format!("{}[=~{it}]: {}\n", from(key_range), value.source())));
            others.add_pattern(pattern);
        }
        let additional = schema.entry("additionalProperties").filter(|_| !others.are_unknown);
        let prunes = self.is_structural && !lines.is_empty() && !schema.is_set("x-kubernetes-preserve-unknown-fields");
        let closer = match additional.map(|entry| (entry, self.within(spot, &entry.value, JSON))) {
            Some((entry, value)) if value.kinds.is_empty() => Some(from(&shown(entry))),
            Some((entry, value)) => {
                is_exact &= value.is_exact;
                lines.extend((!value.text.is_empty()).then(|| others.pattern(entry, &value)));
                None
            }
            None => prunes.then(|| from(&schema.entry("properties").map_or_else(|| beginning(schema), shown))),
        };
        let text = match &closer {
            None if lines.is_empty() && undeclared.is_empty() => String::new(),
            None => format!("{here}{{\n{lines}{undeclared}{here}...\n}}"),
            Some(closer) if undeclared.is_empty() => format!("{closer}close({{\n{lines}}})"),
            Some(closer) => format!("{closer}close({{\n{lines}}}) & {here}{{\n{undeclared}...\n}}"),
        };
        fields.only =
            (closer.is_some() && others.patterns.is_empty() && resource.is_none()).then(|| others.names.into());
        let mut whole = Cue::new(text, Kinds::STRUCT).exact_if(is_exact);
        whole.fields = fields;
        whole
    }

    /// What an object must also be if it has a certain property.
    fn dependencies(&mut self, spot: Spot<'a>) -> Vec<Cue> {
        let keywords: &[&str] = match self.is_modern(spot) {
            true => &["dependencies", "dependentRequired", "dependentSchemas"],
            false => &["dependencies"],
        };
        let mut parts = Vec::new();
        for entry in keywords.iter().flat_map(|keyword| spot.node.entries_of(keyword)) {
            let field = |name: &Node| Some(format!("{}{}!: _, ", from(&name.range), label(name.text()?)));
            let then = match entry.value.kinds() {
                Kinds::LIST => Cue::new(
                    format!("{{{}...}}", String::from_iter(entry.value.items().iter().filter_map(field))),
                    JSON,
                ),
                _ => self.within(spot, &entry.value, Kinds::STRUCT),
            };
            let text = format!("matchIf({{{}!: _, ...}}, {}, _)", label(&entry.key), then.source());
            parts.push(keyword(entry, &text).exact_if(then.is_exact));
        }
        parts
    }
}

/// The properties that a schema speaks of, so that a pattern can stand for all others.
#[derive(Default)]
pub(super) struct Others {
    pub names: Vec<Arc<str>>,
    /// As CUE literals.
    pub patterns: Vec<String>,
    pub are_unknown: bool,
}

impl Others {
    /// `None` for a pattern that cannot be read.
    pub fn add_pattern(&mut self, pattern: Option<String>) {
        self.are_unknown |= pattern.is_none();
        self.patterns.extend(pattern);
    }

    pub fn pattern(&self, entry: &Entry, value: &Cue) -> String {
        let names = Vec::from_iter(self.names.iter().map(|name| regex_syntax::escape(name))).join("|");
        let named = (!self.names.is_empty()).then(|| quote(&format!("^({names})$")));
        let filters = Vec::from_iter(named.iter().chain(&self.patterns).map(|pattern| format!("!~{pattern}")));
        let filter = if filters.is_empty() { "string".to_owned() } else { filters.join(" & ") };
        format!("{}[{filter}]: {}\n", from(&entry.key_range), value.source())
    }
}
