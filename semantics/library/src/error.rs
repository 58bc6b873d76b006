use std::fmt;

/// Why an operation on plain values gave no result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    pub message: String,
    pub kind: ErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// The input is wrong, and `cue` rejects it too.
    Invalid,
    /// The input may be right, but we cannot compute the result.
    Incomplete,
    /// The result would be absurdly large or slow, though `cue` sets no limit.
    Limit,
}

impl Error {
    pub fn invalid(message: impl Into<String>) -> Error {
        Error { message: message.into(), kind: ErrorKind::Invalid }
    }

    pub fn incomplete(message: impl Into<String>) -> Error {
        Error { message: message.into(), kind: ErrorKind::Incomplete }
    }

    pub fn limit(message: impl Into<String>) -> Error {
        Error { message: message.into(), kind: ErrorKind::Limit }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
