//! Each request once, for its shape on the wire. What the answers say is tested beside each feature.

use serde_json::{Value, json};

use crate::{Editor, range};

const PROJECT: &str = "-- cue.mod/module.cue --
module: \"m.test\"
language: version: \"v0.17.0\"
-- s/s.cue --
package s
#A: {
	// The port.
	port!: int
	host!: string
}
-- a.cue --
package p

import \"m.test/s\"

x: s.#A & {
	port: 1 + 1
}
y: div(x.port,2)";

struct Session {
    editor: Editor,
    uri: String,
}

impl Session {
    fn new(text_document: Value) -> Session {
        Session::on(PROJECT, text_document)
    }

    fn on(fixture: &str, text_document: Value) -> Session {
        let mut editor = Editor::start(fixture, json!({"textDocument": text_document}));
        Session { uri: editor.open("a.cue"), editor }
    }

    fn reply(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        self.editor.client.request(&format!("textDocument/{method}"), params).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let reply = self.reply(method, params);
        reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
    }

    fn location(&self, name: &str, line: u32, start: u32, end: u32) -> Value {
        json!({"uri": self.editor.uri(name), "range": range((line, start), (line, end))})
    }
}

fn at(line: u32, character: u32) -> Value {
    json!({"position": {"line": line, "character": character}})
}

fn with(mut params: Value, key: &str, value: Value) -> Value {
    params[key] = value;
    params
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn completion_has_snippets_only_for_a_client_that_expands_them() {
    for (has_snippets, text) in [(true, "port: ${1:_}\nhost: \"$2\""), (false, "port: _\nhost: _")] {
        let mut session = Session::new(json!({"completion": {"completionItem": {"snippetSupport": has_snippets}}}));
        session.editor.replace_all(&session.uri, 2, "import \"m.test/s\"\nx: s.#A & {po}");
        let items = session.ask("completion", at(1, 13));
        assert_eq!(items[0]["textEdit"], json!({"range": range((1, 11), (1, 13)), "newText": "port: "}));
        assert_eq!((&items[0]["detail"], &items[0]["documentation"]), (&json!("int (required)"), &json!("The port.")));
        assert_eq!(items[2]["textEdit"]["newText"], text);
        assert_eq!(items[2]["insertTextFormat"] == 2, has_snippets);
        let package = items.as_array().unwrap().iter().find(|item| item["label"] == "strings").unwrap();
        assert_eq!(package["additionalTextEdits"][0]["newText"], "\nimport \"strings\"");
    }
}

#[test]
fn signature_help() {
    let help = Session::new(json!({})).ask("signatureHelp", at(7, 14));
    assert_eq!(help["signatures"][0]["label"], "div(x: int, y: int) -> int");
    assert_eq!(help["activeParameter"], 1);
}

#[test]
fn definitions_are_links_only_for_a_client_that_follows_them() {
    let mut plain = Session::new(json!({}));
    let expected = json!([plain.location("s/s.cue", 3, 1, 5), plain.location("a.cue", 5, 1, 5)]);
    assert_eq!(plain.ask("definition", at(7, 10)), expected);
    assert_eq!(plain.ask("typeDefinition", at(4, 0)), json!([plain.location("s/s.cue", 1, 0, 2)]));
    let links = Session::new(json!({"definition": {"linkSupport": true}})).ask("definition", at(5, 2));
    assert_eq!(each(&links, "originSelectionRange"), json!([range((5, 1), (5, 5))]));
}

#[test]
fn references_and_highlights() {
    let mut session = Session::new(json!({}));
    let mut references = |all| session.ask("references", with(at(5, 2), "context", json!({"includeDeclaration": all})));
    let (all, uses) = (references(true), references(false));
    assert_eq!(all.as_array().unwrap().len(), 3);
    assert_eq!(uses, json!([session.location("a.cue", 7, 9, 13)]));
    assert_eq!(each(&session.ask("documentHighlight", at(5, 2)), "kind"), json!([3, 2]));
}

#[test]
fn symbols_nest_only_for_a_client_that_shows_a_tree() {
    let flat = Session::new(json!({})).ask("documentSymbol", json!({}));
    assert_eq!(each(&flat, "containerName"), json!([null, "x", null]));
    let tree = Session::new(json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}))
        .ask("documentSymbol", json!({}));
    assert_eq!(each(&tree[0]["children"], "name"), json!(["port"]));
}

