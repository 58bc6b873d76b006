//! String and bytes literals, from text to value and back.
//!
//! The parser reports what is wrong with a literal; here a bad one just has no value.

use std::fmt::Write;

/// The delimiter of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quote {
    pub(crate) mark: u8,
    pub hashes: usize,
    pub is_multiline: bool,
}

pub(crate) enum Escape {
    Char(char),
    Byte(u8),
    Interpolation,
    Invalid(&'static str),
}

impl Quote {
    /// The delimiter with which `text` begins.
    pub fn opening(text: &str) -> Option<Quote> {
        let body = text.trim_start_matches('#');
        let mark = body.bytes().next().filter(|mark| matches!(mark, b'"' | b'\''))?;
        let single = Quote { mark, hashes: text.len() - body.len(), is_multiline: false };
        // `#"""#` is a raw string that holds one quote.
        let holds_a_quote = single.hashes > 0 && single.closes(body.get(2..).unwrap_or_default());
        Some(Quote { is_multiline: body.as_bytes().starts_with(&[mark; 3]) && !holds_a_quote, ..single })
    }

    pub fn is_bytes(self) -> bool {
        self.mark == b'\''
    }

    /// The length of the delimiter, at either end.
    pub fn width(self) -> usize {
        self.hashes + self.marks()
    }

    fn marks(self) -> usize {
        if self.is_multiline { 3 } else { 1 }
    }

    /// Whether `text` begins with the closing delimiter.
    pub(crate) fn closes(self, text: &str) -> bool {
        let expected = |index| if index < self.marks() { self.mark } else { b'#' };
        (0..self.width()).all(|index| text.as_bytes().get(index) == Some(&expected(index)))
    }

    /// The meaning and the length of the escape at the backslash with which `text` begins.
    pub(crate) fn escape(self, text: &str) -> (Escape, usize) {
        let Some(body) = self.after_backslash(text) else { return (Escape::Char('\\'), 1) };
        let prefix = 1 + self.hashes;
        let Some(letter) = body.chars().next().filter(|letter| !matches!(letter, '\n' | '\r')) else {
            return (Escape::Invalid("an escape cannot end a line"), prefix);
        };
        let escape = match letter {
            '(' => Escape::Interpolation,
            'a' => Escape::Char('\x07'),
            'b' => Escape::Char('\x08'),
            'f' => Escape::Char('\x0c'),
            'n' => Escape::Char('\n'),
            'r' => Escape::Char('\r'),
            't' => Escape::Char('\t'),
            'v' => Escape::Char('\x0b'),
            '/' | '\\' => Escape::Char(letter),
            _ if letter == char::from(self.mark) => Escape::Char(letter),
            'x' | '0'..='7' if !self.is_bytes() => Escape::Invalid("only a bytes literal can escape a byte; use `\\u`"),
            'x' | '0'..='7' => {
                let value = if letter == 'x' { digits(body, 1..3, 16) } else { digits(body, 0..3, 8) };
                match value.and_then(|value| u8::try_from(value).ok()) {
                    Some(byte) => return (Escape::Byte(byte), prefix + 3),
                    None => Escape::Invalid("a byte is escaped as `\\x` and two hex digits, or as three octal digits"),
                }
            }
            'u' | 'U' => match self.unicode_escape(text) {
                Some((value, length)) => return (Escape::Char(value), length),
                None => Escape::Invalid("a character is escaped as `\\u` and four hex digits, or `\\U` and eight"),
            },
            _ => Escape::Invalid("unknown escape; write `\\\\` for a backslash, or use a raw string, `#\"...\"#`"),
        };
        (escape, prefix + letter.len_utf8())
    }

    fn after_backslash(self, text: &str) -> Option<&str> {
        let (hashes, body) = text.strip_prefix('\\')?.split_at_checked(self.hashes)?;
        hashes.bytes().all(|byte| byte == b'#').then_some(body)
    }

    fn unicode_escape(self, text: &str) -> Option<(char, usize)> {
        let (high, length) = self.code_unit(text)?;
        if !(0xd800..0xdc00).contains(&high) {
            return Some((char::from_u32(high)?, length));
        }
        let (low, more) = self.code_unit(text.get(length..)?)?;
        let pair = char::decode_utf16([u16::try_from(high).ok()?, u16::try_from(low).ok()?]).next()?;
        Some((pair.ok()?, length + more))
    }

    fn code_unit(self, text: &str) -> Option<(u32, usize)> {
        let body = self.after_backslash(text)?;
        let end = match body.bytes().next()? {
            b'u' => 5,
            b'U' => 9,
            _ => return None,
        };
        Some((digits(body, 1..end, 16)?, 1 + self.hashes + end))
    }

