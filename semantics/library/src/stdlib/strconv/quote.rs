//! Quoting as Go does it, and unquoting of CUE's literals.

const ESCAPES: [(char, char); 8] =
    [('\x07', 'a'), ('\x08', 'b'), ('\x0c', 'f'), ('\n', 'n'), ('\r', 'r'), ('\t', 't'), ('\x0b', 'v'), ('\\', '\\')];

pub(super) fn quote(text: &str, delimiter: char, is_shown: fn(char) -> bool) -> String {
    let mut out = String::from(delimiter);
    for c in text.chars() {
        match (ESCAPES.iter().find(|(meaning, _)| *meaning == c), u32::from(c)) {
            (Some((_, letter)), _) => out.extend(['\\', *letter]),
            _ if c == delimiter => out.extend(['\\', c]),
            _ if is_shown(c) => out.push(c),
            (_, code @ ..0x80) => out.push_str(&format!("\\x{code:02x}")),
            (_, code @ ..0x10000) => out.push_str(&format!("\\u{code:04x}")),
            (_, code) => out.push_str(&format!("\\U{code:08x}")),
        }
    }
    out.push(delimiter);
    out
}

pub(super) fn unquote(literal: &str) -> Option<String> {
    let (hashes, quoted) = literal.split_at(literal.find(|c| c != '#')?);
    let quoted = quoted.strip_suffix(hashes)?;
    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let triple = quote.to_string().repeat(3);
    let lines = quoted.strip_prefix(&triple).and_then(|rest| rest.strip_prefix('\n').or(rest.strip_prefix("\r\n")));
    let (body, closer) = match lines {
        Some(lines) => (dedent(lines.strip_suffix(&triple)?)?, format!("{triple}{hashes}")),
        None if quoted.contains('\n') => return None,
        None => (quoted.strip_prefix(quote)?.strip_suffix(quote)?.to_owned(), format!("{quote}{hashes}")),
    };
    let escape = format!("\\{hashes}");
    let body = body.replace('\r', "");
    let mut rest = body.as_str();
    let mut out = Vec::new();
    loop {
        let (plain, escaped) = rest.split_once(&escape).map_or((rest, None), |(plain, after)| (plain, Some(after)));
        if lines.is_none() && plain.contains(&closer) {
            return None;
        }
        out.extend(plain.bytes());
        let Some(escaped) = escaped else { return Some(String::from_utf8_lossy(&out).into_owned()) };
        rest = unescape(escaped, quote, &escape, &mut out)?;
    }
}

/// Takes the indentation of the closing quotes off each line.
fn dedent(lines: &str) -> Option<String> {
    let (body, indent) = lines.rsplit_once('\n').unwrap_or(("", lines));
    if !indent.chars().all(char::is_whitespace) {
        return None;
    }
    let strip = |line| if matches!(line, "" | "\r") { Some("") } else { line.strip_prefix(indent) };
    Some(body.split('\n').map(strip).collect::<Option<Vec<_>>>()?.join("\n"))
}

/// Reads what follows an escape's backslash, and returns the rest.
fn unescape<'a>(text: &'a str, quote: char, escape: &str, out: &mut Vec<u8>) -> Option<&'a str> {
    fn number(text: &str, length: usize, radix: u32) -> Option<(u32, &str)> {
        let (digits, rest) = text.split_at_checked(length).filter(|(digits, _)| !digits.starts_with('+'))?;
        Some((u32::from_str_radix(digits, radix).ok()?, rest))
    }
    let mut chars = text.chars();
    let (letter, after) = (chars.next()?, chars.as_str());
    let (character, rest) = match letter {
        '\n' => return Some(after),
        'x' | '0'..='7' if quote == '\'' => {
            let (byte, rest) = if letter == 'x' { number(after, 2, 16) } else { number(text, 3, 8) }?;
            out.push(u8::try_from(byte).ok()?);
            return Some(rest);
        }
        'u' | 'U' => match number(after, if letter == 'u' { 4 } else { 8 }, 16)? {
            (high @ 0xD800..0xDC00, rest) => {
                let (low, rest) = number(rest.strip_prefix(escape)?.strip_prefix('u')?, 4, 16)?;
                (char::decode_utf16([high as u16, low as u16]).next()?.ok()?, rest)
            }
            (code, rest) => (char::from_u32(code)?, rest),
        },
        _ if letter == quote || letter == '/' => (letter, after),
        _ => (ESCAPES.iter().find(|(_, known)| *known == letter)?.0, after),
    };
    out.extend(character.encode_utf8(&mut [0; 4]).bytes());
    Some(rest)
}
