//! Expressions.

use super::{AstNode, Comprehension, Decl, Ellipsis, FuncLit, LabelledArg, PrefixAlias};
use super::{child, children, choice, nodes, token, tokens};
use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

nodes! {
    NameRef,
    /// A number, a string or bytes without interpolation, `null`, `true`, `false` or `_|_`.
    Literal,
    Interpolation,
    StructLit,
    ListLit,
    /// `#[...]` or `#{...}`
    ClosedLit,
    ParenExpr,
    /// `X=value`, as a field's value or between a pattern's brackets.
    AliasExpr,
    SelectorExpr,
    IndexExpr,
    SliceExpr,
    CallExpr,
    ArgList,
    /// `#Foo(a: 1)`, which `cue` does not accept. In a file that turns on `functions` this is a [`CallExpr`].
    ShorthandCall,
    /// The parentheses of a [`ShorthandCall`].
    FieldArgs,
    /// Bounds and the `*` of a default too.
    UnaryExpr,
    /// Two or more operands, with operators of one precedence between them.
    BinaryExpr,
    /// `value...` or `reference?`
    PostfixExpr,
    /// Skipped tokens or, when empty, an expression that is missing.
    Error,
}

choice! {
    Expr {
        Name(NameRef),
        Literal(Literal),
        Interpolation(Interpolation),
        Struct(StructLit),
        List(ListLit),
        Closed(ClosedLit),
        Func(FuncLit),
        Paren(ParenExpr),
        Alias(AliasExpr),
        Selector(SelectorExpr),
        Index(IndexExpr),
        Slice(SliceExpr),
        Call(CallExpr),
        Shorthand(ShorthandCall),
        Unary(UnaryExpr),
        Binary(BinaryExpr),
        Postfix(PostfixExpr),
        Error(Error),
    }
}

#[derive(Clone, Debug)]
pub enum Element {
    Expr(Expr),
    Comprehension(Comprehension),
    Ellipsis(Ellipsis),
}

impl AstNode for Element {
    fn cast(node: SyntaxNode) -> Option<Self> {
        match node.kind() {
            SyntaxKind::Comprehension => Some(Element::Comprehension(Comprehension(node))),
            SyntaxKind::Ellipsis => Some(Element::Ellipsis(Ellipsis(node))),
            _ => Expr::cast(node).map(Element::Expr),
        }
    }

    fn syntax(&self) -> &SyntaxNode {
        match self {
            Element::Expr(node) => node.syntax(),
            Element::Comprehension(node) => node.syntax(),
            Element::Ellipsis(node) => node.syntax(),
        }
    }
}

/// Gives each node a method for its first expression.
macro_rules! first_expr {
    ($($node:ident . $method:ident),*) => {$(
        impl $node {
            pub fn $method(&self) -> Option<Expr> {
                child(&self.0)
            }
        }
    )*};
}

first_expr!(ClosedLit.literal, ParenExpr.inner, AliasExpr.value, CallExpr.callee, ShorthandCall.callee);
first_expr!(SelectorExpr.operand, IndexExpr.operand, SliceExpr.operand, UnaryExpr.operand, PostfixExpr.operand);

impl NameRef {
    pub fn token(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }
}

impl Literal {
    pub fn token(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }
}

impl Interpolation {
    /// The text around the expressions, which [`crate::literal::decode_pieces`] decodes.
    pub fn pieces(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        tokens(&self.0)
    }

    pub fn exprs(&self) -> impl Iterator<Item = Expr> + use<> {
        children(&self.0)
    }
}

impl StructLit {
    pub fn decls(&self) -> impl Iterator<Item = Decl> + use<> {
        children(&self.0)
    }

    pub fn closing_brace(&self) -> Option<SyntaxToken> {
        self.0.last_child_or_token()?.into_token().filter(|token| token.kind() == SyntaxKind::RBrace)
    }
}

impl ListLit {
    pub fn elements(&self) -> impl Iterator<Item = Element> + use<> {
        children(&self.0)
    }
}

impl ClosedLit {
    pub fn hash(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }
}

impl AliasExpr {
    pub fn name(&self) -> Option<SyntaxToken> {
        child::<PrefixAlias>(&self.0)?.name()
    }
}

impl SelectorExpr {
    /// The identifier or string after the dot.
    pub fn name(&self) -> Option<SyntaxToken> {
        self.0.last_child_or_token()?.into_token().filter(|token| token.kind() != SyntaxKind::Dot)
    }
}

impl IndexExpr {
    pub fn index(&self) -> Option<Expr> {
        children(&self.0).nth(1)
    }
}

impl SliceExpr {
    pub fn low(&self) -> Option<Expr> {
        let colon = token(&self.0, SyntaxKind::Colon)?.text_range();
        children::<Expr>(&self.0).skip(1).find(|bound| bound.range().end() <= colon.start())
    }

    pub fn high(&self) -> Option<Expr> {
        let colon = token(&self.0, SyntaxKind::Colon)?.text_range();
        children::<Expr>(&self.0).find(|bound| bound.range().start() >= colon.end())
    }
}

impl CallExpr {
    pub fn arg_list(&self) -> Option<ArgList> {
        child(&self.0)
    }

    /// The arguments without a label, which stand first.
    pub fn args(&self) -> impl Iterator<Item = Expr> + use<> {
        self.arg_list().into_iter().flat_map(|list| children(&list.0))
    }

    pub fn labelled_args(&self) -> impl Iterator<Item = LabelledArg> + use<> {
        self.arg_list().into_iter().flat_map(|list| children(&list.0))
    }

    /// The `...` that makes the call a partial application.
    pub fn ellipsis(&self) -> Option<Ellipsis> {
        child(&self.arg_list()?.0)
    }
}

impl ShorthandCall {
    pub fn fields(&self) -> Option<FieldArgs> {
        child(&self.0)
    }
}

impl FieldArgs {
    pub fn decls(&self) -> impl Iterator<Item = Decl> + use<> {
        children(&self.0)
    }
}

impl UnaryExpr {
    pub fn operator(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }
}

impl BinaryExpr {
    /// One more than there are operators: a missing operand is an empty [`Error`].
    pub fn operands(&self) -> impl Iterator<Item = Expr> + use<> {
        children(&self.0)
    }

    pub fn operators(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        tokens(&self.0)
    }
}

impl PostfixExpr {
    pub fn operator(&self) -> Option<SyntaxToken> {
        self.0.last_child_or_token()?.into_token()
    }
}
