//! Character classes and escapes in Go's syntax.

use super::translate::{Parsed, eat, next_char};

pub(super) const PLAIN_WEIGHT: u64 = 10;
const UNICODE_WEIGHT: u64 = 1000;
const NOTHING: &str = r"[^\x00-\x{10FFFF}]";
const POSIX_NAMES: [&str; 14] = [
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "word",
    "xdigit",
];

/// Text for the `regex` crate that matches one character, alone or inside brackets.
pub(super) struct Class {
    pub text: String,
    pub weight: u64,
}

pub(super) fn literal(code: u32) -> Class {
    let text = match char::from_u32(code) {
        Some(c) if c.is_ascii_alphanumeric() => c.to_string(),
        Some(_) => format!(r"\x{{{code:X}}}"),
        None => NOTHING.to_owned(),
    };
    Class { text, weight: 2 }
}

/// Takes a leading `\d`, `\pL` or the like.
pub(super) fn named(rest: &mut &str) -> Parsed<Option<Class>> {
    let Some(mut after) = rest.strip_prefix('\\') else { return Ok(None) };
    let letter = next_char(&mut after).unwrap_or_default();
    let mut negated = letter.is_ascii_uppercase();
    let (members, weight) = match letter.to_ascii_lowercase() {
        'd' => ("0-9".to_owned(), PLAIN_WEIGHT),
        's' => (r"\t\n\f\r ".to_owned(), PLAIN_WEIGHT),
        'w' => ("0-9A-Za-z_".to_owned(), PLAIN_WEIGHT),
        'p' => {
            let split = after.strip_prefix('{').map_or(after.split_at_checked(1), |braced| braced.split_once('}'));
            let mut name;
            (name, after) = split.ok_or("invalid Unicode class")?;
            negated ^= eat(&mut name, "^");
            (unicode(name).ok_or("unknown Unicode class")?, UNICODE_WEIGHT)
        }
        _ => return Ok(None),
    };
    *rest = after;
    Ok(Some(Class { text: format!("[{}{members}]", if negated { "^" } else { "" }), weight }))
}

/// Go knows general categories and scripts, but no other properties.
fn unicode(name: &str) -> Option<String> {
    if !name.chars().all(|c| c.is_ascii_alphabetic() || "_- ".contains(c)) {
        return None;
    }
    if name.eq_ignore_ascii_case("Cs") || name.eq_ignore_ascii_case("Surrogate") {
        return Some(NOTHING.to_owned());
    }
    ["gc", "sc"]
        .iter()
        .map(|property| format!(r"\p{{{property}={name}}}"))
        .find(|class| regex_syntax::parse(class).is_ok())
}

/// Takes a class whose `[` has been read.
pub(super) fn bracketed(rest: &mut &str) -> Parsed<Class> {
    let mut class = Class { text: if eat(rest, "^") { "[^" } else { "[" }.to_owned(), weight: PLAIN_WEIGHT };
    loop {
        let member = match posix(rest)? {
            Some(member) => member,
            None => named(rest)?.map_or_else(|| range(rest), Ok)?,
        };
        class.text.push_str(&member.text);
        class.weight += member.weight;
        if eat(rest, "]") {
            class.text.push(']');
            return Ok(class);
        }
    }
}

fn posix(rest: &mut &str) -> Parsed<Option<Class>> {
    let Some((name, after)) = rest.strip_prefix("[:").and_then(|inner| inner.split_once(":]")) else {
        return Ok(None);
    };
    if !POSIX_NAMES.contains(&name.strip_prefix('^').unwrap_or(name)) {
        return Err("unknown character class");
    }
    *rest = after;
    Ok(Some(Class { text: format!("[:{name}:]"), weight: PLAIN_WEIGHT }))
}

fn range(rest: &mut &str) -> Parsed<Class> {
    let character = |rest: &mut &str| match next_char(rest).ok_or("missing closing ]")? {
        '\\' => escaped(rest),
        plain => Ok(u32::from(plain)),
    };
    let low = character(rest)?;
    if rest.starts_with("-]") || !eat(rest, "-") {
        return Ok(literal(low));
    }
    let high = character(rest)?;
    if high < low {
        return Err("invalid character class range");
    }
    // Surrogates are no characters, so a range shrinks to leave them out.
    let low = char::from_u32(low).map_or(0xE000, u32::from);
    let high = char::from_u32(high).map_or(0xD7FF, u32::from);
    let text = if low <= high { format!("{}-{}", literal(low).text, literal(high).text) } else { NOTHING.to_owned() };
    Ok(Class { text, weight: if high < 0x80 { 1 } else { PLAIN_WEIGHT } })
}

/// Takes an escaped character whose backslash has been read.
pub(super) fn escaped(rest: &mut &str) -> Parsed<u32> {
    const INVALID: &str = "invalid escape sequence";
    let octal = |rest: &str| rest.chars().next().and_then(|c| c.to_digit(8));
    match next_char(rest).ok_or("trailing backslash")? {
        // A lone nonzero digit would be a back reference.
        first @ '0'..='7' if first == '0' || octal(rest).is_some() => {
            let mut code = u32::from(first) - u32::from('0');
            for _ in 0..2 {
                let Some(digit) = octal(rest) else { break };
                code = code * 8 + digit;
                next_char(rest);
            }
            Ok(code)
        }
        'x' => {
            let split = rest.strip_prefix('{').map_or(rest.split_at_checked(2), |braced| braced.split_once('}'));
            let (digits, after) = split.filter(|(digits, _)| !digits.starts_with('+')).ok_or(INVALID)?;
            *rest = after;
            u32::from_str_radix(digits, 16).ok().filter(|code| *code <= u32::from(char::MAX)).ok_or(INVALID)
        }
        'a' => Ok(0x07),
        't' => Ok(0x09),
        'n' => Ok(0x0A),
        'v' => Ok(0x0B),
        'f' => Ok(0x0C),
        'r' => Ok(0x0D),
        other if other.is_ascii() && !other.is_ascii_alphanumeric() => Ok(other.into()),
        _ => Err(INVALID),
    }
}
