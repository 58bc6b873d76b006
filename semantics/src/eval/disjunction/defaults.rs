//! Which arms are defaults.
//!
//! This is worked out once the failed arms are gone, since a disjunction whose marked arms have all failed has no
//! say. An arm is a default if every disjunction that still has a default says so, and at least one does.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Disjunctions;
use super::equality::FINGERPRINT_FROM;
use crate::eval::model::{Atom, Env, Eval, FaultKind, V, deeper};
use crate::ir::Expr;

/// Most disjunctions are small, and there are many.
pub type Few<T> = SmallVec<[T; 4]>;
pub type Path = Few<u32>;

/// An arm with all its disjunctions decided.
pub struct Leaf<'a> {
    pub(super) arm: V<'a>,
    /// The arm itself; if it shares a target, that target, or one of the target's own arms.
    pub(super) value: V<'a>,
    pub(super) is_inner_default: bool,
    pub(super) expr: &'a Expr,
    /// The indexes of its choices, which give the order of the source.
    pub(super) path: Path,
}

/// Ordered so that the standing under several disjunctions is the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    NoDefaults,
    Default,
    NotDefault,
}

impl<'a> Disjunctions<'a> {
    /// Merges equal leaves, marks the defaults, and says whether there were some that cancelled out.
    pub(super) fn distinct_arms(&self, leaves: &[Leaf<'a>]) -> (Few<(V<'a>, bool)>, bool) {
        let standings = self
            .standings_if_flat(leaves)
            .unwrap_or_else(|| self.standings(&leaves.iter().collect::<Vec<_>>(), 0, &[]));
        let mut arms: Few<(V<'a>, bool)> = Few::with_capacity(leaves.len());
        let is_bare = |arm: V<'a>| self.unifier().fields(arm).next().is_none();
        let mut atoms: FxHashMap<Atom<'a>, usize> = FxHashMap::default();
        let mut alike: FxHashMap<u64, Few<usize>> = FxHashMap::default();
        for (leaf, standing) in leaves.iter().zip(&standings) {
            let position = match leaf.value.atom.get().filter(|_| is_bare(leaf.value)) {
                Some((atom, _)) if leaves.len() < FINGERPRINT_FROM => {
                    let is_same =
                        |arm: &(V<'a>, bool)| is_bare(arm.0) && arm.0.atom.get().is_some_and(|other| other.0 == atom);
                    arms.iter().position(is_same).unwrap_or(arms.len())
                }
                Some((atom, _)) => *atoms.entry(atom).or_insert(arms.len()),
                None => {
                    let is_many = leaves.len() >= FINGERPRINT_FROM;
                    let others = alike.entry(if is_many { self.fingerprint(leaf.value) } else { 0 }).or_default();
                    let is_same = |&position: &usize| {
                        arms.get(position).is_some_and(|other| self.is_same_arm(other.0, leaf.value))
                    };
                    others.iter().copied().take_while(|_| self.exhausted().is_none()).find(is_same).unwrap_or_else(
                        || {
                            others.push(arms.len());
                            arms.len()
                        },
                    )
                }
            };
            match arms.get_mut(position) {
                Some(arm) => {
                    let is_opener =
                        leaf.value.body.get().is_some() && self.closed_count(leaf.value) < self.closed_count(arm.0);
                    *arm = (if is_opener { leaf.value } else { arm.0 }, arm.1 || *standing == Standing::Default);
                }
                None => arms.push((leaf.value, *standing == Standing::Default)),
            }
        }
        let cancel = !standings.contains(&Standing::Default) && standings.contains(&Standing::NotDefault);
        (arms, cancel)
    }

    /// The common cases, in which nothing is marked or there is only one disjunction.
    fn standings_if_flat(&self, leaves: &[Leaf<'a>]) -> Option<Few<Standing>> {
        let is_unmarked =
            |leaf: &Leaf<'a>| !leaf.is_inner_default && !leaf.arm.choices().any(|choice| choice.is_marked());
        let is_default = |leaf: &Leaf<'a>| {
            leaf.arm.choices().any(|choice| choice.chosen.get().is_some_and(|index| choice.is_default(index)))
        };
        let is_flat = |leaf: &Leaf<'a>| !leaf.is_inner_default && leaf.arm.choices().count() == 1;
        if !leaves.iter().all(is_flat) && !leaves.iter().all(is_unmarked) {
            return None;
        }
        let has_default = leaves.iter().any(is_default);
        let standing = |leaf: &Leaf<'a>| match (has_default, is_default(leaf)) {
            (false, _) => Standing::NoDefaults,
            (true, true) => Standing::Default,
            (true, false) => Standing::NotDefault,
        };
        Some(leaves.iter().map(standing).collect())
    }

    /// The standing of each leaf under the disjunctions that stand directly in the arm `within`. `outer` are the
    /// places of the disjunctions that are decided before that arm is, if it is marked.
    fn standings(&self, leaves: &[&Leaf<'a>], within: u32, outer: &[u64]) -> Few<Standing> {
        let direct =
            |leaf: &Leaf<'a>| leaf.arm.choices().filter(move |choice| choice.conjunct.context.within == within);
        let mut standings = Few::from_elem(Standing::NoDefaults, leaves.len());
        let mut places = FxHashSet::default();
        let mut earlier = outer.to_vec();
        for choice in leaves.iter().flat_map(|leaf| direct(leaf)).filter(|choice| places.insert(choice.place())) {
            // The leaves by the arm that they chose; one in which the disjunction never arose has no say.
            let mut by_arm: FxHashMap<u32, Vec<(usize, &Leaf<'a>)>> = FxHashMap::default();
            for (position, leaf) in leaves.iter().enumerate() {
                if let Some(index) =
                    direct(leaf).find(|other| other.place() == choice.place()).and_then(|own| own.chosen.get())
                {
                    by_arm.entry(index).or_default().push((position, leaf));
                }
            }
            let is_marked = choice.is_marked();
            let forgotten = if within == 0 { Vec::new() } else { self.without_rivals(leaves, outer) };
            let mut verdicts = Vec::with_capacity(leaves.len());
            for (index, members) in by_arm {
                let inner_leaves: Vec<_> = members.iter().map(|member| member.1).collect();
                let outer = if choice.is_default(index) { earlier.as_slice() } else { &[] };
                let inner = deeper(|| self.standings(&inner_leaves, choice.arm_id(index), outer));
                verdicts.extend(members.iter().zip(inner).map(|(member, inner)| match is_marked {
                    true => (member.0, choice.is_default(index) && inner != Standing::NotDefault),
                    false => (member.0, inner == Standing::Default),
                }));
            }
            earlier.push(choice.place());
            verdicts.retain(|verdict| forgotten.get(verdict.0) != Some(&true));
            if verdicts.iter().any(|verdict| verdict.1) {
                for (position, is_default) in verdicts {
                    if let Some(standing) = standings.get_mut(position) {
                        *standing = (*standing).max(if is_default { Standing::Default } else { Standing::NotDefault });
                    }
                }
            }
        }
        if places.is_empty() && leaves.iter().any(|leaf| leaf.is_inner_default) {
            return leaves
                .iter()
                .map(|leaf| if leaf.is_inner_default { Standing::Default } else { Standing::NotDefault })
                .collect();
        }
        standings
    }

    /// Whether each leaf is the only value that is left with its choices at the `earlier` places. `cue` forgets the
    /// defaults of a nested disjunction that has no more than that.
    fn without_rivals(&self, leaves: &[&Leaf<'a>], earlier: &[u64]) -> Vec<bool> {
        let group = |leaf: &&Leaf<'a>| {
            let decided = leaf.arm.choices().filter(|choice| earlier.contains(&choice.place()));
            decided.filter_map(|choice| Some(u64::from(choice.arm_id(choice.chosen.get()?)))).fold(0, u64::wrapping_add)
        };
        let groups: Vec<u64> = leaves.iter().map(group).collect();
        let mut only: FxHashMap<u64, Option<V<'a>>> = FxHashMap::default();
        for (leaf, group) in leaves.iter().zip(&groups) {
            let first = only.entry(*group).or_insert(Some(leaf.value));
            *first = first.filter(|first| self.is_same_arm(first, leaf.value));
        }
        groups.iter().map(|group| only.get(group).is_some_and(Option::is_some)).collect()
    }

    /// The only default of an evaluated vertex, or the vertex itself if it is no disjunction.
    pub fn default_of(&self, vertex: V<'a>) -> Option<V<'a>> {
        let Some(split) = vertex.arms() else { return Some(vertex) };
        let mut defaults = split.arms.iter().filter(|arm| arm.1);
        defaults.next().filter(|_| defaults.next().is_none()).map(|arm| self.scheduler().evaluate(arm.0))
    }

    pub fn pick_default(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        if vertex.arms().is_none() {
            return Ok(vertex);
        }
        self.scheduler().require_settled(vertex)?;
        self.calculator().require_sound(vertex)?;
        self.default_of(vertex).ok_or_else(|| self.stop(expr, env, FaultKind::NotConcrete(vertex)))
    }
}
