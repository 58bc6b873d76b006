use super::{explicit_open, file_edits, hints};
use crate::db::Database;
use crate::diagnostics::apply_edits;
use crate::load::instance_of;
use crate::testing::compare;

const SCHEMA: &str = "\n#A: {a?: int}";

fn moved(fixture: &str) -> Result<String, String> {
    let db = Database::from_fixture(fixture);
    let file = db.fixture_file("a.cue");
    Ok(apply_edits(file.text(&db), &file_edits(&db, instance_of(&db, file), file)?))
}

#[track_caller]
fn becomes(before: &str, after: &str) {
    assert_eq!(moved(&format!("{before}{SCHEMA}")), Ok(format!("@experiment(explicitopen)\n\n{after}{SCHEMA}")));
}

#[test]
fn what_does_not_rely_on_the_old_rule_stays() {
    for text in ["x: {#A}", "x: {#A, a: 1}", "y: {b: 1}\nx: {y, c: 1}", "x: {\"s\", #unit: 1}"] {
        becomes(text, text);
    }
}

#[test]
fn what_was_closed_is_closed_again() {
    becomes("x: {\n\t#A // Why.\n\tb: 1\n}", "x: __closeAll({\n\t#A... // Why.\n\tb: 1\n})");
    becomes("#B: {#A, b?: int}", "#B: {#A..., b?: int}");
    becomes("x: {close({}), b: {}}", "x: close({close({})..., b: {}})");
    becomes("#B: {close({c?: 1}), b: {}}", "#B: {{c?: 1}, b: {}}");
    becomes("x: {#A & {a: 1}, b: 1}", "x: __closeAll({(#A & {a: 1})..., b: 1})");
    becomes("x: [for n in [1] {#A, b: n}]", "x: [for n in [1] {__closeAll({#A..., b: n})}]");
    becomes("x: {{#A, b: 1}, c: 1}", "x: __closeAll({__closeAll({#A..., b: 1})..., c: 1})");
}

#[test]
fn what_only_other_packages_decide_is_prepared_for() {
    becomes("#T: {on: bool, if on {#A}, b: 1}", "#T: {on: bool, if on {#A...}, b: 1}");
    becomes("t: {in: _, out: {in, b: 1}}", "t: {in: _, out: __reclose({in..., b: 1})}");
}

#[test]
fn the_attribute_joins_the_header() {
    assert_eq!(
        moved("// Licence.\n\n// Docs.\npackage p").unwrap(),
        "// Licence.\n\n@experiment(explicitopen)\n\n// Docs.\npackage p"
    );
    assert_eq!(moved("@experiment(try)\r\npackage p").unwrap(), "@experiment(try,explicitopen)\r\npackage p");
    assert_eq!(moved("@experiment(explicitopen)\na: 1").unwrap(), "@experiment(explicitopen)\na: 1");
}

#[test]
fn a_file_whose_meaning_cannot_be_kept_is_left_alone() {
    assert!(moved("#A: {}\nb: 1\n#A").unwrap_err().starts_with("line 3: this file is left alone: under"));
    assert!(moved("a: )").unwrap_err().contains("syntax error"));
    let old = "-- cue.mod/module.cue --\nlanguage: version: \"v0.12.0\"\n-- a.cue --\na: 1";
    assert!(moved(old).unwrap_err().contains("v0.15.0"));
}

#[test]
fn one_file_does_not_hold_back_the_others() {
    let db = Database::from_fixture("-- a.cue --\npackage p\n#A: {}\nb: 1\n#A\n-- b.cue --\npackage p\n#B: {#A, b: 1}");
    let files = ["a.cue", "b.cue"].map(|name| db.fixture_file(name));
    let outcomes = explicit_open(&db, &[instance_of(&db, files[0])], &files);
    assert_eq!(Vec::from_iter(outcomes.iter().map(|outcome| outcome.edits.is_some())), [false, true]);
}

#[test]
fn hints_mark_the_embeddings_that_rely_on_the_old_rule() {
    compare("#A: {a?: int}\nx: {#A, a: 1}\ny: {#A, b: 1} //! explicitopen #A closed␣again", |db| {
        let file = db.fixture_file("a.cue");
        hints(db, instance_of(db, file), file)
    });
}
