//! Edits to struct literals that keep their layout.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::{Change, covering};
use crate::layout::{declaration_lines, indentation, line_at, line_break, slice};

/// The node of the literal that the source map places here: braces, the rest of `a: b: 1`, or the file.
pub(super) fn literal(root: &SyntaxNode, range: TextRange) -> Option<SyntaxNode> {
    if range.is_empty() {
        return Some(root.clone());
    }
    covering(root, range).take_while(|node| node.text_range() == range).find_map(|node| match node.kind() {
        SyntaxKind::StructLit | SyntaxKind::FieldArgs | SyntaxKind::Field => Some(node),
        SyntaxKind::PackageClause => Some(root.clone()),
        _ => None,
    })
}

/// Adds declarations at the end of a literal, on one line if it has only one.
pub(super) fn append(text: &str, literal: &SyntaxNode, members: &[String]) -> Option<Vec<Change>> {
    let (range, newline) = (literal.text_range(), line_break(text));
    let insert = |offset: TextSize, new: String| (TextRange::empty(offset), new);
    let lines = |indent: &str| members.iter().map(|member| format!("{indent}{member}{newline}")).collect::<String>();
    let listed = members.join(", ");
    if literal.kind() == SyntaxKind::SourceFile {
        let gap = if text.is_empty() || text.ends_with('\n') { "" } else { newline };
        return Some(vec![insert(range.end(), format!("{gap}{}", lines("")))]);
    }
    if literal.kind() == SyntaxKind::Field {
        return Some(vec![insert(range.start(), "{".into()), insert(range.end(), format!(", {listed}}}"))]);
    }
    let closer = literal.last_token().filter(|last| matches!(last.kind(), SyntaxKind::RBrace | SyntaxKind::RParen))?;
    let (line, content) = line_at(text, closer.text_range().start());
    let outer = indentation(content);
    let Some(last) = literal.last_child() else {
        let inside = TextRange::new(range.start() + TextSize::of('{'), closer.text_range().start());
        return Some(vec![match members {
            _ if !line.contains_range(range) => insert(line.start(), lines(&format!("{outer}\t"))),
            [only] => (inside, only.clone()),
            _ => (inside, format!("{newline}{}{outer}", lines(&format!("{outer}\t")))),
        }]);
    };
    let (last_line, last_content) = line_at(text, last.text_range().start());
    Some(vec![match line.start() > last.text_range().end() {
        true if last_line.start() > range.start() => insert(line.start(), lines(indentation(last_content))),
        true => insert(line.start(), lines(&format!("{outer}\t"))),
        false => insert(last.text_range().end(), format!(", {listed}")),
    }])
}

pub(super) fn remove(text: &str, field: &ast::Field) -> Change {
    match field.syntax().parent().is_some_and(|parent| parent.kind() == SyntaxKind::Field) {
        true => (field.range(), "{}".to_owned()),
        false => (declaration_lines(text, field.range()), String::new()),
    }
}

/// Gives the field that `inner` hides another name, and uses that at `reference`.
pub(super) fn name_outer(text: &str, inner: &ast::Field, reference: TextRange) -> Option<Vec<Change>> {
    let name = slice(text, reference);
    let has_name = |field: ast::Field| field.label().is_some_and(|label| label.syntax().text() == name);
    let declares =
        |scope: &SyntaxNode| scope.parent().is_none() || scope.children().filter_map(ast::Field::cast).any(has_name);
    let member = inner.syntax().ancestors().skip(1).find(|node| node.parent().is_some_and(|scope| declares(&scope)))?;
    // `a: b: 1` has no braces to hold a `let`.
    member.parent().filter(|scope| scope.kind() != SyntaxKind::Field)?;
    let bare = name.trim_start_matches(['_', '#']);
    let capitalised: String = bare.chars().take(1).flat_map(char::to_uppercase).chain(bare.chars().skip(1)).collect();
    let alias = Some(format!("outer{capitalised}")).filter(|alias| !text.contains(alias))?;
    let start = member.text_range().start();
    let (line, content) = line_at(text, start);
    let indent = indentation(content);
    let is_first = line.start() + TextSize::of(indent) == start;
    let gap = if is_first { format!("{}{indent}", line_break(text)) } else { ", ".to_owned() };
    Some(vec![(TextRange::empty(start), format!("let {alias} = {name}{gap}")), (reference, alias)])
}