#[test]
fn workspace_symbols_follow_the_roots() {
    let mut session = Session::new(json!({}));
    let root = json!([{"uri": session.editor.uri("s"), "name": "s"}]);
    for (event, expected) in
        [(json!({"added": root, "removed": []}), json!(["host"])), (json!({"added": [], "removed": root}), json!([]))]
    {
        let client = &mut session.editor.client;
        client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event})).unwrap();
        assert_eq!(
            each(&client.request("workspace/symbol", json!({"query": "HOS"})).unwrap()["result"], "name"),
            expected
        );
    }
}

#[test]
fn links_lead_to_imports_and_embedded_files() {
    let mut session = Session::on(&format!("{PROJECT}\n-- d.json --\n1"), json!({}));
    session.editor.replace_all(
        &session.uri,
        2,
        "@extern(embed)\npackage p\nimport \"m.test/s\"\na: s.#A @embed(file=d.json)",
    );
    let expected = json!([session.editor.uri("s/s.cue"), session.editor.uri("d.json")]);
    assert_eq!(each(&session.ask("documentLink", json!({})), "target"), expected);
}

#[test]
fn rename_edits_every_file_or_says_why_not() {
    let mut session = Session::new(json!({"rename": {"prepareSupport": true}}));
    assert_eq!(session.ask("prepareRename", at(5, 2)), json!({"range": range((5, 1), (5, 5)), "placeholder": "port"}));
    assert_eq!(session.ask("prepareRename", at(1, 0)), Value::Null);
    let changes = &session.ask("rename", with(at(5, 2), "newName", json!("p")))["changes"];
    assert_eq!(each(&changes[&session.uri], "newText"), json!(["p", "p"]));
    assert_eq!(each(&changes[session.editor.uri("s/s.cue")], "range"), json!([range((3, 1), (3, 5))]));
    let error = &session.reply("rename", with(at(5, 2), "newName", json!("host")))["error"];
    assert_eq!(error["code"], -32803);
    assert!(error["message"].as_str().unwrap().contains("already has a field `host`"));
}

#[test]
fn formatting_of_a_document_and_of_a_range() {
    let mut session = Session::new(json!({}));
    let options = json!({"options": {"tabSize": 2, "insertSpaces": true}});
    let expected = json!([{"range": range((7, 14), (7, 14)), "newText": " "}]);
    assert_eq!(session.ask("formatting", options.clone()), expected);
    assert_eq!(session.ask("rangeFormatting", with(options.clone(), "range", range((7, 0), (8, 0)))), expected);
    assert_eq!(session.ask("rangeFormatting", with(options, "range", range((0, 0), (7, 0)))), json!([]));
}

#[test]
fn semantic_tokens_are_relative_to_each_other() {
    let mut session = Session::on("-- a.cue --\n#A: {\n\t\"é\"?: int\n}", json!({}));
    let legend = &session.editor.capabilities["semanticTokensProvider"]["legend"];
    assert_eq!((&legend["tokenTypes"][1], &legend["tokenModifiers"][3]), (&json!("type"), &json!("optional")));
    assert_eq!(
        session.ask("semanticTokens/full", json!({}))["data"],
        json!([0, 0, 2, 1, 1, 1, 1, 3, 2, 9, 0, 6, 3, 1, 2])
    );
    assert_eq!(
        session.ask("semanticTokens/range", json!({"range": range((1, 7), (1, 8))}))["data"],
        json!([1, 7, 3, 1, 2])
    );
}

#[test]
fn inlay_hints_for_the_range_shown() {
    let hints = Session::new(json!({})).ask("inlayHint", json!({"range": range((5, 0), (6, 0))}));
    assert_eq!(hints, json!([{"position": {"line": 5, "character": 12}, "label": "= 2", "paddingLeft": true}]));
}

