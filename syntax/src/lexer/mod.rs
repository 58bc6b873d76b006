//! Text to tokens.
//!
//! A string, interpolation or attribute that is still being typed would swallow the rest of the file. So a text with
//! errors is read again, *warily*: there these end where the layout suggests. Sound strings may be laid out like open
//! ones, so it is also read with only the last strings before its first error in doubt. The reading with the fewest
//! errors wins, and a valid text is never subject to the guess.

mod header;
mod strings;

pub use header::{Header, header};

use crate::SyntaxKind::{self, *};
use crate::{SyntaxError, range};
use strings::OpenString;

const MOST_SUSPECTS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: SyntaxKind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        source.get(self.start as usize..self.end as usize).unwrap_or_default()
    }
}

pub(crate) fn tokenize(text: &str) -> (Vec<Token>, Vec<SyntaxError>) {
    let plain = read(Lexer::new(text));
    let Some(first_error) = plain.1.iter().map(|error| u32::from(error.range.start())).min() else { return plain };
    let opens_lines = |token: &&Token| {
        matches!(token.kind, String | InterpolationStart)
            && token.start <= first_error
            && token.text(text).contains('\n')
    };
    let suspects: Vec<usize> =
        plain.0.iter().rev().filter(opens_lines).take(MOST_SUSPECTS).map(|token| token.start as usize).collect();
    let wary = read(Lexer { is_wary: true, ..Lexer::new(text) });
    let narrow = suspects.into_iter().map(|start| read(Lexer { suspect: Some(start), ..Lexer::new(text) }));
    narrow.chain([plain]).fold(wary, |best, other| if other.1.len() < best.1.len() { other } else { best })
}

