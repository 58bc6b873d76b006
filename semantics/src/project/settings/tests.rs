use std::path::Path;

use super::{FILE_NAME, InlayHints, SCHEMA, editor_problems, of_file, set_from_editor};
use crate::db::{Database, MemoryFileSystem};
use crate::diagnostics::{Code, Severity};
use crate::load::instance_files;
use crate::project::resolve_inputs;
use crate::testing::{check, check_file, diagnostics, fix};

fn with(settings: &str, files: &str) -> String {
    format!("-- {FILE_NAME} --\n{settings}\n{files}")
}

#[test]
fn the_file_is_checked_against_the_definition() {
    let settings = "concret: [] //! not-allowed concret `concrete`\n\
                    severity: unused: \"of\" //! empty-disjunction \"of\" \"off\"?\n\
                    instances: [{}] //! missing-field { files\n\
                    _mine: 1";
    check_file(FILE_NAME, &with(settings, ""));
}

#[test]
fn the_definition_knows_every_code() {
    assert!(Code::ALL.iter().all(|code| SCHEMA.replace('"', "").contains(&format!("\t{}?:", code.as_str()))));
}

#[test]
fn the_documented_example_is_clean_and_opens_whole() {
    let page = include_str!("../../../../docs/settings.md");
    let example = with(page.split("```cue\n").nth(1).unwrap().split("```").next().unwrap(), "");
    check_file(FILE_NAME, &example);
    let db = Database::from_fixture(&example);
    let top = SCHEMA.lines().take_while(|line| *line != "}");
    let keys = top.filter(|line| line.contains("?:") && !line.starts_with("\t\t")).count();
    assert_eq!(super::sources::entries(&db, db.fixture_file(FILE_NAME)).len(), keys);
}

#[test]
fn a_bad_key_leaves_the_others_in_force() {
    check(&with("tags: 1\nnope: 2\nconcrete: [\".\"]\n]", "-- a.cue --\na: int //! incomplete a"));
}

#[test]
fn concrete_covers_folders_and_what_is_below() {
    let files = |marker| format!("-- env/prod/x/a.cue --\na: int{marker}");
    check_file("env/prod/x/a.cue", &with("concrete: [\"./env/p*\"]", &files(" //! incomplete a")));
    check_file("env/prod/x/a.cue", &with("concrete: [\"env/pro\", \"*/x\"]", &files("")));
}

#[test]
fn tags_reach_attributes_and_conditions() {
    let files = "-- a.cue --\npackage p\nn: int @tag(n,type=int)\nm: n + 1\n-- b.cue --\n@if(big)\npackage p\nm: >0";
    check(&with("tags: [\"n=1\", \"big\"]\nconcrete: [\".\"]", files));
    let db = Database::from_fixture(&with("tags: [\"n=1\", \"big\"]", files));
    let inputs = resolve_inputs(&db, Path::new(MemoryFileSystem::ROOT), &[], &["n=2".into()]);
    assert_eq!(*inputs.instances[0].tags(&db), ["big", "n=2"]);
}

#[test]
fn a_set_of_files_is_one_instance() {
    let files = "-- x/a.cue --\npackage p\na: #B & {c: 1} //! not-allowed c\n-- y/z/b.cue --\npackage p\n#B: {}";
    let fixture = with("instances: [{files: [\"x/a.cue\", \"y/**/*.cue\"]}]", files);
    check_file("x/a.cue", &fixture);
    let db = Database::from_fixture(&fixture);
    let inputs = resolve_inputs(&db, Path::new(MemoryFileSystem::ROOT), &["./...".into()], &[]);
    assert_eq!(Vec::from_iter(inputs.instances.iter().map(|&set| instance_files(&db, set).len())), [2]);
}

#[test]
fn severities_exclusions_and_budgets() {
    let wrong = "-- a.cue --\na: 1 & 2";
    check(&with("severity: conflict: \"off\"", wrong));
    check(&with("exclude: [\"**/a.*\"]", wrong));
    let db = Database::from_fixture(&with("severity: conflict: \"hint\"", wrong));
    assert_eq!(diagnostics(&db, db.fixture_file("a.cue"))[0].severity, Severity::Hint);
    check(&with("budget: size: 1Ki", "-- a.cue --\na: \"x\" * 2000 //! limit a budget.size"));
    check(&with("budget: size: 1Ki", "-- a.cue --\nimport \"list\"\na: list.Range(0, 99, 1) //! limit a budget.size"));
}

#[test]
fn the_last_override_that_covers_a_file_gives_the_severity() {
    let settings = "overrides: [{files: [\"old\"], severity: conflict: \"hint\"}, \
                    {files: [\"old/b.*\"], severity: conflict: \"off\"}]\nseverity: conflict: \"warning\"";
    let names = ["a.cue", "old/a.cue", "old/b.cue"];
    let db = Database::from_fixture(&with(settings, &names.map(|name| format!("-- {name} --\na: 1 & 2\n")).concat()));
    let severity = |name| diagnostics(&db, db.fixture_file(name)).first().map(|found| found.severity);
    assert_eq!(names.map(severity), [Some(Severity::Warning), Some(Severity::Hint), None]);
}

#[test]
fn a_file_beyond_its_budget_is_left_out() {
    let codes = |budget: &str| {
        let files =
            format!("-- a.cue --\npackage p\na: 1 & 2\n// {}\n-- b.cue --\npackage p\nb: a", "x".repeat(1 << 20));
        let db = Database::from_fixture(&with(budget, &files));
        diagnostics(&db, db.fixture_file("a.cue")).iter().map(|found| found.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("budget: file: 1Mi"), [Code::Limit]);
    assert_eq!(codes("budget: file: 2Mi"), [Code::Conflict; 2]);
}

#[test]
fn the_project_wins_over_the_editor() {
    let mut db = Database::from_fixture(&with("inlayHints: values: true", "-- a.cue --\na: int"));
    let file = db.fixture_file("a.cue");
    let json = r#"{"inlayHints": {"values": false, "defaults": false}, "concrete": ["."], "tag": []}"#;
    for scope in [None, Some(Path::new(MemoryFileSystem::ROOT))] {
        set_from_editor(&mut db, scope, Some(json));
        assert_eq!(
            of_file(&db, file).inlay_hints,
            InlayHints { values: true, defaults: false, ..InlayHints::default() }
        );
        assert_eq!(diagnostics(&db, file).len(), 1);
        assert!(matches!(&editor_problems(&db, scope)[..], [only] if only.contains("`tags`")));
        set_from_editor(&mut db, scope, None);
        assert_eq!(diagnostics(&db, file), []);
    }
}

#[test]
fn a_comment_silences_one_field() {
    check(
        "#A: {}\n\
         // cue-analyzer: ignore unused, not-allowed until the schema has it\n\
         // More words.\n\
         a: #A & {\n\tb: 1\n}\n\
         c: #A & {d: 1} // cue-analyzer: ignore not-allowed\n\
         e: #A & {f: 1} // cue-analyzer: ignore conflict //! not-allowed f",
    );
    fix("a: 1\nb: {\n\ta: a\n}", "Ignore", "{\n\t// cue-analyzer: ignore self-reference\n\ta: a\n}");
}
