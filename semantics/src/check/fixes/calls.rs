//! Edits to calls.

use cue_syntax::TextRange;
use cue_syntax::ast::{self, AstNode};

use super::Change;
use crate::layout::slice;

pub(super) fn add_argument(call: &ast::CallExpr, label: Option<&str>, value: &str) -> Option<(String, Vec<Change>)> {
    let list = call.arg_list()?;
    // One without a label cannot follow one that has it.
    let last =
        if label.is_some() { list.syntax().last_child() } else { call.args().last().map(|it| it.syntax().clone()) };
    let argument = label.map_or(value.to_owned(), |label| format!("{label}: {value}"));
    let (place, text) = match (last, list.syntax().first_child()) {
        (Some(last), _) => (last.text_range().end(), format!(", {argument}")),
        (None, Some(first)) => (first.text_range().start(), format!("{argument}, ")),
        (None, None) => (list.syntax().first_token()?.text_range().end(), argument),
    };
    let title = label.map_or("Add the argument".to_owned(), |label| format!("Add the argument `{label}`"));
    Some((title, vec![(TextRange::empty(place), text)]))
}

pub(super) fn unify_instead(text: &str, call: &ast::CallExpr) -> Option<(String, Vec<Change>)> {
    let fields = slice(text, call.arg_list()?.range()).strip_prefix('(')?.strip_suffix(')')?;
    let unified = format!("{} & {{{fields}}}", slice(text, call.callee()?.range()));
    let is_operand =
        call.syntax().parent().and_then(ast::Expr::cast).is_some_and(|it| !matches!(it, ast::Expr::List(_)));
    Some((
        "Rewrite with `&`".to_owned(),
        vec![(call.range(), if is_operand { format!("({unified})") } else { unified })],
    ))
}
