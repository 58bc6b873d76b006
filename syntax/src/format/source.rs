//! The tokens of a file, and what was written between them.

use crate::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};

/// How far apart two things stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distance {
    #[default]
    Touching,
    Space,
    Line,
    /// With an empty line between them.
    Paragraph,
}

pub(super) struct Comment {
    pub distance: Distance,
    pub token: SyntaxToken,
}

/// A token other than a comma, with all that stands between it and the one before.
#[derive(Default)]
pub(super) struct Word {
    /// `None` for the end of the file.
    pub token: Option<SyntaxToken>,
    pub comments: Vec<Comment>,
    /// From the last comment, comma or token.
    pub distance: Distance,
    pub follows_comma: bool,
    pub comma_is_spaced: bool,
}

impl Word {
    pub fn starts_line(&self) -> bool {
        self.distance >= Distance::Line
    }

    pub fn is_closer(&self) -> bool {
        self.token.as_ref().is_some_and(|token| token.kind().is_closer())
    }

    pub fn has_comment_line(&self) -> bool {
        !self.comments.iter().all(ends_line)
    }

    /// Whether there are comments that belong to what precedes them: any but those directly above.
    pub fn has_remarks(&self) -> bool {
        match self.comments.split_first() {
            Some((first, rest)) if self.has_doc() => {
                first.distance < Distance::Line || rest.iter().any(|comment| comment.distance == Distance::Paragraph)
            }
            comments => comments.is_some(),
        }
    }

    /// Whether comments on lines of their own stand directly above.
    pub fn has_doc(&self) -> bool {
        let can_have_doc = self.token.as_ref().is_some_and(|token| !token.kind().is_closer());
        can_have_doc
            && self.distance == Distance::Line
            && self.comments.last().is_some_and(|last| last.distance >= Distance::Line)
    }
}

/// The place of the first word that starts at or after an offset.
pub(super) fn index_at(words: &[Word], offset: TextSize) -> usize {
    words.partition_point(|word| word.token.as_ref().is_some_and(|token| token.text_range().start() < offset))
}

pub(super) fn words(root: &SyntaxNode) -> Vec<Word> {
    let mut words = Vec::new();
    let mut word = Word::default();
    for token in root.descendants_with_tokens().filter_map(|element| element.into_token()) {
        match token.kind() {
            SyntaxKind::Whitespace => {
                word.distance = word.distance.max(match token.text().matches('\n').count() {
                    0 => Distance::Space,
                    1 => Distance::Line,
                    _ => Distance::Paragraph,
                });
            }
            SyntaxKind::Comment => word.comments.push(Comment { distance: std::mem::take(&mut word.distance), token }),
            SyntaxKind::Comma => {
                word.follows_comma = true;
                word.comma_is_spaced = word.distance == Distance::Space;
                if word.comments.is_empty() {
                    word.distance = Distance::Touching;
                }
            }
            _ => words.push(Word { token: Some(token), ..std::mem::take(&mut word) }),
        }
    }
    words.push(word);
    words
}

pub(super) fn ends_line(comment: &Comment) -> bool {
    comment.distance < Distance::Line
}

/// Puts the comment that ends the line before one word at the end of the line before a later one.
pub(super) fn postpone(words: &mut [Word], from: usize, to: usize) -> Option<()> {
    let [source, target] = words.get_disjoint_mut([from, to]).ok()?;
    let ends_its_line = target.starts_line() || target.token.is_none();
    if !source.comments.first().is_some_and(ends_line) || !ends_its_line {
        return None;
    }
    let mut comment = source.comments.remove(0);
    let is_taken = target.comments.first().is_some_and(ends_line);
    if is_taken {
        comment.distance = Distance::Line;
    }
    target.comments.insert(usize::from(is_taken), comment);
    Some(())
}
