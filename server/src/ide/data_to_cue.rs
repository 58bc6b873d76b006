//! JSON, YAML and TOML as CUE text, with their comments.

use std::collections::VecDeque;
use std::ops::Range;

use cue_library::Data;
use cue_library::document::{self, Entry, Format, Node, SyntaxError, Value};
use cue_syntax::literal;

/// A whole file, not yet formatted. Several documents become a list.
pub fn file(format: Format, text: &str) -> Result<String, SyntaxError> {
    let mut documents = document::read(format, text)?;
    let whole = match (documents.pop(), documents.is_empty()) {
        (Some(only), true) => only,
        (None, _) => Node { range: 0..0, value: Value::Map(Vec::new()) },
        (last, _) => Node { range: 0..text.len(), value: Value::List(documents.into_iter().chain(last).collect()) },
    };
    Ok(print(text, &whole, false) + "\n")
}

/// A value that was read from this text. Without `has_braces`, a map becomes bare fields.
pub fn print(text: &str, value: &Node, has_braces: bool) -> String {
    let mut printer = Printer { comments: comments(text, value), out: String::new(), depth: 0, written: 0 };
    match &value.value {
        Value::Map(entries) if !has_braces => printer.fields(entries),
        _ => {
            printer.comments_before(value.range.start);
            printer.new_line();
            printer.value(value);
        }
    }
    printer.comments_before(text.len());
    printer.out
}

struct Comment<'t> {
    start: usize,
    text: &'t str,
    is_alone: bool,
    /// The end of the key or scalar before it.
    follows: usize,
}

/// A `#` that is in no key and no scalar begins one.
fn comments<'t>(text: &'t str, top: &Node) -> VecDeque<Comment<'t>> {
    let (mut words, mut pending): (Vec<&Range<usize>>, _) = (Vec::new(), vec![top]);
    while let Some(node) = pending.pop() {
        match &node.value {
            Value::Scalar(_) => words.push(&node.range),
            Value::List(items) => pending.extend(items),
            Value::Map(entries) => {
                words.extend(entries.iter().map(|entry| &entry.key_range));
                pending.extend(entries.iter().map(|entry| &entry.value));
            }
        }
    }
    words.sort_by_key(|word| word.start);
    let (mut found, mut done) = (VecDeque::new(), 0);
    for (start, _) in text.match_indices('#') {
        let word = words.partition_point(|word| word.start <= start).checked_sub(1).and_then(|last| words.get(last));
        if start >= done && word.is_none_or(|word| word.end <= start) {
            let (before, rest) = text.split_at(start);
            let line = rest.lines().next().unwrap_or_default();
            let is_alone = before.rsplit('\n').next().is_none_or(|head| head.trim().is_empty());
            let follows = word.map_or(0, |word| word.end);
            found.push_back(Comment { start, text: line.strip_prefix('#').unwrap_or(line), is_alone, follows });
            done = start + line.len();
        }
    }
    found
}

struct Printer<'t> {
    comments: VecDeque<Comment<'t>>,
    out: String,
    depth: usize,
    /// The end of the last scalar that was printed.
    written: usize,
}

impl Printer<'_> {
    fn new_line(&mut self) {
        self.out.extend((!self.out.is_empty()).then_some('\n'));
        self.out.extend(std::iter::repeat_n('\t', self.depth));
    }

    fn has_comment_before(&self, offset: usize) -> bool {
        self.comments.front().is_some_and(|comment| comment.start < offset)
    }

    fn comments_before(&mut self, offset: usize) {
        let mut is_line_taken = self.out.is_empty();
        while let Some(comment) = self.has_comment_before(offset).then(|| self.comments.pop_front()).flatten() {
            if comment.is_alone || is_line_taken {
                self.new_line()
            } else {
                self.out.push(' ')
            }
            self.out.extend(["//", &comment.text.trim_end().replace(is_unprintable, " ")]);
            is_line_taken = true;
        }
    }

    fn fields(&mut self, entries: &[Entry]) {
        for entry in entries {
            self.comments_before(entry.key_range.start);
            self.new_line();
            self.field(entry);
        }
    }

    fn field(&mut self, entry: &Entry) {
        self.out.extend([&literal::quote_label(&entry.key), ": "]);
        match &entry.value.value {
            Value::Map(inner) if inner.len() == 1 => match inner.first() {
                Some(only) if !self.has_comment_before(only.key_range.start) => self.field(only),
                _ => self.value(&entry.value),
            },
            _ => self.value(&entry.value),
        }
    }

    /// Documents are shallow enough to recurse.
    fn value(&mut self, node: &Node) {
        match &node.value {
            Value::Scalar(data) => {
                self.out.push_str(&scalar(data, self.depth));
                self.written = node.range.end;
            }
            Value::Map(entries) if entries.is_empty() => self.out.push_str("{}"),
            Value::Map(entries) => self.block('{', '}', |printer| printer.fields(entries)),
            Value::List(items) => match short_list(items).filter(|_| !self.has_comment_before(node.range.end)) {
                Some(short) => {
                    self.out.push_str(&short);
                    self.written = node.range.end;
                }
                None => self.block('[', ']', |printer| {
                    for item in items {
                        printer.comments_before(item.range.start);
                        printer.new_line();
                        printer.value(item);
                        printer.out.push(',');
                    }
                }),
            },
        }
    }

    fn block(&mut self, open: char, close: char, content: impl FnOnce(&mut Self)) {
        self.out.push(open);
        self.depth += 1;
        content(self);
        // The comment beside the last value, before the bracket takes the next line.
        let beside = self.comments.front().filter(|comment| !comment.is_alone && comment.follows <= self.written);
        self.comments_before(beside.map_or(0, |comment| comment.start + 1));
        self.depth -= 1;
        self.new_line();
        self.out.push(close);
    }
}

