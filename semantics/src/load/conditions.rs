//! `@if(...)` and `@ignore()`, which decide whether a file is part of its package.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, attribute};

/// An `@if` with more tags than this is not searched for a way to meet it.
const MOST_TAGS_TRIED: usize = 8;

/// Whether a file with these header attributes is built. One with a bad `@if` is, so that the mistake is reported.
pub(crate) fn hold(attributes: &[String], tags: &[String]) -> bool {
    attributes.iter().all(|text| match attribute::split(text) {
        ("ignore", _) => false,
        ("if", body) => evaluate(body, tags).unwrap_or(true),
        _ => true,
    })
}

/// The tags nearest to the given ones under which the file is built.
pub(crate) fn satisfying(attributes: &[String], given: &[String]) -> Option<Vec<String>> {
    let mut named = mentioned(attributes);
    named.truncate(MOST_TAGS_TRIED);
    let mut choices: Vec<u32> = (0..1 << named.len()).collect();
    choices.sort_by_key(|choice| choice.count_ones());
    let flip = |choice: u32| {
        let flipped: Vec<_> = named.iter().zip(0..).filter(|tag| choice >> tag.1 & 1 == 1).map(|tag| tag.0).collect();
        let kept = given.iter().filter(|tag| !flipped.contains(tag));
        kept.chain(flipped.iter().copied().filter(|tag| !given.contains(tag))).cloned().collect::<Vec<_>>()
    };
    choices.into_iter().map(flip).find(|tags| hold(attributes, tags))
}

/// The tags that the `@if` among these attributes names.
pub(crate) fn mentioned(attributes: &[String]) -> Vec<String> {
    let bodies = attributes.iter().map(|text| attribute::split(text)).filter(|attribute| attribute.0 == "if");
    let words =
        bodies.flat_map(|attribute| attribute.1.split(|char: char| char.is_whitespace() || "!&|()".contains(char)));
    let mut tags: Vec<String> = words.filter(|word| !word.is_empty()).map(str::to_owned).collect();
    tags.sort();
    tags.dedup();
    tags
}

/// The value of an `@if` body, unless it holds more than tags, `!`, `&&`, `||` and parentheses.
pub(crate) fn evaluate(body: &str, tags: &[String]) -> Option<bool> {
    let parsed = cue_syntax::parse(body);
    match parsed.file().decls().collect::<Vec<_>>().as_slice() {
        [ast::Decl::Embedding(only)] if parsed.errors().is_empty() => truth(&only.expr()?, tags),
        _ => None,
    }
}

fn truth(expr: &ast::Expr, tags: &[String]) -> Option<bool> {
    match expr {
        ast::Expr::Name(name) => Some(tags.contains(&name.syntax().to_string())),
        ast::Expr::Paren(paren) => truth(&paren.inner()?, tags),
        ast::Expr::Unary(not) if not.operator()?.kind() == SyntaxKind::Bang => Some(!truth(&not.operand()?, tags)?),
        ast::Expr::Binary(chain) => {
            let values: Vec<bool> = chain.operands().map(|operand| truth(&operand, tags)).collect::<Option<_>>()?;
            match chain.operators().next()?.kind() {
                SyntaxKind::AmpAmp => Some(!values.contains(&false)),
                SyntaxKind::PipePipe => Some(values.contains(&true)),
                _ => None,
            }
        }
        _ => None,
    }
}
