//! Unicode properties as Go defines them: one character always maps to one character.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, HirKind};

/// Letters, marks, numbers, punctuation, symbols and the ASCII space, in the Unicode version that `cue` knows.
pub(super) fn is_printable(c: char) -> bool {
    static PRINTABLE: LazyLock<ClassUnicode> =
        LazyLock::new(|| match regex_syntax::parse(r"[\pL\pM\pN\pP\pS&&\p{Age=15.0}]").map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => class,
            _ => ClassUnicode::empty(),
        });
    if c.is_ascii() {
        return !c.is_ascii_control();
    }
    let ranges = PRINTABLE.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

/// What is printable, and every kind of space.
pub(super) fn is_graphic(c: char) -> bool {
    is_printable(c) || (c.is_whitespace() && !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}'))
}

pub(super) fn to_lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

pub(super) fn to_upper(c: char) -> char {
    let shifted = |by: u32| char::from_u32(u32::from(c) + by).unwrap_or(c);
    let mut upper = c.to_uppercase();
    match c {
        // Greek letters with an iota below have a one-letter capital beside their two-letter one.
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => shifted(8),
        'ᾳ' | 'ῃ' | 'ῳ' => shifted(9),
        _ if upper.len() == 1 => upper.next().unwrap_or(c),
        _ => c,
    }
}

pub(super) fn to_title(c: char) -> char {
    match c {
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        // Georgian has capitals, but no title case.
        '\u{10D0}'..='\u{10FF}' => c,
        _ => to_upper(c),
    }
}
