//! Writes the tokens in order, and fills the gaps between them.
//!
//! There are two ways to indent. A *scope* is lazy: it indents only from the first line break that falls directly in
//! it, so `f([{` followed by a line break indents once. [`Writer::indented`] leaves the choice to its caller.

use std::borrow::Cow;
use std::vec::IntoIter;

use super::source::{Comment, Distance, Word, index_at};
use crate::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};

/// What is wanted before a token. What was written is kept where it lies between `least` and `most`.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub least: Distance,
    pub most: Distance,
    /// What stands there when the token stays on its line.
    pub space: Space,
    pub comma: Comma,
    /// What stands before a comment that ends the line.
    pub comment_space: Space,
    /// Whether a line break here also ends the columns.
    pub ends_columns: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    None,
    AsWritten,
    One,
    TabStop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comma {
    Never,
    Always,
    BeforeLineBreak,
    WithinLine,
}

impl Gap {
    pub const AS_WRITTEN: Gap = Gap {
        least: Distance::Touching,
        most: Distance::Paragraph,
        space: Space::AsWritten,
        comma: Comma::Never,
        comment_space: Space::TabStop,
        ends_columns: false,
    };
    /// No space, but a line break stays.
    pub const TIGHT: Gap = Gap { space: Space::None, ..Gap::AS_WRITTEN };
    /// One space, but a line break stays.
    pub const SPACED: Gap = Gap { space: Space::One, ..Gap::AS_WRITTEN };
    pub const GLUED: Gap = Gap::TIGHT.on_same_line();
    pub const ONE_SPACE: Gap = Gap::SPACED.on_same_line();

    pub const fn on_same_line(self) -> Gap {
        Gap { most: Distance::Space, ..self }
    }
}

#[derive(Default)]
pub(super) struct Line {
    pub indent: usize,
    /// The pieces of text that end at a tab stop.
    pub cells: Vec<String>,
    /// What follows the last tab stop.
    pub rest: String,
    /// Whether the columns of the line above end there.
    pub starts_columns: bool,
}

/// Where a token was written.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub source: TextSize,
    pub line: usize,
    /// In bytes from the line's last tab stop or indentation.
    pub start: usize,
    pub end: usize,
}

pub(super) struct Page {
    pub lines: Vec<Line>,
    pub places: Vec<Place>,
}

/// The text for a token on a line with this indentation.
pub(super) type Spelling = fn(&SyntaxToken, usize) -> Cow<'_, str>;

pub(super) struct Writer {
    spelling: Spelling,
    places: Vec<Place>,
    words: IntoIter<Word>,
    lines: Vec<Line>,
    line: Line,
    /// For each open scope, whether it has indented.
    scopes: Vec<bool>,
    indent: usize,
    gap: Gap,
    previous: Option<SyntaxKind>,
    line_has_brace: bool,
    opens_scope: bool,
    /// Inside the interpolation of a single-line string.
    pub keeps_one_line: bool,
}

impl Writer {
    pub fn new(words: Vec<Word>, spelling: Spelling) -> Writer {
        Writer {
            spelling,
            places: Vec::with_capacity(words.len()),
            words: words.into_iter(),
            lines: Vec::new(),
            line: Line::default(),
            scopes: Vec::new(),
            indent: 0,
            gap: Gap::AS_WRITTEN,
            previous: None,
            line_has_brace: false,
            opens_scope: false,
            keeps_one_line: false,
        }
    }

    /// Asks something about the next token.
    pub fn next_is(&self, test: impl FnOnce(&Word) -> bool) -> bool {
        self.words.as_slice().first().is_some_and(test)
    }

    /// The token that follows a node which is yet to be written.
    pub fn word_after(&self, node: &SyntaxNode) -> Option<&Word> {
        let words = self.words.as_slice();
        words.get(index_at(words, node.text_range().end()))
    }

    /// The tokens of a node which is yet to be written.
    pub fn words_of(&self, node: &SyntaxNode) -> &[Word] {
        let (words, range) = (self.words.as_slice(), node.text_range());
        words.get(index_at(words, range.start())..index_at(words, range.end())).unwrap_or_default()
    }

    pub fn word_at_end(&self, node: &SyntaxNode) -> Option<&Word> {
        self.words_of(node).last()
    }

    pub fn line_number(&self) -> usize {
        self.lines.len()
    }

    pub fn line_has_brace(&self) -> bool {
        self.line_has_brace
    }

    pub fn follows_bracket(&self) -> bool {
        matches!(self.previous, Some(SyntaxKind::RBrace | SyntaxKind::RBracket))
    }

    /// Sets the gap before the next token.
    pub fn gap(&mut self, gap: Gap) -> &mut Writer {
        self.gap = gap;
        self
    }

    pub fn token(&mut self) {
        self.write_word(false);
    }

    /// Lines that begin within the content go one level deeper, if the condition holds.
    pub fn indented(&mut self, condition: bool, content: impl FnOnce(&mut Writer)) {
        self.indent += usize::from(condition);
        content(self);
        self.indent -= usize::from(condition);
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(false);
    }

