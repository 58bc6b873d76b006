use super::{Outcome, explicit_open, hints, open_lists, upgrade, would_upgrade_text};
use crate::db::Database;
use crate::load::instance_of;
use crate::source::Version;
use crate::testing::compare;

const SCHEMA: &str = "\n#A: {a?: int}";

fn moved(fixture: &str) -> Result<String, String> {
    let db = Database::from_fixture(fixture);
    let file = db.fixture_file("a.cue");
    let outcome = explicit_open(&db, &[instance_of(&db, file)], &[file], &|_, _| {});
    match obstacles(&db, &outcome).pop() {
        Some(obstacle) => Err(obstacle),
        None => Ok(outcome.rewrites.first().map_or(&**file.text(&db), |rewrite| &rewrite.1).to_owned()),
    }
}

fn obstacles(db: &Database, outcome: &Outcome) -> Vec<String> {
    let said = outcome.obstacles.iter().map(|obstacle| {
        let line = obstacle.file.text(db)[..obstacle.range.start().into()].split('\n').count();
        format!("line {line}: {}", obstacle.message)
    });
    said.collect()
}

fn module(version: &str) -> String {
    format!("-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"{version}\"\n")
}

/// The files that an upgrade of `a.cue` changes, as a fixture, and its obstacles.
fn upgraded(fixture: &str) -> (String, Vec<String>) {
    let db = Database::from_fixture(fixture);
    let outcome = upgrade(&db, &[instance_of(&db, db.fixture_file("a.cue"))], Version::CURRENT, &|_, _| {});
    let files = outcome
        .rewrites
        .iter()
        .map(|(file, text)| format!("-- {} --\n{text}", file.path(&db).strip_prefix("/fixture").unwrap().display()));
    (files.collect(), obstacles(&db, &outcome))
}

#[track_caller]
fn upgrades(before: &str, after: &str) {
    let expected = format!("-- a.cue --\n{after}\n{}", module("v0.18.0"));
    assert_eq!(upgraded(&format!("{}-- a.cue --\n{before}\n", module("v0.17.0"))), (expected, Vec::new()));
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
    becomes("#B: {close({c?: 1}), b: {}}", "#B: close({close({c?: 1})..., b: {}})");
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
    let outcome = explicit_open(&db, &[instance_of(&db, files[0])], &files, &|_, _| {});
    assert_eq!(Vec::from_iter(outcome.obstacles.iter().map(|obstacle| obstacle.file)), [files[0]]);
    assert_eq!(Vec::from_iter(outcome.rewrites.iter().map(|rewrite| rewrite.0)), [files[1]]);
}

#[test]
fn hints_mark_the_embeddings_that_rely_on_the_old_rule() {
    compare("#A: {a?: int}\nx: {#A, a: 1}\ny: {#A, b: 1} //! explicitopen #A closed␣again", |db| {
        let file = db.fixture_file("a.cue");
        hints(db, instance_of(db, file), file)
    });
}

#[test]
fn an_upgrade_writes_aliases_after_their_labels() {
    upgrades("X=a:   1 // One.\nb: X", "a~(X):   1 // One.\nb: X");
    upgrades("a: [K=string]: name: K\na: b: _", "a: [string]~(K,_): name: K\na: b: _");
    upgrades("a: V={b: 1, c: V.b}", "a: {let V = self, b: 1, c: V.b}");
    upgrades("self: 1\na: V={b: 1, c: V.b}", "self: 1\na: {let V = __self, b: 1, c: V.b}");
}

#[test]
fn an_upgrade_opens_only_what_is_extended() {
    upgrades(
        "#A: {a?: int}\n#B: {#A, b: 1}\n#C: {#A}\nl: [for v in [#A] {v}]",
        "#A: {a?: int}\n#B: {#A..., b: 1}\n#C: {#A}\nl: [for v in [#A] {v}]",
    );
}

#[test]
fn an_upgrade_turns_list_arithmetic_into_calls() {
    upgrades(
        "package p\n\na: [1]\nb: a + a + [2]\nc: 2 * a\nn: len(a) + len(a)",
        "package p\n\nimport \"list\"\n\na: [1]\nb: list.Concat([a, a, [2]])\nc: list.Repeat(a, 2)\nn: len(a) + len(a)",
    );
    upgrades("package p\n\nlist: [1] + [2]", "package p\n\nimport list_ \"list\"\n\nlist: list_.Concat([[1], [2]])");
}

