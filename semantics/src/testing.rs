//! Tests of diagnostics, as fixtures with markers.
//!
//! A line with diagnostics ends in one `//! CODE MARKED-TEXT WORD...` for each; in a data file, too. A word must be in
//! the message, unless it is `-WORD`, which must not, or `@LINE`, the line of a related place. `␣` stands for a space.
//! The markers are taken out before the check.

use std::sync::Arc;

use crate::db::{Database, File, MemoryFileSystem};
use crate::diagnostics::{Diagnostic, apply_edits};
use crate::lower;
use crate::source;
use crate::{bound, check, load, settings};

pub(crate) const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";

/// All that an editor shows when this file is open.
pub(crate) fn diagnostics(db: &Database, file: File) -> Vec<Diagnostic> {
    let instance = load::instance_of(db, file);
    let mut found = match source::data_format(file.path(db)) {
        Some(_) => bound::diagnostics(db, file),
        None => check::diagnostics(db, instance, &settings::options(db, instance)),
    };
    settings::apply(db, &mut found);
    found
}

#[track_caller]
pub(crate) fn check(fixture: &str) {
    check_file("a.cue", fixture);
}

#[track_caller]
pub(crate) fn check_file(name: &str, fixture: &str) {
    compare(fixture, |db| diagnostics(db, db.fixture_file(name)));
}

/// Without evaluation.
#[track_caller]
pub(crate) fn check_static(fixture: &str) {
    compare(fixture, |db| lower::instance_diagnostics(db, load::instance_of(db, db.fixture_file("a.cue"))));
}

#[track_caller]
pub(crate) fn compare(fixture: &str, run: impl FnOnce(&Database) -> Vec<Diagnostic>) {
    let plain: Vec<&str> = fixture.split('\n').map(|line| line.split(" //!").next().unwrap()).collect();
    let (db, marked) = (Database::from_fixture(&plain.join("\n")), Database::from_fixture(fixture));
    let found = run(&db);
    let line_of = |file: File, offset: cue_syntax::TextSize| file.text(&db)[..offset.into()].matches('\n').count();
    for diagnostic in &found {
        let text = crate::db::Db::file(&marked, diagnostic.file.path(&db)).text(&marked);
        let line = text.lines().nth(line_of(diagnostic.file, diagnostic.range.start())).unwrap_or_default();
        let (code, shown) = (diagnostic.code.as_str(), &diagnostic.file.text(&db)[diagnostic.range]);
        let related: Vec<usize> = diagnostic.related.iter().map(|it| line_of(it.file, it.range.start()) + 1).collect();
        let holds = |word: &String| match (word.strip_prefix('-'), word.strip_prefix('@').map(str::parse)) {
            (Some(unsaid), _) => !diagnostic.message.contains(unsaid),
            (_, Some(Ok(line))) => related.contains(&line),
            _ => diagnostic.message.contains(word.as_str()),
        };
        let fits = |marker: &str| {
            let words: Vec<String> = marker.trim().split(' ').map(|word| word.replace('␣', " ")).collect();
            words[0] == code && words.get(1).map_or("", String::as_str) == shown && words.iter().skip(2).all(holds)
        };
        assert!(line.split("//!").skip(1).any(fits), "{line}\n{code} {shown}: {} {related:?}", diagnostic.message);
    }
    assert_eq!(found.len(), fixture.matches("//!").count(), "{fixture}\n{found:#?}");
}

/// The titles of the fixes for the first diagnostic of `a.cue`; the preferred one has a `*`.
pub(crate) fn titles(fixture: &str) -> Vec<String> {
    let db = Database::from_fixture(fixture);
    let fixes = diagnostics(&db, db.fixture_file("a.cue")).remove(0).fixes;
    fixes.iter().map(|fix| format!("{}{}", if fix.preferred { "*" } else { "" }, fix.title)).collect()
}

/// Applies the fix whose title begins so. The file that it edits must end in `expected`, and the fix must have helped.
#[track_caller]
pub(crate) fn fix(fixture: &str, title: &str, expected: &str) {
    fix_file("a.cue", fixture, title, expected);
}

#[track_caller]
pub(crate) fn fix_file(name: &str, fixture: &str, title: &str, expected: &str) {
    let mut db = Database::new(Arc::new(MemoryFileSystem::from_fixture(fixture)));
    let before = diagnostics(&db, db.fixture_file(name));
    let mut fixes = before.iter().flat_map(|diagnostic| diagnostic.fixes.iter().map(move |fix| (diagnostic, fix)));
    let (mended, fix) = fixes.find(|it| it.1.title.starts_with(title)).unwrap_or_else(|| panic!("{before:#?}"));
    let file = fix.edits[0].file;
    let (path, text) = (file.path(&db).to_owned(), apply_edits(file.text(&db), &fix.edits));
    assert!(text.ends_with(expected), "{text}");
    db.set_unsaved(&path, Some(text.into()));
    let after = diagnostics(&db, db.fixture_file(name));
    let is_harmless =
        |left: &Diagnostic| left.code != crate::diagnostics::Code::Syntax && left.message != mended.message;
    assert!(after.iter().all(is_harmless), "{after:#?}");
}

#[test]
fn each_code_has_a_documented_example_that_says_what_is_shown() {
    let page = include_str!("../../docs/diagnostics.md");
    for code in crate::diagnostics::Code::ALL {
        let section = page.split(&format!("\n## {}\n", code.as_str())).nth(1).unwrap();
        let block = |kind: &str| section.split(&format!("```{kind}\n")).nth(1).unwrap().split("```").next().unwrap();
        let db = Database::from_fixture(block("cue"));
        let file = db.fixture_file("a.cue");
        let mut found = diagnostics(&db, file);
        found.extend(crate::migrate::hints(&db, load::instance_of(&db, file), file));
        let package = load::instance_of(&db, file);
        let is_trimmed = code == crate::diagnostics::Code::Redundant;
        found.extend(crate::trim::hints(&db, package, file, || vec![package]).into_iter().filter(|_| is_trimmed));
        let said = |it: &Diagnostic| format!("{}[{}]: {}\n", it.severity.as_str(), code.as_str(), it.message);
        assert!(found.iter().all(|diagnostic| diagnostic.code == code), "{found:#?}");
        assert_eq!(found.iter().map(said).collect::<String>(), block("text"));
    }
}
