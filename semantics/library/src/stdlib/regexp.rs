use std::collections::BTreeMap;
use std::sync::Arc;

use regex::Captures;

use super::Package;
use super::table::{Argument, at_most, check_size};
use crate::{Data, Error, Kinds, Regex};

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "regexp",
    doc: "Regular expressions, in RE2 syntax.",
    source: "",
    members: &[
        function!(Find(pattern: Arc<Regex>, s: &str) -> STRING, "The first match; an error if there is none.",
            first(&pattern, s, whole)?),
        function!(FindAll(pattern: Arc<Regex>, s: &str, n: i64) -> LIST,
            "The first n matches, or all if n is negative; an error if there is none.",
            all(&pattern, s, n, whole)?),
        function!(FindAllNamedSubmatch(pattern: Arc<Regex>, s: &str, n: i64) -> LIST,
            "The named groups of the first n matches, or of all if n is negative.",
            all(&pattern, s, n, named_groups)?),
        function!(FindAllSubmatch(pattern: Arc<Regex>, s: &str, n: i64) -> LIST,
            "The text and groups of the first n matches, or of all if n is negative.",
            all(&pattern, s, n, groups)?),
        function!(FindNamedSubmatch(pattern: Arc<Regex>, s: &str) -> STRUCT, "The named groups of the first match.",
            first(&pattern, s, named_groups)?),
        function!(FindSubmatch(pattern: Arc<Regex>, s: &str) -> LIST, "The first match, followed by its groups.",
            first(&pattern, s, groups)?),
        function!(Match(pattern: Arc<Regex>, s: &str) -> BOOL, "Whether the pattern matches anywhere in s.",
            pattern.is_match(s)),
        function!(QuoteMeta(s: &str) -> STRING, "A pattern that matches exactly the text s.",
            quote(s)),
        function!(ReplaceAll(pattern: Arc<Regex>, s: &str, replacement: &str) -> STRING,
            "s with each match replaced; $1 or ${name} in the replacement stands for a group.",
            replace(&pattern, s, |found, out| expand(&pattern, found, replacement, out))?),
        function!(ReplaceAllLiteral(pattern: Arc<Regex>, s: &str, replacement: &str) -> STRING,
            "s with each match replaced by the text as it stands.",
            replace(&pattern, s, |_, out| append(out, replacement))?),
        function!(Valid(pattern: &str) -> BOOL, "Whether the pattern is a regular expression.",
            Regex::cached(pattern).map(|_| true)?),
    ],
};

impl Argument<'_> for Arc<Regex> {
    const KINDS: Kinds = Kinds::STRING;

    fn convert(data: &Data) -> Result<Self, Error> {
        Regex::cached(Argument::convert(data)?)
    }
}

type Present = fn(&Regex, &Captures<'_>) -> Data;

fn no_match() -> Error {
    Error::invalid("no match")
}

fn first(regex: &Regex, text: &str, present: Present) -> Result<Data, Error> {
    Ok(present(regex, &regex.compiled()?.captures(text).ok_or_else(no_match)?))
}

fn all(regex: &Regex, text: &str, limit: i64, present: Present) -> Result<Data, Error> {
    let mut matches = Vec::new();
    for found in regex.compiled()?.captures_iter(text).take(at_most(limit)) {
        check_size(matches.len() * found.len() * size_of::<Data>())?;
        matches.push(present(regex, &found));
    }
    if matches.is_empty() { Err(no_match()) } else { Ok(Data::List(matches)) }
}

fn group<'a>(found: &Captures<'a>, index: usize) -> &'a str {
    found.get(index).map_or("", |group| group.as_str())
}

fn whole(_: &Regex, found: &Captures<'_>) -> Data {
    group(found, 0).into()
}

fn groups(_: &Regex, found: &Captures<'_>) -> Data {
    (0..found.len()).map(|index| group(found, index)).collect()
}

fn named_groups(regex: &Regex, found: &Captures<'_>) -> Data {
    let named = regex.group_names().iter().zip(1..).filter(|(name, _)| !name.is_empty());
    let sorted: BTreeMap<_, _> =
        named.map(|(name, index)| (name.as_str().into(), group(found, index).into())).collect();
    Data::Struct(sorted.into_iter().collect())
}

fn quote(text: &str) -> String {
    text.chars().flat_map(|c| r"\.+*?()|[]{}^$".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

fn append(out: &mut String, text: &str) -> Result<(), Error> {
    out.push_str(text);
    check_size(out.len())
}

fn replace(
    regex: &Regex,
    text: &str,
    write: impl Fn(&Captures<'_>, &mut String) -> Result<(), Error>,
) -> Result<String, Error> {
    let mut out = String::new();
    let mut copied = 0;
    for found in regex.compiled()?.captures_iter(text) {
        let range = found.get_match().range();
        out.extend(text.get(copied..range.start));
        write(&found, &mut out)?;
        copied = range.end;
    }
    out.extend(text.get(copied..));
    Ok(out)
}

fn expand(regex: &Regex, found: &Captures<'_>, mut template: &str, out: &mut String) -> Result<(), Error> {
    while let Some((before, after)) = template.split_once('$') {
        out.push_str(before);
        let Some((name, rest)) = reference(after) else {
            out.push('$');
            template = after.strip_prefix('$').unwrap_or(after);
            continue;
        };
        let number = name.parse().ok().filter(|_| name == "0" || !name.starts_with('0'));
        let mut named = regex.group_names().iter().zip(1..);
        let by_name =
            || named.find(|(known, index)| *known == name && found.get(*index).is_some()).map(|(_, index)| index);
        append(out, number.or_else(by_name).map_or("", |index| group(found, index)))?;
        template = rest;
    }
    append(out, template)
}

/// The name in a leading `name` or `{name}`, and the text after it.
fn reference(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('{');
    let body = inner.unwrap_or(text);
    let (name, rest) = body.split_at(body.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(body.len()));
    let rest = if inner.is_some() { rest.strip_prefix('}')? } else { rest };
    (!name.is_empty()).then_some((name, rest))
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "regexp",
        r#"
        FindAll("a*", "baaac", -1) => ["","aaa",""]
        Find("x", "a") => invalid
        FindSubmatch("(a)(b)?", "a") => ["a","a",""]
        FindNamedSubmatch("(?P<z>a)(?P<b>b)", "ab") => {"b":"b","z":"a"}
        ReplaceAll("(?P<n>a)", "ab", "$1x ${1}x $n $$ $") => " ax a $ $b"
        QuoteMeta("a.b-c") => "a\\.b-c"
        Valid("(") => invalid
        "#,
    );
}
