//! Numbers, strings, and listed values.

use cue_library::document::{Node, Value};
use cue_library::{Data, Kinds, Regex};
use cue_syntax::literal::quote;

use super::expression::{Cue, JSON};
use super::{Converter, counts, keyword, label};
use crate::diagnostics::{Code, Severity};
use crate::schema::documents::Spot;
use crate::schema::nodes::{Json, beginning};
use crate::schema::origins::from;

pub(super) fn count(node: &Node) -> Option<i64> {
    node.number()?.floor().to_i64().filter(|&count| count >= 0)
}

/// `enum` and `const`. Narrows `kinds` to those of the values.
pub(super) fn listed_values(schema: &Node, kinds: &mut Kinds) -> Vec<Cue> {
    let listed = schema.get("enum").filter(|list| list.kinds() == Kinds::LIST).map(Json::items);
    let lists = listed.into_iter().chain(schema.get("const").map(std::slice::from_ref));
    let choice = |values: &[Node]| {
        let fitting = values.iter().flat_map(spellings).filter(|value| kinds.contains(value.kinds));
        let choice = Cue::either(fitting.collect());
        *kinds &= choice.kinds;
        choice
    };
    lists.map(choice).collect()
}

/// Each admits just this value. A whole number may be given with a point or without.
fn spellings(value: &Node) -> Vec<Cue> {
    let here = from(&value.range);
    let exactly = |inner: &Node| Cue::either(spellings(inner)).text;
    let scalar = |data: Data, text: String| {
        let mut cue = Cue::new(format!("{here}{text}"), data.kinds());
        cue.values = Some([data].into());
        cue
    };
    match &value.value {
        Value::Scalar(Data::Number(number)) => {
            let both = [number.floor(), number.to_float()];
            let spellings = if number.is_integral() { &both } else { std::slice::from_ref(number) };
            spellings.iter().map(|number| scalar(Data::Number(number.clone()), number.to_source())).collect()
        }
        Value::Scalar(Data::String(text) | Data::Block(text)) => vec![scalar(Data::String(text.clone()), quote(text))],
        Value::Scalar(Data::Bool(truth)) => vec![scalar(Data::Bool(*truth), truth.to_string())],
        Value::Scalar(Data::Null) => vec![scalar(Data::Null, "null".into())],
        Value::Scalar(_) => vec![Cue::nothing(&value.range)],
        Value::List(items) => {
            vec![Cue::new(format!("{here}[{}]", Vec::from_iter(items.iter().map(exactly)).join(", ")), Kinds::LIST)]
        }
        Value::Map(entries) => {
            let fields = entries.iter().map(|entry| format!("{}!: {}", label(&entry.key), exactly(&entry.value)));
            // As an alternative by itself, it would survive a struct that only lacks its fields.
            let literal = format!("close({{{}}})", Vec::from_iter(fields).join(", "));
            vec![Cue::new(format!("{here}matchN(1, [{literal}])"), Kinds::STRUCT)]
        }
    }
}

impl<'a> Converter<'a> {
    pub(super) fn number(&mut self, spot: Spot<'a>, kinds: Kinds) -> Vec<Cue> {
        let schema = spot.node;
        let bounds = [
            ("minimum", if schema.is_set("exclusiveMinimum") { ">" } else { ">=" }),
            ("exclusiveMinimum", ">"),
            ("maximum", if schema.is_set("exclusiveMaximum") { "<" } else { "<=" }),
            ("exclusiveMaximum", "<"),
        ];
        let mut parts = Vec::new();
        for (entry, operator) in bounds.iter().filter_map(|(name, operator)| Some((schema.entry(name)?, operator))) {
            let limit = entry.value.number().map(|limit| limit.to_source());
            let space = if limit.as_ref().is_some_and(|limit| limit.starts_with('-')) { " " } else { "" };
            parts.extend(limit.map(|limit| keyword(entry, &format!("{operator}{space}{limit}"))));
        }
        if let Some(entry) = schema.entry("multipleOf") {
            let factor = entry.value.number().filter(|factor| factor.compare(&0.into()).is_gt());
            parts.extend(factor.map(|factor| keyword(entry, &format!("math.MultipleOf({})", factor.to_source()))));
        }
        if !parts.is_empty() && kinds != Kinds::NUMBER {
            parts.insert(0, Cue::new(format!("{}{kinds}", from(&beginning(schema))), kinds));
        }
        parts
    }

    pub(super) fn string(&mut self, spot: Spot<'a>) -> Vec<Cue> {
        let schema = spot.node;
        let mut parts = counts(schema, [("minLength", "strings.MinRunes"), ("maxLength", "strings.MaxRunes")]);
        if let Some((entry, text)) = schema.entry("pattern").and_then(|entry| Some((entry, entry.value.text()?))) {
            parts.push(match self.pattern(spot, text, &entry.value.range) {
                Some(pattern) => keyword(entry, &format!("=~{pattern}")),
                None => Cue::unchecked(JSON),
            });
        }
        // From 2019-09 on, a format is only a remark.
        if let Some(entry) = schema.entry("format").filter(|_| !self.is_modern(spot)) {
            parts.push(match entry.value.text() {
                Some("date-time") => keyword(entry, "time.Time"),
                Some("date") => keyword(entry, "time.Format(\"2006-01-02\")"),
                Some("ipv4") => keyword(entry, "net.IPv4"),
                Some("ipv6") => keyword(entry, "net.IPv6"),
                _ => Cue::unchecked(JSON),
            });
        }
        if parts.iter().any(|part| !part.text.is_empty()) {
            parts.insert(0, Cue::new(from(&beginning(schema)) + "string", Kinds::STRING));
        }
        parts
    }

    /// A regular expression of JavaScript as a CUE literal, unless it needs what Go's lack.
    pub(super) fn pattern(&mut self, spot: Spot<'a>, text: &str, place: &std::ops::Range<usize>) -> Option<String> {
        let translated = in_go_syntax(text);
        let Err(error) = Regex::cached(&translated) else { return Some(quote(&translated)) };
        let message = format!("this pattern is not checked, since CUE cannot read it: {}", error.message);
        self.documents.report(spot.document, place, Code::Syntax, message);
        self.documents.problems.last_mut()?.severity = Severity::Information;
        None
    }
}

fn in_go_syntax(pattern: &str) -> String {
    let (mut translated, mut rest) = (String::new(), pattern);
    while let Some((before, escaped)) = rest.split_once('\\') {
        translated.push_str(before);
        let is_hex = |digits: &&str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let (text, length) = match escaped.strip_prefix('u').and_then(|digits| digits.get(..4)).filter(is_hex) {
            Some(digits) => (format!("\\x{{{digits}}}"), 5),
            None if escaped.starts_with("u{") => ("\\x".to_owned(), 1),
            None if escaped.starts_with("p{Letter}") => ("\\p{L}".to_owned(), 9),
            None => {
                let length = escaped.chars().next().map_or(0, char::len_utf8);
                (format!("\\{}", escaped.get(..length).unwrap_or_default()), length)
            }
        };
        translated.push_str(&text);
        rest = escaped.get(length..).unwrap_or_default();
    }
    translated + rest
}
