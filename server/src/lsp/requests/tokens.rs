//! Semantic tokens.

use lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend, Url,
};

use crate::ide::highlighting::{self, Highlight, Role, Trait};
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

const ROLES: [(Role, SemanticTokenType); 7] = [
    (Role::Package, SemanticTokenType::NAMESPACE),
    (Role::Type, SemanticTokenType::TYPE),
    (Role::Field, SemanticTokenType::PROPERTY),
    (Role::Variable, SemanticTokenType::VARIABLE),
    (Role::Function, SemanticTokenType::FUNCTION),
    (Role::Keyword, SemanticTokenType::KEYWORD),
    (Role::Parameter, SemanticTokenType::PARAMETER),
];

const TRAITS: [(Trait, SemanticTokenModifier); 5] = [
    (Trait::Declaration, SemanticTokenModifier::DECLARATION),
    (Trait::Standard, SemanticTokenModifier::DEFAULT_LIBRARY),
    (Trait::Hidden, SemanticTokenModifier::new("hidden")),
    (Trait::Optional, SemanticTokenModifier::new("optional")),
    (Trait::Required, SemanticTokenModifier::new("required")),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: ROLES.map(|role| role.1).into(),
        token_modifiers: TRAITS.map(|one| one.1).into(),
    }
}

/// Of a range, or of the whole document.
pub fn tokens(snapshot: &Snapshot, (uri, range): &(Url, Option<Range>)) -> Option<SemanticTokens> {
    let source = snapshot.source(uri)?;
    let within = range.map_or(source.root().text_range(), |range| snapshot.text_range(source.file, range));
    let mut last = Position::default();
    let encode = |Highlight { range, role, traits }| {
        let Range { start, end } = convert::range(snapshot, source.file, range);
        let before = std::mem::replace(&mut last, start);
        let bits = TRAITS.iter().zip(0..).filter(|(known, _)| traits.contains(&known.0)).map(|(_, bit)| 1 << bit).sum();
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: ROLES.iter().position(|known| known.0 == role)? as u32,
            token_modifiers_bitset: bits,
        })
    };
    let data = highlighting::highlights(&source, within).into_iter().filter_map(encode).collect();
    Some(SemanticTokens { result_id: None, data })
}
