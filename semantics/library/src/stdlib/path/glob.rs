//! Shell patterns, matched as regular expressions so that no pattern is slow.

use std::iter::Peekable;
use std::str::Chars;

use super::system::Os;
use crate::{Error, Regex};

pub(super) fn matches(pattern: &str, name: &str, os: Os) -> Result<bool, Error> {
    let translated = translate(pattern, os).ok_or_else(|| Error::invalid(format!("invalid pattern {pattern:?}")))?;
    Ok(Regex::cached(&translated)?.is_match(name))
}

fn translate(pattern: &str, os: Os) -> Option<String> {
    let any = if os == Os::Windows { r"[^\\]" } else { "[^/]" };
    let mut chars = pattern.chars().peekable();
    let mut out = "^".to_owned();
    while let Some(next) = chars.next() {
        match next {
            '*' if chars.peek() == Some(&'*') => return None,
            '*' => out.extend([any, "*"]),
            '?' => out.push_str(any),
            '[' => out.push_str(&class(&mut chars, os)?),
            '\\' if os != Os::Windows => out.push_str(&literal(chars.next()?)),
            _ => out.push_str(&literal(next)),
        }
    }
    Some(out + "$")
}

fn literal(c: char) -> String {
    format!(r"\x{{{:x}}}", u32::from(c))
}

fn class(chars: &mut Peekable<Chars<'_>>, os: Os) -> Option<String> {
    let bound = |chars: &mut Peekable<Chars<'_>>| match chars.next()? {
        '-' | ']' => None,
        '\\' if os != Os::Windows => chars.next(),
        plain => Some(plain),
    };
    // The empty member keeps the class well formed when all its ranges run backwards.
    let mut out = if chars.next_if_eq(&'^').is_some() { r"[^\P{Any}" } else { r"[\P{Any}" }.to_owned();
    loop {
        let low = bound(chars)?;
        let high = if chars.next_if_eq(&'-').is_some() { bound(chars)? } else { low };
        if low <= high {
            out.extend([&literal(low), "-", &literal(high)]);
        }
        if chars.next_if_eq(&']').is_some() {
            return Some(out + "]");
        }
    }
}
