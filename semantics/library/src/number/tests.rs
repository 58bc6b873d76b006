use super::Number;
use crate::ErrorKind;

fn number(text: &str) -> Number {
    Number::parse_literal(text).unwrap()
}

#[test]
fn reads_and_prints_literals() {
    for (literal, printed, is_int) in [
        ("0x1F", "31", true),
        ("0o17", "15", true),
        ("1_000", "1000", true),
        ("1.5Ki", "1536", true),
        ("1.50", "1.50", false),
        (".5", "0.5", false),
        ("1.", "1", false),
        ("1e3", "1E+3", false),
        ("0.0000001", "1E-7", false),
        ("0.00000000", "0.00000000", false),
    ] {
        assert_eq!((number(literal).to_string().as_str(), number(literal).is_int()), (printed, is_int));
    }
    for wrong in ["", "01", "1__0", "1_", "0x", "1e", "1.0001K", "1Q", "."] {
        assert_eq!(Number::parse_literal(wrong).unwrap_err().kind, ErrorKind::Invalid, "{wrong}");
    }
    assert_eq!(Number::parse_literal("1e99999999999").unwrap_err().kind, ErrorKind::Limit);
}

#[test]
fn a_quotient_is_an_integer_or_keeps_the_places_of_its_operands() {
    for (a, b, quotient, is_int) in [
        ("1000", "10", "100", true),
        ("0", "-5", "0", true),
        ("1", "4", "0.25", false),
        ("6.00", "2", "3.00", false),
        ("6", "2.0", "3", false),
        ("100", "0.5", "2.0E+2", false),
        ("2", "3", "0.6666666666666666666666666666666667", false),
    ] {
        let result = number(a).divide(&number(b)).unwrap();
        assert_eq!((result.to_string().as_str(), result.is_int()), (quotient, is_int));
    }
    assert!(number("1").divide(&number("0.0")).is_err());
}

#[test]
fn only_floats_are_rounded_to_34_digits() {
    assert_eq!(number("1.50").mul(&number("2")).unwrap().to_string(), "3.00");
    assert_eq!(number("9223372036854775807").add(&number("1")).unwrap().to_string(), "9223372036854775808");
    let sum = number("100000000000000000000000000000000000001").add(&number("1")).unwrap();
    assert_eq!((sum.to_string().as_str(), sum.is_int()), ("100000000000000000000000000000000000002", true));
    assert_eq!(sum.add(&number("1.0")).unwrap().to_string(), "1.000000000000000000000000000000000E+38");
    assert_eq!(number("100000000000000000000000000000000000001K").to_string(), format!("1{}1000", "0".repeat(37)));
    assert!(number("1e100000").mul(&number("10")).is_err());
}

#[test]
fn integer_division_has_two_conventions() {
    let (a, b) = (number("-7"), number("2"));
    let results = [a.int_div(&b), a.int_mod(&b), a.int_quo(&b), a.int_rem(&b)];
    assert_eq!(results.map(|result| result.unwrap().to_i64().unwrap()), [-4, 1, -3, -1]);
    assert!(a.int_div(&number("0")).is_err());
}

#[test]
fn equality_is_structural_and_comparison_numeric() {
    assert_ne!(number("1.0"), number("1.00"));
    assert_ne!(number("1"), number("1."));
    assert_eq!(number("0x10"), number("16"));
    assert!(number("1").compare(&number("1.00")).is_eq());
    assert!(number("-1e100000").compare(&number("-1e-100000")).is_lt());
    assert_eq!((number("-1.5").floor(), number("-1.5").ceil()), (number("-2"), number("-1")));
}
