//! Recursive descent over paired brackets.
//!
//! A node begins and ends with a token of its own: trivia belong to the parent. Only a struct or list that lacks its
//! closer takes the trivia after it, since that is where its author is typing.

mod builder;
mod declarations;
mod expressions;
mod functions;
mod input;
mod unfinished;

use rowan::{GreenNode, TextRange};

use crate::SyntaxKind::{self, *};
use crate::lexer::{Token, tokenize};
use crate::{MAX_DEPTH, SyntaxError, range};
use builder::{Builder, Mark};
use input::Item;

/// `cue` refuses brackets that are nested deeper.
const DEEPEST_IN_CUE: usize = 10_000;

pub(crate) fn parse(text: &str, saved: &str) -> (GreenNode, Vec<SyntaxError>) {
    let (tokens, errors) = tokenize(text);
    let items = input::items(text, &tokens, &unfinished::labels(text, &tokens, saved));
    let mut parser = Parser {
        text,
        tokens,
        items,
        at: 0,
        emitted: 0,
        builder: Builder::new(),
        errors,
        depth: 0,
        deepest: 0,
        among_fields: true,
        has_functions: false,
        has_open_lists: false,
    };
    parser.source_file();
    parser.emit_until(parser.tokens.len());
    (parser.builder.finish(SourceFile), first_of_each_line(text, parser.errors))
}

/// Keeps, for each line, the error that was found first.
fn first_of_each_line(text: &str, mut errors: Vec<SyntaxError>) -> Vec<SyntaxError> {
    if errors.len() > 1 {
        let line_breaks: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line = |error: &SyntaxError| line_breaks.partition_point(|&offset| offset < error.range.start().into());
        errors.sort_by_key(line);
        errors.dedup_by_key(|error| line(error));
    }
    errors
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    items: Vec<Item>,
    at: usize,
    /// How many of the tokens are in the tree.
    emitted: usize,
    builder: Builder,
    errors: Vec<SyntaxError>,
    /// The nodes that are open.
    depth: usize,
    /// The greatest depth within the operand being read, which grows each time that operand is wrapped.
    deepest: usize,
    /// Whether the innermost bracket holds declarations.
    among_fields: bool,
    /// The file turns on `functions`, under which `f(a: 1)` is a call and not the call shorthand.
    has_functions: bool,
    /// The file turns on `openlists`, under which `#[0]` is a list and not an index of the definition `#`.
    has_open_lists: bool,
}

impl<'a> Parser<'a> {
    fn kind_at(&self, index: usize) -> SyntaxKind {
        self.items.get(index).map_or(Eof, |item| item.kind)
    }

    fn token_at(&self, index: usize) -> Option<Token> {
        self.tokens.get(self.items.get(index)?.token? as usize).copied()
    }

