//! Tries plans in a scratch database until the packages mean what they did.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Outcome;
use super::literals::Spelling;
use super::meaning::{Fact, Meaning, Part, State, Uses, meaning};
use super::plan::Plan;
use crate::db::{Database, Db, File};
use crate::diagnostics::apply_edits;
use crate::ir::Site;
use crate::load::{self, Instance};

/// So many other spellings are tried, at the most, for each file.
const MOST_TRIES: usize = 600;

pub(super) struct Trial<'db> {
    db: &'db Database,
    scratch: Database,
    before: Vec<(Instance, Part, Arc<Meaning>)>,
    drafts: Vec<Draft>,
}

struct Draft {
    /// As the caller's database knows it.
    file: File,
    plan: Plan,
    tries: usize,
    refusal: Option<Outcome>,
}

/// A field that has changed, and the embedded values that have a hand in it.
struct Difference {
    message: String,
    embeddings: Vec<Site>,
}

/// The indexes of a draft, and of a literal in it.
type Suspect = (usize, usize);

impl<'db> Trial<'db> {
    pub fn new(db: &'db Database, instances: &[Instance], files: &[File]) -> Trial<'db> {
        let scratch = db.scratch();
        let instances: Vec<Instance> = instances.iter().map(|instance| instance.copy(db, &scratch)).collect();
        let plan = |file: File, uses: &Uses| {
            let copy = scratch.file(file.path(db));
            let owner = instances.iter().find(|&&instance| load::instance_files(&scratch, instance).contains(&copy));
            Plan::new(&scratch, owner.copied().unwrap_or_else(|| load::instance_of(&scratch, copy)), copy, uses)
        };
        let (mut before, mut uses) = (Vec::new(), Uses::default());
        // Where nothing is embedded, the two sets of rules agree.
        if files.iter().any(|&file| !plan(file, &uses).literals.is_empty()) {
            for &instance in &instances {
                for part in Part::all(&scratch, instance) {
                    let found = meaning(&scratch, instance, part.clone());
                    uses.merge(&found.uses);
                    before.push((instance, part, found));
                }
            }
        }
        let drafts =
            files.iter().map(|&file| Draft { file, plan: plan(file, &uses), tries: 0, refusal: None }).collect();
        Trial { db, scratch, before, drafts }
    }

    pub fn run(mut self) -> Vec<Outcome> {
        (0..self.drafts.len()).for_each(|index| self.write(index));
        let mut differences = self.differences();
        while !differences.is_empty() {
            let (suspects, count) = (self.suspects(&differences), differences.len());
            let alone = suspects.iter().find_map(|&suspect| self.improve(suspect, count));
            match alone.or_else(|| suspects.iter().find_map(|&suspect| self.improve_with_another(suspect, count))) {
                Some(fewer) => differences = fewer,
                None if self.give_up(&differences) => differences = self.differences(),
                None => break,
            }
        }
        let moved = |Draft { file, plan, .. }: &Draft| Outcome {
            file: *file,
            edits: Some(plan.edits(*file)),
            diagnostics: plan.hints(self.db, *file),
        };
        self.drafts.iter().map(|draft| draft.refusal.clone().unwrap_or_else(|| moved(draft))).collect()
    }

    fn write(&mut self, index: usize) {
        let Some(Draft { file, plan, refusal, .. }) = self.drafts.get(index) else { return };
        let edits = if refusal.is_some() { Vec::new() } else { plan.edits(*file) };
        self.scratch.set_unsaved(file.path(self.db), Some(apply_edits(file.text(self.db), &edits).into()));
    }

    fn differences(&self) -> Vec<Difference> {
        let mut found = Vec::new();
        for (instance, part, before) in &self.before {
            let after = meaning(&self.scratch, *instance, part.clone());
            if before.is_partial || after.is_partial {
                let embeddings: Vec<Site> = before.uses.0.keys().copied().collect();
                let message = "its package is too large to compare; the setting `budget` raises the limit".to_owned();
                let difference = Difference { message, embeddings };
                found.extend(Some(difference).filter(|it| !self.suspects(std::slice::from_ref(it)).is_empty()));
            } else if !Arc::ptr_eq(before, &after) {
                found.extend(compare(part, before, &after));
            }
        }
        found
    }

    /// The literals that have a hand in the differences, those nearest to the first difference first.
    fn suspects(&self, differences: &[Difference]) -> Vec<Suspect> {
        let mut found = Vec::new();
        for site in differences.iter().flat_map(|difference| &difference.embeddings) {
            let live = self.drafts.iter().enumerate().filter(|draft| draft.1.refusal.is_none());
            let owner = live.filter_map(|(index, draft)| Some((index, *draft.plan.owners.get(site)?))).next();
            found.extend(owner.filter(|owner| !found.contains(owner)));
        }
        found
    }

    fn respell(&mut self, (draft, literal): Suspect, spelling: Spelling) {
        if let Some(draft) = self.drafts.get_mut(draft) {
            draft.tries += 1;
            draft.plan.literals.get_mut(literal).into_iter().for_each(|entry| entry.1 = spelling.clone());
        }
        self.write(draft);
    }

    /// Settles on the spelling of a literal that leaves the fewest differences, if they are fewer than now.
    fn improve(&mut self, suspect: Suspect, mut fewest: usize) -> Option<Vec<Difference>> {
        let draft = self.drafts.get(suspect.0).filter(|draft| draft.tries < MOST_TRIES)?;
        let (literal, mut best) = draft.plan.literals.get(suspect.1)?.clone();
        let mut left = None;
        for spelling in literal.alternatives(&best) {
            self.respell(suspect, spelling.clone());
            let differences = self.differences();
            if differences.len() < fewest {
                (fewest, best, left) = (differences.len(), spelling, Some(differences));
            }
            if fewest == 0 {
                break;
            }
        }
        self.respell(suspect, best);
        left
    }

    /// The same for a spelling that only helps together with a change to another literal.
    fn improve_with_another(&mut self, suspect: Suspect, count: usize) -> Option<Vec<Difference>> {
        let (literal, current) = self.drafts.get(suspect.0)?.plan.literals.get(suspect.1)?.clone();
        for spelling in literal.alternatives(&current) {
            if self.drafts.get(suspect.0).is_none_or(|draft| draft.tries >= MOST_TRIES) {
                break;
            }
            self.respell(suspect, spelling);
            let mut others = self.suspects(&self.differences()).into_iter().filter(|&other| other != suspect);
            if let Some(fewer) = others.find_map(|other| self.improve(other, count)) {
                return Some(fewer);
            }
        }
        self.respell(suspect, current);
        None
    }

    /// Leaves alone the file that is likeliest to cause a difference. False if there is none left.
    fn give_up(&mut self, differences: &[Difference]) -> bool {
        let blamed = differences.iter().find_map(|it| Some((*self.suspects(std::slice::from_ref(it)).first()?, it)));
        let anyone = || {
            let index = self.drafts.iter().position(|draft| draft.refusal.is_none() && !draft.plan.literals.is_empty());
            Some(((index?, 0), differences.first()?))
        };
        let Some(((index, literal), difference)) = blamed.or_else(anyone) else { return false };
        let Some(draft) = self.drafts.get_mut(index) else { return false };
        let embedded = draft.plan.literals.get(literal).and_then(|(literal, _)| literal.embedded.first());
        let range = embedded.map(|embedded| embedded.mark(draft.file.text(self.db))).unwrap_or_default();
        draft.refusal = Some(Outcome::refused(draft.file, range, &difference.message));
        self.write(index);
        true
    }
}

fn compare(part: &Part, before: &Meaning, after: &Meaning) -> Vec<Difference> {
    let states =
        |meaning: &Meaning| meaning.facts.iter().map(|fact| (fact.key, fact.state)).collect::<FxHashMap<_, _>>();
    let (old, new) = (states(before), states(after));
    let mut found = Vec::new();
    for (index, fact) in before.facts.iter().enumerate().filter(|(_, fact)| new.get(&fact.key) != Some(&fact.state)) {
        let lineage = std::iter::successors(Some(fact), |fact: &&Fact| before.facts.get(fact.parent?));
        let embeddings = lineage.flat_map(|fact| fact.embeddings.iter().copied()).collect();
        let subject = match part.path_of(before, index) {
            path if path.is_empty() => "the package".to_owned(),
            path => format!("`{path}`"),
        };
        let message = format!("under explicitopen {subject} would {}", change(fact.state, new.get(&fact.key)));
        found.push(Difference { message, embeddings });
    }
    if let Some(index) = after.facts.iter().position(|fact| !old.contains_key(&fact.key)) {
        let message = format!("under explicitopen there would be a field `{}`", part.path_of(after, index));
        found.push(Difference { message, embeddings: Vec::new() });
    }
    found
}

fn change(old: State, new: Option<&State>) -> &'static str {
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
