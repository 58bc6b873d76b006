//! Rewrites a prefix alias in the postfix form that replaced it.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use crate::layout::{indentation, line_at, line_break};

type Change = (TextRange, String);

/// The changes for one alias. The two aliases of one pattern become one, so both give the same changes.
pub(crate) fn to_postfix(alias: &ast::PrefixAlias, text: &str) -> Option<Vec<Change>> {
    to_postfix_beside(alias, text, false)
}

/// The same, where another file of the package may have a field named `self`.
pub(crate) fn to_postfix_beside(alias: &ast::PrefixAlias, text: &str, is_self_taken: bool) -> Option<Vec<Change>> {
    let holder = alias.syntax().parent()?;
    let field = holder.ancestors().find_map(ast::Field::cast)?;
    match holder.parent() {
        Some(outer) if holder.kind() != SyntaxKind::Field && outer == *field.syntax() => {
            of_value(alias, text, is_self_taken)
        }
        _ => of_label(&field),
    }
}

fn of_label(field: &ast::Field) -> Option<Vec<Change>> {
    let label = field.label().filter(|_| field.postfix_alias().is_none())?;
    let key = match label.kind()? {
        ast::LabelKind::Pattern(list) => {
            list.syntax().children().find_map(|it| it.first_child().and_then(AstNode::cast))
        }
        _ => None,
    };
    let own = field.prefix_alias();
    let name = |alias: &Option<ast::PrefixAlias>| Some(alias.as_ref()?.name()?.text().to_owned());
    let names = match (name(&key), name(&own)) {
        (None, own) => own?,
        (Some(key), own) => format!("{key},{}", own.as_deref().unwrap_or("_")),
    };
    let mut changes: Vec<Change> = own.iter().chain(&key).map(removal).collect();
    changes.push((TextRange::empty(label.range().end()), format!("~({names})")));
    Some(changes)
}

/// `a: V={b: 1}` becomes `a: {let V = self, b: 1}`, which follows the value wherever it is unified, as `V` did.
fn of_value(alias: &ast::PrefixAlias, text: &str, is_self_taken: bool) -> Option<Vec<Change>> {
    let value = alias.syntax().next_sibling()?;
    let own = if is_self_taken || declares_self(&value.ancestors().last()?) { "__self" } else { "self" };
    let binding = format!("let {} = {own}", alias.name()?.text());
    let (start, end) = (value.text_range().start(), value.text_range().end());
    if value.kind() != SyntaxKind::StructLit {
        return Some(vec![(removal(alias).0, format!("{{{binding}, ")), (TextRange::empty(end), "}".into())]);
    }
    let (line, _) = line_at(text, start);
    let inserted = match value.first_child().map(|first| line_at(text, first.text_range().start())) {
        None => (start + TextSize::of('{'), binding),
        Some((first, _)) if first == line => (start + TextSize::of('{'), format!("{binding}, ")),
        Some((_, content)) => (line.end(), format!("{}{}{binding}", line_break(text), indentation(content))),
    };
    Some(vec![removal(alias), (TextRange::empty(inserted.0), inserted.1)])
}

/// With the space that follows it.
fn removal(alias: &ast::PrefixAlias) -> Change {
    let next = alias.syntax().next_sibling().map_or(alias.range().end(), |next| next.text_range().start());
    (TextRange::new(alias.range().start(), next), String::new())
}

/// Whether anything in the tree is named `self`, and so may hide the predeclared name.
pub(crate) fn declares_self(root: &SyntaxNode) -> bool {
    let tokens = root.descendants_with_tokens().filter_map(|element| element.into_token());
    let mut names = tokens.filter(|token| token.text() == "self").filter_map(|token| token.parent());
    names.any(|owner| !matches!(owner.kind(), SyntaxKind::NameRef | SyntaxKind::SelectorExpr))
}
