//! JSON text for plain values.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::document::{self, Format};
use crate::{Data, Error};

/// Reads exactly one value.
pub fn parse(text: &str) -> Result<Data, Error> {
    document::read(Format::Json, text)?.first().map_or(Ok(Data::Null), document::Node::to_data)
}

/// Checks that the text is one well-formed value, without reading it.
pub fn check(text: &str) -> Result<(), Error> {
    Ok(document::json::check_syntax(text)?)
}

/// As `cue export --out json` prints the value, with the final newline.
pub fn export(data: &Data) -> String {
    let mut out = String::new();
    write(&mut out, data, Some(0));
    out + "\n"
}

/// On one line, without spaces.
pub fn compact(data: &Data) -> String {
    let mut out = String::new();
    write(&mut out, data, None);
    out
}

/// `depth` is the indentation level, or `None` for compact text.
fn write(out: &mut String, data: &Data, depth: Option<usize>) {
    match data {
        Data::Null => out.push_str("null"),
        Data::Bool(value) => out.push_str(if *value { "true" } else { "false" }),
        Data::Number(number) => out.push_str(&number.to_string()),
        Data::String(text) | Data::Block(text) => write_string(out, text),
        Data::Bytes(bytes) => write_string(out, &BASE64_STANDARD.encode(bytes)),
        Data::List(items) => write_members(out, ['[', ']'], items.iter().map(|item| (None, item)), depth),
        Data::Struct(fields) => {
            write_members(out, ['{', '}'], fields.iter().map(|(key, value)| (Some(&**key), value)), depth);
        }
    }
}

fn write_members<'a>(
    out: &mut String,
    [open, close]: [char; 2],
    members: impl ExactSizeIterator<Item = (Option<&'a str>, &'a Data)>,
    depth: Option<usize>,
) {
    let new_line = |out: &mut String, depth: Option<usize>| {
        if let Some(depth) = depth {
            out.push('\n');
            out.extend(std::iter::repeat_n("    ", depth));
        }
    };
    let inner = depth.map(|depth| depth + 1);
    let count = members.len();
    out.push(open);
    for (index, (key, value)) in members.enumerate() {
        crate::interrupt::poll();
        new_line(out, inner);
        if let Some(key) = key {
            write_string(out, key);
            out.push_str(if depth.is_some() { ": " } else { ":" });
        }
        write(out, value, inner);
        if index + 1 < count { out.push(',') } else { new_line(out, depth) }
    }
    out.push(close);
}

fn write_string(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '\x08' => out.push_str("\\b"),
            '\x0c' => out.push_str("\\f"),
            '\0'..' ' | '\u{2028}' | '\u{2029}' => out.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push('"');
}

#[cfg(test)]
mod tests {
    #[test]
    fn export_indents_by_four() {
        let data = super::parse(r#"{"a": [1.50, {}], "<": "\u0001\n"}"#).unwrap();
        assert_eq!(
            super::export(&data),
            "{\n    \"a\": [\n        1.50,\n        {}\n    ],\n    \"<\": \"\\u0001\\n\"\n}\n"
        );
    }
}
