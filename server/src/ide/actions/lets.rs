//! Extracting an expression into a `let`, and putting one back.

use cue_semantics::layout::declaration_lines;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::refactoring::{
    Kind, Promise, Refactoring, around, fresh_name, insert_before, means_the_same_at, nearest_word, references,
    reindented,
};
use crate::ide::scopes::BindingKind;
use crate::ide::source::Source;
use crate::ide::symbol::Symbol;

/// The `let` goes before the declaration that holds the selected expression.
pub(super) fn extract(source: &Source<'_>, selection: TextRange) -> Option<Refactoring> {
    let mut selected = around(source, selection).take_while(|node| node.text_range() == selection);
    let node = selected.find(|node| ast::Expr::cast(node.clone()).is_some()).filter(is_value)?;
    let is_scope = |node: SyntaxNode| matches!(node.kind(), SyntaxKind::StructLit | SyntaxKind::SourceFile);
    let declaration = node.ancestors().skip(1).find(|outer| outer.parent().is_some_and(is_scope))?;
    declaration.parent().filter(|scope| means_the_same_at(source, &node, scope))?;
    let name = fresh_name(source, &nearest_word(&node).unwrap_or_else(|| "Value".into()));
    let inner = ast::ParenExpr::cast(node.clone()).and_then(|outer| outer.syntax().first_child());
    let value = inner.filter(|_| !has_own_comment(&node)).unwrap_or(node);
    let text = reindented(source, &value, source.indentation(declaration.text_range().start()));
    let clause = insert_before(source, &declaration, &format!("let {name} = {text}"), false);
    Some(Refactoring {
        title: format!("Extract into `let {name}`"),
        kind: Kind::Extract,
        promise: Promise::SameData,
        attempts: vec![vec![clause, source.edit(selection, name)]],
    })
}

fn has_own_comment(node: &SyntaxNode) -> bool {
    node.children_with_tokens().any(|part| part.kind() == SyntaxKind::Comment)
}

/// Whether a reference could stand in its place. A name is not worth a `let`.
fn is_value(node: &SyntaxNode) -> bool {
    use SyntaxKind::*;
    let is_marked = node.first_token().is_some_and(|first| first.kind() == Star);
    let is_callee = node.next_sibling().is_some_and(|next| next.kind() == ArgList);
    let outer = node.parent().map(|outer| outer.kind());
    !is_marked
        && !is_callee
        && !matches!(node.kind(), NameRef | AliasExpr | PostfixExpr)
        && !matches!(outer, Some(Label | Comprehension | Fallback | ClosedLit))
}

/// From the clause's name or from any use.
pub(super) fn inline(source: &Source<'_>, offset: TextSize) -> Option<Refactoring> {
    let token = source.token_at(offset)?;
    let name = match token.kind() {
        SyntaxKind::LetKw => ast::LetClause::cast(token.parent()?)?.name()?,
        _ => token,
    };
    let Symbol::Local(binding) = Symbol::of(source, &name)? else { return None };
    let clause = ast::LetClause::cast(binding.token.parent()?).filter(|_| binding.kind == BindingKind::Let)?;
    let value = clause.value().filter(|_| !has_own_comment(clause.syntax()))?;
    let uses = references(&clause.syntax().parent()?)
        .filter(|used| used.text() == name.text() && source.scopes.resolve(used).as_ref() == Some(&binding));
    let mut edits = vec![source.edit(declaration_lines(source.text(), clause.range()), "")];
    for used in uses.filter_map(|used| used.parent()) {
        if !means_the_same_at(source, value.syntax(), &used) {
            return None;
        }
        let text = reindented(source, value.syntax(), source.indentation(used.text_range().start()));
        let text = if needs_parentheses(&value, &used) { format!("({text})") } else { text };
        edits.push(source.edit(used.text_range(), text));
    }
    let title = format!("Inline `let {}`", name.text());
    (edits.len() > 1).then(|| Refactoring {
        title,
        kind: Kind::Inline,
        promise: Promise::SameData,
        attempts: vec![edits],
    })
}

fn needs_parentheses(value: &ast::Expr, used: &SyntaxNode) -> bool {
    use SyntaxKind::*;
    let precedence = |node: &SyntaxNode| ast::BinaryExpr::cast(node.clone())?.operators().next()?.kind().precedence();
    let Some(outer) = used.parent() else { return false };
    match (value.syntax().kind(), outer.kind()) {
        (BinaryExpr, BinaryExpr) => precedence(value.syntax()) <= precedence(&outer),
        (UnaryExpr, BinaryExpr) => false,
        (BinaryExpr | UnaryExpr | FuncLit, BinaryExpr | UnaryExpr | PostfixExpr) => true,
        (BinaryExpr | UnaryExpr | FuncLit, SelectorExpr | IndexExpr | SliceExpr | CallExpr) => {
            used.prev_sibling().is_none()
        }
        _ => false,
    }
}
