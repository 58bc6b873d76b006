//! Conjuncts, and the environment and context that each carries.

use super::Activation;
use super::{ClosednessNode, Label, Placement, Trail, V};
use crate::ir::{Expr, ExprKind, StructLit};
use crate::load::Instance;

pub type Env<'a> = &'a Frame<'a>;

/// One scope at run time; `ir` says which constructs open one.
pub struct Frame<'a> {
    pub(in crate::eval) parent: Option<Env<'a>>,
    pub(in crate::eval) package: &'a Package<'a>,
    /// Equal for the same scope in every arm of a disjunction, which an address is not.
    pub(in crate::eval) key: u64,
    /// Equal for frames in which every name means the same vertex. A literal that reaches a vertex along several
    /// ways has a frame for each, but a scalar needs only one of them.
    pub(in crate::eval) identity: usize,
    /// The vertex that the innermost struct literal was unified into.
    pub(in crate::eval) vertex: V<'a>,
    pub(in crate::eval) binding: Binding<'a>,
    pub context: Context<'a>,
}

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Package,
    Struct(&'a Expr, &'a StructLit),
    /// A clause's variable or an alias, with its key if it has one.
    Value(V<'a>, Label<'a>),
    /// The label that a pattern matched, in the frame's vertex.
    Matched(Label<'a>),
    /// The parameters are the fields of the frame's vertex.
    Call(&'a Activation<'a>),
}

impl<'a> Frame<'a> {
    pub(in crate::eval) fn up(&'a self, levels: u32) -> Env<'a> {
        (0..levels).fold(self, |frame, _| frame.parent.unwrap_or(frame))
    }

    pub fn literal(&self) -> Option<(&'a Expr, &'a StructLit)> {
        match self.binding {
            Binding::Struct(expr, literal) => Some((expr, literal)),
            _ => None,
        }
    }
}

/// How a conjunct came to its vertex.
#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
    pub closedness: Option<&'a ClosednessNode<'a>>,
    pub(in crate::eval) trail: Option<&'a Trail<'a>>,
    /// The outermost reference that brought it here.
    pub via: Option<&'a Expr>,
    pub(in crate::eval) placement: Option<&'a Placement<'a>>,
    /// The arm of a disjunction of this same vertex that it stands in, or 0.
    pub(in crate::eval) within: u32,
    /// It was written in a definition, a pattern, an optional field or a list's tail.
    pub is_schema: bool,
    /// It, or a reference on the way, was.
    pub is_applied: bool,
    /// How many tasks of this same vertex it has passed through.
    pub(in crate::eval) generation: u8,
}

impl<'a> Context<'a> {
    /// The context of a field or element of a literal that has this one.
    pub(in crate::eval) fn inner(self) -> Context<'a> {
        Context { within: 0, generation: 0, ..self }
    }

    pub(in crate::eval) fn as_schema(self) -> Context<'a> {
        Context { is_schema: true, is_applied: true, ..self }
    }

    pub(in crate::eval) fn first_reference(&self) -> Option<&'a Expr> {
        self.placement.map_or(self.via, |placement| placement.first)
    }

    pub(in crate::eval) fn is_repeat(&self) -> bool {
        self.placement.is_some_and(|placement| placement.is_repeat)
    }

    pub(in crate::eval) fn is_cyclic(&self) -> bool {
        self.trail.is_some_and(|trail| trail.is_cyclic)
    }
}

#[derive(Clone, Copy)]
pub struct Conjunct<'a> {
    /// What is unified; for the other sources, only where it came from.
    pub expr: &'a Expr,
    pub(in crate::eval) source: Source<'a>,
    pub(in crate::eval) env: Env<'a>,
    pub context: Context<'a>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Expr,
    /// A reference that is already resolved, such as an element of a concatenated list.
    Vertex(V<'a>),
    /// Only the data of a vertex: defaults taken, and no closedness, optional fields or validators.
    Data(V<'a>),
}

impl<'a> Conjunct<'a> {
    pub(in crate::eval) fn new(expr: &'a Expr, env: Env<'a>, context: Context<'a>) -> Conjunct<'a> {
        Conjunct { expr, source: Source::Expr, env, context }
    }

    /// A part of this conjunct's expression.
    pub(in crate::eval) fn part(self, expr: &'a Expr) -> Conjunct<'a> {
        Conjunct { expr, source: Source::Expr, ..self }
    }

    pub(in crate::eval) fn with_source(self, source: Source<'a>) -> Conjunct<'a> {
        Conjunct { source, ..self }
    }

    /// The value of `name: name` or `a: name: a.name`, which says nothing, and so does not even declare the field to a
    /// closed struct.
    pub fn names_own_field(&self, field: V<'a>) -> bool {
        let is_field = |expr: &Expr, field: V<'a>| {
            matches!(&expr.kind, ExprKind::Field { up, name }
                if name.key() == field.label.key() && field.parent.is_some_and(|it| it.is(self.env.up(*up).vertex)))
        };
        match (&self.expr.kind, self.source) {
            (ExprKind::Select(select), Source::Expr) => {
                select.name.key() == field.label.key() && field.parent.is_some_and(|it| is_field(&select.operand, it))
            }
            (_, Source::Expr) => is_field(self.expr, field),
            _ => false,
        }
    }

    pub fn origin(&self) -> Origin<'a> {
        Origin { expr: self.expr, via: self.context.via, is_schema: self.context.is_schema }
    }
}

/// Where a value was written, for messages.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub expr: &'a Expr,
    pub via: Option<&'a Expr>,
    pub is_schema: bool,
}

impl<'a> Origin<'a> {
    pub(in crate::eval) fn at(expr: &'a Expr, env: Env<'a>) -> Origin<'a> {
        Origin { expr, via: env.context.via, is_schema: env.context.is_schema }
    }
}

pub struct Package<'a> {
    pub instance: Instance,
    pub root: V<'a>,
}
