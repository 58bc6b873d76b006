//! Files as people really save them, and file systems that misbehave.

mod support;

use std::fs;
use std::path::Path;
use std::process::Command;

use cue_library::text::Encoding;
use serde_json::Value;
use support::{BINARY, project, write};

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";
const SCHEMA: &str = "-- s.cue --\npackage s\n#A: {\"é😀\": string, port?: int}";
/// Each has `prot` on its second line, after text outside ASCII.
const SAMPLES: [(&str, &str, &str); 4] = [
    ("cue", "package s\nx: #A & {\"é😀\": \"ü\", prot: 1}\n", "not-allowed 2:21"),
    ("json", "{\n\"é😀\": \"ü\", \"prot\": 1}\n", "not-allowed 2:12"),
    ("yaml", "# ö\n{é😀: ü, prot: 1}\n", "not-allowed 2:9"),
    ("toml", "\"é😀\" = \"ü\"\nprot = 1\n", "not-allowed 2:1"),
];

/// The exit status, standard output and standard error.
fn run(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(BINARY).args(arguments).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// `code line:column` and the message of each diagnostic.
fn check(folder: &Path, inputs: &[&str]) -> (Vec<String>, String) {
    let (_, out, _) = run(folder, &[&["check", "--format=json"], inputs].concat());
    let found = out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let brief = |it: Value| {
        (format!("{} {}:{}", it["code"].as_str().unwrap(), it["line"], it["column"]), it["message"].to_string())
    };
    found.map(brief).unzip()
}

fn check_sample(extension: &str, bytes: &[u8]) -> (Vec<String>, String) {
    let folder = project(SCHEMA);
    let name = format!("dössier 😀/d.{extension}");
    write(&folder.path().join(&name), "");
    fs::write(folder.path().join(&name), bytes).unwrap();
    let schema = if extension.eq_ignore_ascii_case("cue") { &[][..] } else { &["-d", "#A"] };
    check(folder.path(), &[schema, &["s.cue", &name]].concat())
}

#[test]
fn ordinary_ways_to_save_a_file_change_nothing() {
    for (extension, text, expected) in SAMPLES {
        let windows = text.replace('\n', "\r\n");
        let marked = [Encoding::Utf8WithMark, Encoding::Utf16LittleEndian, Encoding::Utf16BigEndian];
        let plain = [text, &windows, text.trim_end()].map(|text| text.as_bytes().to_vec());
        for bytes in plain.into_iter().chain(marked.map(|encoding| encoding.encode(&windows))) {
            assert_eq!(check_sample(extension, &bytes).0, [expected], "{extension}: {bytes:?}");
        }
    }
}

#[test]
fn an_upper_case_extension_is_checked_with_one_warning() {
    for (extension, text, expected) in SAMPLES {
        let (found, said) = check_sample(&extension.to_uppercase(), text.as_bytes());
        assert!(found == ["syntax 1:1", expected] && said.contains("`cue` does not know"), "{found:?} {said}");
    }
}

#[test]
fn an_encoding_that_cannot_be_told_is_named() {
    for (extension, text, _) in SAMPLES {
        let latin1 = Vec::from_iter(text.chars().filter_map(|char| u8::try_from(char).ok()));
        let unmarked = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        for (bytes, cause) in [(latin1, "Latin-1"), (unmarked, "UTF-16 without")] {
            let (found, said) = check_sample(extension, &bytes);
            assert!(found == ["syntax 1:1"] && said.contains(cause), "{extension}: {found:?} {said}");
        }
    }
}

#[test]
fn bombs_in_data_are_refused() {
    let levels = (1..60).map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1));
    let bomb = format!("a0: &a0 [1]\n{}", levels.collect::<String>());
    for (extension, text, cause) in [("yaml", bomb, "aliases"), ("json", "[".repeat(100_000), "nests")] {
        let (found, said) = check_sample(extension, text.as_bytes());
        assert!(found.len() == 1 && said.contains(cause), "{said}");
    }
}

#[test]
fn fix_checks_then_rewrites_in_the_file_s_own_encoding() {
    let folder = project("-- b.cue --\npackage p\nx: )");
    let (path, before) = (folder.path().join("a.cue"), "package p\r\n#A: {}\r\n#B: {#A, b: 1}\r\n");
    fs::write(&path, Encoding::Utf16LittleEndian.encode(before)).unwrap();
    let (status, out, _) = run(folder.path(), &["fix", "--exp", "explicitopen", "--check", "a.cue"]);
    assert!(status == 1 && out.contains("a.cue:3:6") && out.ends_with("a.cue\n"), "{out}");
    let (status, out, summary) = run(folder.path(), &["fix", "--exp=explicitopen"]);
    assert!(status == 1 && out.contains("b.cue:2:") && summary == "1 file moved, 1 left alone\n", "{out}{summary}");
    let after = format!("@experiment(explicitopen)\r\n\r\n{}", before.replace("#A,", "#A...,"));
    assert_eq!(fs::read(&path).unwrap(), Encoding::Utf16LittleEndian.encode(&after));
    assert_eq!(run(folder.path(), &["fix", "--exp=explicitopen", "--check", "a.cue"]).0, 0);
}

