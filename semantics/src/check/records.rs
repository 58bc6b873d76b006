//! Cuts a unit further, at labels that only evaluation shows.
//!
//! A *gathering* is a struct or list of many *records* of one kind: they come by one pattern, loop, tail or definition.
//! The walk times the first few in counted steps. If the rest would cost far more than all that they may share, it gives
//! up and answers with a [`Plan`]. Walked again under that plan, the unit leaves the records out and deals them into
//! *slices*, each of which is checked in an arena of its own. So an edit to one record reruns one slice, a cold check
//! uses every core, and only a slice's values are held at a time.
//!
//! Other gatherings with the same labels, such as `manifests` beside `apps`, join the same slices, since each of their
//! records mostly needs its namesake. So do the rounds of a list that only lines up parts of the records.

use std::borrow::Borrow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::finding::Report;
use crate::eval::{Label, Reader, Value, sought_name};
use crate::ir::{Element, Expr, ExprKind, Name};
use crate::outline::View;

const FEWEST_RECORDS: usize = 12;
/// Gatherings are only looked for so far below the top.
const MOST_DEPTH: u32 = 6;
/// Each plan costs another walk of what came before its gathering.
const MOST_PLANS: usize = 4;
/// A slice takes at least so many steps: a millisecond or two.
const SLICE_STEPS: u64 = 10_000;
/// A slice's own work is at least so many times what it may have to repeat.
const OWN_WORK: u64 = 3;
const FEWEST_SLICES: u64 = 4;
/// At most what a round of a loop takes to declare its field. A slice of a keyed loop runs only its own rounds.
const ROUND_STEPS: u64 = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Name(Name),
    Index(u32),
}

/// The gathering at this path is cut into slices of so many records.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    pub path: Vec<Step>,
    size: u32,
}

/// Some records of one gathering.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Portion {
    pub path: Vec<Step>,
    pub names: Vec<Name>,
    pub indexes: Range<u32>,
    /// The paths of the structs that those fields are made from, in whichever package.
    sources: Vec<Vec<Name>>,
}

pub(super) type Slice = Vec<Portion>;

/// What hides the other slices' records from this one; nothing for the elements of a list.
pub(super) fn view(slice: &Slice) -> Option<View> {
    let mut view = View::default();
    for portion in slice {
        extend_unique(&mut view.paths, portion.sources.iter().cloned());
        extend_unique(&mut view.names, portion.names.iter().cloned());
    }
    (!view.paths.is_empty()).then_some(view)
}

fn extend_unique<T: PartialEq>(all: &mut Vec<T>, more: impl Iterator<Item = T>) {
    for item in more {
        if !all.contains(&item) {
            all.push(item);
        }
    }
}

/// The paths of these gatherings, and of those that they take in.
fn sources<'a>(gatherings: impl Iterator<Item = Value<'a>>) -> Vec<Vec<Name>> {
    let all = gatherings.flat_map(|it| std::iter::once(it).chain(it.targets().filter(|it| !it.in_definition)));
    let mut paths = Vec::new();
    extend_unique(&mut paths, all.filter(|it| it.depth <= MOST_DEPTH).filter_map(|it| it.label_path()));
    paths
}

/// Parts sorted keys by their leading bits until no part is too long. So a new key disturbs only its own part.
fn deal<'k>(keys: &'k [u64], bit: u64, most: usize, parts: &mut Vec<&'k [u64]>) {
    if keys.len() <= most || bit == 0 {
        return parts.push(keys);
    }
    let (low, high) = keys.split_at(keys.partition_point(|key| key & bit == 0));
    [low, high].into_iter().for_each(|part| deal(part, bit >> 1, most, parts));
}

/// Walks again under each plan that a walk answers with, and gives the report of the last.
pub(super) fn under_plans<R: Borrow<Report>>(walk: impl Fn(&[Plan]) -> R) -> R {
    let mut plans = Vec::new();
    loop {
        let report = walk(&plans);
        match &report.borrow().plan {
            Some(plan) => plans.push(plan.clone()),
            None => return report,
        }
    }
}

/// What one walk knows of its gatherings. The default cuts nothing.
#[derive(Default)]
pub(super) struct Dealer {
    may_plan: bool,
    /// The slice of each label of a planned struct.
    names: FxHashMap<u64, usize>,
    /// The size of the slices of each planned list, by its key.
    lists: FxHashMap<u64, u32>,
    pub slices: Vec<Slice>,
}

