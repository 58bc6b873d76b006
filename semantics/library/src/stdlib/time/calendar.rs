//! The proleptic Gregorian calendar.

const SECONDS_IN_DAY: i64 = 86_400;
const DAYS_IN_400_YEARS: i64 = 146_097;

/// A wall-clock time, and its distance from UTC in seconds.
#[derive(Default)]
pub(super) struct Moment {
    pub year: i64,
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    pub nanosecond: i64,
    pub offset: i64,
}

pub(super) fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from the start of 1970 to the start of a year.
fn days_before(year: i64) -> i64 {
    let leap_years = |through: i64| through.div_euclid(4) - through.div_euclid(100) + through.div_euclid(400);
    (year - 1970) * 365 + leap_years(year - 1) - leap_years(1969)
}

/// The month and day of a day of the year, counted from 1.
pub(super) fn month_and_day(year: i64, mut day: i64) -> Option<(i64, i64)> {
    for month in 1..=12 {
        if (1..=days_in_month(year, month)).contains(&day) {
            return Some((month, day));
        }
        day -= days_in_month(year, month);
    }
    None
}

impl Moment {
    pub fn from_unix(seconds: i64) -> Moment {
        let (days, clock) = (seconds.div_euclid(SECONDS_IN_DAY), seconds.rem_euclid(SECONDS_IN_DAY));
        // The estimate is never too early.
        let mut year = 1971 + (days * 400).div_euclid(DAYS_IN_400_YEARS);
        while days_before(year) > days {
            year -= 1;
        }
        let (month, day) = month_and_day(year, days - days_before(year) + 1).unwrap_or((1, 1));
        Moment {
            year,
            month,
            day,
            hour: clock / 3600,
            minute: clock / 60 % 60,
            second: clock % 60,
            ..Moment::default()
        }
    }

    pub fn day_of_year(&self) -> i64 {
        (1..self.month).map(|month| days_in_month(self.year, month)).sum::<i64>() + self.day
    }

    fn unix_days(&self) -> i64 {
        days_before(self.year) + self.day_of_year() - 1
    }

    /// From 0 for Sunday.
    pub fn weekday(&self) -> i64 {
        (self.unix_days() + 4).rem_euclid(7)
    }

    pub fn unix_seconds(&self) -> i64 {
        self.unix_days() * SECONDS_IN_DAY + self.hour * 3600 + self.minute * 60 + self.second - self.offset
    }
}
