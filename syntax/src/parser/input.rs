//! The tokens as the grammar sees them: no trivia, a `Newline` where a line break means a comma, and every bracket
//! paired.
//!
//! Pairing comes first so that the grammar can look past a bracket in one step, and never has to guess which one a
//! mistake left open. Where the text has too few or too many of some bracket, indentation decides which.

use crate::SyntaxKind::{self, *};
use crate::lexer::Token;
use crate::literal::indentation_width;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub kind: SyntaxKind,
    /// The lexer's token. A `Newline`, the `Eof` and a closer that the text lacks have none.
    pub token: Option<u32>,
    /// For an opening bracket, the index of its closer.
    pub partner: u32,
    pub starts_line: bool,
}

const NEWLINE: Item = Item { kind: Newline, token: None, partner: 0, starts_line: false };

struct Opener {
    item: usize,
    closer: SyntaxKind,
    indentation: u32,
}

/// A line break also ends a declaration after the colons at the `unfinished` offsets.
pub(super) fn items(text: &str, tokens: &[Token], unfinished: &[u32]) -> Vec<Item> {
    let mut input = Input { items: Vec::with_capacity(tokens.len()), open: Vec::new(), lacking: [0; 4] };
    for token in tokens {
        *input.lacking(token.kind.closer().unwrap_or(token.kind)) +=
            i64::from(token.kind.closer().is_some()) - i64::from(token.kind.is_closer());
    }
    let (mut indentation, mut starts_line, mut after_comment) = (0, true, false);
    let mut previous = None;
    for (token, index) in tokens.iter().zip(0..) {
        match token.kind {
            Comment => after_comment = true,
            Whitespace => {
                let space = token.text(text);
                if let Some(line_break) = space.bytes().rposition(|byte| byte == b'\n') {
                    indentation = indentation_width(space.get(line_break + 1..).unwrap_or_default());
                    starts_line = true;
                }
            }
            kind => {
                if starts_line {
                    if previous.is_some_and(|offset| unfinished.binary_search(&offset).is_ok()) {
                        input.items.push(NEWLINE);
                    }
                    input.close_by_layout(kind, indentation);
                    if after_comment || !matches!(kind, Comma | Colon) {
                        input.end_line();
                    }
                }
                input.push(Item { kind, token: Some(index), partner: 0, starts_line }, indentation);
                (starts_line, after_comment, previous) = (false, false, Some(token.start));
            }
        }
    }
    while !input.open.is_empty() {
        input.supply_closer();
    }
    input.items.push(Item { kind: Eof, token: None, partner: 0, starts_line: true });
    input.items
}

struct Input {
    items: Vec<Item>,
    open: Vec<Opener>,
    /// For each kind of closer, how many the text lacks; negative for a surplus.
    lacking: [i64; 4],
}

impl Input {
    fn lacking(&mut self, closer: SyntaxKind) -> &mut i64 {
        let [braces, brackets, parentheses, others] = &mut self.lacking;
        match closer {
            RBrace => braces,
            RBracket => brackets,
            RParen => parentheses,
            _ => others,
        }
    }

    fn end_line(&mut self) {
        let ends_value = |kind: SyntaxKind| {
            kind.is_closer()
                || matches!(kind, Ident | Number | String | Bottom | AttributeText | Question | DotDotDot | Unknown)
        };
        if self.items.last().is_some_and(|last| ends_value(last.kind)) {
            self.items.push(NEWLINE);
        }
    }

    /// Closes the brackets that a line at this indentation cannot be inside, as far as closers are lacking.
    fn close_by_layout(&mut self, first: SyntaxKind, indentation: u32) {
        while let Some(&Opener { closer, indentation: opened_at, .. }) = self.open.last() {
            let is_outside = indentation < opened_at || indentation == opened_at && first != closer;
            if !is_outside || *self.lacking(closer) <= 0 {
                break;
            }
            self.supply_closer();
        }
    }

    fn supply_closer(&mut self) {
        if let Some(kind) = self.open.last().map(|opener| opener.closer) {
            *self.lacking(kind) -= 1;
            self.close(Item { kind, token: None, partner: 0, starts_line: false });
        }
    }

    fn close(&mut self, closer: Item) {
        let partner = self.items.len() as u32;
        if let Some(opener) = self.open.pop().and_then(|opener| self.items.get_mut(opener.item)) {
            opener.partner = partner;
        }
        self.items.push(closer);
    }

    fn push(&mut self, item: Item, indentation: u32) {
        if let Some(closer) = item.kind.closer() {
            self.open.push(Opener { item: self.items.len(), closer, indentation });
        } else if item.kind.is_closer() || item.kind == InterpolationMiddle {
            return self.push_closer(item, indentation);
        }
        self.items.push(item);
    }

    fn push_closer(&mut self, item: Item, indentation: u32) {
        let wanted = if item.kind == InterpolationMiddle { InterpolationEnd } else { item.kind };
        while let Some(&Opener { closer, indentation: opened_at, .. }) = self.open.last() {
            if closer == wanted {
                if item.kind == InterpolationMiddle {
                    return self.items.push(item);
                }
                if indentation > opened_at && *self.lacking(wanted) < 0 {
                    break;
                }
                return self.close(item);
            }
            // The lexer has paired the pieces of a string, so those prevail over brackets.
            if wanted != InterpolationEnd && (closer == InterpolationEnd || *self.lacking(closer) <= 0) {
                break;
            }
            self.supply_closer();
        }
        *self.lacking(wanted) += 1;
        self.items.push(Item { kind: Unknown, ..item });
    }
}
