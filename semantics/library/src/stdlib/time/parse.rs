//! Reads a time by a layout.

use std::ops::RangeInclusive;

use super::calendar::{self, Moment};
use super::layout::{self, Element, MONTHS, WEEKDAYS};

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    moment: Moment,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    is_afternoon: Option<bool>,
    is_utc: bool,
}

pub(super) fn parse(layout: &str, text: &str) -> Option<Moment> {
    let elements = layout::elements(layout);
    let mut reader = Reader { rest: text, ..Reader::default() };
    let mut previous = "";
    for (index, (element, spelling)) in elements.iter().enumerate() {
        if (previous, *spelling) != (" ", " ") {
            reader.read(*element, spelling)?;
        }
        previous = spelling;
        // Seconds may have a fraction even where the layout has none.
        let mut following = elements.iter().skip(index + 1).map(|(next, _)| *next);
        if *element == Element::Second && following.find(|next| *next != Element::Literal) != Some(Element::Fraction) {
            reader.fraction(1..=usize::MAX);
        }
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    fn eat(&mut self, prefix: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(prefix)?;
        Some(())
    }

    fn digits(&mut self, count: RangeInclusive<usize>) -> Option<&'a str> {
        let length = self.rest.bytes().take(*count.end()).take_while(u8::is_ascii_digit).count();
        let (digits, rest) = Some(self.rest.split_at(length)).filter(|_| count.contains(&length))?;
        self.rest = rest;
        Some(digits)
    }

    fn number(&mut self, count: RangeInclusive<usize>, range: RangeInclusive<i64>) -> Option<i64> {
        self.digits(count)?.parse().ok().filter(|value| range.contains(value))
    }

    /// A number that must have all its digits only where the spelling starts with a zero.
    fn padded(&mut self, spelling: &str, range: RangeInclusive<i64>) -> Option<i64> {
        for _ in spelling.matches('_') {
            self.eat(" ");
        }
        let width = spelling.len().max(2);
        self.number(if spelling.starts_with('0') { width } else { 1 }..=width, range)
    }

    fn name(&mut self, names: &[&str], spelling: &str) -> Option<i64> {
        names.iter().zip(0..).find_map(|(name, index)| {
            let name = layout::shorten(name, spelling);
            let (_, rest) =
                self.rest.split_at_checked(name.len()).filter(|(word, _)| word.eq_ignore_ascii_case(name))?;
            self.rest = rest;
            Some(index)
        })
    }

    /// Takes nothing unless the whole fraction is there.
    fn fraction(&mut self, count: RangeInclusive<usize>) -> Option<()> {
        let mut ahead = Reader { rest: self.rest.strip_prefix(['.', ','])?, ..Reader::default() };
        self.moment.nanosecond = format!("{:0<9.9}", ahead.digits(count)?).parse().ok()?;
        self.rest = ahead.rest;
        Some(())
    }

    fn read(&mut self, element: Element, spelling: &str) -> Option<()> {
        match element {
            // A run of spaces stands for any run of spaces, or for the end.
            Element::Literal if spelling == " " => {
                self.eat(" ").or(self.rest.is_empty().then_some(()))?;
                self.rest = self.rest.trim_start_matches(' ');
            }
            Element::Literal => self.eat(spelling)?,
            Element::MonthName => self.month = Some(self.name(&MONTHS, spelling)? + 1),
            Element::WeekdayName => drop(self.name(&WEEKDAYS, spelling)?),
            Element::Year if spelling.len() == 2 => self.moment.year = 1969 + (self.number(2..=2, 0..=99)? + 31) % 100,
            Element::Year => self.moment.year = self.number(4..=4, 0..=9999)?,
            Element::Month => self.month = Some(self.padded(spelling, 1..=12)?),
            Element::Day => self.day = Some(self.padded(spelling, 0..=99)?),
            Element::DayOfYear => self.day_of_year = Some(self.padded(spelling, 0..=999)?),
            Element::Hour => self.moment.hour = self.padded(spelling, 0..=23)?,
            Element::Hour12 => self.moment.hour = self.padded(spelling, 0..=12)?,
            Element::Minute => self.moment.minute = self.padded(spelling, 0..=59)?,
            Element::Second => self.moment.second = self.padded(spelling, 0..=59)?,
            Element::Fraction if spelling.ends_with('9') => drop(self.fraction(1..=usize::MAX)),
            Element::Fraction => self.fraction(spelling.len() - 1..=spelling.len() - 1)?,
            Element::HalfOfDay => {
                let morning = if spelling == "PM" { "AM" } else { "am" };
                self.is_afternoon =
                    Some(self.eat(spelling).map(|()| true).or_else(|| self.eat(morning).map(|()| false))?);
            }
            Element::ZoneName if self.eat("UTC").is_some() => self.is_utc = true,
            Element::ZoneName => self.zone_name()?,
            Element::Offset if spelling.starts_with('Z') && self.eat("Z").is_some() => self.is_utc = true,
            Element::Offset => self.offset(spelling)?,
        }
        Some(())
    }

    fn offset(&mut self, spelling: &str) -> Option<()> {
        let sign = self.eat("+").map(|()| 1).or_else(|| self.eat("-").map(|()| -1))?;
        let (count, separator) = layout::offset_shape(spelling);
        let mut seconds = self.number(2..=2, 0..=24)? * 3600;
        for unit in [60, 1].into_iter().take(count.saturating_sub(1)) {
            self.eat(separator)?;
            seconds += self.number(2..=2, 0..=60)? * unit;
        }
        self.moment.offset = sign * seconds;
        Some(())
    }

    /// A name is only checked for its form: without a zone database, it tells no offset.
    fn zone_name(&mut self) -> Option<()> {
        fn after_hours(text: &str) -> Option<&str> {
            let mut hours = Reader { rest: text.strip_prefix(['+', '-'])?, ..Reader::default() };
            hours.number(1..=usize::MAX, 0..=23).map(|_| hours.rest)
        }
        let text = Some(self.rest).filter(|text| text.len() >= 3)?;
        let (capitals, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_uppercase).count());
        self.rest = match (text.strip_prefix("GMT"), capitals.len()) {
            (Some(after), _) => after_hours(after).unwrap_or(after),
            (_, 0) => after_hours(text)?,
            (_, 3) => rest,
            (_, 4 | 5) if capitals.ends_with('T') => rest,
            _ if capitals == "WITA" => rest,
            _ => text.strip_prefix("ChST").or(text.strip_prefix("MeST"))?,
        };
        Some(())
    }

    fn finish(self) -> Option<Moment> {
        let mut moment = self.moment;
        (moment.month, moment.day) = match self.day_of_year {
            Some(day) => calendar::month_and_day(moment.year, day)?,
            None => (self.month.unwrap_or(1), self.day.unwrap_or(1)),
        };
        match (self.is_afternoon, moment.hour) {
            (Some(true), ..12) => moment.hour += 12,
            (Some(false), 12) => moment.hour = 0,
            _ => {}
        }
        if self.is_utc {
            moment.offset = 0;
        }
        let agrees =
            self.month.is_none_or(|month| month == moment.month) && self.day.is_none_or(|day| day == moment.day);
        let exists = (1..=calendar::days_in_month(moment.year, moment.month)).contains(&moment.day);
        (self.rest.is_empty() && agrees && exists).then_some(moment)
    }
}
