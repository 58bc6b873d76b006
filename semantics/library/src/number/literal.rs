//! Number literals.

use dashu_int::UBig;

use super::Number;
use super::decimal::{Decimal, MAX_EXPONENT, Rounding};
use crate::Error;

pub(super) fn parse(text: &str) -> Result<Number, Error> {
    if !text.starts_with(['0', '+', '-'])
        && let Ok(small) = text.parse::<i64>()
    {
        return Ok(small.into());
    }
    if text.len() as i64 > 2 * MAX_EXPONENT {
        return Err(Error::limit("the number has too many digits"));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let number = parse_unsigned(unsigned).ok_or_else(|| Error::invalid(format!("invalid number {text:?}")))??;
    if text.starts_with('-') {
        return Ok(number.neg());
    }
    let has_multiplier = unsigned.contains(['K', 'M', 'G', 'T', 'P']);
    Ok(if has_multiplier || number.to_string() == unsigned { number } else { number.spelled(unsigned) })
}

/// `None` if the text is malformed; an error if it is well formed but has no value.
fn parse_unsigned(text: &str) -> Option<Result<Number, Error>> {
    for (prefix, radix) in [("0x", 16), ("0X", 16), ("0o", 8), ("0b", 2)] {
        if let Some(mut rest) = text.strip_prefix(prefix) {
            let value = UBig::from_str_radix(&take_digits(&mut rest, radix)?, radix).ok()?;
            return rest.is_empty().then(|| Ok(Number::from_big(value.into())));
        }
    }
    let mut rest = text;
    let whole = take_digits(&mut rest, 10)?;
    let has_point = rest.starts_with('.');
    rest = rest.strip_prefix('.').unwrap_or(rest);
    let fraction = take_digits(&mut rest, 10)?;
    let coefficient = format!("{whole}{fraction}").parse().ok()?;
    let mut value = Decimal { negative: false, coefficient, exponent: -(fraction.len() as i64) };

    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        rest = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let digits = take_digits(&mut rest, 10).filter(|digits| !digits.is_empty() && rest.is_empty())?;
        let size = i64::from(digits.parse().unwrap_or(i32::MAX));
        value.exponent += if exponent.starts_with('-') { -size } else { size };
        return Some(in_range(value, false));
    }
    if !has_point && whole.len() > 1 && whole.starts_with('0') {
        return None;
    }
    if rest.is_empty() {
        return Some(in_range(value, !has_point));
    }
    let (letter, base) = rest.strip_suffix('i').map_or((rest, 1000i64), |letter| (letter, 1024));
    let power = ["K", "M", "G", "T", "P"].iter().position(|known| *known == letter)? as u32 + 1;
    Some(value.mul(&Decimal::from(base.pow(power))).and_then(Decimal::checked).and_then(|product| {
        if !product.is_integral() {
            return Err(Error::invalid(format!("{text} is not a whole number")));
        }
        Ok(Number::from_big(product.to_integer(Rounding::TowardZero)))
    }))
}

/// `cue` accepts a literal beyond its range but misreads it, so this is a limit and not a mistake.
fn in_range(value: Decimal, is_int: bool) -> Result<Number, Error> {
    let value = value.checked().map_err(|_| Error::limit("the number's exponent is out of range"))?;
    Ok(Number::new(value, is_int))
}

/// Takes the leading digits, without their separators; `None` if a separator is misplaced.
fn take_digits(rest: &mut &str, radix: u32) -> Option<String> {
    let end = rest.find(|c: char| c != '_' && !c.is_digit(radix)).unwrap_or(rest.len());
    let (digits, after) = rest.split_at(end);
    *rest = after;
    (!digits.ends_with('_') && !digits.contains("__")).then(|| digits.replace('_', ""))
}
