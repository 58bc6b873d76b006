//! The symbols of a file, and of a workspace.

use cue_semantics::db::{Database, File};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange};

/// Clients read an outline by recursion.
const MOST_DEPTH: usize = 24;
const MOST_NAME_CHARS: usize = 80;
const MOST_MATCHES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    Definition,
    Field,
    Let,
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<Entry>,
}

/// An entry without its children, and the path of the field that holds it.
pub struct Found {
    pub file: File,
    pub container: String,
    pub entry: Entry,
}

pub fn outline(root: &SyntaxNode) -> Vec<Entry> {
    entries(root, 0)
}

fn entries(holder: &SyntaxNode, depth: usize) -> Vec<Entry> {
    let mut found = Vec::new();
    let mut walk = holder.preorder();
    while let Some(event) = walk.next().filter(|_| depth < MOST_DEPTH) {
        let cue_syntax::WalkEvent::Enter(node) = event else { continue };
        if let Some(entry) = (node != *holder).then(|| entry(&node, depth)).flatten() {
            found.push(entry);
            walk.skip_subtree();
        }
    }
    found
}

fn entry(node: &SyntaxNode, depth: usize) -> Option<Entry> {
    let (text, name_range) = match node.kind() {
        SyntaxKind::Field => {
            ast::Field::cast(node.clone())?.label().map(|label| (label.syntax().to_string(), label.range()))
        }
        _ => ast::LetClause::cast(node.clone())?.name().map(|name| (name.to_string(), name.text_range())),
    }?;
    let kind = match node.kind() {
        SyntaxKind::LetClause => EntryKind::Let,
        _ if text.starts_with('#') || text.starts_with("_#") => EntryKind::Definition,
        _ => EntryKind::Field,
    };
    let name = text.lines().next()?.chars().take(MOST_NAME_CHARS).collect();
    Some(Entry { name, kind, range: node.text_range(), name_range, children: entries(node, depth + 1) })
}

/// Every entry of a file, in the order of the text.
pub fn flat(file: File, root: &SyntaxNode) -> Vec<Found> {
    let mut pending: Vec<_> = outline(root).into_iter().rev().map(|entry| (String::new(), entry)).collect();
    let mut found = Vec::new();
    while let Some((container, mut entry)) = pending.pop() {
        let path = if container.is_empty() { entry.name.clone() } else { format!("{container}.{}", entry.name) };
        pending.extend(std::mem::take(&mut entry.children).into_iter().rev().map(|child| (path.clone(), child)));
        found.push(Found { file, container, entry });
    }
    found
}

/// The fields whose names hold the query, in any case. Close matches, definitions and shallow fields come first.
pub fn search(db: &Database, files: &[File], query: &str) -> Vec<Found> {
    let query = query.to_lowercase();
    let mut matches = Vec::new();
    for &file in files.iter().filter(|file| file.text(db).to_lowercase().contains(&query)) {
        db.stop_if_cancelled();
        let all = flat(file, &cue_syntax::parse(file.text(db)).syntax()).into_iter();
        matches.extend(
            all.filter(|found| found.entry.kind != EntryKind::Let && found.entry.name.to_lowercase().contains(&query)),
        );
    }
    matches.sort_by_cached_key(|Found { container, entry, .. }| {
        let is_exact = entry.name.trim_matches(['#', '_', '"']).to_lowercase() == query.trim_start_matches(['#', '_']);
        (!is_exact, entry.kind, container.len())
    });
    matches.truncate(MOST_MATCHES);
    matches
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::Fixture;

    fn paths(found: &[Found]) -> Vec<String> {
        found.iter().map(|found| format!("{} {}", found.container, found.entry.name)).collect()
    }

    #[test]
    fn fields_nest_through_any_expression() {
        let fixture = Fixture::new("let L = 1\na: b: #X & {if true {c: [{\"d-e\": 1}]}, [string]: _}");
        let expected = [" L", " a", "a b", "a.b c", "a.b.c \"d-e\"", "a.b [string]"];
        assert_eq!(paths(&flat(fixture.file, fixture.source().root())), expected);
    }

    #[test]
    fn a_search_puts_the_best_first() {
        let fixture = Fixture::new("ports: 1\na: port: 1\n#Port: 1\nb: 1");
        assert_eq!(paths(&search(&fixture.db, &[fixture.file], "port")), [" #Port", "a port", " ports"]);
    }
}
