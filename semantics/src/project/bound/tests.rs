use crate::db::Database;
use crate::testing::{MODULE, check_file, diagnostics, fix_file};

const SCHEMA: &str = "-- schema/s.cue --\npackage schema\n#App: {\n\tname!: string\n\tport?: int\n\
                      \tmode?: \"fast\" | \"safe\" | \"no\"\n\tjobs?: [...{run: string, on?: bool}]\n}\n";

fn project(name: &str, data: &str) -> String {
    format!("{MODULE}{SCHEMA}-- .cue-analyzer.cue --\nschemas: \"d.*\": \"./schema:#App\"\n-- {name} --\n{data}")
}

#[track_caller]
fn check(name: &str, data: &str) {
    check_file(name, &project(name, data));
}

#[test]
fn the_three_kinds_of_error_in_each_format() {
    check(
        "d.yaml",
        "prot: 1 //! not-allowed prot `port` @2 //! missing-field prot document name @3\nport: x //! conflict x @4",
    );
    check("d.json", "{ //! missing-field { name\n\"mode\": \"fats\"} //! empty-disjunction \"fats\" \"fast\"?");
    check("d.toml", "name = \"a\"\n[[jobs]] //! incomplete [ run\non = 1 //! conflict 1 bool");
    check("d.jsonl", "{\"name\": \"a\"}\n{\"name\": 1} //! conflict 1\n{} //! missing-field {");
}

#[test]
fn each_document_stands_alone() {
    check("d.yaml", "name: a\n---\nname: b\njobs:\n- on: true //! incomplete on run\n---\n[] //! conflict [] document");
    check("d.yaml", "# Nothing yet. //! missing-field");
}

#[test]
fn anchors_and_repeated_keys() {
    check("d.yaml", "name: a\njobs:\n- &j {run: a}\n- {<<: *j, run: b}\n- *j");
    check("d.yaml", "name: a //! conflict a\nname: b //! conflict b");
}

#[test]
fn a_broken_file_has_one_error() {
    check("d.yaml", "prot: 1\nname: 'open //! syntax '\nport: x");
    check("d.json", "{\"prot\": 1 \"a\"} //! syntax \"");
}

#[test]
fn a_first_line_comment_binds() {
    check("x/e.yaml", "# cue-analyzer: schema=../schema:#App\nname: 1 //! conflict 1");
    check("e.toml", "# cue-analyzer: schema=m.test/schema:#App\nname = 1 //! conflict 1");
    check("e.yaml", "# cue-analyzer: schema=./schema:#Ap //! unresolved ./schema:#Ap `#App`");
    check("e.yaml", "# cue-analyzer: schema=./none:#App //! unresolved ./none:#App folder");
    check("e.yaml", "name: 1\n# cue-analyzer: schema=./schema:#App\n[");
}

#[test]
fn an_embedding_binds() {
    let embeds = "-- a.cue --\n@extern(embed)\npackage p\nimport \"m.test/schema\"\n\
                  all: [_]: schema.#App\nall: _ @embed(glob=x/*.yaml)\n";
    check("x/e.yaml", &format!("name: a\nprot: 1 //! not-allowed prot\n{embeds}"));
    check("x/e.yaml", &format!("name: 'a //! syntax '\n{embeds}"));
}

#[test]
fn a_comment_silences_a_block() {
    check("d.yaml", "name: a\n# cue-analyzer: ignore conflict\njobs:\n  - run: 1\nport: x //! conflict x");
}

#[test]
fn an_edit_to_the_schema_checks_the_data_again() {
    let mut db = Database::from_fixture(&project("d.yaml", "name: a"));
    let file = db.fixture_file("d.yaml");
    assert_eq!(diagnostics(&db, file), []);
    let schema = db.fixture_file("schema/s.cue").path(&db).to_owned();
    db.set_unsaved(&schema, Some("package schema\n#App: name: int".into()));
    assert_eq!(diagnostics(&db, file).len(), 1);
}

#[test]
fn fixes_keep_the_file_s_own_spelling() {
    for (name, before, after) in [
        ("d.yaml", "nmae: a", "name: a"),
        ("d.yaml", "name: a\nmode: fats", "mode: fast"),
        ("d.yaml", "name: a\nmode: 'fats'", "mode: 'fast'"),
        ("d.yaml", "name: a\nmode: NO", "mode: \"no\""),
        ("d.json", r#"{"nmae": "a"}"#, r#"{"name": "a"}"#),
        ("d.toml", "nmae = \"a\"", "name = \"a\""),
        ("d.toml", "name = \"a\"\nmode = \"fats\"", "mode = \"fast\""),
    ] {
        fix_file(name, &project(name, before), "Change", after);
    }
}

#[test]
fn a_value_that_only_waits_for_another_is_not_marked() {
    let schema = "-- s.cue --\npackage s\n#A: {n!: int, m: int, sum: n + m, twice: 2 * m}\n";
    let data = "# cue-analyzer: schema=#A\n{} //! missing-field { `n` //! incomplete { `m`";
    check_file("d.yaml", &format!("{schema}-- d.yaml --\n{data}"));
}
