use super::table::{at_most, check_size, int};
use super::{Package, unicode};
use crate::{Data, Error};

const MAX_REPEAT: usize = 1_000_000;

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "strings",
    doc: "Searching, splitting and changing strings.",
    source: "",
    members: &[
        function!(ByteAt(b: &[u8], i: usize) -> INT, "The byte at index i.",
            i64::from(*b.get(i).ok_or_else(out_of_range)?)),
        function!(ByteSlice(b: &[u8], start: usize, end: usize) -> BYTES, "The bytes from start up to end.",
            b.get(start..end).ok_or_else(out_of_range)?),
        function!(Compare(a: &str, b: &str) -> INT, "-1, 0 or 1, as a sorts before, with or after b.",
            a.cmp(b) as i64),
        function!(Contains(s: &str, substr: &str) -> BOOL, "Whether substr occurs in s.",
            s.contains(substr)),
        function!(ContainsAny(s: &str, chars: &str) -> BOOL, "Whether any character of chars occurs in s.",
            s.contains(any_of(chars))),
        function!(Count(s: &str, substr: &str) -> INT, "How often substr occurs in s, without overlaps.",
            int(s.matches(substr).count())),
        function!(Fields(s: &str) -> LIST, "The words of s, split at white space.",
            Data::from_iter(s.split_whitespace())),
        function!(HasPrefix(s: &str, prefix: &str) -> BOOL, "Whether s starts with prefix.",
            s.starts_with(prefix)),
        function!(HasSuffix(s: &str, suffix: &str) -> BOOL, "Whether s ends with suffix.",
            s.ends_with(suffix)),
        function!(Index(s: &str, substr: &str) -> INT, "The byte offset of the first substr in s, or -1.",
            s.find(substr).map_or(-1, int)),
        function!(IndexAny(s: &str, chars: &str) -> INT, "The byte offset of the first of chars in s, or -1.",
            s.find(any_of(chars)).map_or(-1, int)),
        function!(Join(elems: Vec<&str>, sep: &str) -> STRING, "The strings in a row, with sep between them.",
            join(&elems, sep)?),
        function!(LastIndex(s: &str, substr: &str) -> INT, "The byte offset of the last substr in s, or -1.",
            s.rfind(substr).map_or(-1, int)),
        function!(LastIndexAny(s: &str, chars: &str) -> INT, "The byte offset of the last of chars in s, or -1.",
            s.rfind(any_of(chars)).map_or(-1, int)),
        function!(MaxRunes(s: &str, max: i64) -> BOOL, "Whether s has at most max characters.",
            int(s.chars().count()) <= max),
        function!(MinRunes(s: &str, min: i64) -> BOOL, "Whether s has at least min characters.",
            int(s.chars().count()) >= min),
        function!(Repeat(s: &str, count: usize) -> STRING, "count copies of s in a row.",
            repeat(s, count)?),
        function!(Replace(s: &str, old: &str, new: &str, n: i64) -> STRING,
            "s with the first n occurrences of old changed to new; all of them if n is negative.",
            replace(s, old, new, at_most(n))?),
        function!(Runes(s: &str) -> LIST, "The code point of each character.",
            Data::from_iter(s.chars().map(|c| i64::from(u32::from(c))))),
        function!(SliceRunes(s: &str, start: usize, end: usize) -> STRING, "The characters from start up to end.",
            String::from_iter(Vec::from_iter(s.chars()).get(start..end).ok_or_else(out_of_range)?)),
        function!(Split(s: &str, sep: &str) -> LIST, "The pieces of s between each sep.",
            split(s, sep, 0, usize::MAX)),
        function!(SplitAfter(s: &str, sep: &str) -> LIST, "The pieces of s, cut after each sep.",
            split(s, sep, sep.len(), usize::MAX)),
        function!(SplitAfterN(s: &str, sep: &str, n: i64) -> LIST,
            "At most n pieces of s, cut after each sep; all of them if n is negative.",
            split(s, sep, sep.len(), at_most(n))),
        function!(SplitN(s: &str, sep: &str, n: i64) -> LIST,
            "At most n pieces of s between each sep; all of them if n is negative.",
            split(s, sep, 0, at_most(n))),
        function!(ToCamel(s: &str) -> STRING, "s with the first letter of each word in lower case.",
            map_initials(s, unicode::to_lower)),
        function!(ToLower(s: &str) -> STRING, "s in lower case.",
            String::from_iter(s.chars().map(unicode::to_lower))),
        function!(ToTitle(s: &str) -> STRING, "s with the first letter of each word capitalized.",
            map_initials(s, unicode::to_title)),
        function!(ToUpper(s: &str) -> STRING, "s in upper case.",
            String::from_iter(s.chars().map(unicode::to_upper))),
        function!(Trim(s: &str, cutset: &str) -> STRING, "s without the characters of cutset at either end.",
            s.trim_matches(any_of(cutset))),
        function!(TrimLeft(s: &str, cutset: &str) -> STRING, "s without the characters of cutset at its start.",
            s.trim_start_matches(any_of(cutset))),
        function!(TrimPrefix(s: &str, prefix: &str) -> STRING, "s without prefix, if it starts with it.",
            s.strip_prefix(prefix).unwrap_or(s)),
        function!(TrimRight(s: &str, cutset: &str) -> STRING, "s without the characters of cutset at its end.",
            s.trim_end_matches(any_of(cutset))),
        function!(TrimSpace(s: &str) -> STRING, "s without white space at either end.",
            s.trim()),
        function!(TrimSuffix(s: &str, suffix: &str) -> STRING, "s without suffix, if it ends with it.",
            s.strip_suffix(suffix).unwrap_or(s)),
    ],
};

