//! One schema to one CUE expression.
//!
//! Most keywords speak of one kind of value and let the others pass, so a schema becomes a choice with one alternative
//! for each kind that it admits. To keep that short, and its errors plain, each schema is translated knowing which
//! kinds can reach it, and says nothing of the rest.

mod collections;
mod combinators;
mod expression;
mod scalars;
mod unevaluated;

use std::collections::BTreeSet;

use cue_library::Kinds;
use cue_library::document::{Entry, Node};
use cue_syntax::literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::descriptions::own_description;
use super::documents::{Documents, Spot};
use super::keywords::{self, Draft};
use super::nodes::{Json, beginning, identity, shown};
use super::origins::{self, Origins, from};
use super::{Kind, Part, Translation};
use crate::db::Db;
use crate::diagnostics::Code;
use expression::{Cue, JSON};

pub(super) struct Converter<'a> {
    db: &'a dyn Db,
    pub documents: Documents<'a>,
    kind: Kind,
    /// A definition that is still being translated has only its kinds.
    definitions: FxHashMap<usize, Cue>,
    /// The labels of the definitions that the schema names itself, and how to refer to each.
    written_names: FxHashMap<usize, (String, String)>,
    taken_names: FxHashSet<String>,
    /// For each definition, its document, its place there and its text.
    declarations: Vec<(usize, usize, String)>,
    /// Kubernetes refuses the fields that a CRD's `properties` do not list, but not below `allOf` and its kin.
    is_structural: bool,
    /// The fields `apiVersion` and `kind` of the custom resource whose top is translated next.
    resource: Option<String>,
}

impl<'a> Converter<'a> {
    pub fn new(db: &'a dyn Db, documents: Documents<'a>, kind: Kind) -> Self {
        let (definitions, written_names, taken_names, declarations, resource) = Default::default();
        let is_structural = kind == Kind::Crd;
        Converter {
            db,
            documents,
            kind,
            definitions,
            written_names,
            taken_names,
            declarations,
            is_structural,
            resource,
        }
    }

    /// As `cue` names it: `#name`, or `#."name"` if that is no identifier.
    pub fn name_as_written(&mut self, entry: &'a Entry) {
        let (plain, here) = (format!("#{}", entry.key), from(&entry.key_range));
        let (label, reference) = match literal::is_identifier(&plain) && !entry.key.is_empty() {
            true => (plain.clone(), plain),
            false => (format!("#: {}", literal::quote(&entry.key)), format!("#.{}", literal::quote(&entry.key))),
        };
        if self.taken_names.insert(reference.clone()) {
            self.written_names.insert(identity(&entry.value), (here + &label, reference));
        }
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let word = wanted.replace(|char: char| !char.is_ascii_alphanumeric(), "_");
        let word = if word.starts_with(char::is_alphabetic) { word } else { format!("S{word}") };
        let mut names = (1..).map(|count| if count == 1 { format!("#{word}") } else { format!("#{word}_{count}") });
        names.find(|name| self.taken_names.insert(name.clone())).unwrap_or_default()
    }

    /// Makes a schema a definition, once, and refers to that.
    pub fn define(&mut self, spot: Spot<'a>, wanted: &str) -> Cue {
        let key = identity(spot.node);
        if let Some(known) = self.definitions.get(&key) {
            return known.clone();
        }
        let (label, name) = self.written_names.remove(&key).unwrap_or_else(|| {
            let name = self.fresh_name(wanted);
            (from(&beginning(spot.node)) + &name, name)
        });
        self.definitions.insert(key, Cue::new(name.clone(), self.declared_kinds(spot)));
        // A chain of references may be as long as the file.
        let value = stacker::maybe_grow(1 << 20, 8 << 20, || self.convert(spot, JSON));
        // A definition that is an error would fail its package, where a validator fails only what it is applied to.
        let never = from(&beginning(spot.node)) + "matchN(0, [_])";
        let source = if value.kinds.is_empty() { &never } else { value.source() };
        let text = format!("{}{label}: {source}\n", comment(spot.node));
        self.declarations.push((spot.document, spot.node.range.start, text));
        let reference = value.called(name);
        self.definitions.insert(key, reference.clone());
        reference
    }

