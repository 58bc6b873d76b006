//! Turning YAML or JSON in a CUE file into CUE.

use cue_library::document::{self, Format, Node, Value};
use cue_semantics::diagnostics::Code;
use cue_semantics::layout::line_at;
use cue_semantics::lower;
use cue_syntax::{SyntaxKind, TextRange, TextSize};

use super::refactoring::{Kind, Promise, Refactoring, around};
use crate::ide::data_to_cue;
use crate::ide::source::{Source, slice};

/// Without a selection: the JSON around the cursor, or the lines around it that do not read as CUE.
pub(super) fn convert(source: &Source<'_>, selection: TextRange) -> Option<Refactoring> {
    if !selection.is_empty() {
        return from_json(source, selection).or_else(|| from_yaml(source, selection));
    }
    let brackets =
        around(source, selection).filter(|it| matches!(it.kind(), SyntaxKind::StructLit | SyntaxKind::ListLit));
    let is_json = |range: &TextRange| document::read(Format::Json, slice(source.text(), *range)).is_ok();
    let outermost = brackets.map(|node| node.text_range()).take_while(is_json).last();
    outermost
        .and_then(|range| from_json(source, range))
        .or_else(|| from_yaml(source, paragraph(source, selection.start())?))
}

/// JSON is CUE already, so this is worth offering only if some key can lose its quotes.
fn from_json(source: &Source<'_>, range: TextRange) -> Option<Refactoring> {
    let old = slice(source.text(), range);
    let new = data_to_cue::print(old, &collection(Format::Json, old)?, true);
    let promise = if source.has_syntax_errors { Promise::Readable } else { Promise::SameData };
    (new.matches("\":").count() < old.matches("\":").count()).then(|| refactoring(source, range, "JSON", &new, promise))
}

/// Much CUE reads as YAML too, so only text that is wrong as CUE counts.
fn from_yaml(source: &Source<'_>, range: TextRange) -> Option<Refactoring> {
    source.load();
    let mut wrong = lower::static_diagnostics(source.db, source.instance, source.file).iter();
    wrong.find(|it| matches!(it.code, Code::Syntax | Code::Unresolved) && it.range.intersect(range).is_some())?;
    let (line, _) = line_at(source.text(), range.start());
    let before = slice(source.text(), TextRange::new(line.start(), range.start()));
    let starts_line = before.trim().is_empty();
    // An editor may have indented what was pasted with tabs, which YAML refuses.
    let whole = format!("{}{}", if starts_line { before } else { "" }, slice(source.text(), range));
    let spaced = |line: &str| {
        let text = line.trim_start_matches('\t');
        format!("{}{text}\n", "    ".repeat(line.len() - text.len()))
    };
    let yaml = String::from_iter(whole.lines().map(spaced));
    let value = collection(Format::Yaml, &yaml)?;
    let new = data_to_cue::print(&yaml, &value, !starts_line || whole.trim_start().starts_with('{'));
    Some(refactoring(source, range, "YAML", &new, Promise::Readable))
}

fn collection(format: Format, text: &str) -> Option<Node> {
    let mut documents = document::read(format, text).ok()?;
    documents.pop().filter(|only| documents.is_empty() && !matches!(only.value, Value::Scalar(_)))
}

fn refactoring(source: &Source<'_>, range: TextRange, from: &str, cue: &str, promise: Promise) -> Refactoring {
    let (indent, mut lines) = (source.indentation(range.start()), cue.lines());
    let first = lines.next().unwrap_or_default().to_owned();
    let text =
        lines.fold(first, |all, line| all + source.line_break() + if line.is_empty() { "" } else { indent } + line);
    let attempts = vec![vec![source.edit(range, text)]];
    Refactoring { title: format!("Convert {from} to CUE"), kind: Kind::Rewrite, promise, attempts }
}

/// The lines around an offset, up to an empty one or one that only CUE would have. `None` unless one of them is YAML
/// beyond doubt, since a mere misspelt name must not become a string.
fn paragraph(source: &Source<'_>, offset: TextSize) -> Option<TextRange> {
    let text = source.text();
    let belongs = |(_, line): &(TextRange, &str)| {
        let line = line.trim();
        let is_cue = ["package ", "import ", "let ", "//", "}", "]", ")"].iter().any(|start| line.starts_with(start));
        !line.is_empty() && !is_cue && !line.ends_with(['{', '[', '(']) && !line.contains(" & ")
    };
    let here = Some(line_at(text, offset)).filter(belongs)?;
    let above = |line: &(TextRange, &str)| Some(line_at(text, line.0.start().checked_sub(1.into())?)).filter(belongs);
    let below = |line: &(TextRange, &str)| {
        let rest = text.get(line.0.end().into()..)?;
        Some(line_at(text, line.0.end() + TextSize::new(rest.find('\n')? as u32 + 1))).filter(belongs)
    };
    let (first, last) =
        (std::iter::successors(Some(here), above).last()?, std::iter::successors(Some(here), below).last()?);
    let range = TextRange::new(first.0.end() - TextSize::of(first.1.trim_start()), last.0.end());
    let mut lines = slice(text, range).lines().map(str::trim);
    lines.any(|line| line.starts_with("- ") || line.starts_with("# ") || line.ends_with(':')).then_some(range)
}
