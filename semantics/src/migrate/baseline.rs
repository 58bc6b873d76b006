//! What the packages meant before the move, and where they now differ from that.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Progress;
use super::drafts::{Drafts, Suspect};
use super::meaning::{self, Earlier, Extent, Fact, Meaning, Part, State, Uses};
use crate::db::{Database, File, in_parallel};
use crate::load::{self, Instance};

/// Progress is told in so many equal stretches: the baseline, the first comparison, and the search.
pub(super) const STRETCHES: usize = 3;

pub(super) struct Baseline {
    parts: Vec<(Instance, Part)>,
    meanings: Vec<Arc<Meaning>>,
}

/// A field that has changed.
#[derive(Clone)]
pub(super) struct Difference {
    part: usize,
    /// The keys of its fact and of those above it, its own first. None stands for a part that could not be compared.
    lineage: Vec<u64>,
    before: Option<State>,
    pub harm: Harm,
    /// The literals that have a hand in it, the nearest first.
    pub suspects: Vec<Suspect>,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Harm {
    None,
    /// What was refused passes now.
    Loosened,
    /// What passed fails now, or has another value.
    Broken,
}

impl Baseline {
    /// Reads those of the caller's instances that a draft could change, and gives the drafts their first plans.
    pub fn take(drafts: &mut Drafts<'_>, instances: &[Instance], progress: Progress<'_>) -> Baseline {
        let scratch = &drafts.scratch;
        let mut instances: Vec<Instance> = instances.iter().map(|instance| instance.copy(drafts.db, scratch)).collect();
        in_parallel(scratch, &instances, 1, |db, &instance| _ = load::transitive_imports(db, instance));
        let risky = drafts.risky();
        instances.retain(|&instance| reached_files(scratch, instance).any(|file| risky.contains_key(&file)));
        in_parallel(scratch, &instances, 1, |db, &instance| _ = Part::all(db, instance));
        let parts_of = |instance| Part::all(scratch, instance).into_iter().map(move |part| (instance, part));
        let parts: Vec<(Instance, Part)> = instances.into_iter().flat_map(parts_of).collect();
        let meanings = meanings(scratch, &parts, &[], &|done, total| progress(done, STRETCHES * total));
        let mut uses = Uses::default();
        meanings.iter().for_each(|meaning| uses.merge(&meaning.uses));
        drafts.guess(&uses);
        Baseline { parts, meanings }
    }

    pub fn len(&self) -> usize {
        self.parts.len()
    }

    /// One for each harm that one set of literals does, those with the fewest suspects first.
    pub fn differences(&self, drafts: &Drafts<'_>, progress: Progress<'_>) -> Vec<Difference> {
        let mut found = Findings { drafts, all: Vec::new(), kinds: FxHashSet::default() };
        let now = meanings(&drafts.scratch, &self.parts, &self.meanings, progress);
        for (index, (((_, part), before), after)) in self.parts.iter().zip(&self.meanings).zip(&now).enumerate() {
            if before.is_partial || after.is_partial {
                found.too_large(index, before);
            } else {
                found.compare(index, part, before, after);
            }
        }
        found.all.sort_by_key(|difference| (difference.suspects.is_empty(), difference.suspects.len()));
        found.all
    }

    /// The harm at one field alone, which costs far less than a comparison.
    pub fn harm_now(&self, scratch: &Database, difference: &Difference) -> Harm {
        let (Some((instance, part)), Some(key)) = (self.parts.get(difference.part), difference.lineage.first()) else {
            return difference.harm;
        };
        let found = meaning::walk(scratch, *instance, part, Extent::Along(&difference.lineage));
        harm(difference.before, found.facts.iter().find(|fact| fact.key == *key).map(|fact| fact.state))
    }

    /// A draft that the difference could come from, for one that no literal explains.
    pub fn any_draft(&self, drafts: &Drafts<'_>, difference: &Difference) -> Option<usize> {
        let risky = drafts.risky();
        reached_files(&drafts.scratch, self.parts.get(difference.part)?.0).find_map(|file| risky.get(&file).copied())
    }
}

impl Difference {
    /// Tells it from the differences at other fields.
    pub fn identity(&self) -> (usize, Option<u64>) {
        (self.part, self.lineage.first().copied())
    }

    pub fn is_comparable(&self) -> bool {
        !self.lineage.is_empty()
    }
}

fn reached_files(db: &Database, instance: Instance) -> impl Iterator<Item = File> {
    let instances = std::iter::once(instance).chain(load::transitive_imports(db, instance).iter().copied());
    instances.flat_map(|instance| load::instance_files(db, instance)).copied()
}

/// `earlier` has one for each part, or none at all.
fn meanings(
    db: &Database,
    parts: &[(Instance, Part)],
    earlier: &[Arc<Meaning>],
    progress: Progress<'_>,
) -> Vec<Arc<Meaning>> {
    let (done, numbered) = (AtomicUsize::new(0), Vec::from_iter(parts.iter().enumerate()));
    let of = |db: &Database, &(index, (instance, part)): &(usize, &(Instance, Part))| {
        meaning::meaning(db, *instance, part.clone(), earlier.get(index).cloned().map(Earlier))
    };
    in_parallel(db, &numbered, 1, |db, part| {
        of(db, part);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, parts.len());
    });
    numbered.iter().map(|part| of(db, part)).collect()
}

