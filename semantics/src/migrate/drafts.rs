//! The files as they are to become, in a scratch database.

use std::sync::Arc;

use cue_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::literals::{Literal, Spelling};
use super::meaning::Uses;
use super::plan::Plan;
use super::{Change, Outcome, is_due};
use crate::db::{Database, Db, File};
use crate::diagnostics::{Diagnostic, Edit, apply_edits};
use crate::ir::Site;
use crate::{load, lower, source};

/// The indexes of a draft, and of a literal in it.
pub(super) type Suspect = (usize, usize);

pub(super) struct Draft {
    /// As the caller's database knows it.
    pub file: File,
    /// The text that the changes apply to, and the rounds of changes that led to it from the file's own.
    base: Arc<str>,
    pub history: Vec<Vec<Change>>,
    /// The changes that are not up to the search.
    fixed: Vec<Change>,
    plan: Plan,
    /// Its meaning could change, beside what its literals do.
    pub is_delicate: bool,
    is_withdrawn: bool,
}

pub(super) struct Drafts<'db> {
    pub db: &'db Database,
    pub scratch: Database,
    all: Vec<Draft>,
    /// The literal of each embedded value that was evaluated.
    owners: FxHashMap<Site, Suspect>,
}

impl Draft {
    /// `copy` is the file in `db`, with the text to begin from.
    pub fn new(db: &dyn Db, file: File, copy: File, fixed: Vec<Change>) -> Draft {
        let plan = if is_due(db, copy) { Plan::new(&source::parsed(db, copy).syntax()) } else { Plan::default() };
        let base = copy.text(db).clone();
        Draft { file, base, history: Vec::new(), fixed, plan, is_delicate: false, is_withdrawn: false }
    }

    pub fn keeping_embeddings(self) -> Draft {
        Draft { plan: Plan::default(), ..self }
    }

    fn text(&self) -> String {
        // What closes a value's new braces follows what the plan adds there. All else comes before it.
        let (last, first): (Vec<_>, Vec<_>) = self.fixed.iter().cloned().partition(|change| change.1 == "}");
        let changes = first.into_iter().chain(self.plan.changes()).chain(last).filter(|_| !self.is_withdrawn);
        changed(self.file, &self.base, changes)
    }

    /// Where a range of the base stood in the file's own text.
    fn original(&self, range: TextRange) -> TextRange {
        let back = |offset| self.history.iter().rev().fold(offset, |offset, changes| before(changes, offset));
        TextRange::empty(back(range.start())).cover_offset(back(range.end()))
    }
}

pub(super) fn changed(file: File, text: &str, changes: impl IntoIterator<Item = Change>) -> String {
    apply_edits(text, &Vec::from_iter(changes.into_iter().map(|(range, text)| Edit { file, range, text })))
}

/// Where an offset was before these changes, which are in order.
fn before(changes: &[Change], mut offset: TextSize) -> TextSize {
    let (mut old_end, mut kept) = (TextSize::new(0), None);
    for (range, text) in changes {
        let untouched = range.start().checked_sub(old_end).unwrap_or_default();
        match offset.checked_sub(untouched + TextSize::of(text)) {
            Some(rest) => (offset, old_end) = (rest, range.end()),
            None => {
                kept = Some(untouched);
                break;
            }
        }
    }
    old_end + kept.map_or(offset, |kept| kept.min(offset))
}