#[test]
fn an_upgrade_drops_the_experiments_that_became_stable() {
    upgrades("@experiment(aliasv2)\n\npackage p", "package p");
    upgrades("@experiment(explicitopen,try)\npackage p", "@experiment(try)\npackage p");
}

#[test]
fn an_upgrade_covers_the_whole_module_and_no_other() {
    let files = |alias: &str, names: &[&str]| -> String {
        names.iter().map(|name| format!("-- {name} --\npackage q\n{alias}: 1\nb: X\n")).collect()
    };
    let own = ["cue.mod/pkg/x.test/q/q.cue", "q/q.cue", "testdata/q.cue"];
    let inner = format!("{}{}", module("v0.17.0").replace("cue.mod", "inner/cue.mod"), files("X=a", &["inner/q.cue"]));
    let fixture = format!("{}{inner}{}-- a.cue --\npackage p", module("v0.17.0"), files("X=a", &own));
    assert_eq!(upgraded(&fixture), (files("a~(X)", &own) + &module("v0.18.0"), Vec::new()));
}

#[test]
fn an_upgrade_names_the_place_that_cannot_keep_its_meaning() {
    let (_, obstacles) = upgraded(&format!("{}-- a.cue --\n#A: {{}}\nb: 1\n#A", module("v0.17.0")));
    assert!(
        matches!(&obstacles[..], [only] if only.starts_with("line 3: this cannot keep its meaning")),
        "{obstacles:?}"
    );
}

#[test]
fn outside_a_module_an_upgrade_changes_only_a_stated_version() {
    assert_eq!(upgraded("a: 1").0, "");
    assert_eq!(upgraded("@version(v0.16.0)\nX=a: 1\nb: X").0, "-- a.cue --\n@version(v0.18.0)\na~(X): 1\nb: X");
}

#[test]
fn an_upgrade_is_offered_where_it_would_change_the_text() {
    let cases =
        [("v0.17.0", "a: 1", false), ("v0.17.0", "X=a: 1\nb: X", true), ("v0.18.0", "#A: {}\nx: {#A, b: 1}", false)];
    for (version, text, expected) in cases.into_iter().chain([("v0.17.0", "#A: {}\nx: {#A, b: 1}", true)]) {
        let db = Database::from_fixture(&format!("{}-- a.cue --\n{text}", module(version)));
        let file = db.fixture_file("a.cue");
        assert_eq!(would_upgrade_text(&db, instance_of(&db, file), file, Version::CURRENT), expected, "{text}");
    }
}

fn with_open_lists(version: &str, text: &str) -> Result<String, String> {
    let db = Database::from_fixture(&format!("{}-- a.cue --\n{text}", module(version)));
    let file = db.fixture_file("a.cue");
    let outcome = open_lists(&db, &[instance_of(&db, file)], &[file], &|_, _| {});
    let moved = || outcome.rewrites[0].1.strip_prefix("@experiment(openlists)\n\n").unwrap().trim_end().to_owned();
    obstacles(&db, &outcome).pop().map_or_else(|| Ok(moved()), Err)
}

#[test]
fn lists_stay_closed_under_openlists() {
    for (before, after) in [
        (
            "a: [[1], [...int]]\nb: [string]: [for x in [1] {x}]",
            "a: #[#[1], [...int]]\nb: [string]: #[for x in [1] {x}]",
        ),
        (
            "import \"list\"\na: list.Concat([[1]])\nb: a[:1]",
            "import \"list\"\na: close(list.Concat([#[1]]))\nb: close(a[:1])",
        ),
        ("a: [1, 2][0] + len([1])", "a: [1, 2][0] + len([1])"),
        ("#: [1]\nclose: #[0:1]", "#: #[1]\nclose: __close((#)[0:1])"),
    ] {
        assert_eq!(with_open_lists("v0.18.0", before).as_deref(), Ok(after));
    }
}

#[test]
fn a_list_that_would_open_keeps_its_file_from_openlists() {
    let stored = "import \"strings\"\n_split: strings.Split\na: _split(\"x\", \"\")";
    assert!(with_open_lists("v0.18.0", stored).unwrap_err().contains("under openlists `a` would"));
    assert!(with_open_lists("v0.17.0", "a: [1]").unwrap_err().contains("v0.18.0"));
}