    /// The value of the text between delimiters and interpolations.
    fn decode_piece(self, mut text: &str, indentation: &str) -> Option<Vec<u8>> {
        let mut value = Vec::with_capacity(text.len());
        while let Some(stop) = text.bytes().position(|byte| matches!(byte, b'\\' | b'\n' | b'\r')) {
            let (plain, special) = text.split_at_checked(stop)?;
            value.extend(plain.bytes());
            text = if let Some(line) = special.strip_prefix('\n') {
                value.push(b'\n');
                line.strip_prefix(indentation).unwrap_or(line)
            } else if let Some(rest) = special.strip_prefix('\r') {
                rest
            } else {
                let (escape, length) = self.escape(special);
                match escape {
                    Escape::Char(char) => value.extend(char.encode_utf8(&mut [0; 4]).bytes()),
                    Escape::Byte(byte) => value.push(byte),
                    Escape::Interpolation | Escape::Invalid(_) => return None,
                }
                special.get(length..)?
            };
        }
        value.extend(text.bytes());
        Some(value)
    }
}

fn digits(text: &str, span: std::ops::Range<usize>, radix: u32) -> Option<u32> {
    text.get(span)?.chars().try_fold(0, |value, digit| Some(value * radix + digit.to_digit(radix)?))
}

/// Decodes the tokens of one literal: a single string token, or all pieces of an interpolation.
/// The values of a double-quoted literal are UTF-8.
pub fn decode_pieces(tokens: &[&str]) -> Option<(Quote, Vec<Vec<u8>>)> {
    let quote = Quote::opening(tokens.first()?)?;
    let mut indentation = "";
    let mut bodies = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        let body = if index == 0 { token.get(quote.width()..)? } else { token.strip_prefix(')')? };
        let is_last = index + 1 == tokens.len();
        let suffix = if is_last { quote.width() } else { quote.hashes + 2 };
        let (mut body, end) = body.split_at_checked(body.len().checked_sub(suffix)?)?;
        if is_last && !quote.closes(end) {
            return None;
        }
        if is_last && quote.is_multiline {
            (body, indentation) = body.rsplit_once('\n')?;
        }
        bodies.push(body);
    }
    let mut values = bodies.iter().map(|body| quote.decode_piece(body, indentation)).collect::<Option<Vec<_>>>()?;
    if let Some(first) = values.first_mut().filter(|first| quote.is_multiline && first.starts_with(b"\n")) {
        first.remove(0);
    }
    Some((quote, values))
}

/// Decodes a literal without interpolations.
pub fn decode(token: &str) -> Option<(Quote, Vec<u8>)> {
    let (quote, mut values) = decode_pieces(&[token])?;
    Some((quote, values.pop()?))
}

/// The value of a literal as text.
pub fn unquote(token: &str) -> Option<String> {
    match plain_content(token) {
        Some(content) => Some(content.to_owned()),
        None => String::from_utf8(decode(token)?.1).ok(),
    }
}

/// The value of a one-line, double-quoted literal that needs no decoding, as most do not.
pub fn plain_content(token: &str) -> Option<&str> {
    let content = token.strip_prefix('"')?.strip_suffix('"')?;
    content.bytes().all(|byte| !matches!(byte, b'\\' | b'"' | b'\r')).then_some(content)
}

/// A one-line, double-quoted literal with this value.
pub fn quote(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    for char in text.chars() {
        match char {
            '"' | '\\' => quoted.extend(['\\', char]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if char.is_control() || matches!(char, '\u{feff}' | '\u{2028}' | '\u{2029}') => {
                let _ = write!(quoted, "\\u{:04x}", u32::from(char));
            }
            _ => quoted.push(char),
        }
    }
    quoted.push('"');
    quoted
}

/// The label of a regular field with this name: bare where that means the same.
pub fn quote_label(name: &str) -> String {
    // These three begin another kind of declaration, even before a colon.
    let is_bare = is_identifier(name) && !name.starts_with(['_', '#']) && !matches!(name, "try" | "package" | "import");
    if is_bare { name.to_owned() } else { quote(name) }
}

/// Whether the text is one identifier, that of a definition or a hidden field included.
pub fn is_identifier(text: &str) -> bool {
    let word = text.strip_prefix("_#").or_else(|| text.strip_prefix('#')).unwrap_or(text);
    !text.is_empty() && !word.starts_with(char::is_numeric) && word.chars().all(continues_identifier)
}

/// Keywords can be labels and selectors, but cannot name an alias, a `let` or a loop variable.
pub fn is_keyword(text: &str) -> bool {
    matches!(text, "if" | "else" | "for" | "in" | "let" | "try" | "fallback" | "otherwise" | "func")
        || matches!(text, "true" | "false" | "null")
}

pub(crate) fn continues_identifier(char: char) -> bool {
    char.is_alphanumeric() || matches!(char, '_' | '$')
}

/// The width of a line's leading whitespace, for guesses from layout.
pub(crate) fn indentation_width(line: &str) -> u32 {
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).map(|byte| if byte == b' ' { 1 } else { 4 }).sum()
}
