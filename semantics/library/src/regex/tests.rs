use super::Regex;

#[test]
fn matches_as_go_does() {
    for (pattern, text, expected) in [
        (r"^\d$", "٣", false),
        (r"^\w{1,253}$", "abc", true),
        (r"\s", "\u{b}", false),
        (r"^\W$", "é", true),
        (r"a\b", "aé", true),
        (r"a\Bb", "ab", true),
        (r"^\Qa.b\E$", "axb", false),
        (r"^a{,2}\${x}$", "a{,2}${x}", true),
        (r"^a{1, 2}$", "a", false),
        (r"^[[]$", "[", true),
        (r"^[]a]$", "]", true),
        (r"^[\w-.]+$", "a-.", true),
        (r"^[a&&b]$", "&", true),
        (r"^[+--]$", ",", true),
        (r"^[a[b]]$", "[]", true),
        (r"^[^[:alpha:]\d]$", "1", false),
        (r"\101\p{^Greek}", "Aa", true),
        (r"^\pL\p{Lu}\p{Any}$", "éÉ1", true),
        (r"(?i)a(?-i:b)c", "AbC", true),
        (r"((?i)a)b", "AB", false),
        (r"(?m)^b$", "a\nb\n", true),
        (r"[\x{D800}-\x{DFFF}]", "a", false),
        (r"^(?P<1>a|)*$", "aa", true),
    ] {
        let regex = Regex::cached(pattern).unwrap();
        assert_eq!(regex.compiled().unwrap().is_match(text), expected, "{pattern}");
    }
}

#[test]
fn refuses_what_go_refuses() {
    for pattern in [
        r"\u0041",
        r"\p{Alphabetic}",
        "a**",
        "a++",
        "a{1001}",
        "(a{40}){40}",
        "(?x)",
        "(?=a)",
        r"\1",
        "[b-a]",
        "(",
        "*",
    ] {
        assert!(Regex::cached(pattern).is_err(), "{pattern}");
    }
}

#[test]
fn a_stray_byte_is_one_character() {
    assert!(Regex::cached("^a..$").unwrap().is_match_bytes(b"a\xE2\x82"));
}
