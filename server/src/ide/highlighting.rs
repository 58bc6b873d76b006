//! Semantic tokens: the roles of names, which a grammar cannot always tell.

use cue_library::stdlib;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange};

use super::scopes::BindingKind;
use super::signatures::Function;
use super::source::{Source, tokens};
use super::symbol::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Package,
    /// A definition, or a predeclared type.
    Type,
    Field,
    Variable,
    Function,
    Keyword,
    Parameter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Declaration,
    Standard,
    Hidden,
    Optional,
    Required,
}

pub struct Highlight {
    pub range: TextRange,
    pub role: Role,
    pub traits: Vec<Trait>,
}

/// In the order of the text. None spans lines.
pub fn highlights(source: &Source<'_>, within: TextRange) -> Vec<Highlight> {
    let shown = tokens(source.root()).filter(|token| within.intersect(token.text_range()).is_some());
    shown.filter(|token| !token.text().contains(['\n', '\r'])).filter_map(|token| highlight(source, &token)).collect()
}

fn highlight(source: &Source<'_>, token: &SyntaxToken) -> Option<Highlight> {
    let (parent, text) = (token.parent()?.kind(), token.text());
    let (role, traits) = match token.kind() {
        SyntaxKind::NullKw | SyntaxKind::TrueKw | SyntaxKind::FalseKw => return None,
        kind if kind.is_keyword() => (Role::Keyword, Vec::new()),
        SyntaxKind::Ident if parent == SyntaxKind::PackageClause => (Role::Package, vec![Trait::Declaration]),
        SyntaxKind::String if parent != SyntaxKind::Label => return None,
        SyntaxKind::Ident if super::parameters::is_label(source, token) => {
            (Role::Parameter, Vec::from_iter((parent == SyntaxKind::Param).then_some(Trait::Declaration)))
        }
        _ => match Symbol::of(source, token)? {
            Symbol::Local(binding) => {
                let role = match binding.token.parent_ancestors().nth(1).map(|outer| outer.kind()) {
                    _ if binding.kind == BindingKind::Import => Role::Package,
                    Some(SyntaxKind::Param) => Role::Parameter,
                    _ => Role::Variable,
                };
                (role, Vec::from_iter((binding.token == *token).then_some(Trait::Declaration)))
            }
            Symbol::Standard { package, name } => {
                let member = package.and_then(|path| stdlib::package(path)?.member(&name));
                let role = match (Function::named(package, &name), member.map(|member| member.body)) {
                    (_, Some(stdlib::Body::Constant(_))) => Role::Variable,
                    (_, Some(stdlib::Body::Source)) | (None, _) => Role::Type,
                    (Some(_), _) => Role::Function,
                };
                (role, vec![Trait::Standard])
            }
            Symbol::Field(in_scope) => {
                let is_label = parent == SyntaxKind::Label;
                let label = in_scope.map(|binding| binding.token).or_else(|| is_label.then(|| token.clone()));
                let marker = label.and_then(|label| ast::Field::cast(label.parent()?.parent()?)?.marker());
                let presence =
                    marker.map(|marker| if marker.text() == "?" { Trait::Optional } else { Trait::Required });
                let traits =
                    [is_label.then_some(Trait::Declaration), text.starts_with('_').then_some(Trait::Hidden), presence];
                let is_definition = text.starts_with('#') || text.starts_with("_#");
                let role = if is_definition { Role::Type } else { Role::Field };
                (if is_function(token) { Role::Function } else { role }, traits.into_iter().flatten().collect())
            }
        },
    };
    Some(Highlight { range: token.text_range(), role, traits })
}

/// Whether the name is called, or labels a function literal.
fn is_function(name: &SyntaxToken) -> bool {
    name.parent_ancestors().nth(1).is_some_and(|outer| match outer.kind() {
        SyntaxKind::Field if name.parent().is_some_and(|own| own.kind() == SyntaxKind::Label) => {
            outer.children().any(|value| value.kind() == SyntaxKind::FuncLit)
        }
        kind => kind == SyntaxKind::CallExpr,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::source::slice;
    use crate::ide::testing::Fixture;

    #[test]
    fn functions_and_their_parameters() {
        let fixture = Fixture::new("@experiment(functions)\nf: func(a: _, b~c: _): a + c\nx: f(a: 1)");
        let source = fixture.source();
        let shown = |one: &Highlight| format!("{} {:?}, ", slice(source.text(), one.range), one.role);
        assert_eq!(
            String::from_iter(highlights(&source, source.root().text_range()).iter().map(shown)),
            "f Function, func Keyword, a Parameter, b Parameter, c Parameter, a Parameter, c Parameter, \
             x Field, f Function, a Parameter, "
        );
    }

    #[test]
    fn names_are_told_apart() {
        let fixture = Fixture::new("import \"math\"\n#A: {a!: int, b?: a, _c: math.Abs(L)}\nlet L = 1");
        let source = fixture.source();
        let shown = |one: &Highlight| format!("{} {:?} {:?}", slice(source.text(), one.range), one.role, one.traits);
        let expected = [
            "import Keyword []",
            "#A Type [Declaration]",
            "a Field [Declaration, Required]",
            "int Type [Standard]",
            "b Field [Declaration, Optional]",
            "a Field [Required]",
            "_c Field [Declaration, Hidden]",
            "math Package []",
            "Abs Function [Standard]",
            "L Variable []",
            "let Keyword []",
            "L Variable [Declaration]",
        ];
        assert_eq!(highlights(&source, source.root().text_range()).iter().map(shown).collect::<Vec<_>>(), expected);
    }
}
