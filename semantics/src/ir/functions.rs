//! Function literals and calls.

use super::{Expr, Name, Presence, Site};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Those that can be given by position come first.
    pub parameters: Vec<Parameter>,
    /// It ends in `...`, so it is the type of functions with more parameters too.
    pub is_open: bool,
    pub result: Option<Expr>,
    /// Without one it is a type.
    pub body: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Its name, or else its constraint.
    pub site: Site,
    pub label: Option<Name>,
    /// The field by which the body knows it.
    pub local: Name,
    /// `Regular` if it can be given by position.
    pub presence: Presence,
    pub constraint: Expr,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub callee: Expr,
    pub args: Vec<Expr>,
    /// Those of the last arguments.
    pub labels: Vec<ArgumentLabel>,
    /// It ends in `...`, and gives a function of the other parameters.
    pub is_partial: bool,
    /// The lists that the library gives it are extensible.
    pub extends_lists: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArgumentLabel {
    pub site: Site,
    pub name: Name,
}

impl Function {
    /// Its constraints, defaults and result, which stand outside the frame of its body.
    pub fn signature(&self) -> impl Iterator<Item = &Expr> {
        let own = self.parameters.iter().flat_map(|it| std::iter::once(&it.constraint).chain(&it.default));
        own.chain(&self.result)
    }
}

impl Parameter {
    pub fn may_be_left_out(&self) -> bool {
        self.default.is_some() || self.presence == Presence::Optional
    }
}

impl Call {
    pub fn arguments(&self) -> impl Iterator<Item = (Option<&ArgumentLabel>, &Expr)> {
        let unlabelled = std::iter::repeat_n(None, self.args.len().saturating_sub(self.labels.len()));
        unlabelled.chain(self.labels.iter().map(Some)).zip(&self.args)
    }
}
