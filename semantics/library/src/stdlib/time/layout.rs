//! Layouts, which show by example how the time `Mon Jan 2 15:04:05 MST 2006` is written.

use super::calendar::Moment;

pub(super) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub(super) const WEEKDAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Literal,
    MonthName,
    WeekdayName,
    Year,
    Month,
    Day,
    DayOfYear,
    Hour,
    Hour12,
    Minute,
    Second,
    Fraction,
    HalfOfDay,
    ZoneName,
    Offset,
}

/// A longer spelling comes before any that starts it.
const SPELLINGS: [(Element, &[&str]); 13] = [
    (Element::MonthName, &["January", "Jan"]),
    (Element::WeekdayName, &["Monday", "Mon"]),
    (Element::Year, &["2006", "06"]),
    (Element::Hour, &["15"]),
    (Element::Month, &["01", "1"]),
    (Element::DayOfYear, &["002", "__2"]),
    (Element::Day, &["02", "_2", "2"]),
    (Element::Hour12, &["03", "3"]),
    (Element::Minute, &["04", "4"]),
    (Element::Second, &["05", "5"]),
    (Element::HalfOfDay, &["PM", "pm"]),
    (Element::ZoneName, &["MST"]),
    (
        Element::Offset,
        &["-070000", "-07:00:00", "-0700", "-07:00", "-07", "Z070000", "Z07:00:00", "Z0700", "Z07:00", "Z07"],
    ),
];

/// Each element with its spelling, which says how it is padded or shortened. A literal is one character.
pub(super) fn elements(mut layout: &str) -> Vec<(Element, &str)> {
    let mut elements = Vec::new();
    while let Some(first) = layout.chars().next() {
        let (element, length) = leading_element(layout).unwrap_or((Element::Literal, first.len_utf8()));
        let (spelling, rest) = layout.split_at(length);
        elements.push((element, spelling));
        layout = rest;
    }
    elements
}

fn leading_element(layout: &str) -> Option<(Element, usize)> {
    if let Some(digits) = layout.strip_prefix(['.', ',']) {
        let rest = digits.trim_start_matches(digits.chars().next().filter(|c| matches!(c, '0' | '9'))?);
        return (!rest.starts_with(|c: char| c.is_ascii_digit()))
            .then_some((Element::Fraction, layout.len() - rest.len()));
    }
    let fits = |spelling: &&&str| match (**spelling, layout.strip_prefix(**spelling)) {
        ("Jan" | "Mon", Some(rest)) => !rest.starts_with(|c: char| c.is_ascii_lowercase()),
        ("_2", Some(rest)) => !rest.starts_with("006"),
        (_, rest) => rest.is_some(),
    };
    SPELLINGS.iter().find_map(|(element, spellings)| Some((*element, spellings.iter().find(fits)?.len())))
}

/// A name in full, or its first three letters where the layout's is that short.
pub(super) fn shorten<'a>(name: &'a str, spelling: &str) -> &'a str {
    name.get(..3).filter(|_| spelling.len() == 3).unwrap_or(name)
}

pub(super) fn format(layout: &str, moment: &Moment) -> String {
    elements(layout).into_iter().map(|(element, spelling)| format_element(element, spelling, moment)).collect()
}

fn format_element(element: Element, spelling: &str, moment: &Moment) -> String {
    let width = spelling.len();
    let number = |value: i64| match spelling.starts_with('_') {
        true => format!("{value:width$}"),
        false => format!("{}{:0width$}", if value < 0 { "-" } else { "" }, value.abs()),
    };
    let name = |names: &[&str], index: i64| shorten(names.get(index as usize).unwrap_or(&""), spelling).to_owned();
    match element {
        Element::Literal => spelling.to_owned(),
        Element::MonthName => name(&MONTHS, moment.month - 1),
        Element::WeekdayName => name(&WEEKDAYS, moment.weekday()),
        Element::Year => number(if width == 2 { moment.year % 100 } else { moment.year }),
        Element::Month => number(moment.month),
        Element::Day => number(moment.day),
        Element::DayOfYear => number(moment.day_of_year()),
        Element::Hour => number(moment.hour),
        Element::Hour12 => number((moment.hour + 11) % 12 + 1),
        Element::Minute => number(moment.minute),
        Element::Second => number(moment.second),
        Element::Fraction => {
            let (point, digits) = spelling.split_at(1);
            let text = format!("{point}{:.1$}", format!("{:09}", moment.nanosecond), digits.len().min(9));
            if digits.starts_with('9') { text.trim_end_matches('0').trim_end_matches(point).to_owned() } else { text }
        }
        Element::HalfOfDay if moment.hour >= 12 => spelling.to_owned(),
        Element::HalfOfDay => spelling.replace('P', "A").replace('p', "a"),
        Element::ZoneName if moment.offset == 0 => "UTC".to_owned(),
        Element::ZoneName => format_offset("-0700", moment.offset),
        Element::Offset => format_offset(spelling, moment.offset),
    }
}

/// How many of hours, minutes and seconds an offset's spelling has, and what parts them.
pub(super) fn offset_shape(spelling: &str) -> (usize, &'static str) {
    (spelling.matches(|c: char| c.is_ascii_digit()).count() / 2, if spelling.contains(':') { ":" } else { "" })
}

fn format_offset(spelling: &str, offset: i64) -> String {
    if offset == 0 && spelling.starts_with('Z') {
        return "Z".to_owned();
    }
    let (count, separator) = offset_shape(spelling);
    let parts = [offset.abs() / 3600, offset.abs() / 60 % 60, offset.abs() % 60];
    let digits = Vec::from_iter(parts.iter().take(count).map(|part| format!("{part:02}"))).join(separator);
    format!("{}{digits}", if offset < 0 { '-' } else { '+' })
}
