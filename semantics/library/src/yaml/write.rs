//! Block-style YAML, laid out and quoted as `cue` does it.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::scalar::{self, Type};
use crate::{Data, Number};

const INDENT: usize = 2;
/// A longer key is written after `?`.
const LONGEST_SIMPLE_KEY: usize = 128;

pub(super) fn document(data: &Data) -> String {
    let mut writer = Writer { out: String::new() };
    writer.value(data, if is_block(data) { 0 } else { INDENT });
    writer.start_line(0);
    writer.out
}

fn is_block(data: &Data) -> bool {
    matches!(data, Data::List(items) if !items.is_empty()) || matches!(data, Data::Struct(fields) if !fields.is_empty())
}

struct Writer {
    out: String,
}

impl Writer {
    fn start_line(&mut self, indent: usize) {
        if !self.out.ends_with(is_break) {
            self.out.push('\n');
        }
        self.out.extend(std::iter::repeat_n(' ', indent));
    }

    /// Starts at the cursor; further lines are indented by `indent`.
    fn value(&mut self, data: &Data, indent: usize) {
        crate::interrupt::poll();
        match data {
            Data::Null => self.out.push_str("null"),
            Data::Bool(value) => self.out.push_str(&value.to_string()),
            Data::Number(number) => self.out.push_str(&spell(number)),
            Data::String(text) => self.string(text, false, indent),
            Data::Block(text) => self.string(text, true, indent),
            Data::Bytes(bytes) if bytes.is_empty() => self.out.push_str("!!binary"),
            Data::Bytes(bytes) => self.out.push_str(&format!("!!binary {}", BASE64_STANDARD.encode(bytes))),
            Data::List(items) if items.is_empty() => self.out.push_str("[]"),
            Data::Struct(fields) if fields.is_empty() => self.out.push_str("{}"),
            Data::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        self.start_line(indent);
                    }
                    self.out.push_str("- ");
                    // Only in a list does `cue` keep a number's literal as it was written.
                    match item {
                        Data::Number(number) if let Some(spelling) = number.spelling() => self.out.push_str(spelling),
                        _ => self.value(item, indent + INDENT),
                    }
                }
            }
            Data::Struct(fields) => {
                for (index, (key, value)) in fields.iter().enumerate() {
                    if index > 0 {
                        self.start_line(indent);
                    }
                    self.field(key, value, indent);
                }
            }
        }
    }

    fn field(&mut self, key: &str, value: &Data, indent: usize) {
        let is_simple = key.len() <= LONGEST_SIMPLE_KEY && !key.contains(is_break);
        if !is_simple {
            self.out.push_str("? ");
        }
        self.string(key, false, indent + INDENT);
        if !is_simple {
            self.start_line(indent);
        }
        self.out.push(':');
        if is_simple && is_block(value) {
            self.start_line(indent + INDENT)
        } else {
            self.out.push(' ')
        }
        self.value(value, indent + INDENT);
    }

    fn string(&mut self, text: &str, is_block: bool, indent: usize) {
        let has_pair = |first: fn(char) -> bool, second: fn(char) -> bool| {
            text.chars().zip(text.chars().skip(1)).any(|(a, b)| first(a) && second(b))
        };
        let needs_escapes = text.contains(|c| c != '\t' && !is_printable(c)) || has_pair(|c| c == ' ', is_break);
        if is_block || text.contains('\n') {
            if needs_escapes || text.ends_with(' ') {
                return self.double_quoted(text);
            }
            self.literal_header(text);
            self.out.push('\n');
            self.lines(text, indent);
        } else if needs_escapes || text.contains('\t') || has_pair(is_break, |c| c == ' ') || reads_as_other(text) {
            self.double_quoted(text);
        } else if has_indicator(text) || text.contains(is_break) {
            self.out.push('\'');
            self.lines(&text.replace('\'', "''"), indent);
            self.out.push('\'');
        } else {
            self.out.push_str(text);
        }
    }

    fn literal_header(&mut self, text: &str) {
        self.out.push('|');
        if text.starts_with(|c| c == ' ' || is_break(c)) {
            self.out.push_str(&INDENT.to_string());
        }
        match text.strip_suffix(is_break) {
            None => self.out.push('-'),
            Some(rest) if rest.is_empty() || rest.ends_with(is_break) => self.out.push('+'),
            Some(_) => {}
        }
    }

    /// Indents every line that is not empty.
    fn lines(&mut self, text: &str, indent: usize) {
        for line in text.split_inclusive(is_break) {
            if self.out.ends_with(is_break) && !line.starts_with(is_break) {
                self.start_line(indent);
            }
            self.out.push_str(line);
        }
    }

    fn double_quoted(&mut self, text: &str) {
        const SHORT: &str = "\0\x07\x08\t\n\x0b\x0c\r\x1b\"\\\u{85}\u{a0}\u{2028}\u{2029}";
        const LETTERS: &str = "0abtnvfre\"\\N_LP";
        let escape_all = text.starts_with('\u{feff}');
        self.out.push('"');
        for c in text.chars() {
            if !escape_all && is_printable(c) && !is_break(c) && c != '"' && c != '\\' {
                self.out.push(c);
                continue;
            }
            self.out.push('\\');
            match (SHORT.chars().zip(LETTERS.chars()).find(|(short, _)| *short == c), u32::from(c)) {
                (Some((_, letter)), _) => self.out.push(letter),
                (None, code @ ..=0xFF) => self.out.push_str(&format!("x{code:02X}")),
                (None, code @ ..=0xFFFF) => self.out.push_str(&format!("u{code:04X}")),
                (None, code) => self.out.push_str(&format!("U{code:08X}")),
            }
        }
        self.out.push('"');
    }
}

