//! An embedded JSON Schema is not turned into CUE, but one that is malformed is refused, as `cue` refuses it.

use cue_library::document::{self, Entry, Format, Node, Value};
use cue_library::{Data, Kinds};

use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::lower::data;

pub(super) fn problem(db: &dyn Db, file: File, format: Format) -> Option<Box<Diagnostic>> {
    let nodes = match document::read(format, file.text(db)) {
        Ok(nodes) => nodes,
        Err(_) => return data::documents(db, file, format).as_ref().err().cloned(),
    };
    let (entry, wanted) = nodes.iter().find_map(misfit)?;
    let message = format!("in a JSON Schema, `{}` must be a {wanted}", entry.key);
    Some(Box::new(Diagnostic::new(file, data::text_range(&entry.value.range), Code::Syntax, message)))
}

/// The first keyword whose value is of a kind that no draft allows. Documents are shallow enough to recurse.
fn misfit(schema: &Node) -> Option<(&Entry, Kinds)> {
    let entries = match &schema.value {
        Value::Map(entries) => entries,
        Value::List(schemas) => return schemas.iter().find_map(misfit),
        Value::Scalar(_) => return None,
    };
    entries.iter().find_map(|entry| match (&*entry.key, &entry.value.value) {
        (keyword, value) if !wanted(keyword).intersects(kinds(value)) => Some((entry, wanted(keyword))),
        ("properties" | "patternProperties" | "definitions" | "$defs", Value::Map(named)) => {
            named.iter().find_map(|schema| misfit(&schema.value))
        }
        ("allOf" | "anyOf" | "oneOf" | "not" | "items" | "additionalProperties", _) => misfit(&entry.value),
        _ => None,
    })
}

fn wanted(keyword: &str) -> Kinds {
    match keyword {
        "title" | "description" | "pattern" | "$ref" | "$schema" => Kinds::STRING,
        "minimum" | "maximum" | "multipleOf" | "minLength" | "maxLength" | "minItems" | "maxItems" => Kinds::NUMBER,
        "required" | "enum" | "allOf" | "anyOf" | "oneOf" => Kinds::LIST,
        "properties" | "patternProperties" | "definitions" | "$defs" => Kinds::STRUCT,
        _ => Kinds::ANY,
    }
}

fn kinds(value: &Value) -> Kinds {
    match value {
        Value::Scalar(data) => Data::kinds(data),
        Value::List(_) => Kinds::LIST,
        Value::Map(_) => Kinds::STRUCT,
    }
}