    pub fn define_resource(&mut self, spot: Spot<'a>, wanted: &str, identity: String) -> Cue {
        self.resource = Some(identity);
        self.define(spot, wanted)
    }

    /// Only values of the `context` kinds reach the result.
    fn convert(&mut self, spot: Spot<'a>, context: Kinds) -> Cue {
        let (schema, resource) = (spot.node, self.resource.take());
        for (misfit, message) in keywords::misfits(schema) {
            self.documents.report(spot.document, &misfit.range, Code::Syntax, message);
        }
        if schema.truth() == Some(false) {
            return Cue::nothing(&schema.range);
        }
        let mut parts = Vec::from_iter(REFERENCES.iter().filter_map(|keyword| self.reference(spot, keyword)));
        if self.documents.is_only_reference(spot) {
            return Cue::all(parts, context);
        }
        let declared = context & self.declared_kinds(spot);
        let mut kinds = parts.iter().fold(declared, |kinds, part| kinds & part.kinds);
        let is_structural = std::mem::take(&mut self.is_structural);
        // Kubernetes judges these once it has filled in the defaults, which we do not.
        if !is_structural || schema.entries_of("properties").iter().all(|it| it.value.get("default").is_none()) {
            parts.extend(self.combinators(spot, &mut kinds));
        }
        self.is_structural = is_structural;
        let listed = scalars::listed_values(spot.node, &mut kinds);
        if kinds.is_empty() {
            return Cue::nothing(&beginning(schema));
        }
        let mut by_kind = Vec::new();
        for kind in [Kinds::NULL, Kinds::BOOL, Kinds::NUMBER, Kinds::STRING, Kinds::LIST, Kinds::STRUCT] {
            by_kind.push(match kind & kinds {
                Kinds::NONE => continue,
                Kinds::STRING => (Kinds::STRING, self.string(spot)),
                Kinds::LIST => (Kinds::LIST, self.list(spot)),
                Kinds::STRUCT => (Kinds::STRUCT, self.object(spot, resource.as_deref())),
                other if Kinds::NUMBER.contains(other) => (other, self.number(spot, other)),
                other => (other, Vec::new()),
            });
        }
        let is_implied = declared == context || !listed.is_empty();
        let own = Cue::by_kind(by_kind, is_implied, &beginning(schema));
        let mut whole = Cue::all(parts.into_iter().chain(listed).chain([own]).collect(), kinds);
        if self.is_nullable(spot) && context.contains(Kinds::NULL) && !whole.kinds.contains(Kinds::NULL) {
            whole = Cue::either(vec![Cue::new(from(&beginning(schema)) + "null", Kinds::NULL), whole]);
        }
        whole
    }

    fn within(&mut self, outer: Spot<'a>, node: &'a Node, context: Kinds) -> Cue {
        self.convert(Spot { node, ..outer }, context)
    }

    fn is_nullable(&self, spot: Spot<'a>) -> bool {
        self.kind != Kind::JsonSchema && spot.node.is_set("nullable")
    }

    fn declared_kinds(&self, spot: Spot<'a>) -> Kinds {
        let null = if self.is_nullable(spot) { Kinds::NULL } else { Kinds::NONE };
        let is_either = spot.node.is_set("x-kubernetes-int-or-string")
            || spot.node.get("format").and_then(Json::text) == Some("int-or-string");
        let named = |name: &Node| name.text().and_then(keywords::kinds_named).unwrap_or(JSON);
        match keywords::type_names(spot.node) {
            _ if self.documents.is_only_reference(spot) => JSON,
            _ if is_either => Kinds::INT | Kinds::STRING | null,
            Some(names) => names.iter().fold(null, |kinds, name| kinds | named(name)),
            None => JSON,
        }
    }

