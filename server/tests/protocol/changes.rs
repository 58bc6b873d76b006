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
