//! Taking fields out of the text, and leaving their comments.

use cue_syntax::ast::{self, AstNode, FieldValue};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::FxHashSet;

use crate::db::{Db, File};
use crate::diagnostics::{Edit, apply_edits};
use crate::layout::{declaration_lines, line_at, line_break};
use crate::source;

fn field_at(root: &SyntaxNode, label: TextRange) -> Option<ast::Field> {
    root.text_range()
        .contains_range(label)
        .then(|| root.covering_element(label))?
        .ancestors()
        .find_map(ast::Field::cast)
}

/// The field with this label carries nothing but its value, and no reference may need it for its name.
pub(super) fn is_allowed(db: &dyn Db, (file, label): (File, TextRange)) -> bool {
    let Some(field) = field_at(&source::parsed(db, file).syntax(), label) else { return false };
    let carries_more = field.syntax().descendants_with_tokens().any(|part| {
        use SyntaxKind::*;
        matches!(part.kind(), Comment | Attribute | PrefixAlias | PostfixAlias)
    });
    let name = field.label().map(|label| label.syntax().to_string()).unwrap_or_default();
    let scope = field.syntax().parent().map(|scope| scope.text_range()).unwrap_or_default();
    !carries_more && !references(db, file).iter().any(|used| used.0 == name && scope.contains(used.1))
}

#[salsa::tracked(returns(deref))]
fn references(db: &dyn Db, file: File) -> Vec<(String, TextSize)> {
    let names = source::parsed(db, file).syntax().descendants().filter(|node| node.kind() == SyntaxKind::NameRef);
    names.map(|name| (name.to_string(), name.text_range().start())).collect()
}

/// Of the fields with these labels, those that go whole and lie in no other that does. A struct goes only with all
/// its fields.
pub(super) fn outermost(db: &dyn Db, file: File, labels: &[TextRange]) -> Vec<SyntaxNode> {
    let root = source::parsed(db, file).syntax();
    let mut fields = Vec::from_iter(labels.iter().filter_map(|&label| field_at(&root, label)));
    fields.sort_by_key(|field| field.range().len());
    let mut going = FxHashSet::default();
    for field in fields {
        let is_empty = match field.value() {
            Some(FieldValue::Field(inner)) => going.contains(inner.syntax()),
            Some(FieldValue::Expr(ast::Expr::Struct(literal))) => {
                literal.syntax().children().all(|it| going.contains(&it))
            }
            _ => true,
        };
        going.extend(is_empty.then(|| field.syntax().clone()));
    }
    let is_outermost = |field: &&SyntaxNode| !field.ancestors().skip(1).any(|outer| going.contains(&outer));
    let mut found = Vec::from_iter(going.iter().filter(is_outermost).cloned());
    found.sort_by_key(|field| field.text_range().start());
    found
}

pub(super) fn without(db: &dyn Db, file: File, labels: &[TextRange]) -> String {
    let text = file.text(db);
    let (mut edits, fields) = (Vec::new(), outermost(db, file, labels));
    let mut edit = |range, new: &str| edits.push(Edit { file, range, text: new.to_owned() });
    for field in &fields {
        if field.parent().is_some_and(|outer| outer.kind() == SyntaxKind::Field) {
            edit(field.text_range(), "{}");
            continue;
        }
        let range = declaration_lines(text, field.text_range());
        edit(range, "");
        // A comment that is left must not become the next field's doc.
        let (last_line, _) = line_at(text, field.text_range().end());
        let rest = text.get(usize::from(field.text_range().end())..usize::from(last_line.end())).unwrap_or_default();
        let has_remark = rest.trim_start_matches([' ', '\t', ',']).starts_with("//");
        let is_whole_line = range.end() > last_line.end();
        let next = text.get(usize::from(last_line.end())..).and_then(|below| below.lines().nth(1)).unwrap_or_default();
        if !next.trim().is_empty() && !next.trim_start().starts_with('}') {
            match ast::doc_comment(field) {
                _ if has_remark => edit(TextRange::empty(last_line.end()), line_break(text)),
                Some(_) if is_whole_line => edit(TextRange::empty(range.end()), line_break(text)),
                _ => {}
            }
        }
    }
    apply_edits(text, &edits)
}
