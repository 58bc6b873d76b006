use serde_json::{Value, json};

use crate::{Editor, brief, range, support};

const TWO_FILES: &str = "-- a.cue --\npackage p\na: 1\n-- b.cue --\npackage p\nb: a";

#[test]
fn pushed_lists_carry_their_version_even_when_empty() {
    let mut editor = Editor::start(TWO_FILES, json!({}));
    let uri = editor.open("b.cue");
    editor.expect_push(&uri, Some(1), "");
    editor.replace_all(&uri, 2, "package p\nb: c");
    editor.expect_push(&uri, Some(2), "unresolved 1:3-4");
    editor.replace_all(&uri, 3, "package p\nb: 2");
    editor.expect_push(&uri, Some(3), "");
}

#[test]
fn an_edit_reaches_the_other_files_of_its_package_until_it_is_closed() {
    let mut editor = Editor::start(TWO_FILES, json!({}));
    let (a, b) = (editor.open("a.cue"), editor.uri("b.cue"));
    editor.replace_all(&a, 2, "package p");
    editor.expect_push(&b, None, "unresolved 1:3-4");
    editor.open("b.cue");
    editor.expect_push(&b, Some(1), "unresolved 1:3-4");
    editor.client.notify("textDocument/didClose", json!({"textDocument": {"uri": a}})).unwrap();
    editor.expect_push(&b, Some(1), "");
}

#[test]
fn a_client_that_pulls_is_prompted_and_gets_no_pushes() {
    let capabilities =
        json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}});
    let mut editor = Editor::start(TWO_FILES, capabilities);
    let a = editor.open("a.cue");
    editor.replace_all(&a, 2, "package p");
    editor.client.wait(|message| message["method"] == "workspace/diagnostic/refresh").unwrap();
    let reply = editor.client.request("workspace/diagnostic", json!({"previousResultIds": []})).unwrap();
    let report = &reply["result"]["items"][0];
    assert_eq!(report["uri"], editor.uri("b.cue"));
    assert_eq!(brief(report["items"].as_array().unwrap()), "unresolved 1:3-4");
    let again = json!({"textDocument": {"uri": report["uri"]}, "previousResultId": report["resultId"]});
    assert_eq!(editor.client.request("textDocument/diagnostic", again).unwrap()["result"]["kind"], "unchanged");
    assert!(editor.client.backlog.iter().all(|message| message["method"] != "textDocument/publishDiagnostics"));
}

#[test]
fn watched_files_are_noticed() {
    let capabilities = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let module = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";
    let mut editor = Editor::start(&format!("{module}-- a.cue --\npackage p\nimport \"m.test/q\"\nq"), capabilities);
    editor.client.wait(|message| message["method"] == "client/registerCapability").unwrap();
    let uri = editor.open("a.cue");
    editor.expect_push(&uri, Some(1), "unresolved 1:7-17");
    support::write(&editor.folder.path().join("q/q.cue"), "package q");
    let changes = json!({"changes": [{"uri": editor.uri("q"), "type": 1}]});
    editor.client.notify("workspace/didChangeWatchedFiles", changes).unwrap();
    editor.expect_push(&uri, Some(1), "");
}

#[test]
fn without_a_watcher_a_save_notices_the_disk() {
    let mut editor = Editor::pulling(TWO_FILES);
    let uri = editor.open("b.cue");
    assert_eq!(editor.pull(&uri), "");
    std::fs::remove_file(editor.folder.path().join("a.cue")).unwrap();
    editor.client.notify("textDocument/didSave", json!({"textDocument": {"uri": uri}})).unwrap();
    assert_eq!(editor.pull(&uri), "unresolved 1:3-4");
}

#[test]
fn fixes_are_offered_as_code_actions() {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}});
    let mut editor =
        Editor::start("-- a.cue --\npackage p\n\na: math.Pi", json!({"textDocument": {"codeAction": literals}}));
    let uri = editor.open("a.cue");
    let params = json!({"textDocument": {"uri": uri}, "range": range((2, 4), (2, 4)), "context": {"diagnostics": []}});
    let reply = editor.client.request("textDocument/codeAction", params).unwrap();
    let expected = json!([{"range": range((0, 9), (0, 9)), "newText": "\n\nimport \"math\""}]);
    assert_eq!(reply["result"][0]["edit"]["changes"][&uri], expected);
}

#[test]
fn a_bound_data_file_follows_its_own_edits_and_those_of_its_schema() {
    let comment = "# cue-analyzer: schema=#A\n";
    let fixture =
        format!("-- s.cue --\npackage s\n#A: port?: int\n-- d.yaml --\n{comment}port: 1\n-- other.yaml --\n[");
    let mut editor = Editor::start(&fixture, json!({}));
    let (other, data) = (editor.open("other.yaml"), editor.open("d.yaml"));
    editor.expect_push(&other, Some(1), "");
    editor.replace_all(&data, 2, &format!("{comment}prot: 1"));
    editor.expect_push(&data, Some(2), "not-allowed 1:0-4");
    let schema = editor.open("s.cue");
    editor.replace_all(&schema, 2, "package s\n#A: prot: string");
    editor.expect_push(&data, Some(2), "conflict 1:6-7");
    let at = json!({"textDocument": {"uri": data}, "position": {"line": 1, "character": 1}});
    assert_eq!(editor.client.request("textDocument/definition", at).unwrap()["result"][0]["uri"], schema);
}

#[test]
fn marks_outlast_a_change_in_the_spelling_of_their_uri() {
    let mut editor = Editor::start("-- c++/a.cue --\npackage p\n-- c++/b.cue --\npackage p\nb: a", json!({}));
    let theirs = editor.uri("c++/b.cue");
    let ours = theirs.replace('+', "%2B");
    let next_lists = |editor: &mut Editor, count: usize| -> Vec<(bool, String)> {
        let is_about_it = |message: &Value| message["params"]["uri"] == theirs || message["params"]["uri"] == ours;
        let params = (0..count).map(|_| editor.client.wait(is_about_it).unwrap()["params"].clone());
        params.map(|it| (it["uri"] == theirs, brief(it["diagnostics"].as_array().unwrap()))).collect()
    };
    let mark = || "unresolved 1:3-4".to_owned();
    editor.open("c++/a.cue");
    assert_eq!(next_lists(&mut editor, 1), [(false, mark())]);
    editor.open("c++/b.cue");
    assert_eq!(next_lists(&mut editor, 2), [(false, String::new()), (true, mark())]);
    editor.client.notify("textDocument/didClose", json!({"textDocument": {"uri": theirs}})).unwrap();
    assert_eq!(next_lists(&mut editor, 2), [(true, String::new()), (false, mark())]);
}