fn is_unprintable(char: char) -> bool {
    char.is_control() && char != '\t' || char == '\u{feff}'
}

fn short_list(items: &[Node]) -> Option<String> {
    const MOST_BYTES: usize = 60;
    let spelt =
        items.iter().map(|item| if let Value::Scalar(data) = &item.value { Some(scalar(data, 0)) } else { None });
    let text = format!("[{}]", spelt.collect::<Option<Vec<_>>>()?.join(", "));
    (text.len() <= MOST_BYTES && !text.contains('\n')).then_some(text)
}

fn scalar(data: &Data, depth: usize) -> String {
    match data {
        Data::Bool(truth) => truth.to_string(),
        Data::Number(number) => number.to_source(),
        Data::String(text) | Data::Block(text) => block(text, depth).unwrap_or_else(|| literal::quote(text)),
        Data::Bytes(bytes) => format!("'{}'", String::from_iter(bytes.iter().map(|byte| format!("\\x{byte:02x}")))),
        Data::Null | Data::List(_) | Data::Struct(_) => "null".to_owned(),
    }
}

/// A text of several lines between triple quotes, if it can stand there plainly.
fn block(text: &str, depth: usize) -> Option<String> {
    let is_plain = |line: &str| !line.contains(is_unprintable) && (line.is_empty() || !line.trim().is_empty());
    if !text.trim_end().contains('\n') || text.contains("\"\"\"") || !text.split('\n').all(is_plain) {
        return None;
    }
    let indent = "\t".repeat(depth + 1);
    let line =
        |line: &str| if line.is_empty() { "\n".into() } else { format!("{indent}{}\n", line.replace('\\', "\\\\")) };
    Some(format!("\"\"\"\n{}{indent}\"\"\"", String::from_iter(text.split('\n').map(line))))
}

#[cfg(test)]
mod tests {
    use cue_semantics::db::Database;
    use cue_semantics::{inspect, load};

    use super::*;

    #[test]
    fn comments_stay_with_their_fields() {
        let yaml = "# Top.\na:\n  b: '#1' # One.\n  c:\n    # Two.\n    - x # Three.\nd: {e: [1, 2]} # Four.\n# End.\n";
        let cue = "// Top.\na: {\n\tb: \"#1\" // One.\n\tc: [\n\t\t// Two.\n\t\t\"x\", // Three.\n\t]\n}\n\
                   d: e: [1, 2] // Four.\n// End.\n";
        assert_eq!(file(Format::Yaml, yaml).unwrap(), cue);
    }

    #[test]
    fn the_data_stays_the_same() {
        for (format, text) in [
            (
                Format::Yaml,
                "'#a': 1.50\n_b: -1\nif: ~\n'': \"\\\\(x)\"\nc: |\n  one \\(x)\n\n    two\nd: &d [{}]\ne: *d\n",
            ),
            (Format::Json, r#"{"a-b": ["\u0000", " \n ", "x\n\"\"\"\ny"], "null": null, "n": {"true": true}}"#),
            (Format::Toml, "a = 1 # One.\n[b.c]\nd = 'x'\n[[e]]\nf = 1.0\n"),
        ] {
            let db = Database::from_fixture(&file(format, text).unwrap());
            let exported = inspect::export(&db, load::instance_of(&db, db.fixture_file("a.cue")), None).unwrap();
            let read = document::read(format, text).unwrap()[0].to_data().unwrap();
            assert_eq!(cue_library::json::compact(&exported), cue_library::json::compact(&read));
        }
    }
}
