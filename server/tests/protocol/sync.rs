use serde_json::json;

use crate::{Editor, range};

#[test]
fn positions_count_in_the_agreed_encoding() {
    for (encoding, column) in [("utf-16", 7), ("utf-8", 10), ("utf-32", 6)] {
        let capabilities = json!({"general": {"positionEncodings": [encoding]}, "textDocument": {"diagnostic": {}}});
        let mut editor = Editor::start("-- a.cue --\n\"é😀\": 1", capabilities);
        assert_eq!(editor.capabilities["positionEncoding"], encoding);
        let uri = editor.open("a.cue");
        editor.client.change(&uri, 2, json!([{"range": range((0, column), (0, column + 1)), "text": "x"}])).unwrap();
        assert_eq!(editor.pull(&uri), format!("unresolved 0:{column}-{}", column + 1));
    }
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut editor = Editor::pulling("-- a.cue --\na: x");
    let uri = editor.open("a.cue");
    for index in 0..500 {
        let change = json!([{"range": range((0, 4 + index), (0, 4 + index)), "text": (index % 10).to_string()}]);
        editor.client.change(&uri, 2 + index as i32, change).unwrap();
        if index % 7 == 0 {
            editor.client.ask("textDocument/diagnostic", json!({"textDocument": {"uri": uri}})).unwrap();
        }
    }
    let found = editor.client.pull(&uri).unwrap();
    assert!(found[0]["message"].as_str().unwrap().contains(&format!("`x{}`", "0123456789".repeat(50))));
}

#[test]
fn odd_changes_keep_the_text_in_step() {
    let mut editor = Editor::pulling("-- a.cue --\na: \"\"\r");
    let uri = editor.open("a.cue");
    editor.replace_all(&editor.uri("closed.cue"), 2, "ignored");
    let change = json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"range": range((0, 4), (0, 4)), "text": "HALF"}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change});
    editor.client.send_body(&message.to_string().replace("HALF", "\\ud83d")).unwrap();
    let past_the_ends =
        json!([{"range": range((0, 99), (0, 99)), "text": "+x"}, {"range": range((9, 0), (9, 9)), "text": "b: y"}]);
    editor.client.change(&uri, 3, past_the_ends).unwrap();
    assert_eq!(editor.pull(&uri), "unresolved 0:7-8, unresolved 1:3-4");
}

#[test]
fn a_document_of_another_scheme_is_judged_on_syntax_alone() {
    let mut editor = Editor::pulling("");
    editor.client.open("git:/a.cue?HEAD", "package p\na: sibling\nb: ^").unwrap();
    assert_eq!(editor.pull("git:/a.cue?HEAD"), "syntax 2:3-4");
}

#[test]
fn changes_with_impossible_positions_are_not_lost() {
    let mut editor = Editor::pulling("-- a.cue --\n\"😀\": 1");
    let uri = editor.open("a.cue");
    let beyond =
        json!({"start": {"line": 1, "character": -1}, "end": {"line": 1.7e308, "character": 9007199254740991_u64}});
    let inside_a_character = range((0, 2), (0, 2));
    let changes = json!([{"range": beyond, "text": "b: y"}, {"range": inside_a_character, "text": "\\(x)"}]);
    editor.client.change(&uri, 2, changes).unwrap();
    assert_eq!(editor.pull(&uri), "unresolved 0:3-4, unresolved 1:3-4");
}

#[test]
fn completion_that_an_edit_overtakes_is_no_error() {
    let mut editor = Editor::pulling("");
    let text: String = (0..5_000).map(|index| format!("a{index}: {{b: {index}}}\n")).collect();
    editor.client.open("untitled:a", &text).unwrap();
    let at = json!({"textDocument": {"uri": "untitled:a"}, "position": {"line": 5_000, "character": 0}});
    let id = editor.client.ask("textDocument/completion", at).unwrap();
    editor.replace_all("untitled:a", 2, "a: 1");
    let result = &editor.client.reply(id).unwrap()["result"];
    assert!(result["isIncomplete"] == true || result.is_array(), "{result}");
}
