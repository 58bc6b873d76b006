//! CUE as text: a recovering parser to a lossless tree, typed nodes, and literals.
//!
//! Any text parses. The parser takes the syntax of every experiment and language version; whether a file may use it
//! is for the caller to say. Two experiments give old text a new meaning (`f(a: 1)` and `#[0]`), and there the file's
//! own `@experiment` attribute decides.

pub mod ast;
pub mod attribute;
mod format;
mod kind;
mod lexer;
pub mod literal;
mod parser;

pub use format::{Layout, format};
pub use kind::{CueLanguage, SyntaxKind};
pub use lexer::{Header, header};
pub use rowan::{GreenNode, NodeOrToken, TextRange, TextSize, TokenAtOffset, WalkEvent};

pub type SyntaxNode = rowan::SyntaxNode<CueLanguage>;
pub type SyntaxToken = rowan::SyntaxToken<CueLanguage>;
pub type SyntaxElement = rowan::SyntaxElement<CueLanguage>;

/// Nodes below this depth are given up with an error, so that code which walks a tree may recurse.
pub const MAX_DEPTH: usize = 1000;

/// A tree and its errors. Unlike its nodes, it can cross threads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// The text is deeper than [`MAX_DEPTH`], but may be valid.
    pub is_limit: bool,
}

impl Parse {
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn file(&self) -> ast::SourceFile {
        ast::SourceFile(self.syntax())
    }

    /// In source order, and at most one a line: a second is nearly always an echo of the first.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

/// Parses a file. The text must be shorter than 4 GiB.
pub fn parse(text: &str) -> Parse {
    parse_edited(text, text)
}

/// Parses text that is being edited. A label that was typed since the file was `saved`, and has no value on its line
/// or indented below it, is an error; `cue` would take the next field for its value.
pub fn parse_edited(text: &str, saved: &str) -> Parse {
    let (green, errors) = parser::parse(text, saved);
    Parse { green, errors }
}

fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end.max(start) as u32))
}
