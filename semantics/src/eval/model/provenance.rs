//! By which references a conjunct came to its vertex.

use super::{ClosednessNode, Context, V};
use crate::ir::Expr;

pub struct Trail<'a> {
    pub target: u64,
    /// The vertex that took in the target's conjuncts.
    pub at: V<'a>,
    pub by: Passage<'a>,
    /// This step or an earlier one repeats.
    pub is_cyclic: bool,
    pub len: u32,
    pub earlier: Option<&'a Trail<'a>>,
}

/// How a step was taken.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub reference: Option<&'a Expr>,
    pub repeat: Repeat,
}

impl Passage<'_> {
    pub fn unnamed(repeat: Repeat) -> Self {
        Passage { reference: None, repeat }
    }
}

/// Whether a step meets a target again further down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeat {
    No,
    /// With fresh data beside it.
    Backed,
    /// With none.
    Bare,
}

#[derive(Clone, Copy, Default)]
pub struct Placement<'a> {
    pub first: Option<&'a Expr>,
    pub target: Option<u64>,
    pub earlier: Option<&'a Placement<'a>>,
    pub is_optional: bool,
    pub is_forgotten: bool,
    /// It led to a value that the same vertex had taken in before. That matters to closedness, but not to order.
    pub is_repeat: bool,
}

/// A vertex that took in the conjuncts of one that may still gain more.
pub struct Subscriber<'a> {
    pub vertex: V<'a>,
    pub context: Context<'a>,
    pub passage: Passage<'a>,
}

/// A target whose conjuncts were taken in, and under which closedness node and in which arm.
#[derive(Clone, Copy)]
pub struct Copied<'a> {
    pub target: V<'a>,
    pub node: usize,
    pub within: u32,
    pub generation: u8,
    pub is_lenient: bool,
    /// The node that it closes by, if it is a definition and no part of a cycle.
    pub definition: Option<&'a ClosednessNode<'a>>,
}
