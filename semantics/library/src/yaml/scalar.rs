//! What an unquoted YAML scalar means to `cue`: YAML 1.2's core schema, with 1.1's octals and separators.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::{Data, Error, Number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Null,
    Bool,
    Int,
    Float,
    String,
    Binary,
    Merge,
}

impl Type {
    pub fn of_tag(tag: &str) -> Result<Type, Error> {
        match tag.strip_prefix("tag:yaml.org,2002:") {
            Some("null") => Ok(Type::Null),
            Some("bool") => Ok(Type::Bool),
            Some("int") => Ok(Type::Int),
            Some("float") => Ok(Type::Float),
            Some("str" | "timestamp") => Ok(Type::String),
            Some("binary") => Ok(Type::Binary),
            Some("merge") => Ok(Type::Merge),
            _ => Err(Error::invalid(format!("CUE cannot read a value with the tag {tag:?}"))),
        }
    }
}

pub(crate) fn resolve(text: &str) -> Type {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Type::Null,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => Type::Bool,
        "<<" => Type::Merge,
        _ if is_infinite_or_nan(text) => Type::Float,
        _ if text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => resolve_number(text),
        _ => Type::String,
    }
}

fn is_infinite_or_nan(text: &str) -> bool {
    matches!(text.strip_prefix(['+', '-']).unwrap_or(text), ".inf" | ".Inf" | ".INF")
        || matches!(text, ".nan" | ".NaN" | ".NAN")
}

/// Only what fits 64 bits counts as a number.
fn resolve_number(text: &str) -> Type {
    let plain = if text.starts_with('.') { text.to_owned() } else { text.replace('_', "") };
    let unsigned = plain.strip_prefix(['+', '-']).unwrap_or(&plain).to_ascii_lowercase();
    let (digits, radix) = [("0x", 16), ("0o", 8), ("0b", 2), ("0", 8)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix).filter(|rest| !rest.is_empty())?, radix)))
        .unwrap_or((&unsigned, 10));
    let largest = match plain.chars().next() {
        Some('-') => i64::MIN.unsigned_abs(),
        Some('+') => i64::MAX.unsigned_abs(),
        _ => u64::MAX,
    };
    if !digits.starts_with('+') && u64::from_str_radix(digits, radix).is_ok_and(|value| value <= largest) {
        Type::Int
    } else if plain.parse::<f64>().is_ok_and(f64::is_finite) {
        Type::Float
    } else {
        Type::String
    }
}

/// The CUE spelling of a YAML number: a leading zero means octal.
pub(crate) fn as_cue_number(text: &str) -> String {
    match text.strip_prefix('0') {
        Some(octal) if octal.starts_with(|c: char| c.is_ascii_digit()) => format!("0o{octal}"),
        _ => text.to_owned(),
    }
}

pub(crate) fn decode(text: &str, resolved: Type, is_tagged: bool) -> Result<Data, Error> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let looks_octal = unsigned.starts_with('0') && unsigned.chars().all(|c| c.is_ascii_digit() || c == '_');
    match resolved {
        Type::Null => Ok(Data::Null),
        Type::Bool => Ok(matches!(text, "true" | "True" | "TRUE").into()),
        Type::String => Ok(text.into()),
        Type::Float if looks_octal && !is_tagged => Ok(text.into()),
        Type::Float if is_infinite_or_nan(text) => Err(Error::invalid(format!("CUE has no number {text}"))),
        Type::Float if !text.contains(['.', 'e', 'E']) => Err(Error::invalid(format!(
            "CUE cannot read {text:?} from YAML: an integer must fit 64 bits, and a float needs a point or an exponent"
        ))),
        Type::Int | Type::Float => match Number::parse_literal(&as_cue_number(text)) {
            Ok(number) if number.is_int() || resolved == Type::Float => Ok(number.into()),
            _ => Err(Error::invalid(format!("CUE cannot read {text:?} as a number"))),
        },
        Type::Binary => match BASE64_STANDARD.decode(text.replace(['\r', '\n'], "")) {
            Ok(bytes) => Ok(bytes.into()),
            Err(_) => Err(Error::invalid("a !!binary value must be base64")),
        },
        Type::Merge => Err(Error::invalid("<< can only be a key; quote it to mean the text")),
    }
}
