//! Trimming one file.

use cue_semantics::diagnostics::Edit;
use cue_semantics::trim::Trimmer;

use crate::ide::source::Source;
use crate::ide::{diff, workspace};

/// The edits, or why there are none.
pub fn trim(source: &Source<'_>) -> Result<Vec<Edit>, String> {
    let (db, file, mut trimmer) = (source.db, source.file, Trimmer::new(source.db));
    source.load();
    let outcome = trimmer.add(source.instance, &[file], || workspace::users(db, source.instance, file));
    outcome.map_err(|_| "a package that uses this file is too costly to export")?;
    let (_, text) = trimmer.texts().pop().ok_or("there is nothing to trim")?;
    Ok(diff::edits(file, source.text(), &text))
}
