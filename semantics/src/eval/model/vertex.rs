//! A field and all that is known of it so far.

use std::cell::Cell;

use cue_library::Kinds;

use super::FunctionPart;
use super::{
    AppliedPattern, Atom, Choice, Choices, ClosednessNode, Conjunct, Constraint, Copied, Fault, Feeder, ListPart,
    Opener, Origin, Part, Seq, Split, Subscriber, Summary, Task,
};
use crate::ir::{Comprehension, Name, Presence};
use crate::outline::View;

pub type V<'a> = &'a Vertex<'a>;

#[derive(Clone, Copy)]
pub enum Label<'a> {
    Package,
    /// An expression that is no field: an operand, an argument, a `let`.
    Inline,
    Name(&'a Name),
    Index(u32),
}

impl Label<'_> {
    pub fn key(self) -> u64 {
        match self {
            Label::Name(name) => name.key(),
            Label::Index(index) => u64::from(index),
            Label::Package | Label::Inline => u64::MAX,
        }
    }

    pub fn is_definition(self) -> bool {
        matches!(self, Label::Name(name) if name.is_definition())
    }

    /// Whether the field is part of its parent's data, unlike a definition or a hidden field.
    pub fn is_data(self) -> bool {
        !matches!(self, Label::Name(name) if !name.is_regular())
    }
}

/// Another vertex that stands for this one.
#[derive(Clone, Copy)]
pub enum Link<'a> {
    None,
    /// The target of this vertex's only conjunct.
    Shared(V<'a>),
    /// The one arm of its disjunctions that is left.
    Arm(V<'a>),
}

/// Yes-or-no facts about a vertex.
#[derive(Clone, Copy)]
pub enum Flag {
    Expanded,
    /// Some conjunct that is no part of a structural cycle says something of the value.
    HasFreshValue,
    HasTop,
    /// It is surely a struct, or one of its comprehensions spells out a field, whether or not it yields.
    MayHaveFields,
    NeverShare,
    /// The parent's closedness has been applied to it.
    Admitted,
    ValidatorsStarted,
    BeingValidated,
    /// Only the arm of a disjunction that has several.
    IsArm,
    /// A `let` among declarations, which `cue` checks like a field.
    IsLet,
    /// Part of an expression, and only read as data. `cue` applies no closedness there.
    IsOnlyRead,
    /// Nothing within it needs an embedding around it to be allowed.
    StandsAlone,
}

pub struct Vertex<'a> {
    /// For an inline vertex, the vertex in whose scope it stands.
    pub parent: Option<V<'a>>,
    pub label: Label<'a>,
    /// Stands for the path. The arms of a disjunction share it.
    pub key: u64,
    pub depth: u32,
    pub in_definition: bool,
    pub(in crate::eval) presence: Cell<Presence>,
    pub conjuncts: Seq<'a, Conjunct<'a>>,
    pub(in crate::eval) link: Cell<Link<'a>>,
    flags: Cell<u16>,
    pub(in crate::eval) kinds: Cell<Kinds>,
    /// What narrowed the kinds last.
    pub(in crate::eval) kinds_origin: Cell<Option<Origin<'a>>>,
    pub(in crate::eval) atom: Cell<Option<(Atom<'a>, Origin<'a>)>>,
    pub(in crate::eval) error: Cell<Option<&'a Fault<'a>>>,
    pub(in crate::eval) summary: Cell<Option<&'a Summary<'a>>>,
    pub(in crate::eval) body: Cell<Option<&'a Body<'a>>>,
    pub(in crate::eval) agenda: Cell<Option<&'a Agenda<'a>>>,
    pub(in crate::eval) extra: Cell<Option<&'a Extra<'a>>>,
}

/// The parts of a struct or list.
#[derive(Default)]
pub struct Body<'a> {
    pub parts: Seq<'a, Part<'a>>,
    /// A struct stands here, and not only a validator that opens one.
    pub has_struct: Cell<bool>,
    /// How many parts have had their present fields created.
    pub listed: Cell<u32>,
    pub children: Seq<'a, V<'a>>,
    /// The sorted keys of its labels, if they were read while a task could still add to them.
    pub frozen: Cell<Option<&'a [u64]>>,
    pub patterns: Seq<'a, &'a AppliedPattern<'a>>,
    pub openers: Seq<'a, Opener<'a>>,
    /// The nodes that close this struct, and for how many parts they were gathered.
    pub closers: Cell<(&'a [&'a ClosednessNode<'a>], u32)>,
    /// None were found then, lifted or not, and its parent had none.
    pub is_unclosed: Cell<bool>,
    pub lists: Seq<'a, &'a ListPart<'a>>,
    pub elements: Seq<'a, V<'a>>,
    /// Only if some literal is partial.
    pub blinkers: Cell<Option<&'a Blinkers<'a>>>,
}

