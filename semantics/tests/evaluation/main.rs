//! The evaluator, through the crate's public functions.

mod incremental;
mod kept;
mod limits;
mod meaning;
mod records;
mod values;

use cue_semantics::check::{self, Options};
use cue_semantics::db::Database;
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::load::instance_of;

/// What is wrong with the package of `a.cue`.
fn diagnostics(db: &Database, options: &Options) -> Vec<Diagnostic> {
    check::diagnostics(db, instance_of(db, db.fixture_file("a.cue")), options)
}
