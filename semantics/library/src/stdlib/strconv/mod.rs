mod float;
mod integer;
mod quote;

use dashu_int::IBig;

use super::table::Argument;
use super::{Package, unicode};
use crate::number::decimal::Decimal;
use crate::{Data, Error, Number};

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "strconv",
    doc: "Conversions between text and other basic values.",
    source: "",
    members: &[
        constant!(IntSize: INT = 64, "The bits in a machine integer."),
        function!(Atoi(s: &str) -> INT, "The integer that s spells in base 10.",
            integer::parse_signed(s, 10, 0)?),
        function!(FormatBool(b: bool) -> STRING, "\"true\" or \"false\".",
            b.to_string()),
        function!(FormatFloat(f: f64, format: &Data, precision: i64, bits: i64) -> STRING,
            "f as text in the format e, E, f, g, G, x, X or b; a precision of -1 gives the fewest digits that fit.",
            float::format(f, format_letter(format)?, precision, bits)?),
        function!(FormatInt(i: IBig, base: i64) -> STRING, "i in a base from 2 to 62.",
            integer::format(i, base)?),
        function!(FormatUint(i: IBig, base: i64) -> STRING, "The same as FormatInt.",
            integer::format(i, base)?),
        function!(IsGraphic(r: i32) -> BOOL, "Whether the code point is printable or a kind of space.",
            character(r).is_some_and(unicode::is_graphic)),
        function!(IsPrint(r: i32) -> BOOL, "Whether the code point is printable.",
            character(r).is_some_and(unicode::is_printable)),
        function!(ParseBool(s: &str) -> BOOL, "The truth value of 1, t, T, true, True, TRUE or their opposites.",
            parse_bool(s)?),
        function!(ParseFloat(s: &str, bits: i64) -> FLOAT, "The nearest float of 32 or 64 bits to the number in s.",
            Number::from_f64(float::parse(s, bits)?)?),
        function!(ParseInt(s: &str, base: i64, bits: usize) -> INT,
            "The integer that s spells; base 0 goes by the prefix, and 0 bits allow any size.",
            integer::parse_signed(s, base, bits)?),
        function!(ParseNumber(s: &str) -> NUMBER, "The value of a CUE number literal.",
            parse_number(s)?),
        function!(ParseUint(s: &str, base: i64, bits: usize) -> INT, "As ParseInt, but never negative.",
            integer::parse_unsigned(s, base, bits)?),
        function!(Quote(s: &str) -> STRING, "s in double quotes, with what is not printable escaped.",
            quote::quote(s, '"', unicode::is_printable)),
        function!(QuoteRune(r: i32) -> STRING, "The character in single quotes, escaped if it is not printable.",
            quote_rune(r, unicode::is_printable)),
        function!(QuoteRuneToASCII(r: i32) -> STRING, "The character in single quotes, escaped if it is not ASCII.",
            quote_rune(r, is_printable_ascii)),
        function!(QuoteRuneToGraphic(r: i32) -> STRING, "The character in single quotes, escaped if it is not graphic.",
            quote_rune(r, unicode::is_graphic)),
        function!(QuoteToASCII(s: &str) -> STRING, "s in double quotes, with what is not ASCII escaped.",
            quote::quote(s, '"', is_printable_ascii)),
        function!(QuoteToGraphic(s: &str) -> STRING, "s in double quotes, with what is not graphic escaped.",
            quote::quote(s, '"', unicode::is_graphic)),
        function!(Unquote(s: &str) -> STRING, "The text of a CUE string or bytes literal.",
            quote::unquote(s).ok_or_else(|| Error::invalid(format!("{s:?} is not a quoted string")))?),
    ],
};

fn character(code: i32) -> Option<char> {
    char::from_u32(u32::try_from(code).ok()?)
}

fn is_printable_ascii(c: char) -> bool {
    matches!(c, ' '..='~')
}

fn quote_rune(code: i32, is_shown: fn(char) -> bool) -> String {
    quote::quote(&character(code).unwrap_or(char::REPLACEMENT_CHARACTER).to_string(), '\'', is_shown)
}

fn parse_bool(text: &str) -> Result<bool, Error> {
    match text {
        "1" | "t" | "T" | "true" | "True" | "TRUE" => Ok(true),
        "0" | "f" | "F" | "false" | "False" | "FALSE" => Ok(false),
        _ => Err(Error::invalid(format!("{text:?} is neither true nor false"))),
    }
}

fn parse_number(text: &str) -> Result<Number, Error> {
    let value = Number::parse_literal(text)?.decimal().into_owned();
    Ok(Number::new(Decimal { negative: text.starts_with('-'), ..value }, false).int_if_whole())
}

fn format_letter(format: &Data) -> Result<char, Error> {
    let byte = match format {
        Data::String(letter) => <[u8; 1]>::try_from(letter.as_bytes()).ok().map(|[byte]| byte),
        _ => u8::try_from(i64::convert(format)?).ok(),
    };
    byte.map(char::from).ok_or_else(|| Error::invalid("the format must be one letter"))
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "strconv",
        r##"
        Atoi("-007") => -7
        Atoi("1_0") => invalid
        ParseInt("0x_1F", 0, 0) => 31
        ParseInt("-128", 10, 8) => -128
        ParseInt("128", 10, 8) => invalid
        ParseUint("-1", 10, 0) => invalid
        FormatInt(-100, 62) => "-1C"
        ParseFloat("0.1", 32) => 0.10000000149011612
        ParseFloat("0x1p-2", 64) => 0.25
        ParseFloat("1e400", 64) => invalid
        ParseNumber("1.5Ki") => 1536
        FormatFloat(1234.5, "e", 2, 64) => "1.23e+03"
        FormatFloat(1e21, "g", -1, 64) => "1e+21"
        FormatFloat(1.5, "x", -1, 64) => "0x1.8p+00"
        Quote("é\u00a0\u0007") => "\"é\\u00a0\\a\""
        QuoteRuneToASCII(233) => "'\\u00e9'"
        Unquote("#\"a\\n\\#n\"#") => "a\\n\n"
        Unquote("\"\"\"\n  a\n   b\n  \"\"\"") => "a\n b"
        Unquote("`a`") => invalid
        "##,
    );
}
