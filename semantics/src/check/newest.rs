//! Files that pass here only because we read them as an older language than `cue` now would (`load::language`).

use cue_syntax::SyntaxKind::{Comprehension, Embedding, PrefixAlias};
use cue_syntax::TextRange;

use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::layout::{line_break, text_start};
use crate::load::{self, Authority, Instance};
use crate::source::{self, Version};

/// One notice for each file that `cue` would refuse. `found` is what our reading gave, and `check` gives the
/// diagnostics of another instance.
pub(super) fn notices(
    db: &dyn Db,
    instance: Instance,
    found: &[Diagnostic],
    check: impl FnOnce(Instance) -> Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let is_at_risk = |file: &File| {
        load::language_version(db, instance, *file) == (Version::CLASSIC, Authority::Syntax) && *differs(db, *file)
    };
    let files: Vec<File> = load::instance_files(db, instance).iter().copied().filter(is_at_risk).collect();
    if files.is_empty() {
        return Vec::new();
    }
    let mut refusals = check(instance.as_newest(db));
    refusals.retain(|new| {
        new.severity == Severity::Error && !found.iter().any(|old| (old.file, old.range) == (new.file, new.range))
    });
    let notice = |file: File| {
        let place = |refusal: &Diagnostic| {
            let related = refusal.related.iter().map(|related| (related.file, related.range));
            [(refusal.file, refusal.range)].into_iter().chain(related).find(|place| place.0 == file)
        };
        let (refusal, (_, range)) = refusals.iter().find_map(|refusal| Some((refusal, place(refusal)?)))?;
        Some(notice(db, file, range, &refusal.message))
    };
    files.into_iter().filter_map(notice).collect()
}

/// Whether the file has anything whose meaning the newest version changed.
#[salsa::tracked]
fn differs(db: &dyn Db, file: File) -> bool {
    source::data_format(file.path(db)).is_none()
        && !crate::source::is_unreadable(db, file)
        && source::parsed(db, file)
            .syntax()
            .descendants()
            .any(|it| matches!(it.kind(), PrefixAlias | Embedding | Comprehension))
}

fn notice(db: &dyn Db, file: File, range: TextRange, refusal: &str) -> Diagnostic {
    let (old, new, text) = (Version::CLASSIC, Version::CURRENT, file.text(db));
    let message = format!(
        "this file is checked as {old}, but outside a module `cue` now reads it as {new} and refuses it: {refusal}"
    );
    let mut notice =
        Diagnostic { severity: Severity::Information, ..Diagnostic::new(file, range, Code::Syntax, message) };
    let attribute = format!("@version({old})");
    let inserted = format!("{attribute}{0}{0}", line_break(text));
    notice.add_fix(format!("Add `{attribute}`"), TextRange::empty(text_start(text)), inserted);
    notice
}
