//! Between `a: b: 1` and `a: {b: 1}`.

use cue_semantics::diagnostics::Edit;
use cue_syntax::ast::{self, AstNode, FieldValue};
use cue_syntax::{SyntaxKind, TextSize};

use super::refactoring::reindented;
use crate::ide::source::Source;

/// With their titles, for the value of the field at the offset and for the struct that holds this field.
pub fn brace_actions(source: &Source<'_>, offset: TextSize) -> Vec<(String, Edit)> {
    let token = source.token_at(offset).filter(|_| !source.has_syntax_errors);
    let fields = token.into_iter().flat_map(|token| token.parent_ancestors()).filter_map(ast::Field::cast);
    fields.take(2).filter_map(|field| toggle(source, &field)).collect()
}

fn toggle(source: &Source<'_>, field: &ast::Field) -> Option<(String, Edit)> {
    let label: String = field.label()?.syntax().to_string().chars().take(40).collect();
    let (indent, line_break) = (source.indentation(field.range().start()), source.line_break());
    match field.value()? {
        FieldValue::Field(inner) => {
            let deeper = format!("{indent}\t");
            let text =
                format!("{{{line_break}{deeper}{}{line_break}{indent}}}", reindented(source, inner.syntax(), &deeper));
            Some((format!("Add braces to `{label}`"), source.edit(inner.range(), text)))
        }
        FieldValue::Expr(ast::Expr::Struct(literal)) => {
            let mut decls = literal.decls();
            let (Some(ast::Decl::Field(only)), None) = (decls.next(), decls.next()) else { return None };
            // Without the braces, a comment would be lost, and an attribute would pass to the inner field.
            let has_comment = literal.syntax().children_with_tokens().any(|child| child.kind() == SyntaxKind::Comment);
            let is_safe = !has_comment && field.attributes().next().is_none();
            is_safe.then(|| {
                (
                    format!("Remove the braces of `{label}`"),
                    source.edit(literal.range(), reindented(source, only.syntax(), indent)),
                )
            })
        }
        FieldValue::Expr(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::Fixture;

    fn toggled(text: &str) -> Option<String> {
        let fixture = Fixture::new(text);
        let source = fixture.source();
        brace_actions(&source, fixture.offset).into_iter().next().map(|action| apply_edits(source.text(), &[action.1]))
    }

    #[test]
    fn there_and_back() {
        let (short, long) = ("a: b: [\n\t1,\n]", "a: {\n\tb: [\n\t\t1,\n\t]\n}");
        assert_eq!(toggled(&format!("$0{short}")).unwrap(), long);
        assert_eq!(toggled(&format!("$0{long}")).unwrap(), short);
    }

    #[test]
    fn braces_that_matter_stay() {
        for text in ["$0a: {b: 1, c: 2}", "$0a: {\n// Why.\nb: 1\n}", "$0a: {b: 1} @x()"] {
            assert_eq!(toggled(text), None);
        }
    }
}
