//! The `functions` experiment.

use super::{AstNode, Attribute, Ellipsis, Expr, PostfixAlias};
use super::{child, children, nodes, token, tokens};
use crate::{SyntaxKind, SyntaxToken};

nodes! {
    /// `func(parameters) -> result: body`. Without a body it is a function type.
    FuncLit,
    ParamList,
    /// `name~alias!: constraint = default @attribute()`, of which only the constraint must be there.
    Param,
    /// `= value`
    ParamDefault,
    /// `-> value`
    FuncResult,
    /// `: value`
    FuncBody,
    /// `name: value` in a call.
    LabelledArg,
}

impl FuncLit {
    pub fn keyword(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }

    pub fn param_list(&self) -> Option<ParamList> {
        child(&self.0)
    }

    pub fn params(&self) -> impl Iterator<Item = Param> + use<> {
        self.param_list().into_iter().flat_map(|list| children(&list.0))
    }

    /// The `...` by which a type allows further parameters.
    pub fn ellipsis(&self) -> Option<Ellipsis> {
        child(&self.param_list()?.0)
    }

    /// An [`Expr::Error`] if nothing follows the `->`.
    pub fn result(&self) -> Option<Expr> {
        child(&child::<FuncResult>(&self.0)?.0)
    }

    /// An [`Expr::Error`] if nothing follows the `:`.
    pub fn body(&self) -> Option<Expr> {
        child(&child::<FuncBody>(&self.0)?.0)
    }
}

impl Param {
    /// It may be `_`.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }

    pub fn alias(&self) -> Option<PostfixAlias> {
        child(&self.0)
    }

    /// The `?` or `!`.
    pub fn marker(&self) -> Option<SyntaxToken> {
        tokens(&self.0).find(|token| matches!(token.kind(), SyntaxKind::Question | SyntaxKind::Bang))
    }

    pub fn constraint(&self) -> Option<Expr> {
        children(&self.0).last()
    }

    pub fn default(&self) -> Option<Expr> {
        child(&child::<ParamDefault>(&self.0)?.0)
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute> + use<> {
        children(&self.0)
    }

    pub fn doc_comment(&self) -> Option<String> {
        super::doc_comment(&self.0)
    }
}

impl LabelledArg {
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Ident)
    }

    pub fn value(&self) -> Option<Expr> {
        children(&self.0).last()
    }
}