#[test]
fn an_upgrade_writes_all_or_nothing_unless_it_is_forced() {
    let folder =
        project(&format!("{MODULE}-- a.cue --\npackage p\nX=a: 1\nb: X\n-- q/q.cue --\npackage q\n#A: {{}}\nb: 1\n#A"));
    let texts = || ["a.cue", "cue.mod/module.cue"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    let before = texts();
    for flags in [&[][..], &["--check"]] {
        let (status, out, _) = run(folder.path(), &[&["fix", "--to", "v0.18.0", "./..."], flags].concat());
        assert!(status == 1 && out.contains("q.cue:4:1") && texts() == before, "{out}");
    }
    assert_eq!(run(folder.path(), &["fix", "--to", "v0.18.0", "--force", "./..."]).0, 0);
    assert_eq!(texts(), [before[0].replace("X=a", "a~(X)"), before[1].replace("v0.17.0", "v0.18.0")]);
    assert_eq!(run(folder.path(), &["fix", "--to", "v0.18.0", "--check", "./..."]).0, 0);
    assert_eq!(run(folder.path(), &["fix", "--to", "v0.17.0"]).0, 2);
}

#[test]
fn a_tool_is_checked_and_never_run() {
    let tool = "package p\nimport \"tool/exec\"\ncommand: a: exec.Run & {cmd: [\"touch\", \"ran\"]}";
    let folder = project(&format!("-- a_tool.cue --\n{tool}"));
    assert_eq!(run(folder.path(), &["check", "a_tool.cue"]), (0, String::new(), String::new()));
    assert!(!folder.path().join("ran").exists());
}

#[test]
fn embed_and_imports_stay_within_what_cue_reads() {
    let outside =
        "-- secret.json --\n1\n-- q/q.cue --\npackage q\n-- m/inner/cue.mod/module.cue --\n\n-- m/inner/d.json --\n1";
    let folder = project(&format!("{}{outside}", MODULE.replace("cue.mod", "m/cue.mod")));
    let absolute = format!("file={:?}", folder.path().join("secret.json"));
    let embeds = [
        r#"file="../secret.json""#,
        r#"glob="../*.json""#,
        r#"file="inner/../../secret.json""#,
        "file=inner/d.json",
        &absolute,
    ];
    let embeds = embeds.map(|request| (format!("@extern(embed)\npackage p\na: _ @embed({request})"), "invalid 3:6"));
    let imports = ["../q", "m.test/../q", "m.test/inner/../../q"];
    let imports = imports.map(|path| (format!("package p\nimport {path:?}\na: q"), "unresolved 2:8"));
    for (source, expected) in embeds.into_iter().chain(imports) {
        write(&folder.path().join("m/a.cue"), &source);
        assert_eq!(check(&folder.path().join("m"), &[]).0, [expected], "{source}");
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    const WRONG: &str = "-- a.cue --\npackage p\n#A: {}\na: #A & {b: 1}";

    #[test]
    fn a_file_that_cannot_be_read_is_named_and_the_rest_is_checked() {
        let folder = project(WRONG);
        symlink("loop.cue", folder.path().join("loop.cue")).unwrap();
        symlink("gone", folder.path().join("dangling.cue")).unwrap();
        // Reading a pipe would never end.
        assert!(Command::new("mkfifo").arg(folder.path().join("pipe.cue")).status().unwrap().success());
        let (status, _, complaints) = run(folder.path(), &["fmt"]);
        assert!(status == 1 && complaints.lines().count() == 3, "{complaints}");
        let (found, said) = check(folder.path(), &[]);
        assert!(found == ["not-allowed 4:10", "syntax 1:1", "syntax 1:1"] && said.contains("cannot read"), "{found:?}");
    }

    #[test]
    fn links_that_lead_in_a_circle_end_no_walk() {
        let settings = "-- .cue-analyzer.cue --\ninstances: [{files: [\"**/*.cue\"]}]\nschemas: \"**\": \"#A\"";
        let folder = project(&format!("{MODULE}{WRONG}\n{settings}"));
        symlink(".", folder.path().join("here")).unwrap();
        assert_eq!(check(folder.path(), &["./..."]).0, ["not-allowed 3:10"]);
        assert_eq!(run(folder.path(), &["fmt", "--check", "./..."]).1, "a.cue\n");
    }

    #[test]
    fn fmt_and_fix_keep_links_and_permissions() {
        for command in [&["fmt"][..], &["fix", "--exp=explicitopen"]] {
            let folder = project("-- real/a.cue --\npackage p\na:1");
            let (real, link) = (folder.path().join("real/a.cue"), folder.path().join("a.cue"));
            fs::set_permissions(&real, fs::Permissions::from_mode(0o750)).unwrap();
            symlink(&real, &link).unwrap();
            assert_eq!(run(folder.path(), command).0, 0);
            assert!(link.is_symlink() && fs::read_to_string(&real).unwrap() != "package p\na:1\n");
            assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o750);
        }
    }
}
