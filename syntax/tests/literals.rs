use cue_syntax::attribute::{arguments, split};
use cue_syntax::literal::{decode, decode_pieces, quote, quote_label, unquote};

#[test]
fn strings_decode() {
    for (token, value) in [
        (r#""a\n\u00e9\ud83d\ude00\/""#, "a\né😀/"),
        (r##"#"a\n\#t"b"#"##, "a\\n\t\"b"),
        (r##"#"""#"##, "\""),
        ("\"\"\"\n\t\"\"\"", ""),
        ("\"\"\"\r\n\ta\r\n\r\n\t\tb\"\r\n\t\"\"\"", "a\n\n\tb\""),
    ] {
        assert_eq!(unquote(token).as_deref(), Some(value));
        assert_eq!(unquote(&quote(value)).as_deref(), Some(value));
    }
}

#[test]
fn bytes_decode() {
    assert_eq!(decode(r"'\xff\101\''").unwrap().1, b"\xffA'");
}

#[test]
fn bad_literals_have_no_value() {
    for token in ["\"", "\"a", r#""a\""#, r#""\q""#, r#""\ud83d""#, r#""\x41""#, "\"\"\"\n"] {
        assert_eq!(unquote(token), None, "{token}");
    }
}

#[test]
fn interpolations_lose_their_indentation() {
    let pieces = decode_pieces(&["\"\"\"\n  a\\(", ")  b\n  \\(", ")\n  \"\"\""]).unwrap().1;
    assert_eq!(pieces, [b"a".to_vec(), b"  b\n".to_vec(), Vec::new()]);
}

#[test]
fn labels_are_quoted_only_if_they_must_be() {
    assert_eq!(
        ["a1", "if", "a-b", "_a", "#a", "", "1"].map(quote_label).join(" "),
        r##"a1 if "a-b" "_a" "#a" "" "1""##
    );
}

#[test]
fn attributes_split_at_outer_commas() {
    let (name, body) = split(r#"@tag(a, b = "c,d", e=[f,g=h])"#);
    let parts: Vec<_> = arguments(body).iter().map(|argument| (argument.key, argument.value())).collect();
    assert_eq!(name, "tag");
    assert_eq!(parts, [(None, "a".into()), (Some("b"), "c,d".into()), (Some("e"), "[f,g=h]".into())]);
}
