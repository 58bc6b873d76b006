//! `// cue-analyzer: ignore CODE`, at the end of a field's first line or on a line above it. YAML and TOML use `#`.

use cue_syntax::{TextRange, TextSize};

use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic, Edit, Fix, Severity};
use crate::layout::{indentation, line_at, line_break};
use crate::source;

const DIRECTIVE: &str = "cue-analyzer: ignore ";

pub(super) fn silences(db: &dyn Db, diagnostic: &Diagnostic) -> bool {
    let applies = |(range, code): &(TextRange, Code)| {
        *code == diagnostic.code && range.contains_inclusive(diagnostic.range.start())
    };
    suppressions(db, diagnostic.file).iter().any(applies)
}

/// Offers the comment for what `cue` would accept.
pub(super) fn offer(db: &dyn Db, diagnostic: &mut Diagnostic) {
    let file = diagnostic.file;
    let is_lint = diagnostic.code.default_severity() != Severity::Error && diagnostic.severity != Severity::Error;
    if !is_lint || diagnostic.range.is_empty() || source::data_format(file.path(db)).is_some() {
        return;
    }
    let (text, code) = (file.text(db), diagnostic.code.as_str());
    let (line, content) = line_at(text, diagnostic.range.start());
    let before = source::parsed(db, file).syntax().token_at_offset(line.start()).left_biased();
    // Within a string of several lines it would be no comment.
    if line.start() == 0.into() || before.is_some_and(|token| token.kind().is_trivia()) {
        let text = format!("{}// {DIRECTIVE}{code}{}", indentation(content), line_break(text));
        let edits = vec![Edit { file, range: TextRange::empty(line.start()), text }];
        diagnostic.fixes.push(Fix {
            title: format!("Ignore `{code}` here"),
            preferred: false,
            edits,
            placeholder: None,
        });
    }
}

#[salsa::tracked(returns(deref))]
fn suppressions(db: &dyn Db, file: File) -> Vec<(TextRange, Code)> {
    let text = file.text(db);
    let is_data = source::data_format(file.path(db)).is_some();
    let opener = if is_data { "#" } else { "//" };
    let mut found = Vec::new();
    for (offset, _) in text.match_indices(DIRECTIVE) {
        let (line, content) = line_at(text, TextSize::new(offset as u32));
        let Some((before, named)) = content.split_once(DIRECTIVE) else { continue };
        if !before.trim_end().ends_with(opener) {
            continue;
        }
        let is_code =
            |(_, content): &(TextRange, &str)| !content.trim().is_empty() && !content.trim().starts_with(opener);
        let Some((line, content)) = lines_from(text, line.start()).find(is_code) else { continue };
        let range = if is_data { indented_block(text, line, content) } else { declaration(db, file, line, content) };
        let words = named.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        found.extend(words.map_while(Code::named).map(|code| (range, code)));
    }
    found
}

fn lines_from(text: &str, start: TextSize) -> impl Iterator<Item = (TextRange, &str)> {
    std::iter::successors(Some(line_at(text, start)), |(line, _)| {
        let length = text.get(line.end().into()..)?.find('\n')? + 1;
        Some(line_at(text, line.end() + TextSize::new(length as u32)))
    })
}

/// The line and those below it that are indented further.
fn indented_block(text: &str, line: TextRange, content: &str) -> TextRange {
    let is_inside = |(_, other): &(TextRange, &str)| {
        other.trim().is_empty() || indentation(other).len() > indentation(content).len()
    };
    lines_from(text, line.start()).skip(1).take_while(is_inside).fold(line, |all, (next, _)| all.cover(next))
}

/// The line, and the whole of what begins it.
fn declaration(db: &dyn Db, file: File, line: TextRange, content: &str) -> TextRange {
    let start = line.start() + TextSize::of(indentation(content));
    let first = source::parsed(db, file).syntax().token_at_offset(start).right_biased();
    let begun = first.into_iter().flat_map(|token| token.parent_ancestors()).filter(|node| node.parent().is_some());
    begun.map(|node| node.text_range()).take_while(|range| range.start() == start).fold(line, TextRange::cover)
}
