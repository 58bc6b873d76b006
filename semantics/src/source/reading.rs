//! Whether a file's text can be read at all.

use cue_syntax::TextRange;

use crate::db::{Db, File, SMALLEST_FILE_BUDGET, Status, is_settings_source};
use crate::diagnostics::{Code, Diagnostic, Severity};

pub fn is_unreadable(db: &dyn Db, file: File) -> bool {
    matches!(file.status(db), Status::Undecodable(_) | Status::Unreadable(_)) || is_too_large(db, file)
}

pub(crate) fn is_too_large(db: &dyn Db, file: File) -> bool {
    let size = file.text(db).len() as u64;
    // The settings are lowered too, so they cannot be asked about themselves.
    size > SMALLEST_FILE_BUDGET && (is_settings_source(file.path(db)) || size > db.largest_file(file))
}

pub(crate) fn too_large(file: File) -> Diagnostic {
    let message = "the file is too large to be checked; the setting `budget.file` raises the limit";
    Diagnostic::new(file, TextRange::default(), Code::Limit, message)
}

pub fn reading_diagnostic(db: &dyn Db, file: File) -> Option<Diagnostic> {
    let error = |message: &str| Diagnostic::new(file, TextRange::default(), Code::Syntax, message);
    match file.status(db) {
        Status::Missing => None,
        Status::Text if is_too_large(db, file) => Some(too_large(file)),
        Status::Text => {
            let message = extension_problem(file.path(db).extension()?.to_str()?)?;
            Some(Diagnostic { severity: Severity::Warning, ..error(&message) })
        }
        Status::Undecodable(cause) => Some(error(cause)),
        Status::Unreadable(reason) => Some(error(&format!("cannot read this file: {reason}"))),
    }
}

/// We read `.JSON` as `.json`, but `cue` does not.
pub(crate) fn extension_problem(extension: &str) -> Option<String> {
    let known = extension.to_ascii_lowercase();
    let is_misspelt = known != extension && (known == "cue" || super::format_named(&known).is_some());
    is_misspelt
        .then(|| format!("`cue` does not know the extension `.{extension}`; rename the file to end in `.{known}`"))
}
