//! What `fix` does, as edits.

use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Diagnostic, Edit};
use cue_semantics::load::{self, Instance};
use cue_semantics::migrate::{self, Outcome, Progress};
use cue_semantics::source::Version;

use super::diff;
use super::lines::{Lines, Unit};

/// A message names so many obstacles, and counts the rest.
const MOST_NAMED: usize = 3;

pub struct Migration {
    pub edits: Vec<Edit>,
    /// Where the edits would change a meaning, in words.
    pub obstacles: Option<String>,
}

/// The edits that move one file, or why there are none.
pub fn explicit_open(
    db: &Database,
    instance: Instance,
    file: File,
    progress: Progress<'_>,
) -> Result<Vec<Edit>, String> {
    if !migrate::is_due(db, file) {
        return Err("this file follows the explicitopen rules already".into());
    }
    let Migration { edits, obstacles } =
        migration(db, instance, migrate::explicit_open(db, &[instance], &[file], progress));
    obstacles.map_or(Ok(edits), Err)
}

/// Moves the module of a file to the current language version.
pub fn upgrade(db: &Database, instance: Instance, file: File, progress: Progress<'_>) -> Result<Migration, String> {
    let found = migration(db, instance, migrate::upgrade(db, &[instance], Version::CURRENT, progress));
    if !found.edits.is_empty() || found.obstacles.is_some() {
        return Ok(found);
    }
    let is_loose = load::language_version(db, instance, file).1 == load::Authority::Syntax;
    Err(if is_loose { "this file means the same there already" } else { "there is nothing to change" }.into())
}

fn migration(db: &Database, instance: Instance, outcome: Outcome) -> Migration {
    let edits = outcome.rewrites.iter().flat_map(|(file, text)| diff::edits(*file, file.text(db), text)).collect();
    let base = instance.main_module(db).as_deref().or(instance.folder(db));
    let describe = |obstacle: &Diagnostic| {
        let (path, lines) = (obstacle.file.path(db), Lines::new(obstacle.file.text(db).clone()));
        let name = base.and_then(|base| path.strip_prefix(base).ok()).unwrap_or(path).display();
        format!("{name}, line {}: {}", lines.position(obstacle.range.start(), Unit::Char).0 + 1, obstacle.message)
    };
    let mut said: Vec<String> = outcome.obstacles.iter().take(MOST_NAMED).map(describe).collect();
    let unnamed = outcome.obstacles.len() - said.len();
    said.extend((unnamed > 0).then(|| format!("and {unnamed} more, which `cue-analyzer fix --check` lists")));
    Migration { edits, obstacles: (!said.is_empty()).then(|| said.join(";\n")) }
}
