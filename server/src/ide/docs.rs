//! The doc comments of declarations in any file.

use std::collections::HashMap;

use cue_semantics::db::{Database, File};
use cue_semantics::inspect::Place;
use cue_semantics::{schema, source};
use cue_syntax::{SyntaxKind, SyntaxNode, ast};

const MOST_LINES: usize = 12;
const MOST_CHARS: usize = 900;
/// One request parses no further files once it has parsed this much.
const MOST_PARSED_BYTES: usize = 200_000;

pub struct Docs<'db> {
    db: &'db Database,
    trees: HashMap<File, Option<SyntaxNode>>,
    parsed_bytes: usize,
}

impl<'db> Docs<'db> {
    pub fn new(db: &'db Database) -> Docs<'db> {
        Docs { db, trees: HashMap::new(), parsed_bytes: 0 }
    }

    /// Whether it is worth finding a place in this file.
    pub fn reads(&mut self, file: File) -> bool {
        self.is_foreign(file) || self.tree(file).is_some()
    }

    fn is_foreign(&self, file: File) -> bool {
        source::data_format(file.path(self.db)).is_some()
    }

    /// Of the declaration around a place, cut to a few lines.
    pub fn at(&mut self, (file, range): Place) -> Option<String> {
        if self.is_foreign(file) {
            return schema::description_at(self.db, file, range.start()).map(clipped);
        }
        let root = self.tree(file).filter(|root| root.text_range().contains_range(range))?;
        let is_holder =
            |node: &SyntaxNode| matches!(node.kind(), SyntaxKind::Field | SyntaxKind::LetClause | SyntaxKind::ListLit);
        let declaration = root.covering_element(range).ancestors().find(is_holder)?;
        Some(clipped(&ast::doc_comment(&declaration)?)).filter(|doc| !doc.is_empty())
    }

    fn tree(&mut self, file: File) -> Option<&SyntaxNode> {
        let parse = || {
            let text = file.text(self.db);
            (self.parsed_bytes < MOST_PARSED_BYTES && text.contains("//")).then(|| {
                self.parsed_bytes += text.len();
                cue_syntax::parse(text).syntax()
            })
        };
        self.trees.entry(file).or_insert_with(parse).as_ref()
    }
}

pub fn clipped(doc: &str) -> String {
    let kept: String = doc.split_inclusive('\n').take(MOST_LINES).flat_map(str::chars).take(MOST_CHARS).collect();
    if kept.len() < doc.len() { format!("{}…", kept.trim_end()) } else { kept }
}
