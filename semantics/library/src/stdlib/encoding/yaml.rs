use super::utf8;
use crate::stdlib::Package;
use crate::stdlib::table::Argument;
use crate::{Data, Error, yaml};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/yaml",
    doc: "Reading, writing and checking YAML.",
    source: "",
    members: &[
        function!(Marshal(value: &Data) -> STRING, "The value as YAML.",
            yaml::export(value)),
        function!(MarshalStream(values: &Data) -> STRING, "Each element of a list as a YAML document.",
            Vec::from_iter(Vec::convert(values)?.into_iter().map(yaml::export)).join("---\n")),
        function!(Unmarshal(data: &[u8]) -> ANY, "The value of one YAML document.",
            single(documents(data)?)?),
        function!(UnmarshalStream(data: &[u8]) -> LIST, "The value of each YAML document.",
            Data::List(documents(data)?)),
        evaluated!(Validate(data: STRING | BYTES, schema: ANY) -> BOOL,
            "Whether each YAML document fits schema, and gives every field that it needs."),
        evaluated!(ValidatePartial(data: STRING | BYTES, schema: ANY) -> BOOL,
            "Whether each YAML document fits schema; fields may be missing."),
    ],
};

/// Empty text counts as one null document.
fn documents(bytes: &[u8]) -> Result<Vec<Data>, Error> {
    let documents = yaml::parse_stream(utf8(bytes)?)?;
    Ok(if documents.is_empty() { vec![Data::Null] } else { documents })
}

fn single(documents: Vec<Data>) -> Result<Data, Error> {
    let [document] = documents.try_into().map_err(|_| Error::invalid("expected a single YAML document"))?;
    Ok(document)
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/yaml",
        r#"
        MarshalStream([{"a": 1}, "no"]) => "a: 1\n---\n\"no\"\n"
        Unmarshal("") => null
        Unmarshal("1\n---\n2") => invalid
        UnmarshalStream("1\n---\n") => [1,null]
        "#,
    );
}