impl Dealer {
    /// `plans` come with the evaluated gatherings that they speak of.
    pub fn new<'a>(eval: &Reader<'a>, plans: &[(&Plan, Option<Value<'a>>)]) -> Dealer {
        let mut dealer = Dealer { may_plan: plans.len() < MOST_PLANS, ..Dealer::default() };
        for (plan, gathering) in plans.iter().filter_map(|&(plan, gathering)| Some((plan, gathering?))) {
            dealer.lists.insert(gathering.key, plan.size);
            let mut labels: Vec<u64> = eval.fields(gathering).map(|field| field.label.key()).collect();
            labels.sort_unstable();
            let mut parts = Vec::new();
            deal(&labels, 1 << 63, plan.size as usize * 3 / 2, &mut parts);
            for together in parts {
                dealer.names.extend(together.iter().map(|&label| (label, dealer.slices.len())));
                dealer.slices.push(Slice::new());
            }
        }
        dealer
    }

    pub fn is_active(&self) -> bool {
        self.may_plan || !self.lists.is_empty()
    }

    /// Deals out the elements of a planned list, and says whether it was one.
    pub fn takes_elements(&mut self, list: Value<'_>, path: &[Step]) -> bool {
        let Some(&size) = self.lists.get(&list.key) else { return false };
        let len = list.list_len() as u32;
        let portion = |start: u32| Portion {
            path: path.to_vec(),
            names: Vec::new(),
            indexes: start..len.min(start + size),
            sources: Vec::new(),
        };
        self.slices.extend((0..len).step_by(size as usize).map(|start| vec![portion(start)]));
        true
    }

    /// Deals out a field whose label is planned, and says whether it was one.
    pub fn takes_field<'a>(&mut self, eval: &Reader<'a>, field: Value<'a>, path: &[Step]) -> bool {
        self.take(field, path, || sources(field.parent.into_iter().chain(eval.loop_sources_of(field))))
    }

    /// Deals out the rounds of a list that lines up parts of planned records, and says whether it was one.
    pub fn takes_listing<'a>(&mut self, eval: &Reader<'a>, list: Value<'a>) -> bool {
        let source = (!self.names.is_empty()).then(|| eval.listed_struct(list)).flatten();
        let Some((source, path)) = source.and_then(|source| Some((source, path_of(list)?))) else { return false };
        let records = || eval.fields(source).filter(|field| field.label.is_data());
        let is_planned = |record: Value<'a>| record.is_regular() && self.names.contains_key(&record.label.key());
        eval.admitted(list).error().is_none()
            && records().next().is_some()
            && records().all(is_planned)
            && records().all(|record| self.take(record, &path, || sources([source].into_iter())))
    }

    /// Adds the record's label to the portion at this path in its slice, if it has a slice.
    fn take(&mut self, record: Value<'_>, path: &[Step], sources: impl Fn() -> Vec<Vec<Name>>) -> bool {
        let Label::Name(name) = record.label else { return false };
        let Some(slice) = self.names.get(&name.key()).and_then(|&index| self.slices.get_mut(index)) else {
            return false;
        };
        match slice.last_mut().filter(|portion| portion.path == path) {
            Some(portion) => portion.names.push(name.clone()),
            None => slice.push(Portion {
                path: path.to_vec(),
                names: vec![name.clone()],
                indexes: 0..0,
                sources: sources(),
            }),
        }
        true
    }

    /// Only one gathering is measured at a time, the outermost. `shared` are the steps that it took to reach it.
    pub fn start_gauge<'a>(
        &mut self,
        eval: &Reader<'a>,
        gathering: Value<'a>,
        count: usize,
        shared: u64,
    ) -> Option<Gauge> {
        std::mem::take(&mut self.may_plan).then(|| {
            let (count, before) = (count as u64, eval.steps());
            let spared = if eval.is_keyed_loop(gathering) { count * ROUND_STEPS } else { 0 };
            Gauge { count, before, repeated: shared.saturating_sub(spared), first: 0, seen: 0 }
        })
    }

    pub fn end_gauge(&mut self, gauge: Option<Gauge>) {
        self.may_plan |= gauge.is_some();
    }
}