fn out_of_range() -> Error {
    Error::invalid("index out of range")
}

fn any_of(chars: &str) -> impl Fn(char) -> bool {
    let mut set = Vec::from_iter(chars.chars());
    set.sort_unstable();
    move |c| set.binary_search(&c).is_ok()
}

fn join(parts: &[&str], separator: &str) -> Result<String, Error> {
    check_size(parts.iter().map(|part| part.len() + separator.len()).fold(0, usize::saturating_add))?;
    Ok(parts.join(separator))
}

fn repeat(text: &str, count: usize) -> Result<String, Error> {
    if count > MAX_REPEAT {
        return Err(Error::invalid(format!("the count {count} is over the limit of {MAX_REPEAT}")));
    }
    check_size(text.len().saturating_mul(count))?;
    Ok(text.repeat(count))
}

fn replace(text: &str, old: &str, new: &str, limit: usize) -> Result<String, Error> {
    check_size(text.matches(old).take(limit).count().saturating_mul(new.len()))?;
    Ok(text.replacen(old, new, limit))
}

/// Each piece but the last keeps `kept` bytes of its separator. An empty separator cuts between characters.
fn split(text: &str, separator: &str, kept: usize, limit: usize) -> Data {
    if limit == 0 || (text.is_empty() && separator.is_empty()) {
        return Data::List(Vec::new());
    }
    let cuts = text.match_indices(separator).map(|(offset, _)| offset);
    let mut pieces = Vec::new();
    let mut start = 0;
    for cut in cuts.filter(|cut| !separator.is_empty() || (1..text.len()).contains(cut)).take(limit - 1) {
        pieces.extend(text.get(start..cut + kept));
        start = cut + separator.len();
    }
    pieces.into_iter().chain(text.get(start..)).collect()
}

fn map_initials(text: &str, map: fn(char) -> char) -> String {
    let previous = std::iter::once(' ').chain(text.chars());
    previous.zip(text.chars()).map(|(before, c)| if before.is_whitespace() { map(c) } else { c }).collect()
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "strings",
        r#"
        Split("a,b,", ",") => ["a","b",""]
        Split("é1", "") => ["é","1"]
        SplitAfterN("a,b,c", ",", 2) => ["a,","b,c"]
        SplitN("a,b", ",", 0) => []
        Replace("ab", "", "-", -1) => "-a-b-"
        Index("éa", "a") => 2
        SliceRunes("héllo", 1, 3) => "él"
        ByteAt("a", 1) => invalid
        ToUpper("straße") => "STRAßE"
        ToTitle("ǆa b-c") => "ǅa B-c"
        Join(["a", 1], "") => invalid
        Repeat("a", 1000001) => invalid
        "#,
    );
}
