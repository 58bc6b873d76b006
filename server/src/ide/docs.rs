//! The doc comments of declarations in any file.

use std::collections::HashMap;

use cue_semantics::db::{Database, File};
use cue_semantics::inspect::Place;
use cue_semantics::{schema, source};
use cue_syntax::{SyntaxKind, SyntaxNode, TextSize, ast};

const MOST_LINES: usize = 8;
const MOST_CHARS: usize = 600;
/// A longer line is generated data.
const LONGEST_LINE: usize = 2_000;
/// One list looks for places in no further files once it has looked in this much text.
const MOST_SEARCHED_BYTES: usize = 1_000_000;

/// Finding a place in a file costs as much as lowering it.
#[derive(Default)]
pub struct Allowance {
    granted: HashMap<File, bool>,
    bytes: usize,
}

impl Allowance {
    /// Whether it is worth finding a place in this file for its docs.
    pub fn covers(&mut self, db: &Database, file: File) -> bool {
        *self.granted.entry(file).or_insert_with(|| {
            let is_granted = self.bytes < MOST_SEARCHED_BYTES && file.text(db).contains("//");
            self.bytes += if is_granted { file.text(db).len() } else { 0 };
            is_granted || is_foreign(db, file)
        })
    }
}

fn is_foreign(db: &Database, file: File) -> bool {
    source::data_format(file.path(db)).is_some()
}

/// Of the declaration around a place, cut to a few lines. Only its own line is parsed, with the comments above.
pub fn at(db: &Database, (file, range): Place) -> Option<String> {
    if is_foreign(db, file) {
        return schema::description_at(db, file, range.start()).map(clipped);
    }
    let (before, after) = file.text(db).split_at_checked(range.start().into())?;
    let (above, left) = before.rsplit_once('\n')?;
    let mut lines = Vec::from_iter(above.rsplit('\n').take_while(|line| line.trim_start().starts_with("//")));
    let right = after.lines().next().filter(|right| !lines.is_empty() && left.len() + right.len() < LONGEST_LINE)?;
    lines.reverse();
    let lead = format!("{}\n{left}", lines.join("\n"));
    let root = cue_syntax::parse(&format!("{lead}{right}")).syntax();
    let is_holder =
        |node: &SyntaxNode| matches!(node.kind(), SyntaxKind::Field | SyntaxKind::LetClause | SyntaxKind::ListLit);
    let declaration = root.token_at_offset(TextSize::of(&lead)).right_biased()?.parent_ancestors().find(is_holder)?;
    Some(clipped(&ast::doc_comment(&declaration)?)).filter(|doc| !doc.is_empty())
}

/// Without the markers for Go's generators, such as `+optional`.
pub fn clipped(doc: &str) -> String {
    let is_marker = |line: &&str| line.strip_prefix('+').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    let lines = || doc.split_inclusive('\n').filter(|line| !is_marker(line));
    let kept: String = lines().take(MOST_LINES).flat_map(str::chars).take(MOST_CHARS).collect();
    format!("{}{}", kept.trim_end(), if kept.len() < lines().map(str::len).sum() { "…" } else { "" })
}
