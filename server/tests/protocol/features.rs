use serde_json::{Value, json};

use crate::{Editor, range};

#[test]
fn hover_is_markdown_only_for_a_client_that_shows_it() {
    for (formats, kind, start) in
        [(json!(["markdown"]), "markdown", "`#A` is **closed**"), (json!([]), "plaintext", "`#A` is closed")]
    {
        let mut editor =
            Editor::start("-- a.cue --\n#A: b: 1", json!({"textDocument": {"hover": {"contentFormat": formats}}}));
        let uri = editor.open("a.cue");
        let mut hover = |line| {
            let params = json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": 1}});
            editor.client.request("textDocument/hover", params).unwrap()["result"].clone()
        };
        let found = hover(0);
        assert_eq!((&found["contents"]["kind"], &found["range"]), (&json!(kind), &range((0, 0), (0, 2))));
        assert!(found["contents"]["value"].as_str().unwrap().starts_with(start), "{found}");
        assert_eq!(hover(99), Value::Null);
    }
}

#[test]
fn a_first_hover_in_a_large_package_says_what_is_written() {
    let bulk = format!("-- b.cue --\npackage p\nn: 2\n// {}", "x".repeat(3 << 20));
    let mut editor = Editor::pulling(&format!("-- a.cue --\npackage p\n// How many.\ncount: n + 1\n{bulk}"));
    let params = json!({"textDocument": {"uri": editor.open("a.cue")}, "position": {"line": 2, "character": 1}});
    let ask = || editor.client.request("textDocument/hover", params.clone()).unwrap()["result"]["contents"].to_string();
    let mut hovers = std::iter::repeat_with(ask);
    let first = hovers.next().unwrap();
    assert!(["count: n + 1", "How many.", "still being read"].iter().all(|part| first.contains(part)), "{first}");
    assert!(hovers.find(|it| !it.contains("still being read")).unwrap().contains('3'));
}

#[test]
fn the_export_command_gives_data_or_the_reason_for_none() {
    let mut editor = Editor::pulling("-- a.cue --\na: {b: 1 + 1}\nc: int");
    let uri = editor.open("a.cue");
    let mut export = |argument: Value| {
        let params = json!({"command": "cue-analyzer.export", "arguments": [argument]});
        editor.client.request("workspace/executeCommand", params).unwrap()
    };
    let field = export(json!({"uri": uri, "format": "yaml", "position": {"line": 0, "character": 0}}));
    assert_eq!(field["result"], json!({"text": "b: 2\n"}));
    assert!(export(json!({"uri": uri}))["result"]["error"].as_str().unwrap().starts_with("a.cue:2: "));
    assert_eq!(export(json!({"uri": uri, "format": "xml"}))["error"]["code"], -32602);
}

#[test]
fn the_move_to_explicitopen_is_an_action_whose_command_sends_the_edit() {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let capabilities = json!({"workspace": {"applyEdit": true}, "textDocument": {"codeAction": literals}});
    let mut editor = Editor::start("-- a.cue --\n#A: a: 1\n#B: {#A, b: 1}", capabilities);
    let uri = editor.open("a.cue");
    let context = json!({"diagnostics": [], "only": ["source"]});
    let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (0, 0)), "context": context});
    let command = editor.client.request("textDocument/codeAction", params).unwrap()["result"][0]["command"].clone();
    editor.client.request("workspace/executeCommand", command.clone()).unwrap();
    let sent = editor.client.wait(|message| message["method"] == "workspace/applyEdit").unwrap();
    assert!(sent["params"]["edit"]["changes"][&uri].to_string().contains("@experiment(explicitopen)"), "{sent}");
    editor.replace_all(&uri, 2, "@experiment(explicitopen)\na: 1");
    editor.client.request("workspace/executeCommand", command).unwrap();
    let shown = editor.client.wait(|message| message["method"] == "window/showMessage").unwrap();
    assert!(shown["params"]["message"].as_str().unwrap().contains("already"));
}

#[test]
fn a_template_leads_to_its_instances() {
    let fixture =
        "-- a.cue --\npackage p\n#T: {n: int, m: n * 2}\n-- b.cue --\npackage p\na: #T & {n: 1}\nb: #T & {n: 2}";
    let mut editor = Editor::start(fixture, json!({"experimental": {"commands": ["cue-analyzer.showInstances"]}}));
    let (uri, other) = (editor.open("a.cue"), editor.uri("b.cue"));
    let mut ask = |method, params| editor.client.request(method, params).unwrap()["result"].clone();
    let lens = ask("textDocument/codeLens", json!({"textDocument": {"uri": uri}}))[0].clone();
    let command = &ask("codeLens/resolve", lens)["command"];
    assert_eq!(command["title"], "2 instances");
    assert_eq!(command["arguments"][0]["locations"][1], json!({"uri": other, "range": range((2, 0), (2, 1))}));

    let position = json!({"line": 1, "character": 13});
    let hovers = std::iter::repeat_with(|| {
        ask("textDocument/hover", json!({"textDocument": {"uri": uri}, "position": position}))
    });
    let hover = hovers.map(|it| it["contents"]["value"].to_string()).find(|it| !it.contains("looked for")).unwrap();
    assert!(hover.contains("- `4` in `b` (b.cue:3), from `2` (b.cue:3)"), "{hover}");

    let why = ask(
        "workspace/executeCommand",
        json!({"command": "cue-analyzer.why", "arguments": [{"uri": uri, "position": position}]}),
    );
    assert_eq!(
        why["steps"][3],
        json!({"depth": 3, "text": "1", "location": {"uri": other, "range": range((1, 12), (1, 13))}})
    );
}
