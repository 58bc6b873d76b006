//! Conjuncts, and the environment and context that each carries.

use super::closer::Closer;
use super::program::Package;
use super::route::Route;
use super::trail::Trail;
use super::{Evaluator, Label, V, address};
use crate::ir::{Expr, ExprKind, StructLit, mix};

pub(crate) type Env<'a> = &'a Frame<'a>;

/// One scope at run time; `ir` says which constructs open one.
pub(crate) struct Frame<'a> {
    pub(super) parent: Option<Env<'a>>,
    pub(super) package: &'a Package<'a>,
    /// Equal for the same scope in every arm of a disjunction, which an address is not.
    pub(super) key: u64,
    /// Equal for frames in which every name means the same vertex. A literal that reaches a vertex along several
    /// ways has a frame for each, but a scalar needs only one of them.
    pub(super) identity: usize,
    /// The vertex that the innermost struct literal was unified into.
    pub(super) vertex: V<'a>,
    pub(super) binding: Binding<'a>,
    pub(crate) context: Context<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Binding<'a> {
    Package,
    Struct(&'a Expr, &'a StructLit),
    /// A clause's variable or an alias, with its key if it has one.
    Value(V<'a>, Label<'a>),
    /// The label that a pattern matched, in the frame's vertex.
    Matched(Label<'a>),
}

impl<'a> Frame<'a> {
    pub(super) fn up(&'a self, levels: u32) -> Env<'a> {
        (0..levels).fold(self, |frame, _| frame.parent.unwrap_or(frame))
    }

    pub(crate) fn literal(&self) -> Option<(&'a Expr, &'a StructLit)> {
        match self.binding {
            Binding::Struct(expr, literal) => Some((expr, literal)),
            _ => None,
        }
    }
}

/// How a conjunct came to its vertex.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context<'a> {
    pub(crate) closer: Option<&'a Closer<'a>>,
    pub(super) trail: Option<&'a Trail<'a>>,
    /// The outermost reference that brought it here.
    pub(crate) via: Option<&'a Expr>,
    pub(super) route: Option<&'a Route<'a>>,
    /// The arm of a disjunction of this same vertex that it stands in, or 0.
    pub(super) within: u32,
    /// It was written in a definition, a pattern, an optional field or a list's tail.
    pub(crate) is_schema: bool,
    /// It, or a reference on the way, was.
    pub(crate) is_applied: bool,
    /// How many tasks of this same vertex it has passed through.
    pub(super) generation: u8,
}

impl<'a> Context<'a> {
    /// The context of a field or element of a literal that has this one.
    pub(super) fn inner(self) -> Context<'a> {
        Context { within: 0, generation: 0, ..self }
    }

    pub(super) fn as_schema(self) -> Context<'a> {
        Context { is_schema: true, is_applied: true, ..self }
    }

    pub(super) fn first_reference(&self) -> Option<&'a Expr> {
        self.route.map_or(self.via, |route| route.first)
    }

    pub(super) fn is_repeat(&self) -> bool {
        self.route.is_some_and(|route| route.is_repeat)
    }

    pub(super) fn is_cyclic(&self) -> bool {
        self.trail.is_some_and(|trail| trail.is_cyclic)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Conjunct<'a> {
    /// What is unified; for the other sources, only where it came from.
    pub(crate) expr: &'a Expr,
    pub(super) source: Source<'a>,
    pub(super) env: Env<'a>,
    pub(crate) context: Context<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Expr,
    /// A reference that is already resolved, such as an element of a concatenated list.
    Vertex(V<'a>),
    /// Only the data of a vertex: defaults taken, and no closedness, optional fields or validators.
    Data(V<'a>),
}

impl<'a> Conjunct<'a> {
    pub(super) fn new(expr: &'a Expr, env: Env<'a>, context: Context<'a>) -> Conjunct<'a> {
        Conjunct { expr, source: Source::Expr, env, context }
    }

    /// A part of this conjunct's expression.
    pub(super) fn part(self, expr: &'a Expr) -> Conjunct<'a> {
        Conjunct { expr, source: Source::Expr, ..self }
    }

    pub(super) fn with_source(self, source: Source<'a>) -> Conjunct<'a> {
        Conjunct { source, ..self }
    }

    /// The value of `name: name` or `a: name: a.name`, which says nothing, and so does not even declare the field to a
    /// closed struct.
    pub(crate) fn names_own_field(&self, field: V<'a>) -> bool {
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

    pub(crate) fn origin(&self) -> Origin<'a> {
        Origin { expr: self.expr, via: self.context.via, is_schema: self.context.is_schema }
    }
}

/// Where a value was written, for messages.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) expr: &'a Expr,
    pub(crate) via: Option<&'a Expr>,
    pub(crate) is_schema: bool,
}

impl<'a> Origin<'a> {
    pub(super) fn at(expr: &'a Expr, env: Env<'a>) -> Origin<'a> {
        Origin { expr, via: env.context.via, is_schema: env.context.is_schema }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn open_frame(
        &self,
        parent: Env<'a>,
        vertex: V<'a>,
        binding: Binding<'a>,
        context: Context<'a>,
    ) -> Env<'a> {
        let step = match binding {
            Binding::Package => 0,
            Binding::Struct(_, literal) => mix(address(literal) as u64, vertex.key),
            Binding::Value(value, _) => value.key,
            Binding::Matched(label) => label.key(),
        };
        let key = mix(parent.key, step);
        let bound = if let Binding::Value(value, _) = binding { address(value) } else { 0 };
        let identity = mix(mix(parent.identity as u64, step), mix(address(vertex) as u64, bound as u64)) as usize;
        self.arena.alloc(Frame {
            parent: Some(parent),
            package: parent.package,
            key,
            identity,
            vertex,
            binding,
            context,
        })
    }
}
