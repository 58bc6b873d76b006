//! The inside of an attribute: `@name(a, b=c)`.

use crate::SyntaxKind;
use crate::lexer::Lexer;

/// One of the comma-separated parts of an attribute's body, trimmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument<'a> {
    /// What stands before the first `=`.
    pub key: Option<&'a str>,
    pub raw_value: &'a str,
}

impl Argument<'_> {
    /// The value, unquoted if it is one string literal.
    pub fn value(&self) -> String {
        let is_one_token = Lexer::new(self.raw_value).nth(1).is_none();
        let unquoted = is_one_token.then(|| crate::literal::unquote(self.raw_value)).flatten();
        unquoted.unwrap_or_else(|| self.raw_value.to_owned())
    }
}

/// The name of an attribute and the text between its parentheses.
pub fn split(text: &str) -> (&str, &str) {
    let text = text.strip_prefix('@').unwrap_or(text);
    let (name, body) = text.split_once('(').unwrap_or((text, ""));
    (name.trim_end(), body.strip_suffix(')').unwrap_or(body))
}

/// Splits a body at the commas outside brackets and strings. An empty body has one empty argument.
pub fn arguments(body: &str) -> Vec<Argument<'_>> {
    let slice = |start: u32, end: u32| body.get(start as usize..end as usize).unwrap_or_default().trim();
    let mut arguments = Vec::new();
    let (mut start, mut key, mut depth) = (0, None, 0_usize);
    for token in Lexer::new(body) {
        match token.kind {
            kind if kind.closer().is_some() => depth += 1,
            kind if kind.is_closer() => depth = depth.saturating_sub(1),
            SyntaxKind::Eq if depth == 0 && key.is_none() => {
                key = Some(slice(start, token.start));
                start = token.end;
            }
            SyntaxKind::Comma if depth == 0 => {
                arguments.push(Argument { key: key.take(), raw_value: slice(start, token.start) });
                start = token.end;
            }
            _ => {}
        }
    }
    arguments.push(Argument { key, raw_value: slice(start, body.len() as u32) });
    arguments
}
