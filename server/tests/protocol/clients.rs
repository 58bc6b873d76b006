//! What particular clients send, leave out or need.

use serde_json::{Value, json};

use crate::{Editor, range};

const TWO_FILES: &str = "-- a.cue --\npackage p\na: 1\n-- b.cue --\npackage p\nb: a + 1";

fn ask(editor: &mut Editor, method: &str, uri: &str, mut params: Value) -> Value {
    params["textDocument"] = json!({"uri": uri});
    editor.client.request(&format!("textDocument/{method}"), params).unwrap()["result"].clone()
}

fn count(editor: &Editor, method: &str) -> usize {
    editor.client.backlog.iter().filter(|message| message["method"] == method).count()
}

#[test]
fn unknown_values_among_the_capabilities_are_passed_over() {
    let capabilities = json!({
        "textDocument": {"hover": {"contentFormat": ["html", "markdown"]}},
        "workspace": {"workspaceEdit": {"resourceOperations": ["copy"]}},
    });
    let mut editor = Editor::start(TWO_FILES, capabilities);
    let uri = editor.open("a.cue");
    let hover = ask(&mut editor, "hover", &uri, json!({"position": {"line": 1, "character": 0}}));
    assert_eq!(hover["contents"]["kind"], "markdown");
}

#[test]
fn a_buffer_without_a_name_gets_no_pushes() {
    let mut editor = Editor::start(TWO_FILES, json!({}));
    editor.client.open("file://", "a: b").unwrap();
    let uri = editor.open("a.cue");
    editor.replace_all(&uri, 2, "package p");
    editor.expect_push(&editor.uri("b.cue"), None, "unresolved 1:3-4");
    assert!(editor.client.backlog.iter().all(|message| message["params"]["uri"] != "file:///"));
    assert_eq!(editor.pull("file://"), "unresolved 0:3-4");
}

#[test]
fn a_client_that_pulls_only_open_files_is_pushed_the_others() {
    let mut editor = Editor::start(TWO_FILES, json!({"textDocument": {"diagnostic": {}, "publishDiagnostics": {}}}));
    let (a, b) = (editor.open("a.cue"), editor.uri("b.cue"));
    editor.replace_all(&a, 2, "package p");
    editor.expect_push(&b, None, "unresolved 1:3-4");
    editor.client.request("workspace/diagnostic", json!({"previousResultIds": []})).unwrap();
    editor.expect_push(&b, None, "");
    assert_eq!(count(&editor, "textDocument/publishDiagnostics"), 0);
}

#[test]
fn hints_are_refreshed_only_when_those_of_another_document_change() {
    let mut editor = Editor::start(TWO_FILES, json!({"workspace": {"inlayHint": {"refreshSupport": true}}}));
    let (a, b) = (editor.open("a.cue"), editor.open("b.cue"));
    assert_eq!(ask(&mut editor, "inlayHint", &b, json!({"range": range((0, 0), (2, 0))}))[0]["label"], "= 2");
    for version in 2..8 {
        editor.replace_all(&a, version, &format!("package p\na: 1 // {version}"));
        editor.expect_push(&a, Some(version), "");
    }
    assert_eq!(count(&editor, "workspace/inlayHint/refresh"), 0);
    editor.replace_all(&a, 8, "package p\na: 2");
    editor.client.wait(|message| message["method"] == "workspace/inlayHint/refresh").unwrap();
}

#[test]
fn completion_leaves_the_rest_of_a_word_to_the_editor_s_choice() {
    let completion = json!({"completionItem": {"insertReplaceSupport": true}});
    let mut editor =
        Editor::start("-- a.cue --\ns: two: 2\nx: s.tone", json!({"textDocument": {"completion": completion}}));
    let uri = editor.open("a.cue");
    let items = ask(&mut editor, "completion", &uri, json!({"position": {"line": 1, "character": 6}}));
    let expected = json!({"newText": "two", "insert": range((1, 5), (1, 6)), "replace": range((1, 5), (1, 9))});
    assert_eq!(items[0]["textEdit"], expected);
}