#[test]
fn folding_and_selection_ranges() {
    let mut session = Session::on("-- a.cue --\n// One.\n// Two.\na: {\n\tb: 1\n}", json!({}));
    let expected = json!([{"startLine": 0, "endLine": 1, "kind": "comment"}, {"startLine": 2, "endLine": 3}]);
    assert_eq!(session.ask("foldingRange", json!({})), expected);
    let inner = &session.ask("selectionRange", json!({"positions": [{"line": 3, "character": 4}]}))[0];
    assert_eq!([&inner["range"], &inner["parent"]["range"]], [&range((3, 4), (3, 5)), &range((3, 1), (3, 5))]);
}

#[test]
fn actions_are_those_of_the_kinds_asked_for() {
    let literals = json!({"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}});
    let mut session = Session::on("-- a.cue --\nimport \"net\"\na: b: 1", literals);
    for (kind, title) in [("source.organizeImports", "Organize imports"), ("refactor", "Add braces to `a`")] {
        let params = json!({"range": range((1, 0), (1, 0)), "context": {"diagnostics": [], "only": [kind]}});
        assert_eq!(each(&session.ask("codeAction", params), "title"), json!([title]));
    }
}

#[test]
fn an_added_field_is_selected_and_stays_marked() {
    let literals = json!({"codeAction": {"codeActionLiteralSupport": {}}, "diagnostic": {}});
    let capabilities = json!({"textDocument": literals, "window": {"showDocument": {"support": true}}});
    let mut editor = Editor::start("-- a.cue --\n#A: {n!: int, m?: 1}\na: #A\na: m: 1", capabilities);
    let mut session = Session { uri: editor.open("a.cue"), editor };
    let params = json!({"range": range((2, 0), (2, 0)), "context": {"diagnostics": [], "only": ["quickfix"]}});
    let command = session.ask("codeAction", params)[0]["command"].clone();
    let Session { mut editor, uri } = session;
    editor.replace_all(&uri, 2, "#A: {n!: int, m?: 1}\na: #A\na: {m: 1, n: int}");
    editor.client.request("workspace/executeCommand", command).unwrap();
    let shown = editor.client.wait(|message| message["method"] == "window/showDocument").unwrap()["params"].clone();
    assert_eq!((&shown["uri"], &shown["selection"]), (&json!(uri), &range((2, 13), (2, 16))));
    assert!(editor.pull(&uri).contains("incomplete"));
}

#[test]
fn a_label_without_a_value_takes_the_next_field_only_once_it_is_saved() {
    let mut session = Session::on("-- a.cue --\n#A: {k: 1 | 2}\nport: 1\nb: port", json!({"diagnostic": {}}));
    let (uri, typed) = (session.uri.clone(), "#A: {k: 1 | 2}\na: #A\na: k: \nport: 1\nb: port");
    session.editor.replace_all(&uri, 2, typed);
    let marks = session.editor.pull(&uri);
    assert!(marks.contains("syntax") && !marks.contains("unresolved"), "{marks}");
    assert!(each(&session.ask("completion", at(2, 6)), "label").as_array().unwrap().contains(&json!("2")));
    crate::support::write(&session.editor.folder.path().join("a.cue"), typed);
    let change = json!({"changes": [{"uri": uri, "type": 2}]});
    session.editor.client.notify("workspace/didChangeWatchedFiles", change).unwrap();
    assert_eq!(session.editor.pull(&uri).matches("syntax").count(), 0);
}

#[test]
fn any_position_in_any_document_is_answered() {
    let mut session = Session::on("-- a.cue --\n\"😀\": {a: [for x in", json!({}));
    for uri in [session.uri.clone(), session.editor.uri("missing.cue"), "untitled:unopened".to_owned()] {
        session.uri = uri;
        for method in ["hover", "completion", "signatureHelp", "definition", "typeDefinition", "documentHighlight"] {
            for (line, character) in [(0, 0), (0, 2), (0, 19), (0, 999), (999, 0), (u32::MAX, u32::MAX)] {
                session.ask(method, at(line, character));
            }
        }
    }
}

#[test]
fn edits_take_the_line_breaks_of_their_file() {
    let mut session = Session::on("-- a.cue --\npackage p\r\n\r\nx: strings.\r", json!({}));
    let import = session.ask("completion", at(2, 11))[0]["additionalTextEdits"][0]["newText"].clone();
    let import = import.as_str().unwrap();
    assert!(import.contains("\r\n") && !import.replace("\r\n", "").contains('\n'), "{import:?}");
}
