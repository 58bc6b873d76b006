//! Labels whose value is still to be typed.
//!
//! `cue` reads the line after `name:` as its value. Someone who has just typed that label does not mean it so, and the
//! layout shows it: the next line is indented no deeper. But a saved file means what `cue` says, so only a label that
//! the saved text does not have is taken as unfinished.

use crate::SyntaxKind::{Colon, Whitespace};
use crate::lexer::{Token, tokenize};
use crate::literal::indentation_width;

/// The offsets of their colons, in order.
pub(super) fn labels(text: &str, tokens: &[Token], saved: &str) -> Vec<u32> {
    let now = if text == saved { Vec::new() } else { dangling(text, tokens) };
    let before = if now.is_empty() { Vec::new() } else { dangling(saved, &tokenize(saved).0) };
    let mut known: Vec<&str> = before.iter().map(|it| it.1).collect();
    known.sort_unstable();
    // With no more of them than before, one that looks new was only renamed.
    let is_new = |line: &str| now.len() > known.len() && known.binary_search(&line).is_err();
    now.iter().filter(|it| is_new(it.1)).map(|it| it.0).collect()
}

/// Each colon that ends a line and is not followed by a deeper one, with its line up to there.
fn dangling<'t>(text: &'t str, tokens: &[Token]) -> Vec<(u32, &'t str)> {
    let (mut found, mut colon, mut next_line) = (Vec::new(), None::<u32>, None);
    for token in tokens {
        if token.kind == Whitespace && colon.is_some() {
            next_line = token.text(text).rsplit_once('\n').map(|parts| indentation_width(parts.1)).or(next_line);
        } else if !token.kind.is_trivia() {
            if let Some((offset, indentation)) = colon.zip(next_line) {
                let line =
                    text.get(..offset as usize).and_then(|before| before.rsplit('\n').next()).unwrap_or_default();
                found.extend((indentation <= indentation_width(line)).then_some((offset, line.trim())));
            }
            (colon, next_line) = ((token.kind == Colon).then_some(token.start), None);
        }
    }
    found
}