    /// `None` without that keyword, and `Some(None)` if it leads nowhere that can be told.
    fn target(&mut self, spot: Spot<'a>, keyword: &str) -> Option<Option<Spot<'a>>> {
        let reference = spot.node.get(keyword)?;
        let text = reference.text()?;
        Some(match self.documents.resolve(spot, text) {
            Ok(found) if keyword == "$dynamicRef" => self.documents.dynamic_target(found, text),
            Ok(found) => Some(found),
            Err(None) => None,
            Err(Some(message)) => {
                if !self.documents.problems.iter().any(|known| known.message == message) {
                    self.documents.report(spot.document, &reference.range, Code::Unresolved, message);
                }
                None
            }
        })
    }

    fn reference(&mut self, spot: Spot<'a>, keyword: &str) -> Option<Cue> {
        let Some(target) = self.target(spot, keyword)? else { return Some(Cue::unchecked(JSON)) };
        let entry = spot.node.entry(keyword)?;
        let file = self.documents.all.get(target.document)?.file.path(self.db);
        let last = entry.value.text()?.split_once('#').and_then(|(_, pointer)| pointer.rsplit('/').next());
        let stem = file.file_name().and_then(|name| name.to_str()?.split('.').next());
        let mut found = self.define(target, last.filter(|last| !last.is_empty()).or(stem).unwrap_or_default());
        found.text.insert_str(0, &from(&shown(entry)));
        Some(found)
    }

    fn is_modern(&self, spot: Spot<'a>) -> bool {
        self.documents.draft(spot.document) == Draft::Modern
    }

    /// A definition that stands for no one schema.
    pub fn declare(&mut self, wanted: &str, value: &str) -> String {
        let name = self.fresh_name(wanted);
        self.declarations.push((0, 0, format!("{}{name}: {value}\n", from(&(0..0)))));
        name
    }

    pub fn finish(mut self, root: Option<String>) -> Translation {
        self.declarations.sort_by_key(|declaration| (declaration.0, declaration.1));
        let mut parts = Vec::new();
        for (index, document) in self.documents.all.iter().enumerate() {
            let top = root.as_ref().filter(|_| index == 0).map(|name| format!("{name}\n"));
            let own = self.declarations.iter().filter(|declaration| declaration.0 == index);
            let body = Vec::from_iter(top.as_deref().into_iter().chain(own.map(|it| it.2.as_str()))).join("\n");
            let imports = BTreeSet::from_iter(PACKAGES.into_iter().filter(|name| origins::uses_package(&body, name)));
            let heading = super::heading(Some("schema"), &imports);
            let (text, origins) = Origins::take_out(&format!("{heading}{body}"));
            parts.push(Part { file: document.file, text, origins, imports, body: heading.len() });
        }
        let mut problems = self.documents.problems;
        problems.dedup();
        Translation { parts, root, problems }
    }
}

const REFERENCES: [&str; 3] = ["$ref", "$dynamicRef", "$recursiveRef"];
const BUILT_IN: [&str; 9] = ["bool", "close", "error", "float", "int", "matchIf", "matchN", "number", "string"];
const PACKAGES: [&str; 6] = ["list", "math", "net", "strings", "struct", "time"];

/// A constraint that stands for one keyword.
fn keyword(entry: &Entry, text: &str) -> Cue {
    Cue::new(from(&shown(entry)) + text, JSON)
}

/// A call such as `list.MinItems(1)` for each of these keywords that gives a count.
fn counts(schema: &Node, functions: [(&str, &str); 2]) -> Vec<Cue> {
    let call = |(name, function): (&str, &str)| {
        let entry = schema.entry(name)?;
        let count = scalars::count(&entry.value).filter(|&count| count > 0 || name.starts_with("max"))?;
        Some(keyword(entry, &format!("{function}({count})")))
    };
    functions.into_iter().filter_map(call).collect()
}

/// A label that hides none of the names that a translation uses, since a quoted one declares no name.
fn label(name: &str) -> String {
    let is_used = PACKAGES.contains(&name) || BUILT_IN.contains(&name) || literal::is_keyword(name);
    if is_used { literal::quote(name) } else { literal::quote_label(name) }
}

/// The schema's description, to stand above its field.
fn comment(schema: &Node) -> String {
    let lines = own_description(schema).into_iter().flat_map(|said| said.trim().lines());
    let is_unprintable = |char: char| char.is_control() || char == '\u{feff}';
    lines.map(|line| format!("// {}", line.replace(is_unprintable, " ")).trim_end().to_owned() + "\n").collect()
}
