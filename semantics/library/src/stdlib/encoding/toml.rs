use super::utf8;
use crate::document::{self, Format, Node};
use crate::stdlib::Package;
use crate::{Data, Error, Number};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/toml",
    doc: "Reading and writing TOML.",
    source: "",
    members: &[
        function!(Marshal(value: &Data) -> STRING, "The struct as TOML, with sorted keys and without null fields.",
            marshal(value)?),
        function!(Unmarshal(data: &[u8]) -> STRUCT, "The value of the TOML text.",
            document::read(Format::Toml, utf8(data)?)?.first().map_or(Ok(Data::Null), Node::to_data)?),
    ],
};

fn marshal(data: &Data) -> Result<String, Error> {
    let mut out = String::new();
    match data {
        Data::Struct(_) => write_table(&mut out, "", data)?,
        _ => return Err(Error::invalid("only a struct can be written as TOML")),
    }
    Ok(out)
}

/// Whether the value is written under a header: a struct, or a list of nothing but structs.
fn is_section(data: &Data) -> bool {
    match data {
        Data::List(items) => !items.is_empty() && items.iter().all(|item| matches!(item, Data::Struct(_))),
        _ => matches!(data, Data::Struct(_)),
    }
}

/// The fields in order, each under its quoted key.
fn fields(data: &Data) -> Vec<(String, &Data)> {
    let Data::Struct(fields) = data else { return Vec::new() };
    let mut fields = Vec::from_iter(fields.iter().filter(|(_, value)| *value != Data::Null));
    fields.sort_by_key(|(key, _)| key);
    let is_bare = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    fields.into_iter().map(|(key, value)| (if is_bare(key) { key.to_string() } else { quote(key) }, value)).collect()
}

fn write_table(out: &mut String, path: &str, table: &Data) -> Result<(), Error> {
    let (sections, plain): (Vec<_>, Vec<_>) = fields(table).into_iter().partition(|(_, value)| is_section(value));
    for (key, value) in &plain {
        out.push_str(&format!("{key} = {}\n", inline(value)?));
    }
    for (key, value) in sections {
        write_section(out, &if path.is_empty() { key } else { format!("{path}.{key}") }, value)?;
    }
    Ok(())
}

fn write_section(out: &mut String, path: &str, section: &Data) -> Result<(), Error> {
    let Data::List(tables) = section else {
        write_header(out, &format!("[{path}]"));
        return write_table(out, path, section);
    };
    for table in tables {
        write_header(out, &format!("[[{path}]]"));
        write_table(out, path, table)?;
    }
    Ok(())
}

/// A blank line sets it off from a pair above, but not from another header.
fn write_header(out: &mut String, header: &str) {
    if out.lines().next_back().is_some_and(|line| !line.starts_with('[')) {
        out.push('\n');
    }
    out.push_str(header);
    out.push('\n');
}

/// What a 64-bit float cannot hold is written as a string.
fn float(number: &Number) -> String {
    match number.to_f64().filter(|&float| float != 0.0 || number.is_zero()) {
        Some(float) if float.fract() == 0.0 => format!("{float}.0"),
        Some(float) => float.to_string(),
        None => format!("'{}'", number.canonical().to_string().to_lowercase()),
    }
}

fn inline(data: &Data) -> Result<String, Error> {
    Ok(match data {
        Data::Null => return Err(Error::invalid("TOML has no null")),
        Data::Bool(value) => value.to_string(),
        Data::Number(number) if number.is_int() => {
            number.to_i64().map_or_else(|| format!("'{}'", number.to_big()), |small| small.to_string())
        }
        Data::Number(number) => float(number),
        Data::String(text) | Data::Block(text) => quote(text),
        Data::Bytes(bytes) => format!("{bytes:?}"),
        Data::List(items) => format!("[{}]", items.iter().map(inline).collect::<Result<Vec<_>, _>>()?.join(", ")),
        Data::Struct(_) => {
            let pairs = fields(data).into_iter().map(|(key, value)| Ok(format!("{key} = {}", inline(value)?)));
            format!("{{{}}}", pairs.collect::<Result<Vec<_>, Error>>()?.join(", "))
        }
    })
}

fn quote(text: &str) -> String {
    if !text.contains(|c: char| c == '\'' || (c.is_ascii_control() && c != '\t')) {
        return format!("'{text}'");
    }
    let escape = |c: char| match c {
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        '\x08' => "\\b".to_owned(),
        '\x0c' => "\\f".to_owned(),
        _ if c.is_ascii_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/toml",
        r#"
        Marshal({"z": {"y": [{"a": 1.50}, {}]}, "k k": "it's", "n": null}) => "'k k' = \"it's\"\n\n[z]\n[[z.y]]\na = 1.5\n\n[[z.y]]\n"
        Marshal({"a": {}, "b": {"c": 1e23, "d": 1.50e400}}) => "[a]\n[b]\nc = 100000000000000000000000.0\nd = '1.5e+400'\n"
        Marshal({"a": [null]}) => invalid
        Marshal([1]) => invalid
        Unmarshal("b = 0x1F\n[[a]]\nd = 1979-05-27") => {"b":31,"a":[{"d":"1979-05-27"}]}
        Unmarshal("a = 1\na = 1") => invalid
        "#,
    );
}