fn spell(number: &Number) -> String {
    let text = number.to_string();
    if number.is_int() || text.contains(['.', 'E']) { text } else { text + ".0" }
}

fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_printable(c: char) -> bool {
    matches!(c, '\n' | ' '..='~' | '\u{a0}'..='\u{fffd}') && c != '\u{feff}'
}

/// Whether some YAML reader, old or new, would take the bare text for anything but a string.
fn reads_as_other(text: &str) -> bool {
    const OLD_WORDS: [&str; 21] = [
        "y", "Y", "yes", "Yes", "YES", "n", "N", "no", "No", "NO", "t", "T", "f", "F", "on", "On", "ON", "off", "Off",
        "OFF", ".Nan",
    ];
    let is_hex =
        text.strip_prefix("0x").is_some_and(|hex| !hex.is_empty() && hex.chars().all(|c| c.is_ascii_hexdigit()));
    let is_fraction = text
        .strip_prefix('.')
        .is_some_and(|rest| !rest.is_empty() && rest.chars().all(|c| c.is_ascii_digit() || c == '_'));
    scalar::resolve(text) != Type::String
        || text == "="
        || is_fraction
        || OLD_WORDS.contains(&text)
        || is_hex
        || looks_like_time(text)
}

/// Digits and punctuation around a `-`, `:` or `T`.
fn looks_like_time(text: &str) -> bool {
    let is_part = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_digit() || "-+:. \t".contains(c));
    let text = text.strip_suffix(['z', 'Z']).unwrap_or(text);
    match text.split_once(['t', 'T']) {
        Some((date, time)) => is_part(date) && is_part(time),
        None => is_part(text) && text.get(1..text.len() - 1).is_some_and(|inner| inner.contains(['-', ':'])),
    }
}

/// Whether the bare text would be read as YAML's own syntax.
fn has_indicator(text: &str) -> bool {
    text.starts_with(|c| " #,[]{}&*!|>'\"%@`".contains(c))
        || text.ends_with([' ', ':'])
        || matches!(text, "-" | "?")
        || ["- ", "? ", "---", "..."].iter().any(|prefix| text.starts_with(prefix))
        || text.contains(": ")
        || text.contains(" #")
}

#[cfg(test)]
mod tests {
    use crate::{json, yaml};

    fn export(json_text: &str) -> String {
        yaml::export(&json::parse(json_text).unwrap())
    }

    #[test]
    fn lays_out_blocks() {
        assert_eq!(
            export(r#"{"a": [{"b": 1, "c": [[1e3], []]}], "d": "x\n y\n", "e": {}}"#),
            "a:\n  - b: 1\n    c:\n      - - 1e3\n      - []\nd: |\n  x\n   y\ne: {}\n"
        );
    }

    #[test]
    fn quotes_what_could_be_misread() {
        assert_eq!(
            export(r#"["yes", "", "1.0", "12:30", "a: b", "it's", "*", "a\tb", "1.2.3", "=", "<<"]"#),
            "- \"yes\"\n- \"\"\n- \"1.0\"\n- \"12:30\"\n- 'a: b'\n- it's\n- '*'\n- \"a\\tb\"\n- 1.2.3\n- \"=\"\n- \"<<\"\n"
        );
    }
}