/// The view through which an evaluation reads its packages.
pub struct Blinkers<'a> {
    pub view: &'a View,
    /// A field was needed that the view may hide, so nothing that was evaluated counts.
    pub hid_too_much: Cell<bool>,
}

/// Work on a vertex that needs evaluation.
#[derive(Default)]
pub struct Agenda<'a> {
    pub tasks: Seq<'a, &'a Task<'a>>,
    /// Every task before this index is done.
    pub first_open: Cell<u32>,
    /// So is every eager one before this.
    pub first_eager: Cell<u32>,
    /// The innermost of its tasks that are running.
    pub running: Cell<Option<&'a Task<'a>>>,
    /// How often its fields and `let`s were read while it was busy, other than for a label.
    pub own_reads: Cell<u32>,
    pub comprehensions: Seq<'a, &'a Comprehension>,
    /// Tasks of other vertices that may still add to this one.
    pub feeders: Seq<'a, Feeder<'a>>,
    pub copied: Seq<'a, Copied<'a>>,
}

/// What few vertices need.
#[derive(Default)]
pub struct Extra<'a> {
    pub constraints: Seq<'a, &'a Constraint<'a>>,
    pub functions: Seq<'a, &'a FunctionPart<'a>>,
    /// Errors that fail the value as a whole, but not what is computed from it.
    pub flaws: Seq<'a, &'a Fault<'a>>,
    /// Where `_` and the validators of lists stand.
    pub tops: Seq<'a, &'a ClosednessNode<'a>>,
    pub more_errors: Seq<'a, &'a Fault<'a>>,
    pub incomplete: Cell<Option<&'a Fault<'a>>>,
    pub has_failed_field: Cell<Option<bool>>,
    pub subscribers: Seq<'a, &'a Subscriber<'a>>,
    pub disjunctions: Seq<'a, &'a Choice<'a>>,
    pub undecided: Cell<u32>,
    /// For an arm, the choices that make it.
    pub given: Cell<Option<&'a Choices<'a>>>,
    /// The task that chooses among the arms.
    pub chooser: Cell<Option<&'a Task<'a>>>,
    pub arm_on_trial: Cell<Option<V<'a>>>,
    pub split: Cell<Option<&'a Split<'a>>>,
}

