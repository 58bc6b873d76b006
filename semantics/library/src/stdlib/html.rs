use std::collections::HashMap;
use std::sync::LazyLock;

use super::Package;

pub(super) static PACKAGE: Package = Package {
    path: "html",
    doc: "HTML character references.",
    source: "",
    members: &[
        function!(Escape(s: &str) -> STRING, "s with <, >, &, ' and \" written as references.", escape(s)),
        function!(Unescape(s: &str) -> STRING, "s with each reference replaced by its character.", unescape(s)),
    ],
};

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\'', "&#39;").replace('"', "&#34;")
}

fn unescape(mut text: &str) -> String {
    let mut out = String::new();
    while let Some((before, after)) = text.split_once('&') {
        out.push_str(before);
        text = if let Some((character, rest)) = numeric(after) {
            out.push(character);
            rest
        } else {
            let (characters, rest) = named(after).unwrap_or(("&", after));
            out.push_str(characters);
            rest
        };
    }
    out + text
}

fn numeric(text: &str) -> Option<(char, &str)> {
    /// What HTML makes of the codes 0x80 to 0x9F.
    const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let number = text.strip_prefix('#')?;
    let (body, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |hex| (hex, 16));
    let (digits, rest) = body.split_at(body.find(|c: char| !c.is_digit(radix)).unwrap_or(body.len()));
    let rest = rest.strip_prefix(';').unwrap_or(rest);
    // `cue` leaves a reference of under three characters alone, even `&#1`.
    if text.len() - rest.len() < 3 {
        return None;
    }
    let character = match u32::from_str_radix(digits, radix) {
        Ok(0) | Err(_) => None,
        Ok(code @ 0x80..0xA0) => WINDOWS_1252.chars().nth(code as usize - 0x80),
        Ok(code) => char::from_u32(code),
    };
    Some((character.unwrap_or(char::REPLACEMENT_CHARACTER), rest))
}

/// The longest name wins; a few old ones need no semicolon.
fn named(text: &str) -> Option<(&'static str, &str)> {
    const LONGEST_NAME: usize = 32;
    static ENTITIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        entities::ENTITIES.iter().map(|entity| (entity.entity.trim_start_matches('&'), entity.characters)).collect()
    });
    (2..=LONGEST_NAME).rev().find_map(|length| {
        let (name, rest) = text.split_at_checked(length)?;
        Some((*ENTITIES.get(name)?, rest))
    })
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "html",
        r#"
        Escape("<a b='&'>") => "&lt;a b=&#39;&amp;&#39;&gt;"
        Unescape("&lt;&ampx &notit; &#65;&#x80; &nope; &") => "<&x ¬it; A€ &nope; &"
        "#,
    );
}
