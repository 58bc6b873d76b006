//! Binary floats as text, in Go's formats.

use crate::Error;

const MAX_PRECISION: i64 = 10_000;

pub(super) fn parse(text: &str, bits: i64) -> Result<f64, Error> {
    let invalid = || Error::invalid(format!("{text:?} is not a number"));
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text).to_ascii_lowercase();
    if matches!(unsigned.as_str(), "inf" | "infinity") || text.eq_ignore_ascii_case("nan") {
        return Ok(f64::NAN);
    }
    let radix = if unsigned.starts_with("0x") { 16 } else { 10 };
    let is_digit = |c: char| c.is_digit(radix);
    let pieces = Vec::from_iter(unsigned.split('_'));
    let separates_digits = |pair: &[&str]| matches!(pair, [before, after] if (before.ends_with(is_digit) || *before == "0x") && after.starts_with(is_digit));
    if !pieces.windows(2).all(separates_digits) || !unsigned.starts_with(|c: char| c == '.' || c.is_ascii_digit()) {
        return Err(invalid());
    }
    let plain = pieces.concat();
    let value = match plain.strip_prefix("0x") {
        Some(hex) => parse_hex(hex).map(|value| if bits == 32 { f64::from(value as f32) } else { value }),
        None if bits == 32 => plain.parse::<f32>().ok().map(f64::from),
        None => plain.parse().ok(),
    };
    match value.ok_or_else(invalid)? {
        value if value.is_infinite() => Err(Error::invalid(format!("{text:?} is out of range"))),
        value => Ok(if text.starts_with('-') { -value } else { value }),
    }
}

fn parse_hex(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut exponent = exponent.parse::<i64>().ok()?.saturating_sub(4 * fraction.len() as i64);
    let mut value = 0u64;
    for c in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(c.to_digit(16)?);
        if value >> 60 == 0 {
            value = value << 4 | digit;
        } else {
            // Digits that no longer fit only break a tie.
            value |= u64::from(digit != 0);
            exponent = exponent.saturating_add(4);
        }
    }
    (whole.len() + fraction.len() > 0).then(|| libm::ldexp(value as f64, exponent.clamp(-5000, 5000) as i32))
}

/// A negative precision asks for the fewest digits that read back as the same float.
pub(super) fn format(value: f64, letter: char, precision: i64, bits: i64) -> Result<String, Error> {
    let float = match bits {
        32 => Float { magnitude: (value.abs() as f32).into(), is_single: true },
        64 => Float { magnitude: value.abs(), is_single: false },
        _ => return Err(Error::invalid("a float has 32 or 64 bits")),
    };
    if precision > MAX_PRECISION {
        return Err(Error::limit("the precision is too high"));
    }
    if float.magnitude.is_infinite() {
        return Ok(if value < 0.0 { "-Inf" } else { "+Inf" }.to_owned());
    }
    let precision = usize::try_from(precision).ok();
    let text = match letter {
        'e' | 'E' => {
            let (digits, exponent) = float.digits(precision.map(|places| places + 1));
            scientific(&digits, exponent)
        }
        'f' => match precision {
            Some(places) => format!("{:.places$}", float.magnitude),
            None => {
                let (digits, exponent) = float.digits(None);
                positional(&digits, exponent)
            }
        },
        'g' | 'G' => float.general(precision),
        'x' | 'X' => float.hexadecimal(precision),
        'b' => {
            let (mantissa, exponent) = float.binary_parts();
            format!("{mantissa}p{exponent:+}")
        }
        _ => return Ok(format!("%{letter}")),
    };
    let sign = if value.is_sign_negative() { "-" } else { "" };
    Ok(format!("{sign}{}", if letter.is_ascii_uppercase() { text.to_ascii_uppercase() } else { text }))
}

struct Float {
    magnitude: f64,
    is_single: bool,
}

impl Float {
    /// The significant digits, and the power of ten of the first.
    fn digits(&self, count: Option<usize>) -> (String, i64) {
        let text = match count {
            Some(count) => format!("{:.*e}", count - 1, self.magnitude),
            None if self.is_single => format!("{:e}", self.magnitude as f32),
            None => format!("{:e}", self.magnitude),
        };
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        (mantissa.replace('.', ""), exponent.parse().unwrap_or(0))
    }

    fn general(&self, precision: Option<usize>) -> String {
        let count = precision.map(|count| count.max(1));
        let (digits, exponent) = self.digits(count);
        let digits = Some(digits.trim_end_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0");
        if (-4..count.unwrap_or(6) as i64).contains(&exponent) {
            positional(digits, exponent)
        } else {
            scientific(digits, exponent)
        }
    }

    /// The integer and the power of two whose product is the value.
    fn binary_parts(&self) -> (u64, i64) {
        let (bits, width, bias) = match self.is_single {
            true => (u64::from((self.magnitude as f32).to_bits()), 23, 127),
            false => (self.magnitude.to_bits(), 52, 1023),
        };
        let (biased, fraction) = (bits >> width, bits & ((1 << width) - 1));
        (fraction | u64::from(biased != 0) << width, biased.max(1) as i64 - bias - width)
    }

    fn hexadecimal(&self, precision: Option<usize>) -> String {
        const POINT: u32 = 60;
        let (mut mantissa, mut exponent) = self.binary_parts();
        match mantissa.checked_ilog2() {
            Some(top) => (mantissa, exponent) = (mantissa << (POINT - top), exponent + i64::from(top)),
            None => exponent = 0,
        }
        if let Some(places @ ..15) = precision {
            let dropped = POINT - 4 * places as u32;
            let half_even = (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1);
            mantissa = (mantissa + half_even) >> dropped << dropped;
            if mantissa >> POINT > 1 {
                (mantissa, exponent) = (mantissa >> 1, exponent + 1);
            }
        }
        let fraction = format!("{:016x}", mantissa << 4);
        let fraction = format!("{:0<1$}", fraction.trim_end_matches('0'), precision.unwrap_or(0));
        format!("0x{}{}{fraction}p{exponent:+03}", mantissa >> POINT, if fraction.is_empty() { "" } else { "." })
    }
}

fn scientific(digits: &str, exponent: i64) -> String {
    let (first, rest) = digits.split_at_checked(1).unwrap_or_default();
    format!("{first}{}{rest}e{exponent:+03}", if rest.is_empty() { "" } else { "." })
}

fn positional(digits: &str, exponent: i64) -> String {
    let Ok(whole @ 1..) = usize::try_from(exponent + 1) else {
        return format!("0.{}{digits}", "0".repeat((-exponent - 1) as usize));
    };
    match digits.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<whole$}"),
    }
}
