//! Marks equal those of a fresh check, whatever happens on disk and whoever tells of it.

use serde_json::json;

use crate::{Editor, support};

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";
const TWO_FILES: &str = "-- a.cue --\npackage p\na: 1\n-- b.cue --\npackage p\nb: a";

fn watching(fixture: &str) -> Editor {
    let watches = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}});
    Editor::start(fixture, json!({"workspace": watches, "textDocument": {"diagnostic": {}}}))
}

fn report(editor: &mut Editor, name: &str) {
    let changes = json!({"changes": [{"uri": editor.uri(name), "type": 2}]});
    editor.client.notify("workspace/didChangeWatchedFiles", changes).unwrap();
}

#[test]
fn an_embedded_file_of_any_name_is_watched() {
    let source = "@extern(embed)\npackage p\na: _ @embed(file=run.sh,type=text)\nb: len(a) & 3";
    let mut editor = watching(&format!("{MODULE}-- run.sh --\nok\n-- a.cue --\n{source}"));
    let asked = editor.client.wait(|message| message["method"] == "client/registerCapability").unwrap();
    assert_eq!(asked["params"]["registrations"][0]["registerOptions"]["watchers"], json!([{"globPattern": "**/*"}]));
    let uri = editor.open("a.cue");
    assert_eq!(editor.pull(&uri), "");
    support::write(&editor.folder.path().join("run.sh"), "longer\n");
    report(&mut editor, "run.sh");
    assert!(editor.pull(&uri).starts_with("conflict"));
}

#[test]
fn a_dependency_that_arrives_in_the_cache_is_noticed_unasked() {
    let deps = "deps: \"d.test/q@v0\": v: \"v0.1.0\"";
    let mut editor =
        Editor::start(&format!("{MODULE}{deps}\n-- a.cue --\npackage p\nimport \"d.test/q\"\nq"), json!({}));
    let uri = editor.open("a.cue");
    editor.expect_push(&uri, Some(1), "unresolved 1:7-17");
    editor.client.backlog.clear();
    support::write(&editor.folder.path().join(".cache/mod/extract/d.test/q@v0.1.0/q.cue"), "package q");
    editor.expect_push(&uri, Some(1), "");
}

#[test]
fn opening_a_file_notices_what_a_watcher_has_kept_to_itself() {
    let mut editor = watching(&format!("{TWO_FILES}\n-- c.cue --\npackage p"));
    let uri = editor.open("b.cue");
    assert_eq!(editor.pull(&uri), "");
    support::write(&editor.folder.path().join("a.cue"), "package p\nx: 1\n");
    editor.open("c.cue");
    assert_eq!(editor.pull(&uri), "unresolved 1:3-4");
}

#[test]
fn a_file_that_is_deleted_under_its_tab_counts_again_once_it_is_edited() {
    let mut editor = watching(&TWO_FILES.replace("a: 1", "a: b"));
    let (a, b) = (editor.open("a.cue"), editor.open("b.cue"));
    assert_eq!(editor.pull(&b), "");
    std::fs::remove_file(editor.folder.path().join("a.cue")).unwrap();
    report(&mut editor, "a.cue");
    assert_eq!([editor.pull(&a), editor.pull(&b)], ["", "unresolved 1:3-4"]);
    editor.replace_all(&a, 2, "package p\na: 2");
    report(&mut editor, "a.cue");
    assert_eq!(editor.pull(&b), "");
}
