//! Changes that reach across files.

use serde_json::{Value, json};

use super::Editor;

const PROJECT: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.18.0\"\n\
                       -- s/s.cue --\npackage s\n#A: port?: int\n\
                       -- a.cue --\npackage p\nimport \"m.test/s\"\na: s.#A & {port: 1}\n";

#[test]
fn moving_a_folder_changes_its_imports() {
    let mut editor = Editor::start(PROJECT, json!({}));
    assert!(editor.capabilities.to_string().contains("willRename"));
    let files = json!({"files": [{"oldUri": editor.uri("s"), "newUri": editor.uri("lib/s")}]});
    let edit: Value = editor.client.request("workspace/willRenameFiles", files).unwrap();
    assert_eq!(edit["result"]["changes"][editor.uri("a.cue")][0]["newText"], "\"m.test/lib/s\"");
}

#[test]
fn rename_refuses_beside_a_user_in_an_unknown_encoding() {
    let mut editor = Editor::start(PROJECT, json!({}));
    let old = editor.folder.path().join("old");
    std::fs::create_dir(&old).unwrap();
    std::fs::write(old.join("b.cue"), b"package b\nimport \"m.test/s\"\nb: s.#A & {port: 1} // \xe9\n").unwrap();
    let at = json!({"textDocument": {"uri": editor.open("s/s.cue")}, "position": {"line": 1, "character": 5}, "newName": "door"});
    let refusal = editor.client.request("textDocument/rename", at).unwrap()["error"].to_string();
    assert!(refusal.contains("b.cue may use `port`"), "{refusal}");
}

#[test]
fn a_large_project_checks_a_refactoring_only_once_it_is_chosen() {
    let abilities = json!({"textDocument": {"codeAction": {
        "codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}},
        "dataSupport": true,
        "resolveSupport": {"properties": ["edit"]},
    }}});
    for padding in [0, 300_000] {
        let text = format!("-- a.cue --\nlet L = 1\na: *L | int\nb: *1 | int\nb: 1\n//{}\n", "x".repeat(padding));
        let mut editor = Editor::start(&text, abilities.clone());
        let uri = editor.open("a.cue");
        let context = json!({"diagnostics": [], "only": ["refactor.inline", "source.trim"]});
        let at = json!({"textDocument": {"uri": uri}, "range": super::range((0, 4), (0, 4)), "context": context});
        let actions = editor.client.request("textDocument/codeAction", at).unwrap()["result"].take();
        assert_eq!(actions.as_array().unwrap().len(), 2);
        for action in actions.as_array().unwrap() {
            assert_eq!(action["edit"].is_null(), padding > 0);
            let resolved = editor.client.request("codeAction/resolve", action.clone()).unwrap();
            assert!(resolved["result"]["edit"]["changes"][&uri].is_array(), "{resolved}");
        }
    }
}

#[test]
fn redundant_data_is_hinted_only_on_request() {
    for (settings, expected) in [("", ""), ("hints: redundant: true", "redundant 1:0-4")] {
        let mut editor =
            Editor::pulling(&format!("-- .cue-analyzer.cue --\n{settings}\n-- a.cue --\na: *1 | int\na: 1\n"));
        let uri = editor.open("a.cue");
        assert_eq!(editor.pull(&uri), expected);
    }
}

#[test]
fn a_preview_hears_of_a_change_on_disk_and_finds_its_field_again() {
    let files = "-- a.cue --\npackage p\na: b\n-- b.cue --\npackage p\nb: 1\n";
    let mut editor = Editor::start(files, json!({}));
    let uri = editor.open("a.cue");
    let export = |editor: &mut Editor, key: &str, subject: Value| {
        let command =
            json!({"command": "cue-analyzer.export", "arguments": [{"uri": uri, "follow": true, key: subject}]});
        editor.client.request("workspace/executeCommand", command).unwrap()["result"].take()
    };
    let first = export(&mut editor, "position", json!({"line": 1, "character": 3}));
    assert_eq!(first, json!({"path": "a", "position": {"line": 1, "character": 1}, "text": "1\n"}));
    super::support::write(&editor.folder.path().join("b.cue"), "package p\nb: 22\n");
    let changes = json!({"changes": [{"uri": editor.uri("b.cue"), "type": 2}]});
    editor.client.notify("workspace/didChangeWatchedFiles", changes).unwrap();
    loop {
        editor.client.wait(|message| message["method"] == "cue-analyzer/changed").unwrap();
        if export(&mut editor, "path", json!("a"))["text"] == "22\n" {
            break;
        }
    }
    editor.replace_all(&uri, 2, "package p\nc: 1\n");
    assert_eq!(export(&mut editor, "path", json!("a"))["error"], "the field `a` is gone");
}
