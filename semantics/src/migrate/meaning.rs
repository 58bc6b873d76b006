//! What a package means, in a form that can be compared: for each field its value or error, and what it allows.
//!
//! Definitions are taken as their users meet them. Optional fields, patterns for any name and list tails are entered
//! as if data filled them, through a few references: what lies beyond is compared where it is declared. So is
//! an optional field with one declaration, in a struct that no embedding has a hand in. Real schemas have very many.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::literals::Closing;
use crate::db::{Db, File};
use crate::eval::{Access, Arena, ClosednessKind, ClosednessNode, FaultKind, Link, Reader, Value, deeper};
use crate::ir::{DeclKind, Name, Presence, Site, mix};
use crate::load::Instance;
use crate::outline::{self, Scope};

/// How many references deep the walk goes into fields that no data has filled.
const REACH: u32 = 2;

/// A unit of the outline, by names that outlast the edits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    path: Vec<Name>,
    names: Vec<Name>,
    /// It is the node itself and all but `names`, rather than only those.
    is_rest: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Meaning {
    pub facts: Vec<Fact>,
    pub uses: Uses,
    /// The keys of the optional fields that were passed over.
    passed: FxHashSet<u64>,
    /// Evaluation stopped at a limit.
    pub is_partial: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Fact {
    /// Stands for the path.
    pub key: u64,
    pub state: State,
    pub parent: Option<usize>,
    pub name: Option<Name>,
    /// The embedded values that have a hand in it.
    pub embeddings: Box<[Site]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Refused,
    Error,
    Struct {
        is_closed: bool,
    },
    /// By a digest.
    Value(u64),
}

/// How each embedded value that came out as a struct was used.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Uses(pub FxHashMap<Site, Use>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Use {
    /// How it closes the literal that embeds it; `Reclose` if that varies.
    pub closing: Closing,
    /// It is closed at some depth, and its literal adds fields there.
    pub is_extended: bool,
}

impl Uses {
    pub fn merge(&mut self, other: &Uses) {
        other.0.iter().for_each(|(&site, &used)| self.note(site, used));
    }

    fn note(&mut self, site: Site, used: Use) {
        let known = self.0.entry(site).or_insert(used);
        known.is_extended |= used.is_extended;
        known.closing = if known.closing == used.closing { used.closing } else { Closing::Reclose };
    }
}

impl Part {
    pub fn all(db: &dyn Db, instance: Instance) -> Vec<Part> {
        outline::outline(db, instance).schedule.iter().filter_map(|unit| Part::of_unit(db, instance, unit.0)).collect()
    }

    pub fn of_file(db: &dyn Db, instance: Instance, file: File) -> Vec<Part> {
        let keys = outline::outline(db, instance).units_of.get(&file.id(db)).into_iter().flatten();
        keys.filter_map(|&key| Part::of_unit(db, instance, key)).collect()
    }

    fn of_unit(db: &dyn Db, instance: Instance, key: u64) -> Option<Part> {
        let unit = outline::unit(db, instance, key).as_ref()?;
        let (mut names, is_rest) = match &unit.scope {
            Scope::Only(names) => (names.clone(), false),
            Scope::AllBut(names) => (names.iter().cloned().collect(), true),
        };
        names.sort_by_key(Name::key);
        Some(Part { path: unit.path.clone(), names, is_rest })
    }

    /// The named steps to one of its facts.
    pub fn path_of(&self, meaning: &Meaning, index: usize) -> String {
        let lineage = std::iter::successors(meaning.facts.get(index), |fact| meaning.facts.get(fact.parent?));
        let mut names: Vec<&Name> = lineage.filter_map(|fact| fact.name.as_ref()).collect();
        names.extend(self.path.iter().rev());
        names.iter().rev().map(|name| name.to_string()).collect::<Vec<_>>().join(".")
    }
}

/// What a part meant before the move. Two are equal only if they are one.
#[derive(Clone, Debug)]
pub(super) struct Earlier(pub Arc<Meaning>);

