//! What a name in the text stands for, as far as syntax and scopes tell.

use cue_library::stdlib;
use cue_semantics::lower::PREDECLARED;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken};

use super::scopes::{Binding, BindingKind};
use super::source::Source;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// Any binding but a field: all its uses lie in this file.
    Local(Binding),
    /// Evaluation tells which. A plain reference has the label that is in scope, unless that is in another file.
    Field(Option<Binding>),
    /// A predeclared name, or a member of the standard package with this path.
    Standard { package: Option<&'static str>, name: String },
}

impl Symbol {
    pub fn of(source: &Source<'_>, token: &SyntaxToken) -> Option<Symbol> {
        let parent = token.parent().filter(|_| matches!(token.kind(), SyntaxKind::Ident | SyntaxKind::String))?;
        let outer = parent.parent();
        let local = |kind| Some(Symbol::Local(Binding { kind, token: token.clone() }));
        let standard = |package| Symbol::Standard { package, name: token.text().to_owned() };
        match parent.kind() {
            _ if token.text() == "_" => None,
            SyntaxKind::NameRef => Some(match source.scopes.resolve(token) {
                Some(binding) if binding.kind != BindingKind::Field => Symbol::Local(binding),
                None if is_predeclared(token.text()) && !source.is_package_name(token.text()) => standard(None),
                label => Symbol::Field(label),
            }),
            SyntaxKind::SelectorExpr => {
                let path = imported_path(source, &ast::SelectorExpr::cast(parent)?.operand()?);
                let package = path.and_then(|path| stdlib::package(&path));
                Some(package.map_or(Symbol::Field(None), |package| standard(Some(package.path))))
            }
            SyntaxKind::Label => Some(Symbol::Field(None)),
            SyntaxKind::Literal => {
                (*ast::IndexExpr::cast(outer?)?.index()?.syntax() == parent).then_some(Symbol::Field(None))
            }
            SyntaxKind::ImportSpec => Binding::of_import(&ast::ImportSpec::cast(parent)?).map(Symbol::Local),
            SyntaxKind::Param => local(BindingKind::Variable),
            SyntaxKind::PostfixAlias if outer.as_ref()?.kind() == SyntaxKind::Param => local(BindingKind::Variable),
            SyntaxKind::PrefixAlias | SyntaxKind::PostfixAlias => local(BindingKind::Alias),
            SyntaxKind::LetClause if outer?.kind() != SyntaxKind::Comprehension => local(BindingKind::Let),
            SyntaxKind::LetClause | SyntaxKind::ForClause | SyntaxKind::TryClause => local(BindingKind::Variable),
            _ => None,
        }
    }
}

pub fn is_predeclared(name: &str) -> bool {
    PREDECLARED.contains(&name) || name.starts_with("__")
}

/// The import path, if the expression is the name of an import.
pub fn imported_path(source: &Source<'_>, expr: &ast::Expr) -> Option<String> {
    let ast::Expr::Name(name) = expr else { return None };
    source.scopes.resolve(&name.token()?)?.import_path()
}