impl<'a> Vertex<'a> {
    pub(in crate::eval) fn new(parent: Option<V<'a>>, label: Label<'a>, key: u64) -> Vertex<'a> {
        let in_definition = match label {
            Label::Package | Label::Inline => false,
            _ => label.is_definition() || parent.is_some_and(|parent| parent.in_definition),
        };
        Vertex {
            parent,
            label,
            key,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            in_definition,
            presence: Cell::new(Presence::Regular),
            conjuncts: Seq::default(),
            link: Cell::new(Link::None),
            flags: Cell::new(0),
            kinds: Cell::new(Kinds::ANY),
            kinds_origin: Cell::new(None),
            atom: Cell::new(None),
            error: Cell::new(None),
            summary: Cell::new(None),
            body: Cell::new(None),
            agenda: Cell::new(None),
            extra: Cell::new(None),
        }
    }

    pub(in crate::eval) fn unevaluated_twin(&self) -> Vertex<'a> {
        Vertex { conjuncts: self.conjuncts.fork(), ..Vertex::new(self.parent, self.label, self.key) }
    }

    pub(in crate::eval) fn has(&self, flag: Flag) -> bool {
        self.flags.get() & 1 << flag as u8 != 0
    }

    pub(in crate::eval) fn set(&self, flag: Flag, on: bool) {
        self.flags.set(self.flags.get() & !(1 << flag as u8) | u16::from(on) << flag as u8);
    }

    pub fn is(&self, other: &Vertex<'a>) -> bool {
        std::ptr::eq(self, other)
    }

    /// A literal that only holds comprehensions is a struct unless something says otherwise.
    pub fn kinds(&self) -> Kinds {
        let is_bare_literal = self.kinds.get() == Kinds::ANY && self.body.get().is_some() && self.braces_make_struct();
        if is_bare_literal { Kinds::STRUCT } else { self.kinds.get() }
    }

    fn braces_make_struct(&self) -> bool {
        !self.has(Flag::HasTop) || self.has(Flag::MayHaveFields)
    }

    pub(in crate::eval) fn is_scalar(&self) -> bool {
        !self.kinds.get().intersects(Kinds::STRUCT | Kinds::LIST) && self.body.get().is_none()
    }

    pub fn is_struct(&self) -> bool {
        self.kinds() == Kinds::STRUCT
            && self.body.get().is_some_and(|body| body.has_struct.get())
            && self.braces_make_struct()
            && self.arms().is_none()
    }

    pub fn is_list(&self) -> bool {
        self.body.get().is_some_and(|body| !body.lists.is_empty()) && self.arms().is_none()
    }

    /// Whether it is an atom, a struct, a list or a function, whatever stands within.
    pub fn is_concrete(&self) -> bool {
        self.atom.get().is_some() && self.arms().is_none() || self.is_struct() || self.is_list() || self.is_function()
    }

    pub fn is_function(&self) -> bool {
        self.kinds.get() == Kinds::FUNCTION && self.arms().is_none()
    }

    pub(in crate::eval) fn functions(&self) -> impl Iterator<Item = &'a FunctionPart<'a>> + use<'a> {
        self.extra.get().into_iter().flat_map(|extra| extra.functions.iter())
    }

    pub fn split(&self) -> Option<&'a Split<'a>> {
        self.extra.get()?.split.get()
    }

    /// The outcome of its disjunctions, if several arms are left.
    pub fn arms(&self) -> Option<&'a Split<'a>> {
        self.split().filter(|split| split.arms.len() > 1)
    }

    pub fn errors(&self) -> impl Iterator<Item = &'a Fault<'a>> + use<'a> {
        self.error.get().into_iter().chain(self.extra.get().into_iter().flat_map(|extra| extra.more_errors.iter()))
    }

    /// Why some conjunct could not be evaluated, though more unification might mend it.
    pub fn incomplete(&self) -> Option<&'a Fault<'a>> {
        self.extra.get()?.incomplete.get()
    }

    pub fn constraints(&self) -> impl Iterator<Item = &'a Constraint<'a>> + use<'a> {
        self.extra.get().into_iter().flat_map(|extra| extra.constraints.iter())
    }

    /// Itself, its parent, and so on, through inline vertices too.
    pub fn lineage(&'a self) -> impl Iterator<Item = V<'a>> {
        std::iter::successors(Some(self), |vertex| vertex.parent)
    }

    /// Whether it stands at or below that path, in any arm.
    pub fn is_within(&'a self, outer: V<'a>) -> bool {
        self.lineage().find(|vertex| vertex.depth <= outer.depth).is_some_and(|vertex| vertex.key == outer.key)
    }

    /// Whether a path from the root of a package leads to it.
    pub fn is_rooted(&'a self) -> bool {
        self.lineage().all(|vertex| !matches!(vertex.label, Label::Inline))
    }

    /// The labels that lead to it from the root of its package, if they are all names.
    pub fn label_path(&'a self) -> Option<Vec<Name>> {
        let name = |outer: V<'a>| if let Label::Name(name) = outer.label { Some(name.clone()) } else { None };
        let mut path: Vec<Name> = self.lineage().take(self.depth as usize).map(name).collect::<Option<_>>()?;
        path.reverse();
        Some(path)
    }

    /// Whether it is an operand or lies within one. A `let` is none.
    pub(in crate::eval) fn is_in_expression(&'a self) -> bool {
        self.lineage().find(|outer| matches!(outer.label, Label::Inline)).is_some_and(|top| !top.has(Flag::IsLet))
    }

    /// Whether it is part of an expression that a library function reads as data, and no disjunction lies in between.
    pub(in crate::eval) fn is_only_read(&'a self) -> bool {
        let has_arms = |it: V<'a>| it.extra.get().is_some_and(|extra| !extra.disjunctions.is_empty());
        let is_top = |it: &V<'a>| it.has(Flag::IsOnlyRead) || has_arms(it) || matches!(it.label, Label::Inline);
        self.lineage().find(is_top).is_some_and(|top| top.has(Flag::IsOnlyRead) && !has_arms(top))
    }

    /// Notes that a result depends on the field with this name or, without one, on all fields.
    pub fn note_need(&self, name: Option<&Name>) {
        if let Some(blinkers) = self.body.get().and_then(|body| body.blinkers.get())
            && name.is_none_or(|name| !blinkers.view.shows(name))
        {
            blinkers.hid_too_much.set(true);
        }
    }

    pub fn is_regular(&self) -> bool {
        self.presence.get() == Presence::Regular
    }

    /// Forgets all that was derived from the conjuncts.
    pub(in crate::eval) fn reset(&self) {
        self.link.set(Link::None);
        for flag in [Flag::Expanded, Flag::HasFreshValue, Flag::HasTop, Flag::MayHaveFields, Flag::ValidatorsStarted] {
            self.set(flag, false);
        }
        self.kinds.set(Kinds::ANY);
        self.body.set(None);
        if let Some(agenda) = self.agenda.get() {
            agenda.copied.truncate(0);
        }
    }
}
