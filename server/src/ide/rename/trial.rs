//! Tries a rename out. Names also live where no label or reference shows them: in strings, and in the library.

use std::collections::HashSet;

use cue_semantics::db::Database;
use cue_semantics::diagnostics::{Code, Diagnostic, Edit, apply_edits};
use cue_semantics::load::Instance;

use super::Refusal;
use crate::ide::diagnostics;
use crate::ide::lines::{line_number, place_name};

/// After the edits, the packages must have no diagnostic that they lacked before.
pub(super) fn require_nothing_breaks(db: &Database, packages: &[Instance], edits: &[Edit]) -> Result<(), Refusal> {
    let mut scratch = db.scratch();
    for in_file in edits.chunk_by(|left, right| left.file == right.file) {
        let Some(file) = in_file.first().map(|edit| edit.file) else { continue };
        scratch.set_unsaved(file.path(db), Some(apply_edits(file.text(db), in_file).into()));
    }
    let copies: Vec<Instance> = packages.iter().map(|package| package.copy(db, &scratch)).collect();
    let check = |db, packages| diagnostics::of_instances(db, packages, false, &|_, _| {});
    // A rename moves no line, but it changes columns and messages.
    let key = |db: &Database, found: &Diagnostic| {
        (found.file.path(db).to_owned(), line_number(db, (found.file, found.range)), found.code)
    };
    let after = check(&scratch, &copies);
    let before = if after.is_empty() { Vec::new() } else { check(db, packages) };
    let known: HashSet<_> = before.iter().map(|found| key(db, found)).collect();
    match after.iter().find(|found| found.code != Code::Limit && !known.contains(&key(&scratch, found))) {
        Some(new) => Err(format!("this would break {}: {}", place_name(&scratch, (new.file, new.range)), new.message)),
        None => Ok(()),
    }
}
