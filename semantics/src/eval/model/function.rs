//! Functions as values.

use super::{Conjunct, Env, V};
use crate::ir::{ArgumentLabel, Builtin, Expr, Function, Parameter};

/// One function or function type among a vertex's conjuncts.
pub struct FunctionPart<'a> {
    pub callable: Callable<'a>,
    pub conjunct: Conjunct<'a>,
}

#[derive(Clone, Copy)]
pub enum Callable<'a> {
    /// It captures the frame of its conjunct.
    Literal(&'a Function),
    Builtin(Builtin),
    /// Another function, with arguments for some of its parameters.
    Partial(V<'a>, &'a [Option<Conjunct<'a>>]),
}

/// A call whose body is being evaluated.
pub struct Activation<'a> {
    pub function: &'a Function,
    pub caller: Env<'a>,
}

/// Why the arguments of a call do not fit its function's parameters.
#[derive(Clone, Copy)]
pub enum CallProblem<'a> {
    Missing(&'a Parameter),
    /// With the labels that there are.
    UnknownLabel(&'a ArgumentLabel, &'a [&'a str]),
    Repeated(&'a ArgumentLabel),
    /// The first argument that is left over, and how many can be given by position.
    Surplus(&'a Expr, usize),
    /// `#Schema(a: 1)`
    Struct,
}

impl FunctionPart<'_> {
    pub fn is_type(&self) -> bool {
        matches!(self.callable, Callable::Literal(function) if function.body.is_none())
    }
}
