//! Ranges to fold, and to select.

use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize};

use super::source::{Source, slice, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// Its last line, with the closing bracket or quotes, stays in view.
    Block,
    Imports,
    Comments,
}

/// Those that span lines, in the order of the text.
pub fn folds(source: &Source<'_>) -> Vec<(TextRange, Fold)> {
    use SyntaxKind::*;
    let mut found = Vec::new();
    for element in source.root().descendants_with_tokens() {
        match element.kind() {
            StructLit | ListLit | ArgList | ParenExpr | Interpolation | String => {
                found.push((element.text_range(), Fold::Block))
            }
            ImportDecl => found.push((element.text_range(), Fold::Imports)),
            _ => {}
        }
    }
    let comments: Vec<TextRange> =
        tokens(source.root()).filter(is_comment_line).map(|token| token.text_range()).collect();
    let are_neighbours = |above: &TextRange, below: &TextRange| {
        let between = slice(source.text(), TextRange::new(above.end(), below.start()));
        between.trim().is_empty() && between.matches('\n').count() == 1
    };
    let runs = comments.chunk_by(are_neighbours).filter_map(|run| Some(run.first()?.cover(*run.last()?)));
    found.extend(runs.map(|run| (run, Fold::Comments)));
    found.retain(|fold| slice(source.text(), fold.0).contains('\n'));
    found.sort_by_key(|fold| fold.0.start());
    found
}

fn is_comment_line(token: &SyntaxToken) -> bool {
    token.kind() == SyntaxKind::Comment && token.prev_token().is_none_or(|before| before.text().contains('\n'))
}

/// Ever larger ranges around an offset, up to the whole file.
pub fn selections(source: &Source<'_>, offset: TextSize) -> Vec<TextRange> {
    const MOST_LEVELS: usize = 64;
    let Some(token) = source.token_at(offset).or_else(|| source.tokens_at(offset).next()) else {
        return vec![TextRange::default()];
    };
    let own = (token.kind() != SyntaxKind::Whitespace).then(|| token.text_range());
    let mut ranges: Vec<TextRange> =
        own.into_iter().chain(token.parent_ancestors().map(|node| node.text_range())).collect();
    ranges.dedup();
    ranges.truncate(MOST_LEVELS);
    ranges
}
