//! Files that symbolic links give more than one name.

use serde_json::{Value, json};

use crate::{Editor, support};

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";
const SHARED: &str = "-- shared/common.cue --\npackage p\nport: 1\n-- shared/s.cue --\npackage p\ns: port\n\
    -- prod/p.cue --\npackage p\nq: port";

fn link(editor: &Editor, name: &str, target: &str) {
    let path = editor.folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::os::unix::fs::symlink(target, path).unwrap();
}

fn with_linked_file() -> Editor {
    let editor = Editor::pulling(&format!("{MODULE}{SHARED}"));
    link(&editor, "prod/common.cue", "../shared/common.cue");
    editor
}

fn rename(editor: &mut Editor, uri: &str) -> Value {
    let at = json!({"textDocument": {"uri": uri}, "position": {"line": 1, "character": 4}, "newName": "door"});
    editor.client.request("textDocument/rename", at).unwrap()
}

/// `file:line` for each edit.
fn places(editor: &Editor, reply: &Value) -> Vec<String> {
    let changes = reply["result"]["changes"].as_object().unwrap_or_else(|| panic!("{reply}"));
    let edits = changes.iter().flat_map(|(uri, edits)| edits.as_array().unwrap().iter().map(move |edit| (uri, edit)));
    let name = |uri: &str| uri.strip_prefix(&format!("{}/", editor.uri(""))).unwrap().to_owned();
    let mut places = Vec::from_iter(edits.map(|(uri, it)| format!("{}:{}", name(uri), it["range"]["start"]["line"])));
    places.sort();
    places
}

#[test]
fn rename_edits_a_linked_file_once_and_its_users_under_every_name() {
    let mut editor = with_linked_file();
    let uri = editor.open("prod/p.cue");
    let reply = rename(&mut editor, &uri);
    assert_eq!(places(&editor, &reply), ["prod/p.cue:1", "shared/common.cue:1", "shared/s.cue:1"]);
}

#[test]
fn unsaved_text_counts_under_every_name_and_gets_the_edit() {
    let mut editor = with_linked_file();
    let (uri, linked) = (editor.open("shared/s.cue"), editor.open("prod/common.cue"));
    assert_eq!(editor.pull(&uri), "");
    editor.replace_all(&linked, 2, "package p");
    assert_eq!(editor.pull(&uri), "unresolved 1:3-7");
    editor.replace_all(&linked, 3, "package p\n\n\nport: 1");
    let reply = rename(&mut editor, &uri);
    assert_eq!(places(&editor, &reply), ["prod/common.cue:3", "prod/p.cue:1", "shared/s.cue:1"]);
    editor.open("shared/common.cue");
    assert!(rename(&mut editor, &uri)["error"]["message"].as_str().unwrap().contains("open under two names"));
}

#[test]
fn a_watched_change_of_the_target_reaches_the_link() {
    let mut editor = with_linked_file();
    let uri = editor.open("prod/p.cue");
    let target = editor.folder.path().join("shared/common.cue");
    let after_change = |editor: &mut Editor| {
        let changes = json!({"changes": [{"uri": editor.uri("shared/common.cue"), "type": 2}]});
        editor.client.notify("workspace/didChangeWatchedFiles", changes).unwrap();
        editor.pull(&uri)
    };
    assert_eq!(after_change(&mut editor), "");
    support::write(&target, "package p");
    assert_eq!(after_change(&mut editor), "unresolved 1:3-7");
    std::fs::remove_file(&target).unwrap();
    assert_ne!(after_change(&mut editor), "");
    support::write(&target, "package p\nport: 2");
    assert_eq!(after_change(&mut editor), "");
}

#[test]
fn a_new_file_shows_in_a_linked_folder() {
    let fixture = "-- s/s.cue --\npackage s\n#A: {}\n-- a.cue --\npackage a\nimport \"x.test/s\"\nx: s.#A & {b: 1}";
    let mut editor = Editor::pulling(&format!("{MODULE}{fixture}"));
    link(&editor, "cue.mod/pkg/x.test/s", "../../../s");
    let uri = editor.open("a.cue");
    assert_eq!(editor.pull(&uri), "not-allowed 2:11-12");
    support::write(&editor.folder.path().join("s/t.cue"), "package s\n#A: b: int");
    let changes = json!({"changes": [{"uri": editor.uri("s/t.cue"), "type": 1}]});
    editor.client.notify("workspace/didChangeWatchedFiles", changes).unwrap();
    assert_eq!(editor.pull(&uri), "");
}