#[test]
fn edits_keep_crlf() {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let mut editor = Editor::start("", json!({"textDocument": {"codeAction": literals}}));
    let uri = editor.uri("a.cue");
    editor.client.open(&uri, "package p\r\n\r\na: math.Pi\r\n#A: {b!: 1, c!: 2}\r\nx: #A & {\r\n\t\r\n}\r\n").unwrap();
    let params = json!({"range": range((2, 4), (2, 4)), "context": {"diagnostics": []}});
    let actions = ask(&mut editor, "codeAction", &uri, params);
    assert_eq!(actions[0]["edit"]["changes"][&uri][0]["newText"], "\r\n\r\nimport \"math\"");
    let items = ask(&mut editor, "completion", &uri, json!({"position": {"line": 5, "character": 1}})).to_string();
    assert!(items.contains("\\r\\n") && !items.replace("\\r\\n", "").contains("\\n"), "{items}");
}

#[test]
fn schemas_from_an_editor_keep_their_order() {
    let mut editor = Editor::pulling("-- s.cue --\npackage s\n#Db: db: 1\n#Any: other: 1\n-- svc/db.yaml --\ndb: 2");
    let root = json!({"event": {"added": [{"uri": editor.uri(""), "name": "root"}], "removed": []}});
    editor.client.notify("workspace/didChangeWorkspaceFolders", root).unwrap();
    let settings = r##"{"cue-analyzer": {"schemas": {"svc/db.yaml": ".:#Db", "svc/*.yaml": ".:#Any"}}}"##;
    let method = r#""jsonrpc": "2.0", "method": "workspace/didChangeConfiguration""#;
    editor.client.send_body(&format!(r#"{{{method}, "params": {{"settings": {settings}}}}}"#)).unwrap();
    let uri = editor.open("svc/db.yaml");
    assert_eq!(editor.pull(&uri), "conflict 0:4-5");
}

#[test]
fn tidy_is_offered_only_to_a_client_that_runs_it() {
    let fixture = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n\
        -- a.cue --\npackage p\nimport \"d.test/q\"\nq";
    for commands in [json!([]), json!(["cue-analyzer.tidy"])] {
        let actions = json!({"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}});
        let mut editor =
            Editor::start(fixture, json!({"textDocument": actions, "experimental": {"commands": commands}}));
        let uri = editor.open("a.cue");
        let params = json!({"range": range((1, 9), (1, 9)), "context": {"diagnostics": [], "only": ["quickfix"]}});
        let actions = ask(&mut editor, "codeAction", &uri, params);
        let offered = actions.as_array().unwrap().iter().filter_map(|action| action.get("command"));
        assert_eq!(Value::from_iter(offered.clone().map(|command| command["command"].clone())), commands);
        assert!(offered.into_iter().all(|it| it["arguments"][0]["uri"] == editor.uri("").trim_end_matches('/')));
    }
}

#[test]
fn after_an_edit_its_own_file_is_answered_first_and_unopened_files_last() {
    let user = |name: &str| format!("-- {name}.cue --\npackage p\n{name}: x\n");
    let mut editor =
        Editor::start(&format!("{}{}-- z.cue --\npackage p\nx: 1", user("closed"), user("open")), json!({}));
    let (open, edited) = (editor.open("open.cue"), editor.open("z.cue"));
    editor.expect_push(&open, Some(1), "");
    editor.replace_all(&edited, 2, "package p\nz: x");
    let has_marks = |message: &Value| message["params"]["diagnostics"].get(0).is_some();
    let order = [(); 3].map(|()| editor.client.wait(has_marks).unwrap()["params"]["uri"].clone());
    assert_eq!(order, [edited, open, editor.uri("closed.cue")]);
}
