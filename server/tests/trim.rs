//! `trim` as a shell meets it.

mod support;

use std::process::Command;

use support::{BINARY, project};

const PROJECT: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.18.0\"\n\
                       -- s.cue --\npackage p\nport: *80 | int\n-- web/a.cue --\npackage p\nport: 80\n\
                       -- bad/a.cue --\npackage p\nport: 80\nother: 1 & 2\n";

#[test]
fn it_lists_then_removes_and_leaves_a_package_with_errors_alone() {
    let folder = project(PROJECT);
    let trim = |arguments: &[&str]| {
        let output = Command::new(BINARY).arg("trim").args(arguments).current_dir(&folder).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap().replace('\\', "/"))
    };
    let has_port = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap().contains("port");
    assert_eq!(trim(&["--check", "./web"]), (1, "web/a.cue\n".into()));
    assert!(has_port("web/a.cue"));
    assert_eq!(trim(&["./..."]).0, 1);
    assert_eq!(["s.cue", "web/a.cue", "bad/a.cue"].map(has_port), [true, false, true]);
    assert_eq!(trim(&["--check", "./web"]), (0, String::new()));
}
