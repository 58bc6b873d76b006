//! JSON Schema and its kin on the command line.

mod support;

use std::path::Path;
use std::process::Command;

use support::{BINARY, project, write};

const FILES: &str = r##"-- s.json --
{"$schema": "http://json-schema.org/draft-07/schema#", "type": "object", "additionalProperties": false,
 "properties": {"port": {"$ref": "port.yaml"}}, "definitions": {"name": {"type": "string"}}}
-- port.yaml --
description: Where it listens.
type: integer
minimum: 1
-- api.yaml --
{openapi: 3.1.0, info: {}, components: {schemas: {Web: {required: [port]}}}}
-- good.yaml --
port: 1 # Any.
-- bad.yaml --
port: 0
-- any.cue --
...
"##;

/// The exit status, and standard output with standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String) {
    let output = Command::new(BINARY).args(arguments.split(' ')).current_dir(folder).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn check_takes_a_schema_as_cue_vet_does() {
    let folder = project(FILES);
    for (arguments, status, said) in [
        ("s.json good.yaml", 0, ""),
        ("bad.yaml s.json", 1, "port.yaml:3"),
        ("any.cue s.json bad.yaml", 1, "bad.yaml:1"),
        ("s.json", 0, ""),
        ("-d #name s.json good.yaml", 1, "string"),
        ("jsonschema: port.yaml yaml: good.yaml", 1, "int"),
        ("-d #Web api.yaml good.yaml", 0, ""),
        ("api.yaml good.yaml", 2, "name one"),
        ("any.cue api.yaml good.yaml", 0, ""),
        ("any.cue s.json", 0, ""),
        ("s.json yaml:", 2, "followed by a file"),
    ] {
        let outcome = run(folder.path(), &format!("check {arguments}"));
        assert!(outcome.0 == status && outcome.1.contains(said), "{arguments}: {outcome:?}");
    }
}

#[test]
fn an_imported_schema_gives_the_same_verdicts() {
    let folder = project(FILES);
    let (status, text) = run(folder.path(), "import -p web s.json");
    assert!(
        status == 0 && text.starts_with("package web\n") && text.contains("// Where it listens.\n#port: "),
        "{text}"
    );
    write(&folder.path().join("s.cue"), &text);
    let statuses = ["fmt --check s.cue", "check s.cue good.yaml", "check s.cue bad.yaml"];
    assert_eq!(statuses.map(|arguments| run(folder.path(), arguments).0), [0, 0, 1]);
}

#[test]
fn import_prints_data_and_marks_what_it_cannot_read() {
    let folder = project(&format!("{FILES}-- broken.json --\n{{\n\"a\" 1}}"));
    assert_eq!(run(folder.path(), "import good.yaml"), (0, "port: 1 // Any.\n".into()));
    assert!(run(folder.path(), "import data: s.json").1.starts_with("$schema:"));
    for (name, said) in [("broken.json", "broken.json:2:5"), ("none.json", "no such"), ("crd: good.yaml", "holds no")] {
        let outcome = run(folder.path(), &format!("import {name}"));
        assert!(outcome.0 == 1 && outcome.1.contains(said), "{outcome:?}");
    }
}
