//! Strict JSON.

use super::{Entry, MAX_DEPTH, Node, SyntaxError, Value};
use crate::{Data, Number};

pub(super) fn read_one(text: &str) -> Result<Node, SyntaxError> {
    Reader { text, offset: 0, syntax_only: false }.whole()
}

/// Values that follow one another; `cue` does not insist on one for each line.
pub(super) fn read_stream(text: &str) -> Result<Vec<Node>, SyntaxError> {
    let mut reader = Reader { text, offset: 0, syntax_only: false };
    let mut nodes = Vec::new();
    while reader.peek_token().is_some() {
        nodes.push(reader.value(0)?);
    }
    Ok(nodes)
}

/// Checks the grammar alone, which allows half a surrogate pair and any exponent.
pub(crate) fn check_syntax(text: &str) -> Result<(), SyntaxError> {
    Reader { text, offset: 0, syntax_only: true }.whole().map(drop)
}

struct Reader<'a> {
    text: &'a str,
    offset: usize,
    syntax_only: bool,
}

impl<'a> Reader<'a> {
    fn whole(mut self) -> Result<Node, SyntaxError> {
        let node = self.value(0)?;
        if self.peek_token().is_some() { Err(self.expected("the end of the data")) } else { Ok(node) }
    }

    fn rest(&self) -> &'a str {
        self.text.get(self.offset..).unwrap_or_default()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.offset += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let (taken, _) = rest.split_at(rest.find(|c| !accept(c)).unwrap_or(rest.len()));
        self.offset += taken.len();
        taken
    }

    fn peek_token(&mut self) -> Option<char> {
        self.take_while(|c| matches!(c, ' ' | '\t' | '\n' | '\r'));
        self.rest().chars().next()
    }

    fn eat_token(&mut self, token: &str) -> bool {
        self.peek_token();
        self.eat(token)
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let found = self.rest().chars().next().map_or("the end of the data".to_owned(), |c| format!("{c:?}"));
        SyntaxError::at(self.text, self.offset, format!("invalid JSON: expected {what}, found {found}"))
    }

    fn value(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        crate::interrupt::poll();
        let first = self.peek_token();
        let start = self.offset;
        let value = match first {
            Some('[' | '{') if depth >= MAX_DEPTH => return Err(SyntaxError::too_deep(start..start + 1)),
            Some('[') => Value::List(self.items("]", |reader| reader.value(depth + 1))?),
            Some('{') => Value::Map(self.items("}", |reader| reader.entry(depth + 1))?),
            Some('"') => Value::Scalar(self.string()?.into()),
            Some('-' | '0'..='9') => Value::Scalar(self.number()?),
            _ if self.eat("true") => Value::Scalar(true.into()),
            _ if self.eat("false") => Value::Scalar(false.into()),
            _ if self.eat("null") => Value::Scalar(Data::Null),
            _ => return Err(self.expected("a value")),
        };
        Ok(Node { range: start..self.offset, value })
    }

    fn items<T>(
        &mut self,
        close: &str,
        item: impl Fn(&mut Self) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>, SyntaxError> {
        self.offset += 1;
        let mut items = Vec::new();
        while !self.eat_token(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("',' or '{close}'")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn entry(&mut self, depth: usize) -> Result<Entry, SyntaxError> {
        if self.peek_token() != Some('"') {
            return Err(self.expected("a key in double quotes"));
        }
        let start = self.offset;
        let key = self.string()?.into();
        let key_range = start..self.offset;
        if !self.eat_token(":") {
            return Err(self.expected("':'"));
        }
        Ok(Entry { key, key_range, value: self.value(depth)? })
    }

    fn digits(&mut self) -> Result<(), SyntaxError> {
        if self.take_while(|c| c.is_ascii_digit()).is_empty() { Err(self.expected("a digit")) } else { Ok(()) }
    }

    fn number(&mut self) -> Result<Data, SyntaxError> {
        let start = self.offset;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            let _ = self.eat("+") || self.eat("-");
            self.digits()?;
        }
        if self.syntax_only {
            return Ok(Data::Null);
        }
        let range = start..self.offset;
        let number = Number::parse_literal(self.text.get(range.clone()).unwrap_or_default());
        number.map(Data::from).map_err(|error| SyntaxError::from_error(range, error))
    }

    fn string(&mut self) -> Result<String, SyntaxError> {
        self.offset += 1;
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| c >= ' ' && c != '"' && c != '\\'));
            if self.eat("\"") {
                return Ok(text);
            }
            if !self.eat("\\") {
                return Err(self.expected("the string's closing quote"));
            }
            text.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Result<char, SyntaxError> {
        const ESCAPES: [(&str, char); 8] = [
            ("\"", '"'),
            ("\\", '\\'),
            ("/", '/'),
            ("b", '\x08'),
            ("f", '\x0c'),
            ("n", '\n'),
            ("r", '\r'),
            ("t", '\t'),
        ];
        let start = self.offset - 1;
        if let Some((_, meaning)) = ESCAPES.iter().find(|(letter, _)| self.eat(letter)) {
            return Ok(*meaning);
        }
        if !self.eat("u") {
            return Err(self.expected("an escape sequence"));
        }
        let mut units = vec![self.code_unit()?];
        if matches!(units.as_slice(), [0xD800..0xDC00]) && self.eat("\\u") {
            units.push(self.code_unit()?);
        }
        match char::decode_utf16(units).next() {
            Some(Ok(character)) => Ok(character),
            _ if self.syntax_only => Ok(char::REPLACEMENT_CHARACTER),
            _ => Err(SyntaxError::new(start..self.offset, "invalid JSON: half a surrogate pair")),
        }
    }

    fn code_unit(&mut self) -> Result<u16, SyntaxError> {
        let digits = self.rest().get(..4).filter(|digits| !digits.starts_with('+'));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        let unit = unit.ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.offset += 4;
        Ok(unit)
    }
}
