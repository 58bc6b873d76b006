//! The commands as a shell meets them.

mod support;

use std::process::Command;

use serde_json::{Value, json};

const TYPO: &str = "-- a.cue --\npackage p\n#A: port?: int\n\"é\": #A & {prot: 1}";

/// The exit status, standard output and standard error.
fn run(fixture: &str, arguments: &str) -> (i32, String, String) {
    let folder = support::project(fixture);
    let output = Command::new(support::BINARY).args(arguments.split(' ')).current_dir(&folder).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn check_prints_json_with_columns_in_characters() {
    let (status, out, _) = run(TYPO, "check . --format=json");
    let found: Value = serde_json::from_str(&out).unwrap();
    let place =
        ["file", "line", "column", "endLine", "endColumn", "severity", "code", "path"].map(|key| found[key].clone());
    assert_eq!((status, json!(place)), (1, json!(["a.cue", 3, 12, 3, 16, "error", "not-allowed", "é.prot"])));
    assert_eq!(found["related"][0]["line"], 2);
}

#[test]
fn an_absent_module_is_one_finding() {
    let module = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n\
                  deps: \"d.test/k@v0\": v: \"v0.1.0\"\n";
    let file = |name: &str, import: &str| format!("-- {name}/a.cue --\npackage p\nimport x \"{import}\"\na: x.a\n");
    let files =
        [("a", "d.test/k/apps"), ("b", "d.test/k/core"), ("c", "e.test/x"), ("d", "e.test/y"), ("e", "f.test/x")];
    let fixture = module.to_owned() + &files.map(|(name, import)| file(name, import)).concat();
    let (status, out, _) = run(&fixture, "check ./... --format=json");
    let found: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let ends = ["(one of 2 imports from \"d.test/k\")", "(one of 2 imports from \"e.test\")", "`cue mod tidy`"];
    assert_eq!((status, found.len(), &found[0]["related"][0]["file"]), (1, 3, &json!("b/a.cue")), "{out}");
    assert!(found.iter().zip(ends).all(|(it, end)| it["message"].as_str().unwrap().ends_with(end)), "{out}");
}

#[test]
fn check_says_what_it_skipped_and_gives_each_advice_once() {
    let addon = |name: &str| format!("-- {name}/a.cue --\npackage main\nv: \"core.oam.dev\"\na: context.name\n");
    let fixture = format!("{}{}-- a/b.cue --\nb: 1\n-- c.cue --\nc: 1 & 2\n", addon("a"), addon("b"));
    let (_, out, said) = run(&fixture, "check ./...");
    assert_eq!(out.matches("host: \"kubevela\"").count(), 1, "{out}");
    assert!(said.contains("Skipped 2 files without a package clause"), "{said}");
    let (_, out, said) = run(&format!("{fixture}-- .cue-analyzer.cue --\nhost: \"kubevela\""), "check ./...");
    assert!(out.contains("c.cue") && !out.contains("context") && !said.contains("Skipped"), "{out}{said}");
}

#[test]
fn check_prints_excerpts_and_annotations() {
    let (_, text, summary) = run(TYPO, "check");
    assert!(
        text.starts_with("error[not-allowed]: ") && text.contains("--> a.cue:3:12") && text.contains("^^^^"),
        "{text}"
    );
    assert_eq!(summary, "1 error, 0 warnings\n");
    let (_, github, _) = run(TYPO, "check --format github");
    assert!(
        github.starts_with("::error file=a.cue,line=3,endLine=3,col=12,endColumn=16,title=not-allowed::"),
        "{github}"
    );
}

#[test]
fn text_from_a_file_cannot_steer_the_terminal() {
    let (_, text, _) = run("-- a.cue --\n\"\x1b[2J\": \"\x1b[2J\" & 1", "check a.cue");
    assert!(text.contains("conflict") && !text.contains('\x1b'), "{text}");
}

#[test]
fn a_bad_input_is_named_and_the_rest_is_checked() {
    let (status, out, err) = run(TYPO, "check ./nowhere .");
    assert!(status == 1 && out.contains("prot") && err.contains("./nowhere: there is no such folder"), "{err}");
}

#[test]
fn a_wrong_call_has_status_2() {
    for arguments in ["check --nope", "check -t unknown", "explain", "explain --path a..b", "export -e (", "nope"] {
        let (status, out, err) = run(TYPO, arguments);
        assert!(status == 2 && out.is_empty() && !err.is_empty(), "{arguments}: {status} {err}");
    }
}

#[test]
fn explain_answers_each_path_in_order() {
    let (_, out, _) = run(TYPO, "explain --format json --path #A --path none --path é");
    let statuses: Vec<Value> =
        out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["status"].clone()).collect();
    assert_eq!(statuses, ["concrete", "absent", "error"]);
    assert!(run(TYPO, "explain --path #A").1.starts_with("`#A` is closed because it is a definition"));
}

