//! `cue-analyzer fmt`, run as a user runs it.

mod support;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use support::{BINARY, project};

/// The exit status, standard output and standard error.
fn fmt(folder: &Path, arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(BINARY);
    command.arg("fmt").args(arguments).current_dir(folder);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap().replace('\\', "/");
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn check_lists_what_a_run_then_rewrites() {
    let folder = project(
        "-- a_tool.cue --\nx:1\n-- done.cue --\nx: 1\n-- sub/b.cue --\npackage b\nx:1\n\
         -- _draft.cue --\nx:1\n-- cue.mod/pkg/c.cue --\nx:1",
    );
    let run = |arguments| fmt(folder.path(), arguments, b"");
    assert_eq!(run(&["--check"]), (1, "a_tool.cue\n".into(), String::new()));
    assert_eq!(run(&["./...:b", "--check"]), (1, "sub/b.cue\n".into(), String::new()));
    assert_eq!(run(&["./..."]), (0, String::new(), String::new()));
    assert_eq!(run(&["--check", "./..."]).0, 0);
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("sub/b.cue"), "package b\n\nx: 1\n");
    assert_eq!([read("_draft.cue"), read("cue.mod/pkg/c.cue")], ["x:1\n", "x:1\n"]);
}

#[test]
fn a_broken_file_is_left_alone_and_stops_no_other() {
    let folder = project("-- a.cue --\nx:1\ny: )\n-- b.cue --\nx:1");
    let (status, _, complaint) = fmt(folder.path(), &[], b"");
    assert_eq!(status, 1);
    assert!(complaint.contains("a.cue:2:4: "), "{complaint}");
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([read("a.cue"), read("b.cue")], ["x:1\ny: )\n", "x: 1\n"]);
}

#[test]
fn standard_input_comes_out_as_plain_utf8() {
    let folder = project("");
    let utf16 = Vec::from_iter("\u{feff}é:1\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(fmt(folder.path(), &["-"], &utf16), (0, "é: 1\n".into(), String::new()));
    assert!(fmt(folder.path(), &["-"], b"caf\xE9: 1").2.contains("not UTF-8"));
}

#[test]
fn the_flag_overrules_the_layout_of_the_module() {
    let folder = project("-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.18.0\"");
    let formatted = |arguments| fmt(folder.path(), arguments, b"a: []\nbb: 1").1;
    assert_eq!(formatted(&["-"]), "a:  []\nbb: 1\n");
    assert_eq!(formatted(&["--layout", "v0.17", "-"]), "a: []\nbb: 1\n");
    assert_eq!(fmt(folder.path(), &["--layout", "v0.16"], b"").0, 2);
}