    /// Opens a scope that leaves out the gap before its first token.
    pub fn open_scope_after_token(&mut self) {
        self.opens_scope = true;
    }

    pub fn close_scope(&mut self) {
        self.indent -= usize::from(self.scopes.pop().unwrap_or_default());
    }

    /// Writes a closing bracket outside its scope, and the comments before it inside.
    pub fn closing_token(&mut self) {
        self.write_word(true);
    }

    /// Leaves a parenthesis out. What stood before an opening one now stands before the next token.
    pub fn skip_parenthesis(&mut self) {
        if let (Some(skipped), Some(next)) = (self.words.next(), self.words.as_mut_slice().first_mut()) {
            if skipped.token.is_some_and(|token| token.kind() == SyntaxKind::LParen) {
                next.distance = skipped.distance;
            }
            next.comments.splice(..0, skipped.comments);
        }
    }

    pub fn empty_line(&mut self) {
        self.lines.push(Line::default());
    }

    /// Closes braces that the source does not have.
    pub fn insert_closing_brace(&mut self) {
        self.break_line(Distance::Line, true);
        self.insert("}");
        self.previous = Some(SyntaxKind::RBrace);
    }

    /// Writes text that the source does not have.
    pub fn insert(&mut self, text: &str) {
        self.line.rest.push_str(text);
    }

    pub fn finish(mut self) -> Page {
        let comments = self.words.next().map(|end| end.comments).unwrap_or_default();
        self.write_comments(&comments, self.gap);
        self.lines.push(self.line);
        Page { lines: self.lines, places: self.places }
    }

    fn write_word(&mut self, closes_scope: bool) {
        let Some(Word { token: Some(token), comments, distance, .. }) = self.words.next() else { return };
        let gap = std::mem::replace(&mut self.gap, Gap::AS_WRITTEN);
        let most = if self.keeps_one_line { Distance::Space } else { gap.most };
        // A wanted empty line goes above the comments, unless there already is one among or below them.
        let has_own_line_comment = comments.iter().any(|comment| comment.distance >= Distance::Line);
        let has_paragraph =
            distance == Distance::Paragraph || comments.iter().any(|comment| comment.distance == Distance::Paragraph);
        let least = if has_own_line_comment { Distance::Line } else { gap.least };
        let mut wanted = distance.max(least).min(most);
        if !comments.is_empty() {
            wanted = wanted.max(Distance::Line);
        }
        let breaks = wanted >= Distance::Line;
        if gap.comma == Comma::Always || gap.comma == if breaks { Comma::BeforeLineBreak } else { Comma::WithinLine } {
            self.insert(",");
        }
        self.write_comments(&comments, if has_paragraph { Gap { least: Distance::Line, ..gap } } else { gap });
        if closes_scope {
            self.close_scope();
        } else if breaks {
            self.indent_scope();
        }
        if breaks {
            self.break_line(wanted, gap.ends_columns);
        } else {
            self.write_space(gap.space, distance);
        }
        let start = self.line.rest.len();
        self.insert(&(self.spelling)(&token, self.indent));
        let (source, line) = (token.text_range().start(), self.lines.len());
        self.places.push(Place { source, line, start, end: self.line.rest.len() });
        if std::mem::take(&mut self.opens_scope) {
            self.open_scope();
        }
        self.previous = Some(token.kind());
        self.line_has_brace |= token.kind() == SyntaxKind::LBrace;
    }

    fn write_comments(&mut self, comments: &[Comment], gap: Gap) {
        let mut least = gap.least;
        for comment in comments {
            if comment.distance >= Distance::Line {
                self.indent_scope();
                self.break_line(comment.distance.max(std::mem::take(&mut least)), gap.ends_columns);
            } else {
                self.write_space(gap.comment_space, comment.distance);
            }
            self.insert(comment.token.text().trim_end_matches('\r'));
        }
    }

    fn is_at_start(&self) -> bool {
        self.previous.is_none() && self.line.rest.is_empty()
    }

    fn write_space(&mut self, space: Space, written: Distance) {
        match space {
            _ if self.is_at_start() => {}
            Space::One => self.insert(" "),
            Space::AsWritten if written == Distance::Space => self.insert(" "),
            Space::TabStop => self.line.cells.push(std::mem::take(&mut self.line.rest)),
            Space::None | Space::AsWritten => {}
        }
    }

    fn indent_scope(&mut self) {
        if let Some(has_indented @ false) = self.scopes.last_mut() {
            *has_indented = true;
            self.indent += 1;
        }
    }

    fn break_line(&mut self, distance: Distance, starts_columns: bool) {
        if self.is_at_start() {
            return;
        }
        self.line_has_brace = false;
        let next = Line { indent: self.indent, starts_columns, ..Line::default() };
        self.lines.push(std::mem::replace(&mut self.line, next));
        if distance == Distance::Paragraph {
            self.lines.push(Line::default());
        }
    }
}
