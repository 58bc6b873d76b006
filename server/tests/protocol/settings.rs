use lsp_client::Client;
use serde_json::{Value, json};

use crate::{Editor, brief, range, support};

fn change(editor: &mut Editor, settings: Value) {
    editor.client.notify("workspace/didChangeConfiguration", json!({"settings": settings})).unwrap();
}

#[test]
fn settings_given_at_the_start_are_relative_to_the_root() {
    let folder = support::project("-- skipped/a.cue --\na: b");
    let mut client = Client::spawn(support::BINARY.as_ref()).unwrap();
    let options = json!({"exclude": ["skipped"], "server": {"path": null}, "severity": []});
    let params =
        json!({"capabilities": {}, "rootUri": lsp_client::uri(folder.path()), "initializationOptions": options});
    client.request("initialize", params).unwrap();
    for (name, expected) in [("skipped/a.cue", ""), ("a.cue", "unresolved 0:3-4")] {
        let uri = lsp_client::uri(&folder.path().join(name));
        client.open(&uri, "a: b").unwrap();
        assert_eq!(brief(&client.pull(&uri).unwrap()), expected);
    }
    assert!(client.backlog.iter().all(|message| message["method"] != "window/showMessage"));
}

#[test]
fn settings_that_are_sent_take_effect_and_wrong_ones_are_named() {
    let mut editor = Editor::pulling("-- a.cue --\na: 1 + 1");
    let uri = editor.open("a.cue");
    let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (1, 0))});
    for (is_on, count) in [(false, 0), (true, 1)] {
        change(&mut editor, json!({"cue-analyzer": {"inlayHints": {"values": is_on}}}));
        let hints = editor.client.request("textDocument/inlayHint", params.clone()).unwrap();
        assert_eq!(hints["result"].as_array().unwrap().len(), count);
    }
    change(&mut editor, json!({"cue-analyzer": {"tag": ["x"]}}));
    let shown = editor.client.wait(|message| message["method"] == "window/showMessage").unwrap();
    assert!(shown["params"]["message"].as_str().unwrap().contains("did you mean `tags`"), "{shown}");
}

#[test]
fn a_client_that_tells_its_settings_is_asked_after_each_change() {
    let mut editor = Editor::start("-- a.cue --\na: b", json!({"workspace": {"configuration": true}}));
    let uri = editor.open("a.cue");
    editor.expect_push(&uri, Some(1), "unresolved 0:3-4");
    editor.client.settings = json!({"severity": {"unresolved": "off"}});
    change(&mut editor, Value::Null);
    editor.expect_push(&uri, Some(1), "");
}