struct Findings<'a, 'db> {
    drafts: &'a Drafts<'db>,
    all: Vec<Difference>,
    kinds: FxHashSet<(Harm, Vec<Suspect>)>,
}

impl Findings<'_, '_> {
    fn suspects<'f>(&self, facts: impl Iterator<Item = &'f Fact>) -> Vec<Suspect> {
        let mut seen = FxHashSet::default();
        let owners = facts.flat_map(|fact| &fact.embeddings).filter_map(|&site| self.drafts.owner(site));
        owners.filter(|&owner| seen.insert(owner)).collect()
    }

    fn too_large(&mut self, part: usize, before: &Meaning) {
        let (suspects, harm) = (self.suspects(before.facts.iter()), Harm::Broken);
        if !suspects.is_empty() {
            let message = "its package is too large to compare; the setting `budget` raises the limit".to_owned();
            self.all.push(Difference { part, lineage: Vec::new(), before: None, harm, suspects, message });
        }
    }

    fn compare(&mut self, index: usize, part: &Part, before: &Meaning, after: &Meaning) {
        let positions = |meaning: &Meaning| -> FxHashMap<u64, usize> {
            meaning.facts.iter().enumerate().map(|(position, fact)| (fact.key, position)).collect()
        };
        let (old, new) = (positions(before), positions(after));
        let state_now = |fact: &Fact| Some(after.facts.get(*new.get(&fact.key)?)?.state);
        let has_changed =
            |position: usize| before.facts.get(position).is_some_and(|it| state_now(it) != Some(it.state));
        for (position, fact) in before.facts.iter().enumerate().filter(|fact| has_changed(fact.0)) {
            let now = state_now(fact);
            if now.is_none() && fact.parent.is_some_and(has_changed) {
                continue;
            }
            // What is gone with it lies below it, and may hold the cause.
            let following = before.facts.iter().skip(position + 1);
            let gone = following.take_while(|it| it.parent >= Some(position) && state_now(it).is_none());
            let suspects = self.suspects([fact].into_iter().chain(gone).chain(lineage(before, position)));
            let message = || format!("{} would {}", subject(part, before, position), change(fact.state, now));
            self.add(index, lineage(before, position), (Some(fact.state), now), suspects, message);
        }
        for (position, fact) in after.facts.iter().enumerate().filter(|fact| !old.contains_key(&fact.1.key)) {
            let parent = fact.parent.map(|parent| after.facts.get(parent).and_then(|it| old.get(&it.key).copied()));
            if parent.is_none_or(|parent| parent.is_some_and(|parent| !has_changed(parent))) {
                let suspects = self.suspects(parent.flatten().into_iter().flat_map(|parent| lineage(before, parent)));
                let message = || format!("there would be a field {}", subject(part, after, position));
                self.add(index, lineage(after, position), (None, Some(fact.state)), suspects, message);
            }
        }
    }

    fn add<'f>(
        &mut self,
        part: usize,
        lineage: impl Iterator<Item = &'f Fact>,
        (before, after): (Option<State>, Option<State>),
        suspects: Vec<Suspect>,
        message: impl FnOnce() -> String,
    ) {
        let harm = harm(before, after);
        if self.kinds.insert((harm, suspects.clone())) {
            let lineage = lineage.map(|fact| fact.key).collect();
            self.all.push(Difference { part, lineage, before, harm, suspects, message: message() });
        }
    }
}

fn lineage(meaning: &Meaning, position: usize) -> impl Iterator<Item = &Fact> {
    std::iter::successors(meaning.facts.get(position), |fact| meaning.facts.get(fact.parent?))
}

fn subject(part: &Part, meaning: &Meaning, position: usize) -> String {
    match part.path_of(meaning, position) {
        path if path.is_empty() => "the package".to_owned(),
        path => format!("`{path}`"),
    }
}

fn harm(before: Option<State>, after: Option<State>) -> Harm {
    match (before, after) {
        _ if before == after => Harm::None,
        (Some(State::Refused | State::Error), Some(_))
        | (Some(State::Struct { is_closed: true }), Some(State::Struct { .. })) => Harm::Loosened,
        _ => Harm::Broken,
    }
}

fn change(old: State, new: Option<State>) -> &'static str {
    match (old, new) {
        (_, None) => "be gone",
        (_, Some(State::Refused)) => "no longer be allowed",
        (_, Some(State::Error)) => "become an error",
        (State::Refused, _) => "become allowed",
        (State::Error, _) => "no longer be an error",
        (State::Struct { is_closed: true }, Some(State::Struct { .. })) => "become open",
        (State::Struct { is_closed: false }, Some(State::Struct { .. })) => "become closed",
        _ => "have another value",
    }
}