impl<'db> Drafts<'db> {
    pub fn new(db: &'db Database, scratch: Database, all: Vec<Draft>) -> Drafts<'db> {
        Drafts { db, scratch, all, owners: FxHashMap::default() }
    }

    /// The drafts that could change a meaning, by each name that the scratch database has read them under.
    pub fn risky(&self) -> FxHashMap<File, usize> {
        let is_risky = |draft: &Draft| !draft.is_withdrawn && (draft.is_delicate || !draft.plan.literals.is_empty());
        let names = |(index, draft): (usize, &Draft)| {
            let copy = self.scratch.file(draft.file.path(self.db));
            self.scratch.twins(copy).into_iter().chain([copy]).map(move |name| (name, index))
        };
        self.all.iter().enumerate().filter(|draft| is_risky(draft.1)).flat_map(names).collect()
    }

    /// Makes the first plans. The scratch database must still hold the base texts.
    pub fn guess(&mut self, uses: &Uses) {
        let (scratch, drafts) = (&self.scratch, self.risky());
        let mut placed: Vec<Vec<_>> = vec![Vec::new(); self.all.len()];
        let mut sites = Vec::from_iter(uses.0.iter().map(|(&site, &used)| (site, used)));
        sites.sort_by_key(|(site, _)| (site.file, site.key));
        for of_file in sites.chunk_by(|left, right| left.0.file == right.0.file) {
            let file = of_file.first().and_then(|first| scratch.file_by_id(first.0.file));
            let Some((file, placed)) = file.and_then(|file| Some((file, placed.get_mut(*drafts.get(&file)?)?))) else {
                continue;
            };
            let map = lower::source_map(scratch, load::instance_of(scratch, file), file);
            placed.extend(of_file.iter().filter_map(|&(site, used)| Some((site, map.range(site)?, used))));
        }
        for ((index, draft), placed) in self.all.iter_mut().enumerate().zip(placed) {
            let owners = draft.plan.guess(placed.into_iter());
            self.owners.extend(owners.into_iter().map(|(site, literal)| (site, (index, literal))));
        }
    }

    pub fn owner(&self, site: Site) -> Option<Suspect> {
        self.owners.get(&site).copied().filter(|owner| self.all.get(owner.0).is_some_and(|it| !it.is_withdrawn))
    }

    pub fn literal(&self, (draft, literal): Suspect) -> Option<&(Literal, Spelling)> {
        self.all.get(draft)?.plan.literals.get(literal)
    }

    pub fn respell(&mut self, (draft, literal): Suspect, spelling: Spelling) {
        let entry = self.all.get_mut(draft).and_then(|draft| draft.plan.literals.get_mut(literal));
        if let Some(entry) = entry.filter(|entry| entry.1 != spelling) {
            entry.1 = spelling;
            self.write(draft);
        }
    }

    pub fn withdraw(&mut self, index: usize) {
        self.all.get_mut(index).into_iter().for_each(|draft| draft.is_withdrawn = true);
        self.write(index);
    }

    pub fn write_all(&mut self) {
        (0..self.all.len()).for_each(|index| self.write(index));
    }

    fn write(&mut self, index: usize) {
        let Some(draft) = self.all.get(index) else { return };
        let (path, text) = (draft.file.path(self.db), draft.text());
        if **self.scratch.file(path).text(&self.scratch) != text {
            self.scratch.set_unsaved(path, Some(text.into()));
        }
    }

    /// The first embedding of a literal, or else the top of the file, in the caller's database.
    pub fn place(&self, draft: usize, literal: Option<usize>) -> (File, TextRange) {
        let draft = &self.all[draft];
        let embedded = literal.and_then(|index| draft.plan.literals.get(index)).and_then(|(literal, spelling)| {
            literal.embedded.get(spelling.opened.iter().position(|&is_opened| is_opened).unwrap_or(0))
        });
        (draft.file, embedded.map(|embedded| draft.original(embedded.mark(&draft.base))).unwrap_or_default())
    }

    pub fn outcome(&self, mut obstacles: Vec<Diagnostic>) -> Outcome {
        let kept = || self.all.iter().filter(|draft| !draft.is_withdrawn);
        let mut rewrites: Vec<(File, String)> = kept().map(|draft| (draft.file, draft.text())).collect();
        rewrites.retain(|(file, text)| **file.text(self.db) != *text);
        let hints = kept().flat_map(|draft| {
            let hints = draft.plan.hints(draft.file, &draft.base).into_iter();
            hints.map(|hint| Diagnostic { range: draft.original(hint.range), ..hint })
        });
        obstacles.sort_by_key(|obstacle| (obstacle.file.path(self.db), obstacle.range.start()));
        Outcome { rewrites, hints: hints.collect(), obstacles }
    }
}
