//! Files, fields and comprehensions.

use super::{AstNode, Error, Expr, Interpolation, ListLit, ParenExpr, StructLit};
use super::{child, children, choice, nodes, token, tokens};
use crate::{SyntaxKind, SyntaxToken};

nodes! {
    SourceFile,
    PackageClause,
    ImportDecl,
    ImportSpec,
    Attribute,
    /// `X=label~(K,V)?: value @attribute()`. In `a: b: 1` the value of `a` is itself a field.
    Field,
    Label,
    /// `X=`
    PrefixAlias,
    /// `~V` or `~(K,V)`
    PostfixAlias,
    /// `...`, and in a list `...T`.
    Ellipsis,
    Embedding,
    Comprehension,
    ForClause,
    IfClause,
    /// A clause of a comprehension, or a declaration.
    LetClause,
    TryClause,
    /// `else {...}` or `otherwise {...}`
    Fallback,
}

choice! {
    /// What a struct or, after its header, a file holds.
    Decl {
        Field(Field),
        Let(LetClause),
        Embedding(Embedding),
        Comprehension(Comprehension),
        Ellipsis(Ellipsis),
        Attribute(Attribute),
        Error(Error),
    }
}

choice! {
    Clause {
        For(ForClause),
        If(IfClause),
        Let(LetClause),
        Try(TryClause),
    }
}

#[derive(Clone, Debug)]
pub enum FieldValue {
    Expr(Expr),
    /// The rest of `a: b: 1`.
    Field(Field),
}

#[derive(Clone, Debug)]
pub enum LabelKind {
    /// Keywords, `true` and `null` too.
    Ident(SyntaxToken),
    String(SyntaxToken),
    Interpolation(Interpolation),
    Dynamic(ParenExpr),
    Pattern(ListLit),
}

impl SourceFile {
    pub fn package(&self) -> Option<PackageClause> {
        self.0.children().find(|node| node.kind() != SyntaxKind::Attribute).and_then(PackageClause::cast)
    }

    /// The attributes before anything else, where `@experiment`, `@if` and `@extern` count.
    pub fn leading_attributes(&self) -> impl Iterator<Item = Attribute> + use<> {
        self.0.children().map_while(Attribute::cast)
    }

    pub fn import_decls(&self) -> impl Iterator<Item = ImportDecl> + use<> {
        children(&self.0)
    }

    pub fn imports(&self) -> impl Iterator<Item = ImportSpec> + use<> {
        self.import_decls().flat_map(|decl| decl.specs())
    }

    pub fn decls(&self) -> impl Iterator<Item = Decl> + use<> {
        children(&self.0)
    }
}

impl PackageClause {
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }
}

impl ImportDecl {
    pub fn specs(&self) -> impl Iterator<Item = ImportSpec> + use<> {
        children(&self.0)
    }
}

impl ImportSpec {
    pub fn alias(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }

    pub fn path_token(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::String)
    }

    pub fn path(&self) -> Option<String> {
        crate::literal::unquote(self.path_token()?.text())
    }
}

impl Attribute {
    /// The name, and the text between the parentheses, which [`crate::attribute::arguments`] splits.
    pub fn name_and_body(&self) -> (String, String) {
        let text = self.0.to_string();
        let (name, body) = crate::attribute::split(&text);
        (name.to_owned(), body.to_owned())
    }
}

impl Field {
    pub fn prefix_alias(&self) -> Option<PrefixAlias> {
        self.0.first_child().and_then(PrefixAlias::cast)
    }

    pub fn label(&self) -> Option<Label> {
        child(&self.0)
    }

    pub fn postfix_alias(&self) -> Option<PostfixAlias> {
        child(&self.0)
    }

    /// The `?` or `!`.
    pub fn marker(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next().filter(|token| matches!(token.kind(), SyntaxKind::Question | SyntaxKind::Bang))
    }

    pub fn colon(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Colon)
    }

    pub fn value(&self) -> Option<FieldValue> {
        self.0.children().find_map(FieldValue::cast)
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute> + use<> {
        children(&self.0)
    }

    pub fn doc_comment(&self) -> Option<String> {
        super::doc_comment(&self.0)
    }
}

impl AstNode for FieldValue {
    fn cast(node: crate::SyntaxNode) -> Option<Self> {
        match node.kind() {
            SyntaxKind::Field => Some(FieldValue::Field(Field(node))),
            _ => Expr::cast(node).map(FieldValue::Expr),
        }
    }

    fn syntax(&self) -> &crate::SyntaxNode {
        match self {
            FieldValue::Expr(expr) => expr.syntax(),
            FieldValue::Field(field) => field.syntax(),
        }
    }
}

impl Label {
    pub fn kind(&self) -> Option<LabelKind> {
        Some(match self.0.first_child_or_token()? {
            rowan::NodeOrToken::Token(token) if token.kind() == SyntaxKind::Ident => LabelKind::Ident(token),
            rowan::NodeOrToken::Token(token) => LabelKind::String(token),
            rowan::NodeOrToken::Node(node) => match Expr::cast(node)? {
                Expr::Interpolation(node) => LabelKind::Interpolation(node),
                Expr::Paren(node) => LabelKind::Dynamic(node),
                Expr::List(node) => LabelKind::Pattern(node),
                _ => return None,
            },
        })
    }

    /// The name of a bare or quoted label, without quotes.
    pub fn name(&self) -> Option<String> {
        match self.kind()? {
            LabelKind::Ident(token) => Some(token.text().to_owned()),
            LabelKind::String(token) => crate::literal::unquote(token.text()),
            _ => None,
        }
    }
}

impl PrefixAlias {
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }
}

/// Of `a` or `a, b`: the first of two names, and the last name.
fn name_pair(parent: &crate::SyntaxNode) -> (Option<SyntaxToken>, Option<SyntaxToken>) {
    let mut names = tokens(parent).filter(|token| token.kind() == SyntaxKind::Ident);
    match (names.next(), names.next()) {
        (only, None) => (None, only),
        pair => pair,
    }
}

impl PostfixAlias {
    /// `K` in `~(K,V)`.
    pub fn label_name(&self) -> Option<SyntaxToken> {
        name_pair(&self.0).0
    }

    /// `V` in `~V` and `~(K,V)`.
    pub fn field_name(&self) -> Option<SyntaxToken> {
        name_pair(&self.0).1
    }
}

impl Ellipsis {
    pub fn element_type(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl Embedding {
    pub fn expr(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl Comprehension {
    pub fn clauses(&self) -> impl Iterator<Item = Clause> + use<> {
        children(&self.0)
    }

    pub fn body(&self) -> Option<StructLit> {
        child(&self.0)
    }

    pub fn fallback(&self) -> Option<Fallback> {
        child(&self.0)
    }
}

impl ForClause {
    pub fn key(&self) -> Option<SyntaxToken> {
        name_pair(&self.0).0
    }

    pub fn value(&self) -> Option<SyntaxToken> {
        name_pair(&self.0).1
    }

    pub fn source(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl IfClause {
    pub fn condition(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl LetClause {
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }

    pub fn value(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl TryClause {
    /// Absent in `try {...}`.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }

    pub fn value(&self) -> Option<Expr> {
        child(&self.0)
    }
}

impl Fallback {
    pub fn keyword(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next()
    }

    pub fn body(&self) -> Option<StructLit> {
        child(&self.0)
    }
}
