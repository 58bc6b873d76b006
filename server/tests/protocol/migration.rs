//! The commands that rewrite files.

use serde_json::{Value, json};

use crate::Editor;

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";

fn start(files: &str) -> (Editor, String) {
    let actions = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let capabilities = json!({"workspace": {"applyEdit": true}, "textDocument": {"codeAction": actions}});
    let mut editor = Editor::start(&format!("{MODULE}{files}"), capabilities);
    let uri = editor.open("a.cue");
    (editor, uri)
}

fn upgrade(editor: &mut Editor, argument: Value, awaited: &str) -> Value {
    let command = json!({"command": "cue-analyzer.upgrade", "arguments": [argument]});
    editor.client.request("workspace/executeCommand", command).unwrap();
    editor.client.wait(|message| message["method"] == awaited).unwrap()["params"].clone()
}

#[test]
fn the_moves_are_offered_only_where_they_change_something() {
    let both = json!(["Move this file to explicitopen", "Upgrade the module to v0.18.0"]);
    for (text, expected) in [("a: 1", json!([])), ("#A: {}\n#B: {#A, b: 1}", both)] {
        let (mut editor, uri) = start(&format!("-- a.cue --\n{text}"));
        let context = json!({"diagnostics": [], "only": ["source"]});
        let params = json!({"textDocument": {"uri": uri}, "range": crate::range((0, 0), (0, 0)), "context": context});
        let reply = editor.client.request("textDocument/codeAction", params).unwrap();
        assert_eq!(
            Value::from_iter(reply["result"].as_array().unwrap().iter().map(|it| it["title"].clone())),
            expected
        );
    }
}

#[test]
fn an_upgrade_edits_the_files_and_the_module_at_once() {
    let (mut editor, uri) = start("-- a.cue --\n#A: {}\n#B: {#A, b: 1}");
    let changes = &upgrade(&mut editor, json!({"uri": uri}), "workspace/applyEdit")["edit"]["changes"];
    assert_eq!(changes[&uri], json!([{"range": crate::range((1, 7), (1, 7)), "newText": "..."}]));
    assert_eq!(changes[editor.uri("cue.mod/module.cue")][0]["newText"], "8");
}

#[test]
fn an_upgrade_that_changes_a_meaning_asks_first() {
    let (mut editor, uri) = start("-- a.cue --\n#A: {}\nb: 1\n#A");
    let question = upgrade(&mut editor, json!({"uri": uri}), "window/showMessageRequest");
    assert!(question["message"].as_str().unwrap().contains("a.cue, line 3"), "{question}");
    assert!(editor.client.backlog.iter().all(|message| message["method"] != "workspace/applyEdit"));
    let forced = upgrade(&mut editor, json!({"uri": uri, "force": true}), "workspace/applyEdit");
    assert!(forced["edit"]["changes"][editor.uri("cue.mod/module.cue")].is_array());
}
