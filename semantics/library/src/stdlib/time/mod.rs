mod calendar;
mod duration;
mod layout;
mod parse;

use super::Package;
use super::table::record;
use crate::{Data, Error};
use calendar::Moment;

const RFC3339_NANO: &str = "2006-01-02T15:04:05.999999999Z07:00";

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "time",
    doc: "Times, as RFC 3339 strings, and durations. A layout shows how Mon Jan 2 15:04:05 MST 2006 is written.",
    source: "",
    members: &[
        constant!(Nanosecond: INT = 1, "The unit of durations."),
        constant!(Microsecond: INT = 1_000, "A microsecond, in nanoseconds."),
        constant!(Millisecond: INT = 1_000_000, "A millisecond, in nanoseconds."),
        constant!(Second: INT = 1_000_000_000, "A second, in nanoseconds."),
        constant!(Minute: INT = 60_000_000_000, "A minute, in nanoseconds."),
        constant!(Hour: INT = 3_600_000_000_000, "An hour, in nanoseconds."),
        constant!(ANSIC: STRING = "Mon Jan _2 15:04:05 2006", "The layout of C's asctime."),
        constant!(UnixDate: STRING = "Mon Jan _2 15:04:05 MST 2006", "The layout of the date command."),
        constant!(RubyDate: STRING = "Mon Jan 02 15:04:05 -0700 2006", "The layout of Ruby's times."),
        constant!(RFC822: STRING = "02 Jan 06 15:04 MST", "The layout of RFC 822."),
        constant!(RFC822Z: STRING = "02 Jan 06 15:04 -0700", "The layout of RFC 822, with an offset."),
        constant!(RFC850: STRING = "Monday, 02-Jan-06 15:04:05 MST", "The layout of RFC 850."),
        constant!(RFC1123: STRING = "Mon, 02 Jan 2006 15:04:05 MST", "The layout of RFC 1123."),
        constant!(RFC1123Z: STRING = "Mon, 02 Jan 2006 15:04:05 -0700", "The layout of RFC 1123, with an offset."),
        constant!(RFC3339: STRING = "2006-01-02T15:04:05Z07:00", "The layout of RFC 3339."),
        constant!(RFC3339Nano: STRING = RFC3339_NANO, "The layout of RFC 3339, with a fraction of a second."),
        constant!(RFC3339Date: STRING = "2006-01-02", "The layout of a date alone."),
        constant!(Kitchen: STRING = "3:04PM", "The layout of a 12-hour clock."),
        constant!(Kitchen24: STRING = "15:04", "The layout of a 24-hour clock."),
        constant!(January: INT = 1, "The number of the month."),
        constant!(February: INT = 2, "The number of the month."),
        constant!(March: INT = 3, "The number of the month."),
        constant!(April: INT = 4, "The number of the month."),
        constant!(May: INT = 5, "The number of the month."),
        constant!(June: INT = 6, "The number of the month."),
        constant!(July: INT = 7, "The number of the month."),
        constant!(August: INT = 8, "The number of the month."),
        constant!(September: INT = 9, "The number of the month."),
        constant!(October: INT = 10, "The number of the month."),
        constant!(November: INT = 11, "The number of the month."),
        constant!(December: INT = 12, "The number of the month."),
        constant!(Sunday: INT = 0, "The number of the weekday."),
        constant!(Monday: INT = 1, "The number of the weekday."),
        constant!(Tuesday: INT = 2, "The number of the weekday."),
        constant!(Wednesday: INT = 3, "The number of the weekday."),
        constant!(Thursday: INT = 4, "The number of the weekday."),
        constant!(Friday: INT = 5, "The number of the weekday."),
        constant!(Saturday: INT = 6, "The number of the weekday."),
        function!(Duration(s: &str) -> BOOL, "Whether s is a duration, such as 1h30m or 250ms.",
            duration::parse(s).map(|_| true)?),
        function!(Format(s: &str, layout: &str) -> BOOL, "Whether s is a time in the layout.",
            read(layout, s).map(|_| true)?),
        function!(FormatDuration(nanoseconds: i64) -> STRING, "The duration as text, such as 1h30m0s.",
            duration::format(nanoseconds)),
        function!(FormatString(layout: &str, time: &str) -> STRING, "The time, written in the layout.",
            layout::format(layout, &read(RFC3339_NANO, time)?)),
        function!(Parse(layout: &str, s: &str) -> STRING, "The time that s gives in the layout, as RFC 3339 in UTC.",
            read(layout, s).map(|moment| in_utc(moment.unix_seconds(), moment.nanosecond))?),
        function!(ParseDuration(s: &str) -> INT, "The nanoseconds in a duration such as 1h30m.",
            duration::parse(s)?),
        function!(Split(time: &str) -> STRUCT, "The year, month, day, hour, minute, second and nanosecond.",
            parts(&read(RFC3339_NANO, time)?)),
        function!(Time(s: &str) -> BOOL, "Whether s is an RFC 3339 time, such as 2024-02-29T13:04:05Z.",
            read(RFC3339_NANO, s).map(|_| true)?),
        function!(ToUnix(time: &str) -> INT, "The seconds since the start of 1970 in UTC.",
            read(RFC3339_NANO, time)?.unix_seconds()),
        function!(ToUnixNano(time: &str) -> INT, "The nanoseconds since the start of 1970 in UTC.",
            read(RFC3339_NANO, time).map(|at| at.unix_seconds().wrapping_mul(BILLION).wrapping_add(at.nanosecond))?),
        function!(Unix(seconds: i64, nanoseconds: i64) -> STRING, "The time that long after the start of 1970 in UTC.",
            in_utc(seconds.wrapping_add(nanoseconds.div_euclid(BILLION)), nanoseconds.rem_euclid(BILLION))),
    ],
};

const BILLION: i64 = 1_000_000_000;

fn read(layout: &str, text: &str) -> Result<Moment, Error> {
    parse::parse(layout, text).ok_or_else(|| Error::invalid(format!("{text:?} is not a time in the layout {layout:?}")))
}

fn in_utc(seconds: i64, nanosecond: i64) -> String {
    layout::format(RFC3339_NANO, &Moment { nanosecond, ..Moment::from_unix(seconds) })
}

fn parts(moment: &Moment) -> Data {
    record([
        ("year", moment.year.into()),
        ("month", moment.month.into()),
        ("day", moment.day.into()),
        ("hour", moment.hour.into()),
        ("minute", moment.minute.into()),
        ("second", moment.second.into()),
        ("nanosecond", moment.nanosecond.into()),
    ])
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "time",
        r#"
        Time("9999-12-31T23:59:59Z") => true
        Time("2023-02-29T00:00:00Z") => invalid
        Time("2020-01-02 03:04Z") => invalid
        Parse("Jan _2 06 3:04:05PM -0700", "mar  1 99 12:30:00.50AM +0100") => "1999-02-28T23:30:00.5Z"
        Parse("2006 002", "2024 060") => "2024-02-29T00:00:00Z"
        FormatString("Monday 2 January 3pm .000 MST", "2024-02-29T13:04:05.1-02:30") => "Thursday 29 February 1pm .100 -0230"
        Unix(-1, 1500000000) => "1970-01-01T00:00:00.5Z"
        ToUnix("2001-09-09T01:46:40Z") => 1000000000
        ParseDuration("-1.5h30m") => -7200000000000
        Duration("1d") => invalid
        FormatDuration(5400000000001) => "1h30m0.000000001s"
        FormatDuration(1500) => "1.5µs"
        "#,
    );
}
