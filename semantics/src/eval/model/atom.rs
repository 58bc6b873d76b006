//! What expressions evaluate to.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use cue_library::{Data, Kinds, Number};
use rustc_hash::FxBuildHasher;

use super::V;
use crate::ir::ExprKind;

/// A concrete value without parts.
#[derive(Clone, Copy, Debug)]
pub enum Atom<'a> {
    Null,
    Bool(bool),
    Number(&'a Number),
    String(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Atom<'a> {
    pub fn of_literal(kind: &'a ExprKind) -> Option<Atom<'a>> {
        Some(match kind {
            ExprKind::Null => Atom::Null,
            ExprKind::Bool(value) => Atom::Bool(*value),
            ExprKind::Number(number) => Atom::Number(number),
            ExprKind::String(text) | ExprKind::Block(text) => Atom::String(text),
            ExprKind::Bytes(bytes) => Atom::Bytes(bytes),
            _ => return None,
        })
    }

    pub fn kinds(self) -> Kinds {
        match self {
            Atom::Null => Kinds::NULL,
            Atom::Bool(_) => Kinds::BOOL,
            Atom::Number(number) if number.is_int() => Kinds::INT,
            Atom::Number(_) => Kinds::FLOAT,
            Atom::String(_) => Kinds::STRING,
            Atom::Bytes(_) => Kinds::BYTES,
        }
    }

    /// The order of two atoms that have one. Integers and decimals compare by value.
    pub(in crate::eval) fn compare(self, other: Atom<'_>) -> Option<Ordering> {
        match (self, other) {
            (Atom::Number(left), Atom::Number(right)) => Some(left.compare(right)),
            (Atom::String(left), Atom::String(right)) => Some(left.cmp(right)),
            (Atom::Bytes(left), Atom::Bytes(right)) => Some(left.cmp(right)),
            _ => None,
        }
    }

    /// As `==` has it: `1 == 1.0`.
    pub(in crate::eval) fn equals(self, other: Atom<'_>) -> bool {
        match (self, other) {
            (Atom::Null, Atom::Null) => true,
            (Atom::Bool(left), Atom::Bool(right)) => left == right,
            (Atom::String(left), Atom::String(right)) => left == right,
            _ => self.compare(other) == Some(Ordering::Equal),
        }
    }

    /// Equal for atoms that [`Atom::equals`] takes for equal.
    pub(in crate::eval) fn digest(self) -> u64 {
        match self {
            Atom::Number(number) => FxBuildHasher.hash_one(number.canonical()),
            other => FxBuildHasher.hash_one(other),
        }
    }

    pub fn to_data(self) -> Data {
        match self {
            Atom::Null => Data::Null,
            Atom::Bool(value) => Data::Bool(value),
            Atom::Number(number) => Data::Number(number.clone()),
            Atom::String(text) => Data::String(text.into()),
            Atom::Bytes(bytes) => Data::Bytes(bytes.into()),
        }
    }
}

/// As unification has it: `1` and `1.0` differ, `1.0` and `1.00` do not.
impl PartialEq for Atom<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.kinds() == other.kinds() && self.equals(*other)
    }
}

impl Eq for Atom<'_> {}

impl Hash for Atom<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Atom::Null => {}
            Atom::Bool(value) => value.hash(state),
            // Equal decimals may be spelt differently, but share their whole part.
            Atom::Number(number) if number.is_int() => number.hash(state),
            Atom::Number(number) => number.floor().hash(state),
            Atom::String(text) => text.hash(state),
            Atom::Bytes(bytes) => bytes.hash(state),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Atom(Atom<'a>),
    Vertex(V<'a>),
}

impl Operand<'_> {
    pub fn kinds(self) -> Kinds {
        match self {
            Operand::Atom(atom) => atom.kinds(),
            Operand::Vertex(vertex) => vertex.kinds(),
        }
    }
}