/// Measures the records of one gathering while they are walked.
pub(super) struct Gauge {
    count: u64,
    /// The steps of the whole walk before the first record, and after it.
    before: u64,
    first: u64,
    /// Those of the former that each slice may have to take again.
    repeated: u64,
    seen: u64,
}

impl Gauge {
    /// Notes one more record. A plan means that the walk should end here.
    pub fn note(&mut self, steps: u64, path: &[Step]) -> Option<Plan> {
        self.seen += 1;
        if self.seen == 1 {
            self.first = steps;
        }
        let later = Some(steps - self.first).filter(|&later| later >= SLICE_STEPS / 2)?;
        let each = (later / (self.seen - 1)).max(1);
        let shared = self.repeated + (self.first - self.before).saturating_sub(each);
        // A power of two seldom changes, and then every slice is checked again.
        let size = (SLICE_STEPS.max(shared * OWN_WORK) / each).max(1).next_power_of_two();
        let is_worth_it = self.count.saturating_sub(self.seen) >= size * FEWEST_SLICES;
        is_worth_it.then(|| Plan { path: path.to_vec(), size: size as u32 })
    }
}

/// The path and the number of records of an evaluated value, if it is a gathering that a fresh walk can find again.
pub(super) fn gathering<'a>(eval: &Reader<'a>, value: Value<'a>) -> Option<(Vec<Step>, usize)> {
    if value.depth > MOST_DEPTH || value.atom().is_some() {
        return None;
    }
    let (count, sample): (usize, Vec<Value<'a>>) = match value.list_len() {
        0 => {
            eval.fields(value).nth(FEWEST_RECORDS - 1)?;
            let fields: Vec<_> = eval.fields(value).filter(|field| field.label.is_data()).collect();
            (fields.len(), spread(fields.len())?.iter().filter_map(|&index| fields.get(index).copied()).collect())
        }
        len => (len, spread(len)?.iter().map(|&index| eval.new_element(value, index)).collect()),
    };
    let mut origins = sample.into_iter().map(origins);
    let mut common = origins.next()?;
    origins.for_each(|other| common.retain(|origin| other.contains(origin)));
    if common.is_empty() {
        return None;
    }
    Some((path_of(value)?, count))
}

/// Nothing if it leads through a choice or an expression.
fn path_of<'a>(value: Value<'a>) -> Option<Vec<Step>> {
    let step = |outer: Value<'a>| match outer.label {
        _ if outer.chosen_arms().next().is_some() => None,
        Label::Name(name) => Some(Some(Step::Name(name.clone()))),
        Label::Index(index) => Some(Some(Step::Index(index))),
        Label::Package => Some(None),
        Label::Inline => None,
    };
    let steps: Vec<Option<Step>> = value.lineage().map(step).collect::<Option<_>>()?;
    Some(steps.into_iter().rev().flatten().collect())
}

fn spread(count: usize) -> Option<[usize; 3]> {
    (count >= FEWEST_RECORDS).then(|| [0, count / 2, count - 1])
}

/// The text that a record is made of, and the definitions that it names.
fn origins(record: Value<'_>) -> SmallVec<[u64; 8]> {
    let mut found = SmallVec::new();
    for expr in record.conjuncts.iter().map(|conjunct| conjunct.expr) {
        let operands = if let ExprKind::Unify(operands) = &expr.kind { operands } else { std::slice::from_ref(expr) };
        found.push(expr.site.key);
        found
            .extend(operands.iter().filter_map(sought_name).filter(|name| name.is_definition()).map(|name| name.key()));
    }
    found
}

/// Whether the field is computed from others. Those come first in a walk, so that their gatherings are found first.
pub(super) fn is_derived(field: Value<'_>) -> bool {
    fn computes(expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(_) => true,
            ExprKind::Unify(operands) => operands.iter().any(|it| crate::eval::deeper(|| computes(it))),
            ExprKind::List(list) => matches!(list.elements.first(), Some(Element::Comprehension(_))),
            ExprKind::Struct(literal) => literal.fields.is_empty() && !literal.decls.is_empty(),
            _ => false,
        }
    }
    field.conjuncts.iter().all(|conjunct| computes(conjunct.expr))
}