fn read(mut lexer: Lexer<'_>) -> (Vec<Token>, Vec<SyntaxError>) {
    let mut tokens = Vec::with_capacity(lexer.text.len() / 4);
    tokens.extend(&mut lexer);
    if let Some(open) = lexer.strings.pop() {
        lexer.unclosed_interpolation(&open);
    }
    (tokens, lexer.errors)
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    errors: Vec<SyntaxError>,
    /// The strings whose interpolations we are in.
    strings: Vec<OpenString>,
    is_wary: bool,
    /// Where the one multi-line string begins that is read warily all the same.
    suspect: Option<usize>,
    in_attribute: bool,
    /// Set by an attribute that ran to the end of the text, so that the next does not search again.
    attributes_end_on_line: bool,
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let start = self.at;
        let kind = self.token(self.peek(0)?);
        Some(Token { kind, start: start as u32, end: self.at as u32 })
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let (errors, strings) = (Vec::new(), Vec::new());
        Lexer {
            text,
            at: 0,
            errors,
            strings,
            is_wary: false,
            suspect: None,
            in_attribute: false,
            attributes_end_on_line: false,
        }
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    fn rest(&self) -> &'a str {
        self.text.get(self.at..).unwrap_or_default()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek(0) == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().bytes().take_while(|&byte| wanted(byte)).count();
    }

    fn eat_line(&mut self) {
        self.at += self.rest().lines().next().map_or(0, str::len);
    }

    fn error(&mut self, start: usize, end: usize, message: impl Into<std::string::String>) {
        self.errors.push(SyntaxError { range: range(start, end), message: message.into(), is_limit: false });
    }

    fn token(&mut self, first: u8) -> SyntaxKind {
        match first {
            b'\n' if self.is_wary && !self.strings.is_empty() && !self.in_attribute => self.abandon_interpolation(),
            b' ' | b'\t' | b'\r' | b'\n' => {
                let stops_at_line_end = self.is_wary && !self.strings.is_empty();
                self.at += 1;
                self.eat_while(|byte| matches!(byte, b' ' | b'\t' | b'\r') || byte == b'\n' && !stops_at_line_end);
                Whitespace
            }
            b'/' if self.peek(1) == Some(b'/') => {
                self.eat_line();
                Comment
            }
            b'_' if self.rest().starts_with("_|_") => {
                self.at += 3;
                Bottom
            }
            b'"' | b'\'' => self.string(),
            b'#' if matches!(self.peek(1), Some(b'#' | b'"' | b'\'')) => self.string(),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'#' => self.identifier(),
            b'0'..=b'9' => self.number(),
            b'.' if self.peek(1).is_some_and(|next| next.is_ascii_digit()) => self.number(),
            b'@' if !self.in_attribute => self.attribute(),
            b'(' | b')' if !self.in_attribute && !self.strings.is_empty() => self.parenthesis_in_string(first),
            0x80.. => self.non_ascii(),
            _ => self.punctuation(first),
        }
    }

    fn non_ascii(&mut self) -> SyntaxKind {
        let Some(first) = self.rest().chars().next() else { return self.punctuation(0) };
        if first.is_alphabetic() {
            return self.identifier();
        }
        let start = self.at;
        self.at += first.len_utf8();
        if first == '\u{feff}' && start == 0 { Whitespace } else { self.unknown(start) }
    }

    fn unknown(&mut self, start: usize) -> SyntaxKind {
        let message = match self.text.get(start..self.at).unwrap_or_default() {
            text if self.in_attribute && text.starts_with([';', '#']) => return Unknown,
            ";" => "unexpected `;`: fields are separated by commas or line breaks".into(),
            "\\" => "unexpected `\\` outside a string".into(),
            "`" => "unexpected backquote: strings are written in double quotes".into(),
            text => format!("unexpected `{}`", text.escape_debug()),
        };
        self.error(start, self.at, message);
        Unknown
    }

    fn punctuation(&mut self, first: u8) -> SyntaxKind {
        let start = self.at;
        self.at += 1;
        match first {
            b'{' => LBrace,
            b'}' => RBrace,
            b'[' => LBracket,
            b']' => RBracket,
            b'(' => LParen,
            b')' => RParen,
            b',' => Comma,
            b':' => Colon,
            b'?' => Question,
            b'~' => Tilde,
            b'+' => Plus,
            b'-' => Minus,
            b'*' => Star,
            b'/' => Slash,
            b'.' if self.rest().starts_with("..") => {
                self.at += 2;
                DotDotDot
            }
            b'.' if self.eat(b'.') => self.unknown(start),
            b'.' => Dot,
            b'|' if self.eat(b'|') => PipePipe,
            b'|' => Pipe,
            b'&' if self.eat(b'&') => AmpAmp,
            b'&' => Amp,
            b'=' if self.eat(b'=') => EqEq,
            b'=' if self.eat(b'~') => EqTilde,
            b'=' => Eq,
            b'!' if self.eat(b'=') => BangEq,
            b'!' if self.eat(b'~') => BangTilde,
            b'!' => Bang,
            b'>' if self.eat(b'=') => GreaterEq,
            b'>' => Greater,
            b'<' if self.eat(b'=') => LessEq,
            b'<' => {
                if self.peek(0) == Some(b'-') && !self.in_attribute {
                    self.error(start, start + 2, "`<-` is not an operator; write `< -`");
                }
                Less
            }
            b'@' => Unknown,
            _ => self.unknown(start),
        }
    }

    fn identifier(&mut self) -> SyntaxKind {
        self.eat(b'_');
        // A digit does not continue a bare `#`.
        if !(self.eat(b'#') && self.peek(0).is_some_and(|next| next.is_ascii_digit())) {
            self.eat_word();
        }
        Ident
    }

    fn eat_word(&mut self) {
        self.eat_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$'));
        if self.peek(0).is_some_and(|next| !next.is_ascii()) {
            let rest = self.rest();
            self.at += rest.find(|next| !crate::literal::continues_identifier(next)).unwrap_or(rest.len());
        }
    }

    fn number(&mut self) -> SyntaxKind {
        let start = self.at;
        if let Err(reason) = self.number_body() {
            self.eat_word();
            self.error(start, self.at, format!("invalid number: {reason}"));
        }
        Number
    }

    fn number_body(&mut self) -> Result<(), &'static str> {
        let radix = match (self.peek(0), self.peek(1)) {
            (Some(b'0'), Some(b'x' | b'X')) => 16,
            (Some(b'0'), Some(b'o')) => 8,
            (Some(b'0'), Some(b'b')) => 2,
            _ => 10,
        };
        if radix != 10 {
            self.at += 2;
            return if self.digits(radix)?.is_empty() { Err("digits must follow the prefix") } else { Ok(()) };
        }
        let whole = self.digits(10)?;
        let has_fraction = self.peek(1) != Some(b'.') && self.eat(b'.');
        if has_fraction {
            self.digits(10)?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            return if self.digits(10)?.is_empty() { Err("the exponent has no digits") } else { Ok(()) };
        }
        if !has_fraction && whole.len() > 1 && whole.starts_with('0') {
            return Err("an integer cannot begin with 0; octal is written like 0o17");
        }
        if matches!(self.peek(0), Some(b'K' | b'M' | b'G' | b'T' | b'P')) {
            self.at += 1;
            self.eat(b'i');
        }
        Ok(())
    }

    fn digits(&mut self, radix: u32) -> Result<&'a str, &'static str> {
        let start = self.at;
        self.eat_while(|byte| byte == b'_' || char::from(byte).is_digit(radix));
        let digits = self.text.get(start..self.at).unwrap_or_default();
        if digits.ends_with('_') || digits.contains("__") { Err("`_` must stand between digits") } else { Ok(digits) }
    }

    fn attribute(&mut self) -> SyntaxKind {
        let start = self.at;
        self.at += 1;
        self.eat_word();
        let name_end = self.at;
        self.eat_while(|byte| matches!(byte, b' ' | b'\t'));
        if self.peek(0) != Some(b'(') {
            self.at = name_end;
            self.error(start, name_end, "an attribute needs parentheses, as in `@name()`");
            return AttributeText;
        }
        let (body, error_count) = (self.at, self.errors.len());
        self.in_attribute = true;
        let is_closed = self.attribute_body();
        self.in_attribute = false;
        if !is_closed {
            self.errors.truncate(error_count);
            self.at = body;
            self.eat_line();
            self.error(start, body + 1, "the brackets of this attribute are not closed");
        }
        AttributeText
    }

    fn attribute_body(&mut self) -> bool {
        let mut closers = Vec::new();
        while let Some(token) = self.next() {
            if let Some(closer) = token.kind.closer() {
                closers.push(closer);
            } else if token.kind.is_closer() && closers.pop() != Some(token.kind) {
                return false;
            }
            if closers.is_empty() {
                return true;
            }
            if self.attributes_end_on_line && token.text(self.text).contains('\n') {
                return false;
            }
        }
        self.attributes_end_on_line = true;
        false
    }
}
