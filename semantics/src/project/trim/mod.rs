//! Removes data that a constraint or a default gives anyway.
//!
//! The evaluator proposes the fields that look redundant. A trial then exports every package that can see them, with
//! and without, and those fields stay whose loss would change anything: the tag that chooses an alternative, the value
//! that a condition reads, the field that fixes an order.

mod removal;
#[cfg(test)]
mod tests;

use cue_syntax::TextRange;

use crate::db::{Database, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::load::Instance;
use crate::trial::{DataPath, Trial};
use crate::{formatting, inspect, source};

#[derive(Clone)]
struct Candidate {
    file: File,
    /// Of the label.
    range: TextRange,
    path: DataPath,
}

pub struct Trimmer<'db> {
    db: &'db Database,
    /// Made when it is first needed, since most packages have nothing to try.
    trial: Option<Trial<'db>>,
    accepted: Vec<Candidate>,
}

/// A package that takes more than its budget, so that nothing can be proved.
#[derive(Debug)]
pub struct TooCostly(pub Instance);

impl<'db> Trimmer<'db> {
    pub fn new(db: &'db Database) -> Trimmer<'db> {
        Trimmer { db, trial: None, accepted: Vec::new() }
    }

    /// Trims these files of a package. `users` gives every package that holds or imports them.
    pub fn add(
        &mut self,
        package: Instance,
        files: &[File],
        users: impl FnOnce() -> Vec<Instance>,
    ) -> Result<(), TooCostly> {
        let db = self.db;
        let whole = Vec::from_iter(files.iter().copied().filter(|&file| source::parsed(db, file).errors().is_empty()));
        let may_go = |label| inspect::place(db, package, label).is_some_and(|place| removal::is_allowed(db, place));
        let candidate = |found: inspect::Redundant| {
            inspect::place(db, package, found.label).map(|(file, range)| Candidate { file, range, path: found.path })
        };
        let found = inspect::redundant_fields(db, package, &whole, &may_go);
        let candidates = Vec::from_iter(found.into_iter().filter_map(candidate));
        if candidates.is_empty() {
            return Ok(());
        }
        // Most differences show in the package itself, which spares exporting those that gather many.
        let mut users = users();
        users.sort_by_key(|&user| user != package);
        self.settle(candidates, &users)
    }

    /// Accepts as many as it can. Those at a difference are dropped; where none is, halves are tried apart.
    fn settle(&mut self, mut pending: Vec<Candidate>, users: &[Instance]) -> Result<(), TooCostly> {
        while !pending.is_empty() {
            let differences = self.differences(&pending, users)?;
            if differences.is_empty() {
                self.accepted.append(&mut pending);
                break;
            }
            let count = pending.len();
            let is_at = |own: &[String], path: &DataPath| {
                !path.is_empty() && (own == *path || own.split_last().is_some_and(|(_, outer)| outer == *path))
            };
            pending.retain(|candidate| count > 1 && !differences.iter().any(|path| is_at(&candidate.path, path)));
            if pending.len() == count {
                let later = pending.split_off(count / 2);
                self.settle(std::mem::replace(&mut pending, later), users)?;
            }
        }
        Ok(())
    }

    fn differences(&mut self, more: &[Candidate], users: &[Instance]) -> Result<Vec<DataPath>, TooCostly> {
        let db = self.db;
        let texts = texts(db, &[self.accepted.as_slice(), more].concat());
        let trial = self.trial.get_or_insert_with(|| Trial::new(db));
        trial.suppose(&texts);
        for &user in users {
            let found = trial.differences(user).ok_or(TooCostly(user))?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }

    /// The new text of each file that changes. One that was formatted stays so.
    pub fn texts(&self) -> Vec<(File, String)> {
        let formatted = |(file, text)| (file, formatting::like_before(self.db, file, text));
        texts(self.db, &self.accepted).into_iter().map(formatted).collect()
    }
}

fn labels_by_file(candidates: &[Candidate]) -> impl Iterator<Item = (File, Vec<TextRange>)> {
    let by_file = candidates.chunk_by(|left, right| left.file == right.file);
    by_file.filter_map(|same| Some((same.first()?.file, same.iter().map(|candidate| candidate.range).collect())))
}

fn texts(db: &Database, candidates: &[Candidate]) -> Vec<(File, String)> {
    labels_by_file(candidates).map(|(file, labels)| (file, removal::without(db, file, &labels))).collect()
}

/// A hint on each field of a file that trimming would remove.
pub fn hints(db: &Database, package: Instance, file: File, users: impl FnOnce() -> Vec<Instance>) -> Vec<Diagnostic> {
    let mut trimmer = Trimmer::new(db);
    let _ = trimmer.add(package, &[file], users);
    let fields = labels_by_file(&trimmer.accepted).flat_map(|(_, labels)| removal::outermost(db, file, &labels));
    let hint = |range| Diagnostic::new(file, range, Code::Redundant, "a constraint or a default already gives this");
    fields.map(|field| hint(field.text_range())).collect()
}
