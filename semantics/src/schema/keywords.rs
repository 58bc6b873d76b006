//! The drafts of JSON Schema, and what their keywords hold.

use cue_library::Kinds;
use cue_library::document::{Node, Value};

use super::nodes::Json;

const SCHEMA: Kinds = Kinds::STRUCT.union(Kinds::BOOL);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Draft {
    /// Also OpenAPI 2 and 3.0, and CRDs.
    Four,
    /// Also 6.
    Seven,
    /// 2019-09 and 2020-12.
    Modern,
}

impl Draft {
    pub fn declared_by(top: &Node) -> Option<Draft> {
        let address = top.get("$schema")?.text()?;
        Some(match address.split_once("/draft-0").and_then(|(_, rest)| rest.chars().next()) {
            Some('0'..='5') => Draft::Four,
            Some(_) => Draft::Seven,
            None => Draft::Modern,
        })
    }
}

/// The schemas that stand directly in a schema.
pub(super) fn subschemas(schema: &Node) -> Vec<&Node> {
    let mut found = Vec::new();
    for entry in schema.entries() {
        match (&*entry.key, &entry.value.value) {
            ("dependencies", Value::Map(named)) => {
                found.extend(named.iter().map(|it| &it.value).filter(|it| it.kinds() != Kinds::LIST));
            }
            (keyword, Value::Map(named)) if wanted(keyword) == Kinds::STRUCT && keyword != "dependentRequired" => {
                found.extend(named.iter().map(|it| &it.value));
            }
            ("allOf" | "anyOf" | "oneOf" | "prefixItems" | "items", Value::List(schemas)) => found.extend(schemas),
            (keyword, Value::Map(_)) if keyword == "items" || wanted(keyword) == SCHEMA => found.push(&entry.value),
            _ => {}
        }
    }
    found
}

/// The kinds that some draft allows for a keyword's value.
fn wanted(keyword: &str) -> Kinds {
    match keyword {
        "title" | "description" | "pattern" | "format" | "$ref" | "$schema" | "$id" | "$anchor" => Kinds::STRING,
        "minimum" | "maximum" | "multipleOf" | "minLength" | "maxLength" | "minItems" | "maxItems" => Kinds::NUMBER,
        "minProperties" | "maxProperties" | "minContains" | "maxContains" => Kinds::NUMBER,
        "exclusiveMinimum" | "exclusiveMaximum" => Kinds::NUMBER | Kinds::BOOL,
        "uniqueItems" => Kinds::BOOL,
        "type" => Kinds::STRING | Kinds::LIST,
        "required" | "enum" | "allOf" | "anyOf" | "oneOf" | "prefixItems" => Kinds::LIST,
        "properties" | "patternProperties" | "definitions" | "$defs" => Kinds::STRUCT,
        "dependencies" | "dependentSchemas" | "dependentRequired" => Kinds::STRUCT,
        "not" | "if" | "then" | "else" | "contains" | "propertyNames" => SCHEMA,
        "additionalProperties" | "additionalItems" | "unevaluatedProperties" | "unevaluatedItems" => SCHEMA,
        "items" => SCHEMA | Kinds::LIST,
        _ => Kinds::ANY,
    }
}

pub(super) fn kinds_named(name: &str) -> Option<Kinds> {
    Some(match name {
        "null" => Kinds::NULL,
        "boolean" => Kinds::BOOL,
        "integer" => Kinds::INT,
        "number" => Kinds::NUMBER,
        "string" => Kinds::STRING,
        "array" => Kinds::LIST,
        "object" => Kinds::STRUCT,
        _ => return None,
    })
}

/// The names in a `type`.
pub(super) fn type_names(schema: &Node) -> Option<&[Node]> {
    let named = schema.get("type")?;
    Some(if named.kinds() == Kinds::LIST { named.items() } else { std::slice::from_ref(named) })
}

/// What is malformed in the schema's own keywords, and how.
pub(super) fn misfits(schema: &Node) -> Vec<(&Node, String)> {
    if !SCHEMA.contains(schema.kinds()) {
        return vec![(schema, "a schema must be an object, `true` or `false`".into())];
    }
    let mut found = Vec::new();
    for entry in schema.entries() {
        let (keyword, value) = (&*entry.key, &entry.value);
        let is_count = ["Length", "Items", "Properties", "Contains"].iter().any(|end| keyword.ends_with(end));
        let complaint = match value.number().filter(|_| wanted(keyword) == Kinds::NUMBER) {
            _ if !wanted(keyword).intersects(value.kinds()) => in_words(wanted(keyword)),
            Some(number) if is_count && (!number.is_integral() || number.compare(&0.into()).is_lt()) => {
                "a whole number, and not negative".into()
            }
            Some(number) if keyword == "multipleOf" && number.compare(&0.into()).is_le() => "above 0".into(),
            _ => continue,
        };
        found.push((value, format!("in a JSON Schema, `{keyword}` must be {complaint}")));
    }
    let unnamed = schema.items_of("required").iter().filter(|name| name.text().is_none());
    found.extend(unnamed.map(|name| (name, "in a JSON Schema, `required` must list strings".into())));
    let names = type_names(schema).unwrap_or_default().iter();
    for odd in names.filter(|name| name.text().and_then(kinds_named).is_none()) {
        let known = r#""null", "boolean", "integer", "number", "string", "array" or "object""#;
        found.push((odd, format!("in a JSON Schema, a `type` is one of the strings {known}")));
    }
    found.dedup_by_key(|misfit| misfit.0.range.clone());
    found
}

fn in_words(kinds: Kinds) -> String {
    let words = [
        (Kinds::STRING, "a string"),
        (Kinds::NUMBER, "a number"),
        (Kinds::STRUCT, "an object"),
        (Kinds::LIST, "a list"),
        (Kinds::BOOL, "a boolean"),
    ];
    Vec::from_iter(words.iter().filter(|word| kinds.intersects(word.0)).map(|word| word.1)).join(" or ")
}

/// Whether a document that names no draft has a keyword that plain data would hardly have.
pub(super) fn looks_like_schema(top: &Node) -> bool {
    let has_type =
        type_names(top).is_some_and(|names| names.iter().any(|name| name.text().and_then(kinds_named).is_some()));
    let is_telling = |keyword: &str, value: &Node| match keyword {
        "$schema" | "$id" | "$ref" | "$defs" | "allOf" | "anyOf" | "oneOf" | "not" => true,
        "additionalProperties" | "patternProperties" | "prefixItems" | "const" => true,
        "required" | "enum" => value.kinds() == Kinds::LIST,
        "properties" | "definitions" => value.entries().iter().all(|named| SCHEMA.contains(named.value.kinds())),
        _ => false,
    };
    has_type || top.truth().is_some() || top.entries().iter().any(|entry| is_telling(&entry.key, &entry.value))
}
