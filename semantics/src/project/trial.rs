//! Tries changes to files out, in a database of its own, and tells what they would do.

use std::path::PathBuf;

use cue_library::Data;
use rustc_hash::FxHashMap;

use crate::db::{Database, Db, File};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::load::Instance;
use crate::{bound, check, inspect, lower, settings};

pub struct Trial<'db> {
    db: &'db Database,
    /// The files as they would be.
    pub scratch: Database,
    changed: Vec<File>,
    /// What each package gives today. `None` if that costs more than its budget.
    outcomes: FxHashMap<Instance, Option<Data>>,
}

/// The labels and indexes that lead to a value.
pub type DataPath = Vec<String>;

impl<'db> Trial<'db> {
    pub fn new(db: &'db Database) -> Trial<'db> {
        Trial { db, scratch: db.scratch(), changed: Vec::new(), outcomes: FxHashMap::default() }
    }

    /// Gives these files these texts, and all others their own again.
    pub fn suppose(&mut self, texts: &[(File, String)]) {
        let db = self.db;
        for file in self.changed.drain(..).filter(|&file| texts.iter().all(|text| text.0 != file)) {
            self.scratch.set_unsaved(file.path(db), Some(file.text(db).clone()));
        }
        for (file, text) in texts {
            self.scratch.set_unsaved(file.path(db), Some(text.as_str().into()));
            self.changed.push(*file);
        }
    }

    /// Where the data of a package would differ, in value or in the order of fields. What is not concrete is compared
    /// as it would be shown. `None` if the package is too costly to tell.
    pub fn differences(&mut self, package: Instance) -> Option<Vec<DataPath>> {
        let (db, copy) = (self.db, package.copy(self.db, &self.scratch));
        let outcome = |db: &Database, package| {
            lower::preload(db, package);
            inspect::partial_export(db, package)
        };
        let before = self.outcomes.entry(package).or_insert_with(|| outcome(db, package)).as_ref()?;
        let errors = |db: &dyn Db, package| {
            lower::instance_diagnostics(db, package).iter().filter(|found| found.severity == Severity::Error).count()
        };
        let mut found = Vec::new();
        compare(before, &outcome(&self.scratch, copy)?, &mut Vec::new(), &mut found);
        found.extend((errors(&self.scratch, copy) > errors(db, package)).then(Vec::new));
        Some(found)
    }

    /// The diagnostics that these packages and data files would gain, in the files of `scratch`. Since text moves, one
    /// is new if its file would have more of its code, and none there said the same.
    pub fn new_findings(&self, packages: &[Instance], data: &[File]) -> Vec<Diagnostic> {
        let (db, scratch) = (self.db, &self.scratch);
        let copies = Vec::from_iter(packages.iter().map(|package| package.copy(db, scratch)));
        let mut after = findings(scratch, &copies, &Vec::from_iter(data.iter().map(|it| scratch.file(it.path(db)))));
        let before = if after.is_empty() { Vec::new() } else { findings(db, packages, data) };
        let key = |db: &Database, found: &Diagnostic| (found.file.path(db).to_owned(), found.code, found.severity);
        let mut known: FxHashMap<(PathBuf, Code, Severity), Vec<&str>> = FxHashMap::default();
        before.iter().for_each(|found| known.entry(key(db, found)).or_default().push(&found.message));
        for is_by_message in [true, false] {
            after.retain(|found| {
                let Some(messages) = known.get_mut(&key(scratch, found)) else { return true };
                let twin = messages.iter().position(|message| !is_by_message || *message == found.message);
                twin.map(|twin| messages.swap_remove(twin)).is_none()
            });
        }
        after
    }
}

fn findings(db: &Database, packages: &[Instance], data: &[File]) -> Vec<Diagnostic> {
    let of_package = |&package: &Instance| check::diagnostics(db, package, &settings::options(db, package));
    let mut found = Vec::from_iter(packages.iter().flat_map(of_package));
    found.extend(data.iter().flat_map(|&file| bound::diagnostics(db, file)));
    found.retain(|diagnostic| diagnostic.code != Code::Limit && diagnostic.severity <= Severity::Warning);
    found
}

/// Exported data is shallow enough to recurse.
fn compare(before: &Data, after: &Data, path: &mut DataPath, found: &mut Vec<DataPath>) {
    let pairs: Vec<(String, &Data, &Data)> = match (before, after) {
        _ if before == after => return,
        (Data::Struct(old), Data::Struct(new)) if old.iter().map(|it| &it.0).eq(new.iter().map(|it| &it.0)) => {
            old.iter().zip(new).map(|(old, new)| (old.0.to_string(), &old.1, &new.1)).collect()
        }
        (Data::List(old), Data::List(new)) if old.len() == new.len() => {
            old.iter().zip(new).enumerate().map(|(index, (old, new))| (index.to_string(), old, new)).collect()
        }
        _ => return found.push(path.clone()),
    };
    for (step, old, new) in pairs {
        path.push(step);
        compare(old, new, path, found);
        path.pop();
    }
}
