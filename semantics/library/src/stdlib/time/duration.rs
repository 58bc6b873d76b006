//! Durations such as `1h30m`, in 64 bits of nanoseconds.

use crate::Error;

const SECOND: u64 = 1_000_000_000;

pub(super) fn parse(text: &str) -> Result<i64, Error> {
    let total = magnitude(text.strip_prefix(['+', '-']).unwrap_or(text)).map(i128::from);
    total
        .and_then(|total| i64::try_from(if text.starts_with('-') { -total } else { total }).ok())
        .ok_or_else(|| Error::invalid(format!("{text:?} is not a duration")))
}

fn magnitude(mut text: &str) -> Option<u64> {
    if text == "0" {
        return Some(0);
    }
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut total = 0u64;
    loop {
        let (number, rest) = text.split_at(text.find(|c| !is_numeric(c))?);
        let (unit, rest) = rest.split_at(rest.find(is_numeric).unwrap_or(rest.len()));
        total = total.checked_add(term(number, unit)?)?;
        if rest.is_empty() {
            return Some(total);
        }
        text = rest;
    }
}

fn term(number: &str, unit: &str) -> Option<u64> {
    let unit = match unit {
        "ns" => 1,
        "us" | "\u{b5}s" | "\u{3bc}s" => 1_000,
        "ms" => 1_000_000,
        "s" => SECOND,
        "m" => 60 * SECOND,
        "h" => 3600 * SECOND,
        _ => return None,
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if matches!(number, "" | ".") || fraction.contains('.') {
        return None;
    }
    let value = |digits: &str| format!("0{digits}").parse::<u64>().ok();
    // `cue` scales the fraction in floating point, which shows in the last nanosecond.
    let fraction = fraction.get(..18).unwrap_or(fraction);
    let part = value(fraction)? as f64 * (unit as f64 / 10f64.powi(fraction.len() as i32));
    value(whole)?.checked_mul(unit)?.checked_add(part as u64)
}

pub(super) fn format(nanoseconds: i64) -> String {
    let decimal = |value: u64, unit: u64| {
        let text = format!("{}.{:02$}", value / unit, value % unit, unit.ilog10() as usize);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let magnitude = nanoseconds.unsigned_abs();
    let (minutes, seconds) = (magnitude / (60 * SECOND), decimal(magnitude % (60 * SECOND), SECOND));
    let text = match (magnitude, minutes) {
        (1..1_000, _) => format!("{magnitude}ns"),
        (1_000..1_000_000, _) => decimal(magnitude, 1_000) + "µs",
        (1_000_000..SECOND, _) => decimal(magnitude, 1_000_000) + "ms",
        (_, 0) => format!("{seconds}s"),
        (_, 1..60) => format!("{minutes}m{seconds}s"),
        _ => format!("{}h{}m{seconds}s", minutes / 60, minutes % 60),
    };
    if nanoseconds < 0 { format!("-{text}") } else { text }
}
