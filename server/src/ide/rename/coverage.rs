//! Whether the search could read all that may use a name.

use cue_library::document;
use cue_semantics::db::{Database, Db, File, Status};
use cue_semantics::{bound, source};
use cue_syntax::SyntaxKind;

use super::{Refusal, is_data};
use crate::ide::lines::place_name;
use crate::ide::source::tokens;
use crate::ide::usages::Family;

pub(super) fn require_all_read(db: &Database, family: &Family, name: &str) -> Result<(), Refusal> {
    let refuse = |path: &std::path::Path, why: &str| Err(format!("{} may use `{name}` too, but {why}", path.display()));
    if let Some(folder) = family.surroundings.unreadable_folders.first() {
        return refuse(folder, "this folder cannot be read");
    }
    for &file in family.surroundings.files.iter().filter(|&&file| !is_readable_text(db, file)) {
        // In whatever encoding, the letters of a name stand together but for zeros.
        let bytes = file.raw(db).iter().flat_map(|raw| raw.iter().copied()).filter(|&byte| byte != 0);
        let text = String::from_utf8_lossy(&Vec::from_iter(bytes)).into_owned();
        let is_concerned = !is_data(db, file) || bound::is_bound(db, file) || text.contains("cue-analyzer:");
        match file.status(db) {
            Status::Unreadable(reason) if is_concerned => return refuse(file.path(db), reason),
            Status::Undecodable(cause) if is_concerned && (has_word(&text, name) || !name.is_ascii()) => {
                return refuse(file.path(db), &format!("it cannot be read: {cause}"));
            }
            _ => {}
        }
    }
    for &file in family.files.iter().filter(|file| has_word(file.text(db), name)) {
        if cue_semantics::source::is_unreadable(db, file) {
            return refuse(file.path(db), "it is larger than the setting `budget.file`");
        }
        if let Some(format) = source::data_format(file.path(db)) {
            if document::read(format, file.text(db)).is_err() {
                return refuse(file.path(db), "it has a syntax error");
            }
            continue;
        }
        let mut words = tokens(&source::parsed(db, file).syntax()).filter(|token| token.text() == name);
        if let Some(lost) = words.find(|word| word.parent().is_some_and(|node| node.kind() == SyntaxKind::Error)) {
            return Err(format!("the `{name}` at {} is in a syntax error", place_name(db, (file, lost.text_range()))));
        }
    }
    Ok(())
}

fn is_readable_text(db: &dyn Db, file: File) -> bool {
    matches!(file.status(db), Status::Text | Status::Missing)
}

fn has_word(text: &str, word: &str) -> bool {
    let continues = |char: char| char.is_alphanumeric() || char == '_';
    text.match_indices(word).any(|(start, _)| {
        let (before, rest) = text.split_at(start);
        !before.ends_with(continues) && !rest.strip_prefix(word).unwrap_or(rest).starts_with(continues)
    })
}
