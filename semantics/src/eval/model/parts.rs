//! What a vertex is made of: struct literals, patterns, lists and constraints.

use super::{Atom, Conjunct, Env, Operand, Shown, Side, V};
use crate::ir::{Comparison, Element, Expr, LibraryMember, Name, Pattern, Presence, Site};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Literal(Env<'a>, Arrival),
    /// A field whose label was computed.
    Single(&'a Declaration<'a>, Arrival),
}

impl<'a> Part<'a> {
    /// Quickly rules out most parts that do not declare the name.
    pub fn may_declare(self, name: &Name) -> bool {
        match self {
            Part::Literal(frame, _) => frame.literal().is_some_and(|(_, literal)| literal.may_have(name)),
            Part::Single(declaration, _) => declaration.name == name,
        }
    }

    /// Visits its declarations of `name`, or all of them.
    pub fn declarations(self, name: Option<&Name>, mut visit: impl FnMut(Declaration<'a>)) {
        let frame = match self {
            Part::Single(declaration, _) if name.is_none_or(|name| name == declaration.name) => {
                return visit(*declaration);
            }
            Part::Single(_, _) => return,
            Part::Literal(frame, _) => frame,
        };
        let Some((_, literal)) = frame.literal() else { return };
        let mut visit_field = |field: &'a crate::ir::Field| {
            let context = frame.context.inner();
            let context = if field.presence == Presence::Regular { context } else { context.as_schema() };
            let value = Conjunct::new(&field.value, frame, context);
            visit(Declaration {
                name: &field.name,
                site: field.site,
                presence: field.presence,
                value,
                after_own_reads: None,
            });
        };
        match name {
            Some(name) => literal.fields_named(name).for_each(&mut visit_field),
            None => literal.fields.iter().for_each(&mut visit_field),
        }
    }
}

/// One place that declares a field.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: &'a Name,
    pub site: Site,
    pub presence: Presence,
    pub value: Conjunct<'a>,
    /// For a label that was computed from its own struct, the count of such reads before it.
    pub(in crate::eval) after_own_reads: Option<u32>,
}

pub struct AppliedPattern<'a> {
    pub pattern: &'a Pattern,
    /// The filter, in the frame of its literal.
    pub conjunct: Conjunct<'a>,
    /// The filter's value, unless it accepts every name.
    pub filter: Option<V<'a>>,
}

/// One list among a vertex's conjuncts.
pub struct ListPart<'a> {
    pub conjunct: Conjunct<'a>,
    pub items: Items<'a>,
    pub tail: Option<&'a Expr>,
    /// Only closedness limits its length.
    pub is_extensible: bool,
}

impl<'a> ListPart<'a> {
    pub fn len(&self) -> usize {
        match self.items {
            Items::Written(elements) => elements.len(),
            Items::Computed(items) => items.len(),
        }
    }

    pub fn item(&self, index: usize) -> Option<Conjunct<'a>> {
        match self.items {
            Items::Computed(items) => items.get(index).copied(),
            Items::Written(elements) => match elements.get(index)? {
                Element::Value(expr) => Some(Conjunct::new(expr, self.conjunct.env, self.conjunct.context.inner())),
                Element::Comprehension(_) => None,
            },
        }
    }

    pub fn tail(&self) -> Option<Conjunct<'a>> {
        Some(Conjunct::new(self.tail?, self.conjunct.env, self.conjunct.context.inner().as_schema()))
    }

    pub fn side(&self) -> Side<'a> {
        Side { origin: self.conjunct.origin(), shown: Shown::List { len: self.len(), is_open: self.tail.is_some() } }
    }
}

#[derive(Clone, Copy)]
pub enum Items<'a> {
    /// The elements of a literal without comprehensions.
    Written(&'a [Element]),
    Computed(&'a [Conjunct<'a>]),
}

/// When a part comes to its struct in `cue`, which runs tasks in the order in which they arise.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arrival {
    /// How many tasks it has passed through.
    pub generation: u8,
    /// The turn of the last of those.
    pub turn: u32,
}

/// A condition on a vertex's value.
pub struct Constraint<'a> {
    pub(in crate::eval) rule: Rule<'a>,
    pub(in crate::eval) conjunct: Conjunct<'a>,
}

impl<'a> Constraint<'a> {
    pub fn side(&'a self) -> Side<'a> {
        Side { origin: self.conjunct.origin(), shown: Shown::Constraint(self) }
    }
}

#[derive(Clone, Copy)]
pub enum Rule<'a> {
    Bound(Comparison, Atom<'a>),
    /// `==` or `!=` with a struct or list.
    Compare(Comparison, V<'a>),
    /// A library function that lacks its first argument.
    Library(LibraryMember, &'a [Operand<'a>]),
    MatchN {
        wanted: V<'a>,
        schemas: V<'a>,
    },
    MatchIf([V<'a>; 3]),
}
