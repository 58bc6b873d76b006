//! What the first release offered and stored, which every later one must keep. Cases are added here, never changed.

mod support;

use std::process::{Command, Stdio};

use lsp_client::Client;
use serde_json::{Value, json};
use support::{BINARY, project};

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";
const FILES: &str = "-- a.cue --\npackage p\n\n#A: port?: int\nenv: *\"dev\" | string @tag(env)\nweb: #A & {port: 1}\n\
    -- open/a.cue --\npackage p\n\nn: int\n-- bad/a.cue --\npackage q\n#A: port?: int\nx: #A & {prot:1}\n\
    -- d.yaml --\nport: 1";

fn run(fixture: &str, arguments: &str) -> (i32, String) {
    let (folder, mut command) = (project(&format!("{MODULE}{fixture}")), Command::new(BINARY));
    let output = command.args(arguments.split(' ')).current_dir(&folder).stdin(Stdio::null()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_command_and_flag() {
    for (arguments, status, printed) in [
        ("--version", 0, "cue-analyzer"),
        ("check", 0, ""),
        ("check --format text ./bad", 1, "error[not-allowed]"),
        ("check ./... --format=github", 1, "::error file="),
        ("check -c ./open", 1, "incomplete"),
        ("check --concrete ./open:p", 1, "incomplete"),
        ("check -d #A . d.yaml", 0, ""),
        ("check --schema env . d.yaml", 1, "d.yaml"),
        ("check -t env=a m.test/open:p", 0, ""),
        ("check --unknown", 2, ""),
        ("explain --format text --path web", 0, "closed"),
        ("explain --inject env=a --path env --path web --format json", 0, r#""a""#),
        ("export --out json -e web.port", 0, "1\n"),
        ("export --out yaml --expression env -t env=a a.cue", 0, "a\n"),
        ("export ./open", 1, ""),
        ("fmt", 0, ""),
        ("fmt -", 0, ""),
        ("fmt --check ./...", 1, "a.cue"),
        ("fix --exp explicitopen -t env=a .", 0, ""),
        ("fix --exp explicitopen --check", 1, "a.cue"),
        ("completions bash", 0, "explain"),
        ("completions elvish", 0, "explain"),
        ("completions fish", 0, "explain"),
        ("completions powershell", 0, "explain"),
        ("completions zsh", 0, "explain"),
    ] {
        let outcome = run(FILES, arguments);
        assert!(outcome.0 == status && outcome.1.contains(printed), "{arguments}: {outcome:?}");
    }
}

#[test]
fn each_key_of_the_json_output() {
    let found = &objects(&run(FILES, "check --format json ./bad").1)[0];
    let expected =
        json!({"line": 3, "column": 10, "endLine": 3, "endColumn": 14, "severity": "error", "path": "x.prot"});
    assert!(expected.as_object().unwrap().iter().all(|(key, value)| found[key] == *value), "{found}");
    assert!(["file", "code", "message"].iter().all(|key| found[key].is_string()), "{found}");
    assert!(["file", "line", "column", "message"].iter().all(|key| !found["related"][0][key].is_null()), "{found}");
    let told = &objects(&run(FILES, "explain --format json --path web").1)[0];
    let expected = json!({"path": "web", "status": "concrete", "value": {"port": 1}, "closed": true});
    assert!(expected.as_object().unwrap().iter().all(|(key, value)| told[key] == *value), "{told}");
}

#[test]
fn settings_and_comments_of_format_version_1() {
    let fixture = format!(
        "-- .cue-analyzer.cue --\n{}\n\
        -- strict/a.cue --\npackage p\nn: int\n\
        -- tagged/a.cue --\npackage p\nenv: int @tag(env)\nlet unused = 1\n\
        -- set/a.cue --\npackage p\na: b & {{c: d}}\n-- set/more/b.cue --\npackage p\nb: {{}}\n\
        -- schema/a.cue --\npackage schema\n#Service: port: int\n\
        -- data/a.yaml --\nport: 1\nprot: 1\nother: 1 # cue-analyzer: ignore not-allowed\n\
        -- own.yaml --\n# cue-analyzer: schema=./schema:#Service\nport: x\n\
        -- quiet/a.cue --\npackage p\n// cue-analyzer: ignore conflict, unresolved for now\na: {{\n\tb: c\n}}\n\
        -- skipped/a.cue --\npackage p\na: b",
        include_str!("stored/settings-1.cue")
    );
    let brief = |found: Value| {
        ["file", "severity", "code"].map(|key| found[key].as_str().unwrap().replace('\\', "/")).join(" ")
    };
    let check = |input: &str| objects(&run(&fixture, &format!("check --format json {input}")).1).into_iter().map(brief);
    let expected = [
        "data/a.yaml error not-allowed",
        "set/a.cue error unresolved",
        "strict/a.cue error incomplete",
        "tagged/a.cue warning conflict",
        "own.yaml warning conflict",
    ];
    assert_eq!(Vec::from_iter(check("./...").chain(check("own.yaml"))), expected);
}

#[test]
fn each_way_to_serve_and_each_lsp_command() {
    let folder = project(&format!("{MODULE}{FILES}"));
    let uri = lsp_client::uri(&folder.path().join("a.cue"));
    for arguments in [&[][..], &["lsp"], &["--stdio"], &["lsp", "--stdio", "--clientProcessId=1"]] {
        let mut client = Client::start(Command::new(BINARY).args(arguments)).unwrap();
        client.initialize(json!({"workspace": {"applyEdit": true}})).unwrap();
        let mut execute = |name: &str, argument: Value| {
            let command = json!({"command": format!("cue-analyzer.{name}"), "arguments": [argument]});
            client.request("workspace/executeCommand", command).unwrap()["result"].clone()
        };
        let field = json!({"uri": uri, "position": {"line": 4, "character": 0}, "format": "yaml"});
        assert_eq!(execute("export", field), json!({"text": "port: 1\n"}));
        execute("explicitopen", json!({"uri": uri}));
        client.wait(|message| message["method"] == "workspace/applyEdit").unwrap();
    }
}
