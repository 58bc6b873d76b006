//! String and bytes literals, cut at their interpolations.

use super::Lexer;
use crate::SyntaxKind;
use crate::literal::{Escape, Quote, indentation_width};

pub(super) struct OpenString {
    quote: Quote,
    start: usize,
    /// Where each line of a multi-line string begins.
    lines: Vec<usize>,
    /// The `\(` that we are in.
    interpolation: std::ops::Range<usize>,
    open_parentheses: usize,
}

impl Lexer<'_> {
    pub(super) fn string(&mut self) -> SyntaxKind {
        let start = self.at;
        let Some(quote) = Quote::opening(self.rest()) else {
            self.eat_while(|byte| byte == b'#');
            return self.unknown(start);
        };
        self.at += quote.width();
        if quote.is_multiline && !self.rest().starts_with('\n') && !self.rest().starts_with("\r\n") {
            self.error(start, self.at, "a line break must follow the quotes that open a multi-line string");
            self.eat_line();
            return SyntaxKind::String;
        }
        let open = OpenString { quote, start, lines: Vec::new(), interpolation: 0..0, open_parentheses: 0 };
        if self.string_piece(open) { SyntaxKind::InterpolationStart } else { SyntaxKind::String }
    }

    pub(super) fn parenthesis_in_string(&mut self, byte: u8) -> SyntaxKind {
        self.at += 1;
        if let Some(open) = self.strings.pop_if(|open| byte == b')' && open.open_parentheses == 0) {
            return self.resume(open);
        }
        if let Some(open) = self.strings.last_mut() {
            open.open_parentheses = open.open_parentheses.saturating_add_signed(if byte == b'(' { 1 } else { -1 });
        }
        if byte == b'(' { SyntaxKind::LParen } else { SyntaxKind::RParen }
    }

    /// Takes a line's end for the end of the interpolation.
    pub(super) fn abandon_interpolation(&mut self) -> SyntaxKind {
        let Some(open) = self.strings.pop() else { return SyntaxKind::InterpolationEnd };
        self.unclosed_interpolation(&open);
        if open.quote.is_multiline { self.resume(open) } else { SyntaxKind::InterpolationEnd }
    }

    pub(super) fn unclosed_interpolation(&mut self, open: &OpenString) {
        // An error inside it, such as the string's own quote opening another, is the same mistake.
        while self.errors.pop_if(|error| usize::from(error.range.start()) >= open.interpolation.start).is_some() {}
        self.error(open.interpolation.start, open.interpolation.end, "this interpolation is not closed by `)`");
    }

    fn resume(&mut self, open: OpenString) -> SyntaxKind {
        if self.string_piece(open) { SyntaxKind::InterpolationMiddle } else { SyntaxKind::InterpolationEnd }
    }

    /// Reads to the end of the string, or to an interpolation, which gives true.
    fn string_piece(&mut self, mut open: OpenString) -> bool {
        let quote = open.quote;
        loop {
            self.eat_while(|byte| !matches!(byte, b'\\' | b'\n' | 0) && byte != quote.mark);
            match self.peek(0) {
                Some(b'\\') => {
                    let start = self.at;
                    if self.escape(quote) {
                        open.interpolation = start..self.at;
                        self.strings.push(open);
                        return true;
                    }
                }
                Some(b'\n') if quote.is_multiline => {
                    let line = self.rest().get(1..).unwrap_or_default();
                    let content = line.trim_start_matches([' ', '\t']);
                    let indentation = line.len() - content.len();
                    if quote.closes(content) {
                        self.check_indentation(&open, line.get(..indentation).unwrap_or_default());
                        self.at += 1 + indentation + quote.width();
                        return false;
                    }
                    let is_in_doubt = self.is_wary || self.suspect == Some(open.start);
                    if !content.starts_with(['\n', '\r']) && is_in_doubt && self.is_outside(&open, line) {
                        break;
                    }
                    self.at += 1;
                    open.lines.push(self.at);
                }
                None | Some(b'\n') => break,
                Some(0) => {
                    self.error(self.at, self.at + 1, "a string cannot hold a NUL character; write `\\u0000`");
                    self.at += 1;
                }
                Some(_) if !quote.is_multiline && quote.closes(self.rest()) => {
                    self.at += quote.width();
                    return false;
                }
                Some(_) => self.at += 1,
            }
        }
        if quote.is_multiline {
            let message = "this string is not closed: its closing quotes must begin a line";
            self.error(open.start, open.start + quote.width(), message);
        } else {
            self.at -= usize::from(self.text.get(..self.at).is_some_and(|before| before.ends_with('\r')));
            self.error(open.start, self.at, "this string is not closed on its line");
        }
        false
    }

    /// Passes an escape, and tells whether it opens an interpolation.
    fn escape(&mut self, quote: Quote) -> bool {
        let start = self.at;
        let (escape, length) = quote.escape(self.rest());
        self.at += length;
        match escape {
            Escape::Interpolation if self.in_attribute => {
                self.error(start, self.at, "an attribute cannot hold an interpolation");
            }
            Escape::Interpolation => return true,
            Escape::Invalid(message) => self.error(start, self.at, message),
            Escape::Char(_) | Escape::Byte(_) => {}
        }
        false
    }

    /// Whether a line is indented no more than the one on which the string began.
    fn is_outside(&self, open: &OpenString, line: &str) -> bool {
        let before = self.text.get(..open.start).unwrap_or_default();
        indentation_width(line) <= indentation_width(before.rsplit('\n').next().unwrap_or_default())
    }

    fn check_indentation(&mut self, open: &OpenString, indentation: &str) {
        for &start in &open.lines {
            let line = self.text.get(start..).unwrap_or_default();
            if !line.starts_with(indentation) && !line.starts_with('\n') && !line.starts_with("\r\n") {
                let end = start + line.lines().next().map_or(0, str::len);
                let detail = match line.chars().zip(indentation.chars()).find(|pair| pair.0 != pair.1) {
                    Some((' ', '\t')) => ": it has spaces where they have a tab",
                    Some(('\t', ' ')) => ": it has a tab where they have spaces",
                    _ => "",
                };
                return self.error(
                    start,
                    end,
                    format!("this line must begin with the same whitespace as the closing quotes{detail}"),
                );
            }
        }
    }
}
