use super::utf8;
use crate::document::{self, Format, Node};
use crate::stdlib::Package;
use crate::stdlib::table::{Argument, check_size};
use crate::{Data, Error, ErrorKind, json};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/json",
    doc: "Reading, writing and checking JSON.",
    source: "",
    members: &[
        function!(Compact(data: &[u8]) -> STRING, "The JSON text without needless white space.",
            String::from_iter(tokens(&String::from_utf8_lossy(data))?)),
        function!(HTMLEscape(data: &[u8]) -> STRING, "The JSON text with <, > and & escaped, for a script tag.",
            escape_html(&String::from_utf8_lossy(data))),
        function!(Indent(data: &[u8], prefix: &str, indent: &str) -> STRING,
            "The JSON text with each element on a line of its own, after prefix and one indent for each level.",
            lay_out(&String::from_utf8_lossy(data), prefix, indent)?),
        function!(Marshal(value: &Data) -> STRING, "The value as JSON.",
            json::compact(value)),
        function!(MarshalStream(values: &Data) -> STRING, "Each element of a list as JSON, one on each line.",
            String::from_iter(Vec::convert(values)?.into_iter().map(|value| json::compact(value) + "\n"))),
        function!(Unmarshal(data: &[u8]) -> ANY, "The value of the JSON text.",
            json::parse(utf8(data)?)?),
        function!(UnmarshalStream(data: &[u8]) -> LIST, "The values of a series of JSON texts.",
            document::read(Format::JsonLines, utf8(data)?)?.iter().map(Node::to_data).collect::<Result<Data, _>>()?),
        function!(Valid(data: &[u8]) -> BOOL, "Whether data is JSON.",
            is_valid(&String::from_utf8_lossy(data))?),
        evaluated!(Validate(data: STRING | BYTES, schema: ANY) -> BOOL, "Whether data is JSON that fits schema."),
    ],
};

fn is_valid(text: &str) -> Result<bool, Error> {
    match json::check(text) {
        Err(error) if error.kind != ErrorKind::Invalid => Err(error),
        verdict => Ok(verdict.is_ok()),
    }
}

fn escape_html(text: &str) -> String {
    let escape = |text: String, c: char| text.replace(c, &format!("\\u{:04x}", u32::from(c)));
    ['<', '>', '&', '\u{2028}', '\u{2029}'].into_iter().fold(text.to_owned(), escape)
}

/// The tokens of a JSON text, as they were written.
fn tokens(text: &str) -> Result<Vec<&str>, Error> {
    json::check(text)?;
    let mut tokens = Vec::new();
    let mut rest = text.trim_ascii_start();
    while let Some(first) = rest.chars().next() {
        let mut escaped = true;
        let closes_string = |c: char| {
            let closes = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        };
        let length = match first {
            '"' => rest.find(closes_string).map(|quote| quote + 1),
            '[' | ']' | '{' | '}' | ',' | ':' => Some(1),
            _ => rest.find([']', '}', ',', ' ', '\t', '\r', '\n']),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_ascii_start();
    }
    Ok(tokens)
}

fn lay_out(text: &str, prefix: &str, indent: &str) -> Result<String, Error> {
    let mut out = String::new();
    let mut depth = 0;
    let mut previous = "";
    for token in tokens(text)? {
        let (opened, closes) = (matches!(previous, "[" | "{"), matches!(token, "]" | "}"));
        depth = depth + usize::from(opened) - usize::from(closes);
        if opened != closes || previous == "," {
            check_size(out.len() + prefix.len() + indent.len() * depth)?;
            out.extend(["\n", prefix, &indent.repeat(depth)]);
        }
        out.push_str(if token == ":" { ": " } else { token });
        previous = token;
    }
    out.extend(text.get(text.trim_ascii_end().len()..));
    Ok(out)
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/json",
        r#"
        Compact(" [1e3 , \"a \\\" \\\\\"] ") => "[1e3,\"a \\\" \\\\\"]"
        Indent(" {\"a\":[],\"b\":[1]}\n", ">", ".") => "{\n>.\"a\": [],\n>.\"b\": [\n>..1\n>.]\n>}\n"
        MarshalStream([1.50, "<"]) => "1.50\n\"<\"\n"
        UnmarshalStream("1 [2]") => [1,[2]]
        Unmarshal("{a: 1}") => invalid
        Valid("{") => false
        "#,
    );
}
