//! JSON Schema, OpenAPI and Kubernetes CRDs, translated to CUE.
//!
//! A schema and the files that it refers to become one package, with one CUE text for each file. The evaluator then
//! knows nothing special. Each piece of that text remembers the keyword that it came from, so the source map leads
//! into the schema's own file.
//!
//! What CUE cannot say is left unchecked, never refused: a translation may accept more than its schema, but not less.
//!
//! - `documents` finds what a `$ref` means, and `keywords` knows the shape of each keyword;
//! - `tops` translates the top of each kind of file, and `convert` the schemas in it;
//! - `origins` carries the positions, and `descriptions` reads the docs for hover.

mod convert;
mod descriptions;
mod documents;
mod keywords;
mod nodes;
mod origins;
#[cfg(test)]
mod tests;
mod tops;

use std::collections::BTreeSet;

use cue_library::document::{self, Format, Node};

pub use descriptions::description_at;
pub(crate) use origins::Origins;

use crate::db::{Db, File};
use crate::diagnostics::Diagnostic;
use crate::source;
use nodes::Json;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    JsonSchema,
    OpenApi,
    Crd,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Translation {
    /// The schema's own file comes first.
    pub(crate) parts: Vec<Part>,
    /// The definition that a document must fit, which the package also embeds. An OpenAPI file has none.
    pub root: Option<String>,
    pub problems: Vec<Diagnostic>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub file: File,
    /// A whole CUE file.
    pub text: String,
    pub origins: Origins,
    imports: BTreeSet<&'static str>,
    /// Where the declarations begin.
    body: usize,
}

impl Kind {
    /// The qualifier for it, as in `jsonschema:`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::JsonSchema => "jsonschema",
            Kind::OpenApi => "openapi",
            Kind::Crd => "crd",
        }
    }

    pub fn named(name: &str) -> Option<Kind> {
        [Kind::JsonSchema, Kind::OpenApi, Kind::Crd].into_iter().find(|kind| kind.name() == name)
    }
}

impl Translation {
    /// All of it as one file, not yet formatted.
    pub fn to_cue(&self, package: Option<&str>) -> String {
        let imports = self.parts.iter().flat_map(|part| &part.imports).copied().collect();
        let bodies = self.parts.iter().filter_map(|part| part.text.get(part.body..));
        heading(package, &imports) + &Vec::from_iter(bodies).join("\n")
    }
}

fn heading(package: Option<&str>, imports: &BTreeSet<&str>) -> String {
    let clause = package.map(|name| format!("package {name}\n\n")).unwrap_or_default();
    match Vec::from_iter(imports.iter().map(|path| format!("\"{path}\""))).as_slice() {
        [] => clause,
        [only] => format!("{clause}import {only}\n\n"),
        all => format!("{clause}import (\n{}\n)\n\n", all.join("\n")),
    }
}

#[salsa::tracked]
pub fn translate(db: &dyn Db, file: File, kind: Kind) -> Translation {
    tops::translate(db, file, kind)
}

/// The kind of schema that a file says it is.
#[salsa::tracked(returns(copy))]
pub fn declared_kind(db: &dyn Db, file: File) -> Option<Kind> {
    let may_be = ["json-schema.org", "openapi", "swagger", tops::CRD_KIND].iter().any(|it| file.text(db).contains(it));
    let documents = may_be.then(|| document::read(format_of(db, file), file.text(db)).ok())??;
    let first = documents.first()?;
    let has_version = |key| first.get(key).is_some() && first.get("info").is_some();
    match first.get("$schema").and_then(Json::text) {
        Some(address) if address.contains("json-schema.org/") => Some(Kind::JsonSchema),
        _ if has_version("openapi") || has_version("swagger") => Some(Kind::OpenApi),
        _ => tops::crds(&documents).next().map(|_| Kind::Crd),
    }
}

/// For a file that is named where a schema belongs, so that it need not say so. One that does not parse is a schema,
/// to be reported as such; one with no keyword at its top is plain data.
#[salsa::tracked(returns(copy))]
pub fn apparent_kind(db: &dyn Db, file: File) -> Option<Kind> {
    let looks_like_one = |documents: Vec<Node>| documents.first().is_some_and(keywords::looks_like_schema);
    let is_schema = || document::read(format_of(db, file), file.text(db)).map_or(true, looks_like_one);
    declared_kind(db, file).or_else(|| is_schema().then_some(Kind::JsonSchema))
}

/// By its extension or, with an unknown one, by its text.
pub fn format_of(db: &dyn Db, file: File) -> Format {
    let by_text = || if file.text(db).trim_start().starts_with('{') { Format::Json } else { Format::Yaml };
    source::data_format(file.path(db)).unwrap_or_else(by_text)
}
