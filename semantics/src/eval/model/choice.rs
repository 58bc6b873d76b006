//! The disjunctions of a vertex, and what came of them.

use std::cell::Cell;
use std::sync::Arc;

use super::{Conjunct, Fault, V};
use crate::ir::{Arm, Expr, mix};

#[derive(Clone, Copy)]
pub enum Arms<'a> {
    Written(&'a [Arm]),
    /// The elements of the list that `or` was given.
    Listed(&'a [V<'a>]),
}

impl<'a> From<&'a Arc<[Arm]>> for Arms<'a> {
    fn from(arms: &'a Arc<[Arm]>) -> Self {
        Arms::Written(arms)
    }
}

/// One disjunction among a vertex's conjuncts.
pub struct Choice<'a> {
    /// The same in every arm. A disjunction that is met twice has one key, and is decided once.
    pub key: u64,
    pub conjunct: Conjunct<'a>,
    pub arms: Arms<'a>,
    pub is_sole: bool,
    pub chosen: Cell<Option<u32>>,
}

impl<'a> Choice<'a> {
    pub fn len(&self) -> u32 {
        match self.arms {
            Arms::Written(arms) => arms.len() as u32,
            Arms::Listed(arms) => arms.len() as u32,
        }
    }

    pub fn written(&self, index: u32) -> Option<&'a Arm> {
        match self.arms {
            Arms::Written(arms) => arms.get(index as usize),
            Arms::Listed(_) => None,
        }
    }

    pub fn expr(&self, index: u32) -> &'a Expr {
        self.written(index).map_or(self.conjunct.expr, |arm| &arm.value)
    }

    pub fn is_default(&self, index: u32) -> bool {
        self.written(index).is_some_and(|arm| arm.is_default)
    }

    pub fn chose_default(&self) -> bool {
        self.chosen.get().is_some_and(|index| self.is_default(index))
    }

    pub fn is_marked(&self) -> bool {
        (0..self.len()).any(|index| self.is_default(index))
    }

    /// Tells this disjunction, where it stands, from the others of the vertex.
    pub fn place(&self) -> u64 {
        mix(self.key, u64::from(self.conjunct.context.within))
    }

    /// The `within` of what stands in an arm.
    pub fn arm_id(&self, index: u32) -> u32 {
        mix(self.place(), u64::from(index)) as u32 | 1
    }
}

/// The choices that make an arm.
pub struct Choices<'a> {
    pub key: u64,
    pub index: u32,
    pub earlier: Option<&'a Choices<'a>>,
}

/// The outcome of splitting a vertex.
pub struct Split<'a> {
    /// The distinct arms that are left, each with whether it is a default.
    pub arms: &'a [(V<'a>, bool)],
    pub rejected: &'a [Rejected<'a>],
    /// Defaults were marked, but no arm is the default of all its disjunctions.
    pub defaults_cancel: bool,
    /// The text of the first arm that is left, and of its disjunction.
    pub last_choice: Option<(&'a Expr, &'a Expr)>,
    pub(in crate::eval) has_shared_arm: bool,
}

#[derive(Clone, Copy)]
pub struct Rejected<'a> {
    pub arm: &'a Expr,
    /// The arm as it was tried, and why it failed; nothing if a glance ruled it out.
    pub trial: Option<(V<'a>, &'a Fault<'a>)>,
}
