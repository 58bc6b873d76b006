//! Integers of any size, in bases up to 62.

use dashu_base::{BitTest, DivRem, Sign};
use dashu_int::{IBig, UBig};

use crate::{Error, Number};

const DIGITS: &str = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// Up to this base, the case of a letter does not matter.
const CASELESS_BASE: u8 = 36;
const MAX_DIGITS: usize = 100_000;

fn radix(base: i64) -> Result<u8, Error> {
    u8::try_from(base).ok().filter(|base| (2..=62).contains(base)).ok_or_else(|| Error::invalid("invalid base"))
}

pub(super) fn format(value: IBig, base: i64) -> Result<String, Error> {
    let base = radix(base)?;
    if base <= CASELESS_BASE {
        return Ok(value.in_radix(base).to_string());
    }
    let (sign, mut rest) = value.into_parts();
    let mut reversed = Vec::new();
    while reversed.is_empty() || !rest.is_zero() {
        let digit;
        (rest, digit) = rest.div_rem(base);
        reversed.extend(DIGITS.chars().nth(digit.into()));
    }
    reversed.extend((sign == Sign::Negative).then_some('-'));
    Ok(reversed.into_iter().rev().collect())
}

fn parse(text: &str, base: i64) -> Result<IBig, Error> {
    if text.len() > MAX_DIGITS {
        return Err(Error::limit("the number has too many digits"));
    }
    let invalid = || Error::invalid(format!("{text:?} is not an integer"));
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, base) =
        if base == 0 { by_prefix(unsigned).ok_or_else(invalid)? } else { (unsigned.into(), radix(base)?) };
    let append = |value: UBig, c: char| {
        let digit = DIGITS.find(if base <= CASELESS_BASE { c.to_ascii_lowercase() } else { c })?;
        (digit < base.into()).then(|| value * base + digit)
    };
    let value =
        IBig::from(digits.chars().try_fold(UBig::ZERO, append).filter(|_| !digits.is_empty()).ok_or_else(invalid)?);
    Ok(if text.starts_with('-') { -value } else { value })
}

/// The digits and base of a literal with an optional prefix and separators.
fn by_prefix(text: &str) -> Option<(String, u8)> {
    if text.starts_with('_') || text.ends_with('_') || text.contains("__") {
        return None;
    }
    let text = text.to_ascii_lowercase();
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, base)| Some((text.strip_prefix(prefix)?, base)));
    let (digits, base) = prefixed.unwrap_or((&text, if text.starts_with('0') { 8 } else { 10 }));
    Some((digits.replace('_', ""), base))
}

fn within(text: &str, value: IBig, fits: bool) -> Result<Number, Error> {
    if fits { Ok(Number::from_big(value)) } else { Err(Error::invalid(format!("{text:?} is out of range"))) }
}

pub(super) fn parse_signed(text: &str, base: i64, bits: usize) -> Result<Number, Error> {
    let value = parse(text, base)?;
    let length = if value < IBig::ZERO { (!&value).bit_len() } else { value.bit_len() };
    within(text, value, bits == 0 || length < bits)
}

pub(super) fn parse_unsigned(text: &str, base: i64, bits: usize) -> Result<Number, Error> {
    let value = parse(text, base)?;
    let fits = value >= IBig::ZERO && (bits == 0 || value.bit_len() <= bits);
    within(text, value, fits)
}
