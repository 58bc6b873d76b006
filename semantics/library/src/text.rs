//! Turns the bytes of a file into text, without ever guessing.

use std::fmt;

use crate::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte-order mark. Line ends are as they were.
    pub text: String,
    /// How the file was encoded, unless it was plain UTF-8.
    pub note: Option<Encoding>,
}

/// An encoding that a byte-order mark announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
}

impl Encoding {
    /// The bytes that [`decode`] reads back as this text, mark included.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = format!("\u{feff}{text}");
        match self {
            Encoding::Utf8WithMark => marked.into_bytes(),
            Encoding::Utf16LittleEndian => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16BigEndian => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Encoding::Utf8WithMark { "UTF-8 with a byte-order mark" } else { "UTF-16" })
    }
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. For anything else, the error names the likely cause.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let (text, note) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(unreadable("the file is UTF-32")),
        [0xEF, 0xBB, 0xBF, rest @ ..] => (utf8(rest)?, Some(Encoding::Utf8WithMark)),
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes)?, Some(Encoding::Utf16LittleEndian)),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes)?, Some(Encoding::Utf16BigEndian)),
        _ if is_rich_in_zeros(bytes) => {
            return Err(unreadable(
                "the file is full of zero bytes, so it is binary, or UTF-16 without a byte-order mark",
            ));
        }
        _ => (utf8(bytes)?, None),
    };
    Ok(Decoded { text, note })
}

fn unreadable(cause: &str) -> Error {
    Error::invalid(format!("{cause}; save it as UTF-8"))
}

/// In UTF-16, every other byte of ASCII text is zero. A stray zero is left for the parser to mark.
fn is_rich_in_zeros(bytes: &[u8]) -> bool {
    let start = bytes.get(..1024).unwrap_or(bytes);
    let zeros = start.iter().filter(|byte| **byte == 0).count();
    zeros > 1 && zeros * 8 > start.len()
}

fn utf8(bytes: &[u8]) -> Result<String, Error> {
    let (valid, rest) = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => bytes.split_at(error.valid_up_to()),
    };
    let (line, byte) = (valid.split(|&byte| byte == b'\n').count(), rest.first().unwrap_or(&0));
    Err(unreadable(&format!(
        "the byte 0x{byte:02X} on line {line} is not UTF-8, so the file may be Latin-1 or Windows-1252"
    )))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(unreadable("the file is marked as UTF-16, but ends in the middle of a character"));
    };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.map_err(|_| unreadable("the file is marked as UTF-16, but holds half a surrogate pair"))
}

#[cfg(test)]
mod tests {
    use super::{Decoded, Encoding, decode};

    #[test]
    fn marked_encodings_give_the_same_text() {
        let text = "é: 😀\r\n";
        assert_eq!(decode(text.as_bytes()), Ok(Decoded { text: text.into(), note: None }));
        for encoding in [Encoding::Utf8WithMark, Encoding::Utf16LittleEndian, Encoding::Utf16BigEndian] {
            assert_eq!(decode(&encoding.encode(text)), Ok(Decoded { text: text.into(), note: Some(encoding) }));
        }
    }

    #[test]
    fn refusals_name_their_cause() {
        for (bytes, cause) in [
            (&b"a: 1\nb: caf\xE9"[..], "0xE9 on line 2"),
            (b"a\0:\0 \x001\0", "without a byte-order mark"),
            (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
            (b"\xFF\xFEa\0b", "middle of a character"),
            (b"\xFE\xFF\xD8\x01\0a", "surrogate"),
        ] {
            assert!(decode(bytes).unwrap_err().message.contains(cause), "{cause}");
        }
    }
}
