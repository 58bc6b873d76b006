//! The top of each kind of file: which definitions it gives, and what a document must be.

use cue_library::document::Node;
use cue_syntax::literal::quote;
use typed_arena::Arena;

use super::convert::Converter;
use super::documents::{Documents, Spot};
use super::keywords::Draft;
use super::nodes::Json;
use super::origins::from;
use super::{Kind, Translation};
use crate::db::{Db, File};
use crate::diagnostics::Code;

pub(super) const CRD_KIND: &str = "CustomResourceDefinition";

pub(super) fn translate(db: &dyn Db, file: File, kind: Kind) -> Translation {
    let arena = Arena::new();
    let mut documents = Documents::new(db, &arena);
    documents.open(file, |tops| default_draft(kind, tops));
    let tops = documents.all.first().map_or(&[][..], |document| document.tops);
    let mut converter = Converter::new(db, documents, kind);
    let root = match (kind, tops.first()) {
        // Whatever is checked against it passes, so that the one problem stands alone.
        (_, None) => Some(converter.declare("Schema", "_")),
        (Kind::JsonSchema, Some(top)) => Some(json_schema(&mut converter, top)),
        (Kind::OpenApi, Some(top)) => {
            open_api(&mut converter, top);
            None
        }
        (Kind::Crd, Some(_)) => Some(resources(&mut converter, tops)),
    };
    converter.finish(root)
}

fn default_draft(kind: Kind, tops: &[Node]) -> Draft {
    let version = tops.first().and_then(|top| top.get("openapi")?.text());
    let is_modern = version.map_or(kind == Kind::JsonSchema, |version| !version.starts_with("3.0"));
    if is_modern { Draft::Modern } else { Draft::Four }
}

fn own(node: &Node) -> Spot<'_> {
    Spot { node, document: 0 }
}

fn json_schema<'a>(converter: &mut Converter<'a>, top: &'a Node) -> String {
    let named = [top.entries_of("$defs"), top.entries_of("definitions")].into_iter().flatten();
    named.clone().for_each(|entry| converter.name_as_written(entry));
    let root = converter.define(own(top), "Schema").text;
    named.for_each(|entry| _ = converter.define(own(&entry.value), &entry.key));
    root
}

fn open_api<'a>(converter: &mut Converter<'a>, top: &'a Node) {
    let named = top.get("components").map_or(top.entries_of("definitions"), |all| all.entries_of("schemas"));
    named.iter().for_each(|entry| converter.name_as_written(entry));
    named.iter().for_each(|entry| _ = converter.define(own(&entry.value), &entry.key));
}

pub(super) fn crds(tops: &[Node]) -> impl Iterator<Item = &Node> {
    let objects = tops.iter().flat_map(|top| std::iter::once(top).chain(top.items_of("items")));
    objects.filter(|object| object.get("kind").and_then(Json::text) == Some(CRD_KIND) && object.get("spec").is_some())
}

/// A document is checked by the version that it names, if its group and kind are those of a definition here. Others
/// pass, since a manifest holds many kinds; so does an empty one.
fn resources<'a>(converter: &mut Converter<'a>, tops: &'a [Node]) -> String {
    let mut branches = String::new();
    for crd in crds(tops) {
        match crd.get("spec").and_then(|spec| resource(converter, spec)) {
            Some(branch) => branches.push_str(&branch),
            None => {
                let place = crd.entry("spec").map_or(&crd.range, |spec| &spec.key_range);
                let message = "a CRD needs a `group`, `names.kind`, and `versions` that each have a `name`";
                converter.documents.report(0, place, Code::Syntax, message.into());
            }
        }
    }
    if crds(tops).next().is_none() {
        converter.documents.report(0, &(0..0), Code::Syntax, format!("this file holds no `{CRD_KIND}`"));
    }
    let here = from(&(0..0));
    converter.declare("Resource", &format!("null | {{\napiVersion!: string\nkind!: string\n{branches}{here}...\n}}"))
}

fn resource<'a>(converter: &mut Converter<'a>, spec: &'a Node) -> Option<String> {
    let (group, kind) = (spec.get("group")?.text()?, spec.get("names")?.get("kind")?);
    let (mut served, mut branches) = (Vec::new(), String::new());
    let versions = spec.items_of("versions");
    for version in versions {
        let (name, kind_name) = (version.get("name")?, kind.text()?);
        let api_version = format!("{}{}", from(&name.range), quote(&format!("{group}/{}", name.text()?)));
        let schema = version.get("schema").or(spec.get("validation")).and_then(|holder| holder.get("openAPIV3Schema"));
        if let Some(schema) = schema {
            let is_main = versions.len() == 1 || version.is_set("storage");
            let wanted = if is_main { kind_name.to_owned() } else { format!("{kind_name}_{}", name.text()?) };
            let identity = format!("apiVersion!: {api_version}\nkind!: {}{}\n", from(&kind.range), quote(kind_name));
            let definition = converter.define_resource(own(schema), &wanted, identity).text;
            branches.push_str(&format!("if apiVersion == {api_version} {{{definition}}}\n"));
        }
        served.push(api_version);
    }
    let (first, prefix) = (versions.first()?, quote(&format!("^{}/", regex_syntax::escape(group))));
    let is_ours = format!("kind == {} && apiVersion =~ {prefix}", quote(kind.text()?));
    let (here, served) = (from(&first.get("name")?.range), served.join(" | "));
    Some(format!("{here}if {is_ours} {{\n{branches}{here}\"apiVersion\"!: {served}\n...\n}}\n"))
}