    fn text_at(&self, index: usize) -> &'a str {
        self.token_at(index).map_or("", |token| token.text(self.text))
    }

    /// The index after an item and, if it opens a bracket, after all that the bracket holds.
    fn after(&self, index: usize) -> usize {
        self.items.get(index).map_or(index, |item| index.max(item.partner as usize)) + 1
    }

    fn kind(&self) -> SyntaxKind {
        self.kind_at(self.at)
    }

    fn nth(&self, ahead: usize) -> SyntaxKind {
        self.kind_at(self.at + ahead)
    }

    /// The identifier or keyword here, or nothing.
    fn word(&self) -> &'a str {
        if self.kind() == Ident { self.text_at(self.at) } else { "" }
    }

    fn starts_line(&self) -> bool {
        self.items.get(self.at).is_some_and(|item| item.starts_line)
    }

    fn touches_next(&self, index: usize) -> bool {
        self.token_at(index).zip(self.token_at(index + 1)).is_some_and(|(token, next)| token.end == next.start)
    }

    fn at_list_end(&self) -> bool {
        self.kind().is_closer() || matches!(self.kind(), InterpolationMiddle | Eof)
    }

    fn at_element_end(&self) -> bool {
        matches!(self.kind(), Comma | Newline) || self.at_list_end()
    }

    fn emit_until(&mut self, end: usize) {
        for token in self.tokens.get(self.emitted..end).unwrap_or_default() {
            self.builder.token(token.kind, token.text(self.text));
        }
        self.emitted = self.emitted.max(end);
    }

    fn emit_trivia(&mut self) {
        let pending = self.tokens.get(self.emitted..).unwrap_or_default();
        self.emit_until(self.emitted + pending.iter().take_while(|token| token.kind.is_trivia()).count());
    }

    fn bump(&mut self) {
        self.bump_as(self.kind());
    }

    fn bump_as(&mut self, kind: SyntaxKind) {
        if let Some(index) = self.items.get(self.at).and_then(|item| item.token) {
            self.emit_until(index as usize);
            self.builder.token(kind, self.text_at(self.at));
            self.emitted += 1;
        }
        self.at += 1;
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn eat_separator(&mut self) -> bool {
        self.eat(Newline) || self.eat(Comma)
    }

    fn expect(&mut self, kind: SyntaxKind, what: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(what);
        }
        found
    }

    /// The place for a node that begins with the current token.
    fn mark(&mut self) -> Mark {
        if self.token_at(self.at).is_some() {
            self.emit_trivia();
        }
        self.builder.mark()
    }

    fn node(&mut self, kind: SyntaxKind, content: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        self.wrap(mark, kind, content);
    }

    fn wrap(&mut self, mark: Mark, kind: SyntaxKind, rest: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        rest(self);
        self.depth -= 1;
        self.builder.node(mark, kind);
    }

    /// Reads an opening bracket, its content and its closer.
    fn bracketed(&mut self, among_fields: bool, content: impl FnOnce(&mut Self)) {
        let (opener, closer) = (self.at, self.after(self.at) - 1);
        let is_unclosed = self.token_at(closer).is_none();
        let error_count = self.errors.len();
        let outer = std::mem::replace(&mut self.among_fields, among_fields);
        self.bump();
        content(self);
        self.among_fields = outer;
        if self.at < closer {
            self.expected(closer_text(self.kind_at(closer)));
            self.skip_to(closer);
        }
        if is_unclosed {
            let follows_unclosed = self.kind_at(closer - 1).is_closer() && self.token_at(closer - 1).is_none();
            if !follows_unclosed || self.errors.len() == error_count {
                let message =
                    format!("this `{}` is not closed by {}", self.text_at(opener), closer_text(self.kind_at(closer)));
                self.error_at(opener, message);
            }
            if matches!(self.kind(), RBrace | RBracket) {
                self.emit_trivia();
            }
        }
        self.bump();
    }

    fn skip_to(&mut self, end: usize) {
        self.node(Error, |parser| {
            while parser.at < end {
                parser.bump();
            }
        });
    }

    /// Puts what is left of a declaration or element into an error node.
    fn skip_element(&mut self) {
        self.node(Error, |parser| {
            while !parser.at_element_end() {
                let end = parser.after(parser.at);
                while parser.at < end {
                    parser.bump();
                }
                if parser.at_next_declaration() {
                    break;
                }
            }
        });
    }

    /// Gives up the rest of the element if a node at this depth would be too deep.
    fn gives_up_at(&mut self, depth: usize) -> bool {
        if depth < MAX_DEPTH {
            return false;
        }
        let start = self.at;
        self.skip_element();
        let levels = (start..self.at).scan(0usize, |open, index| {
            match self.kind_at(index) {
                LBrace | LBracket | LParen => *open += 1,
                RBrace | RBracket | RParen => *open = open.saturating_sub(1),
                _ => {}
            }
            Some(*open)
        });
        let is_limit = levels.max().unwrap_or(0) <= DEEPEST_IN_CUE;
        let message = match is_limit {
            true => format!("this is nested more than {MAX_DEPTH} levels deep, and was not checked"),
            false => format!("this is nested more than {DEEPEST_IN_CUE} levels deep"),
        };
        self.errors.push(SyntaxError { range: self.range_at(start), message, is_limit });
        true
    }

    /// The range of an item or, if it has no text, of the last one before it that has.
    fn range_at(&self, index: usize) -> TextRange {
        let token = (0..=index).rev().find_map(|index| self.token_at(index));
        token.map_or_else(TextRange::default, |token| {
            let first_line = token.text(self.text).lines().next().unwrap_or_default();
            range(token.start as usize, token.start as usize + first_line.len())
        })
    }

    fn error_at(&mut self, index: usize, message: impl Into<std::string::String>) {
        self.errors.push(SyntaxError { range: self.range_at(index), message: message.into(), is_limit: false });
    }

    /// Marks the current token or, where the line ends too early, the last one.
    fn expected(&mut self, what: &str) {
        let follows_separator =
            self.at == 0 || matches!(self.kind_at(self.at - 1), Newline | Comma | LBrace | LBracket);
        if self.token_at(self.at).is_none() || self.starts_line() && !follows_separator {
            let last = self.at.saturating_sub(1);
            let text = self.text.get(std::ops::Range::<usize>::from(self.range_at(last))).unwrap_or_default();
            self.error_at(last, format!("expected {what} after `{}`", excerpt(text)));
        } else if self.kind() == Unknown {
            self.error_at(self.at, format!("unexpected `{}`", excerpt(self.text_at(self.at))));
        } else {
            self.error_at(self.at, format!("expected {what}, found `{}`", excerpt(self.text_at(self.at))));
        }
    }
}

fn closer_text(closer: SyntaxKind) -> &'static str {
    match closer {
        RBrace => "`}`",
        RBracket => "`]`",
        _ => "`)`",
    }
}

fn excerpt(text: &str) -> std::string::String {
    let shown: std::string::String = text.chars().take_while(|char| !char.is_control()).take(24).collect();
    if shown.len() < text.len() { shown + "…" } else { shown }
}
