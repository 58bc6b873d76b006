//! What a loader needs from the top of a file, found without reading the rest.

use super::Lexer;
use crate::SyntaxKind;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The text of each attribute before the package clause or, without one, before the first declaration.
    pub attributes: Vec<String>,
    pub package: Option<String>,
    /// The import paths, unquoted.
    pub imports: Vec<String>,
}

pub fn header(text: &str) -> Header {
    let mut header = Header::default();
    let significant = Lexer::new(text).filter(|token| !token.kind.is_trivia() && token.kind != SyntaxKind::Comma);
    let mut tokens = significant.map(|token| (token.kind, token.text(text))).peekable();
    while let Some((_, attribute)) = tokens.next_if(|token| token.0 == SyntaxKind::AttributeText) {
        header.attributes.push(attribute.to_owned());
    }
    if tokens.next_if(|token| token.1 == "package").is_some() {
        header.package = tokens.next_if(|token| token.0 == SyntaxKind::Ident).map(|token| token.1.to_owned());
    }
    while tokens.next_if(|token| token.0 == SyntaxKind::AttributeText).is_some() {}
    while tokens.next_if(|token| token.1 == "import").is_some() {
        let is_group = tokens.next_if(|token| token.0 == SyntaxKind::LParen).is_some();
        while let Some((kind, text)) = tokens.next_if(|token| matches!(token.0, SyntaxKind::Ident | SyntaxKind::String))
        {
            if kind == SyntaxKind::String {
                header.imports.extend(crate::literal::unquote(text));
                if !is_group {
                    break;
                }
            }
        }
        tokens.next_if(|token| token.0 == SyntaxKind::RParen);
    }
    header
}