impl PartialEq for Earlier {
    fn eq(&self, other: &Earlier) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Earlier {}

impl Hash for Earlier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(Arc::as_ptr(&self.0), state);
    }
}

/// Which fields a walk takes.
#[derive(Clone, Copy)]
pub(super) enum Extent<'a> {
    First,
    /// It passes over the same fields, so that the two can be compared.
    Like(&'a Meaning),
    /// Only the facts that have one of these keys, and nothing that lies beside or below them.
    Along(&'a [u64]),
}

#[salsa::tracked(returns(clone))]
pub(super) fn meaning(db: &dyn Db, instance: Instance, part: Part, earlier: Option<Earlier>) -> Arc<Meaning> {
    Arc::new(walk(db, instance, &part, earlier.as_ref().map_or(Extent::First, |earlier| Extent::Like(&earlier.0))))
}

pub(super) fn walk(db: &dyn Db, instance: Instance, part: &Part, extent: Extent<'_>) -> Meaning {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, instance.options(db).budget.for_package());
    let mut walk = Walk { eval: &eval, stranger: arena.name(Name::regular("…")), extent, found: Meaning::default() };
    let mut node = Some(eval.root(instance));
    for name in &part.path {
        node = node.and_then(|node| eval.lookup(eval.evaluate(node), arena.name(name.clone())).ok().flatten());
    }
    let top = Step { parent: None, key: 0, reach: REACH, judges_closedness: true, enters: true };
    let is_named = |name: &Name| part.names.binary_search_by_key(&name.key(), Name::key).is_ok();
    match node.map(|node| eval.evaluate(node)) {
        Some(node) if part.is_rest => walk.value(node, top, None, &|name| !is_named(name)),
        Some(node) => {
            for name in part.names.iter().map(|name| arena.name(name.clone())) {
                walk.field(node, name, top);
            }
        }
        None => {}
    }
    Meaning { is_partial: eval.exhausted().is_some(), ..walk.found }
}

struct Walk<'a, 'e> {
    eval: &'e Reader<'a>,
    /// A name that nothing declares.
    stranger: &'a Name,
    extent: Extent<'e>,
    found: Meaning,
}

#[derive(Clone, Copy)]
struct Step {
    parent: Option<usize>,
    key: u64,
    reach: u32,
    judges_closedness: bool,
    /// Whether the fields of a struct count.
    enters: bool,
}

impl Step {
    fn to(self, step: u64) -> Step {
        Step { key: mix(self.key, step), ..self }
    }
}

impl<'a> Walk<'a, '_> {
    fn skips(&self, step: Step) -> bool {
        matches!(self.extent, Extent::Along(keys) if !keys.contains(&step.key))
    }

    fn passes_over(&mut self, optional: Value<'a>, step: Step) -> bool {
        let is_plain = |parent: &Fact| parent.embeddings.is_empty() && optional.conjuncts.len() == 1;
        match self.extent {
            Extent::First if step.parent.and_then(|it| self.found.facts.get(it)).is_some_and(is_plain) => {
                self.found.passed.insert(step.key);
                true
            }
            Extent::Like(earlier) => earlier.passed.contains(&step.key),
            Extent::First | Extent::Along(_) => false,
        }
    }

    fn field(&mut self, parent: Value<'a>, name: &'a Name, step: Step) {
        let (eval, step) = (self.eval, step.to(name.key()));
        if self.skips(step) && self.skips(step.to(0)) {
            return;
        }
        let Some(field) = eval.lookup(parent, name).ok().flatten().or_else(|| eval.child(parent, name)) else { return };
        if field.presence() == Presence::Optional && (!step.judges_closedness || self.passes_over(field, step)) {
            return;
        }
        if name.is_regular() && eval.would_refuse(parent, name).is_some() {
            self.record(field, step, Some(name), State::Refused);
        } else if name.is_definition() {
            if field.conjuncts.iter().any(|conjunct| conjunct.context.via.is_none()) || field.conjuncts.len() > 1 {
                self.unfilled(eval.as_used(field, None), step, Some(name), false);
            }
        } else if field.presence() != Presence::Regular {
            self.unfilled(field, step, Some(name), true);
        } else if field.depth == 1 {
            // As for `explain`, a struct is closed if those who refer to it find it so.
            self.value(field, Step { judges_closedness: false, ..step }, Some(name), &|_| true);
            self.value(eval.as_used(field, None), step.to(0), Some(name), &|_| true);
        } else {
            self.value(field, step, Some(name), &|_| true);
        }
    }

    fn unfilled(&mut self, vertex: Value<'a>, step: Step, name: Option<&Name>, costs_reach: bool) {
        let is_reference = costs_reach && self.own(vertex).targets().next().is_some();
        if let Some(reach) = step.reach.checked_sub(u32::from(is_reference)) {
            // What one reference alone brings is compared where it is declared. Only its closedness can differ here.
            let enters = !is_reference || vertex.conjuncts.len() > 1;
            self.value(vertex, Step { reach, enters, ..step }, name, &|_| true);
        }
    }

    fn own(&self, vertex: Value<'a>) -> Value<'a> {
        self.eval.unshare(vertex);
        self.eval.evaluate(vertex)
    }

    fn value(&mut self, vertex: Value<'a>, step: Step, name: Option<&Name>, is_wanted: &dyn Fn(&Name) -> bool) {
        let eval = self.eval;
        if eval.exhausted().is_some() || self.skips(step) {
            return;
        }
        let value = self.own(vertex);
        let is_fatal = |kind| matches!(kind, FaultKind::NoArm(_) | FaultKind::StructuralCycle) || !value.is_struct();
        let has_failed = vertex.errors().chain(value.errors()).any(|fault| is_fatal(fault.kind))
            || matches!(vertex.link(), Link::Arm(_)) && eval.validate(vertex).error.is_some()
            || value.constraints().next().is_some() && eval.run_through_validators(value).error().is_some();
        let state = match value.arms() {
            _ if has_failed => State::Error,
            Some(split) => State::Value(digest(Vec::from_iter(split.arms.iter().map(|arm| arm.1)))),
            None if value.is_struct() => {
                State::Struct { is_closed: step.judges_closedness && eval.would_refuse(value, self.stranger).is_some() }
            }
            None if value.is_list() => State::Value(digest((value.list_len(), self.can_grow(value)))),
            None => State::Value(value.atom().map_or_else(|| digest(eval.render(value, 0)), |atom| digest(atom.0))),
        };
        let step = Step { parent: Some(self.record(value, step, name, state)), ..step };
        self.note_uses(value);
        if !has_failed {
            deeper(|| self.inside(value, step, is_wanted));
        }
    }

    fn inside(&mut self, value: Value<'a>, step: Step, is_wanted: &dyn Fn(&Name) -> bool) {
        let eval = self.eval;
        if let Some(split) = value.arms() {
            for (arm, index) in split.arms.iter().zip(1..) {
                self.value(arm.0, step.to(index), None, is_wanted);
            }
        } else if value.is_list() {
            for (element, index) in eval.elements(value).zip(1..) {
                self.value(element, step.to(index), None, &|_| true);
            }
            if step.judges_closedness && value.is_open_list() {
                self.unfilled(eval.new_element(value, value.list_len()), step.to(u64::MAX), None, true);
            }
        } else if value.is_struct() && step.enters {
            for name in self.names(value).into_iter().filter(|name| is_wanted(name)) {
                self.field(value, name, step);
            }
            let other = eval.imagined_child(value, self.stranger);
            if step.judges_closedness && !other.conjuncts.is_empty() {
                self.unfilled(other, step.to(u64::MAX), Some(self.stranger), true);
            }
        }
    }

    fn can_grow(&self, list: Value<'a>) -> bool {
        let is_elastic = self.eval.list_pieces(list).iter().all(|piece| piece.has_tail || piece.is_extensible);
        list.is_open_list() || is_elastic && !self.eval.refuses_element(list)
    }

    fn names(&self, value: Value<'a>) -> Vec<&'a Name> {
        let mut names = Vec::new();
        value.all_declarations(|declaration| names.push(declaration.name));
        names.sort_by_key(|name| name.key());
        names.dedup();
        names
    }

    fn record(&mut self, vertex: Value<'a>, step: Step, name: Option<&Name>, state: State) -> usize {
        let mut sites: Vec<Site> = self.embeddings(vertex).iter().map(|node| node.expr.site).collect();
        sites.dedup();
        let fact = Fact { key: step.key, state, parent: step.parent, name: name.cloned(), embeddings: sites.into() };
        self.found.facts.push(fact);
        self.found.facts.len() - 1
    }

    /// The embedded values that the vertex's literals stand in.
    fn embeddings(&self, vertex: Value<'a>) -> Vec<&'a ClosednessNode<'a>> {
        let rejected = vertex.split().into_iter().flat_map(|split| split.rejected).filter_map(|arm| arm.trial);
        let owners = std::iter::once(vertex).chain(rejected.map(|trial| trial.0));
        let nodes = owners.flat_map(|owner| owner.literals()).filter_map(|frame| frame.context.closedness);
        let mut found: Vec<_> =
            nodes.flat_map(ClosednessNode::chain).filter(|node| node.kind == ClosednessKind::Embedded).collect();
        found.sort_by_key(|node| (node.expr.site.key, std::ptr::from_ref(*node)));
        found.dedup_by(|left, right| std::ptr::eq(*left, *right));
        found
    }

    fn note_uses(&mut self, value: Value<'a>) {
        for embedded in self.embeddings(value) {
            let nodes = value.literals().filter_map(|frame| frame.context.closedness);
            let below = |node: &'a ClosednessNode<'a>| node.chain().take_while(|outer| !std::ptr::eq(*outer, embedded));
            let closers: Vec<_> = nodes.filter(|&node| stands_in(Some(node), embedded)).flat_map(below).collect();
            let is_close = |node: &&ClosednessNode<'a>| node.kind == ClosednessKind::Close && node.at.is(value);
            let closing = match closers.iter().any(|node| node.kind == ClosednessKind::Definition) {
                true => Closing::CloseAll,
                false if closers.iter().any(is_close) => Closing::Close,
                false => Closing::None,
            };
            let is_extended = closing != Closing::None && self.is_extended(value, embedded);
            if embedded.at.key == value.key {
                self.found.uses.note(embedded.expr.site, Use { closing, is_extended });
            } else if let Some(known) = self.found.uses.0.get_mut(&embedded.expr.site) {
                known.is_extended |= is_extended;
            }
        }
    }

    /// Whether the other members of its literal allow what the embedded value does not.
    fn is_extended(&self, value: Value<'a>, embedded: &'a ClosednessNode<'a>) -> bool {
        let eval = self.eval;
        let is_beside =
            |node| embedded.parent.is_some_and(|group| stands_in(node, group)) && !stands_in(node, embedded);
        let beside = value.literals().filter(|frame| is_beside(frame.context.closedness));
        let mut literals = beside.filter_map(|frame| Some(frame.literal()?.1));
        let is_computed = |kind: &DeclKind| matches!(kind, DeclKind::Pattern(_) | DeclKind::Dynamic(_));
        let is_new = |name: &&Name| {
            let nodes = || {
                eval.child(value, name).into_iter().flat_map(|it| it.conjuncts.iter()).map(|it| it.context.closedness)
            };
            name.is_regular() && nodes().any(is_beside) && !nodes().any(|node| stands_in(node, embedded))
        };
        !value.openers().any(|opener| stands_in(opener.node, embedded))
            && (literals.any(|it| it.ellipsis.is_some() || it.decls.iter().any(|decl| is_computed(&decl.kind)))
                || self.names(value).iter().any(is_new))
    }
}

fn stands_in<'a>(node: Option<&'a ClosednessNode<'a>>, outer: &'a ClosednessNode<'a>) -> bool {
    node.is_some_and(|node| node.chain().any(|above| std::ptr::eq(above, outer)))
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
