//! What a project's CI asks of `check`.

mod support;

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use support::{BINARY, project, write};

const FAULTY: &str = "package p\n#A: port?: int\nl: [...#A] & [{prot: 1}]\nb: 1 & 2\n";

/// The exit status, standard output and standard error.
fn check(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(BINARY);
    command.arg("check").args(arguments.split_whitespace()).current_dir(folder).env_remove("GITHUB_WORKSPACE");
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_baseline_outlasts_moved_lines_and_fails_on_what_is_new() {
    let folder = project(&format!("-- app/a.cue --\n{FAULTY}"));
    let (root, file) = (folder.path(), folder.path().join("app/a.cue"));
    assert_eq!(check(root, "./... --write-baseline known.json").0, 0);
    write(&file, &format!("// Moved.\n\n{}", FAULTY.replace("[{prot: 1}]", "[\n\t{port: 1},\n\t{prot:   1},\n]")));
    let (status, out, _) = check(&root.join("app"), "--baseline ../known.json");
    assert_eq!((status, out.as_str()), (0, ""));

    write(&file, &FAULTY.replace("[{prot: 1}]", "[\n\t{prot: 1},\n\t{prot: 1},\n]"));
    let (status, out, _) = check(root, "./... --baseline known.json --format json");
    assert_eq!((status, serde_json::from_str::<Value>(&out).unwrap()["path"].clone()), (1, json!("l.1.prot")));
}

#[test]
fn a_baseline_of_format_version_1_opens_whole() {
    let stored = include_str!("stored/baseline-1.json");
    let folder = project(&format!("-- app/a.cue --\n{FAULTY}"));
    for text in [stored.to_owned(), format!("\u{feff}{}", stored.replace('\n', "\r\n"))] {
        write(&folder.path().join("known.json"), &text);
        let (status, out, err) = check(folder.path(), "./... --baseline known.json");
        assert_eq!((status, out.as_str()), (0, ""), "{err}");
    }
    write(&folder.path().join("known.json"), &stored.replace("\"error\"", "\"warning\""));
    assert_eq!(check(folder.path(), "./... --baseline known.json").0, 1);
}

#[test]
fn a_bad_baseline_is_named_and_no_other_file_is_overwritten() {
    let folder = project("-- a.cue --\npackage p\n-- new.json --\n{\"version\": 99}\n-- cut.json --\n{\n\"version\":");
    for (name, said) in [("new.json", "version 99"), ("cut.json", "line 3"), ("none.json", "--write-baseline")] {
        let (status, _, err) = check(folder.path(), &format!("--baseline {name}"));
        assert!(status == 1 && err.contains(name) && err.contains(said), "{err}");
    }
    assert_eq!(check(folder.path(), "--write-baseline a.cue").0, 2);
    assert_eq!(check(folder.path(), "--write-baseline ./...").0, 2);
    assert_eq!(check(folder.path(), "--write-baseline known.json . ./nowhere").0, 1);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn warnings_fail_only_when_denied() {
    let folder = project("-- a.cue --\npackage p\nn: 1\na: n: n");
    assert_eq!([check(folder.path(), "").0, check(folder.path(), "--deny-warnings").0], [0, 1]);
}

#[test]
fn annotations_and_sarif_name_files_from_the_root_of_the_repository() {
    let folder = project(&format!("-- .git/HEAD --\n\n-- my app/a.cue --\n{FAULTY}"));
    let inner = folder.path().join("my app");
    assert!(check(&inner, "--format github").1.starts_with("::error file=my app/a.cue,line=3,"));
    let (status, out, _) = check(&inner, "--format sarif");
    let log: Value = serde_json::from_str(&out).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!((status, &result["ruleId"], &result["level"]), (1, &json!("not-allowed"), &json!("error")));
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20app/a.cue");
    assert_eq!(place["region"], json!({"startLine": 3, "startColumn": 16, "endLine": 3, "endColumn": 20}));
}

#[test]
fn without_git_the_workspace_of_the_job_is_the_root() {
    let folder = project(&format!("-- app/a.cue --\n{FAULTY}"));
    let mut command = Command::new(BINARY);
    command.args(["check", "--format=github"]).current_dir(folder.path().join("app"));
    let output = command.env("GITHUB_WORKSPACE", folder.path()).output().unwrap();
    assert!(output.stdout.starts_with(b"::error file=app/a.cue,"));
}

#[test]
fn text_from_a_file_is_no_command_to_a_terminal_or_a_runner() {
    let text = "package p\na: 1 & 2 // \u{9b}31m ##[error]x\nb: error(\"one\\n::warning::two\")";
    let (_, out, _) = check(project(&format!("-- a.cue --\n{text}")).path(), "");
    assert!(out.contains("31m") && out.contains("two"), "{out}");
    // `:::` introduces a related place, and names no command.
    let is_command = |line: &str| line.trim().starts_with("::") && !line.trim().starts_with("::: ");
    assert!(!out.contains('\u{9b}') && !out.contains("##[") && !out.lines().any(is_command), "{out}");
}