#[test]
fn export_takes_tags_expressions_and_data_files() {
    let fixture = "-- a.cue --\npackage p\na: b: int @tag(b,type=int)\n-- c.yaml --\na: {c: x}";
    assert_eq!(run(fixture, "export -t b=2 --out yaml a.cue c.yaml").1, "a:\n  b: 2\n  c: x\n");
    assert_eq!(run(fixture, "export -t b=2 -e math.Abs(-a.b)").1, "2\n");
    let (status, out, err) = run(fixture, "export");
    assert!(status == 1 && out.is_empty() && err.contains("a.cue:2"), "{err}");
}

#[test]
fn system_variables_are_injected_on_request_and_yield_to_a_tag() {
    let fixture = "-- a.cue --\nimport \"time\"\nos: *\"none\" | string @tag(os,var=os)\n\
        t: time.Time @tag(t,var=now)\nn: int @tag(n,var=rand)";
    assert_eq!(run(fixture, "export -e os a.cue").1, "\"none\"\n");
    assert_eq!(run(fixture, "export -T -t os=mine -e os a.cue").1, "\"mine\"\n");
    let (status, out, _) = run(fixture, "export -T a.cue");
    assert!(status == 0 && !out.contains("none"), "{out}");
}

const SCHEMA: &str = "-- s.cue --\npackage s\n#A: port: int\n-- ok.json --\n{\"port\": 1}\n-- d/bad.yaml --\nport: x";

#[test]
fn check_takes_a_schema_for_data_files() {
    assert_eq!(run(SCHEMA, "check -d #A s.cue ok.json").0, 0);
    let (status, out, _) = run(SCHEMA, "check -d #A . ok.json d/bad.yaml");
    assert!(status == 1 && out.contains("--> d/bad.yaml:1:7") && out.contains("s.cue:2:"), "{out}");
    assert_eq!(run(SCHEMA, "check s.cue ok.json d/bad.yaml").0, 0);
    for (arguments, status, said) in
        [("-d #B . ok.json", 1, "`#B`"), ("-d #A .", 2, "-d"), ("-d #A ok.json", 2, "-d"), ("ok.json", 1, "no schema")]
    {
        let outcome = run(SCHEMA, &format!("check {arguments}"));
        assert!(outcome.0 == status && outcome.2.contains(said), "{arguments}: {outcome:?}");
    }
}

#[test]
fn check_follows_the_settings_and_reports_their_mistakes() {
    let fixture = format!("{SCHEMA}\n-- .cue-analyzer.cue --\nschemas: d: \"#A\"\ntag: []");
    for input in ["./...", "./d", "d/bad.yaml"] {
        let (_, out, summary) = run(&fixture, &format!("check {input}"));
        assert!(out.contains("`tags`") && out.contains("bad.yaml:1:7") && summary.starts_with("2 errors"), "{out}");
    }
}

#[test]
fn an_empty_yaml_file_is_null_unless_something_else_is_said() {
    let fixture = "-- e.yaml --\n# Nothing.\n-- a.cue --\na: 1";
    assert_eq!(run(fixture, "export e.yaml").1, "null\n");
    assert_eq!(run(fixture, "export --out yaml a.cue e.yaml").1, "a: 1\n");
}

#[test]
fn export_never_fails_without_a_reason() {
    let (status, _, complaints) = run("-- a.cue --\nimport \"math\"\na: math.Log(0)", "export a.cue");
    assert!(status == 1 && complaints.contains("concrete"), "{complaints}");
}
