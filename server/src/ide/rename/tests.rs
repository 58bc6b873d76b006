use cue_semantics::diagnostics::apply_edits;

use super::*;
use crate::ide::testing::{Fixture, MODULE};

/// From each marked name, exactly the marked names are edited.
#[track_caller]
fn check(text: &str) {
    let fixture = Fixture::new(text);
    for &(file, range) in &fixture.marked {
        let edits = rename(&fixture.source_of(file), range.start(), "fresh").unwrap().unwrap();
        assert_eq!(edits.iter().map(|edit| (edit.file, edit.range)).collect::<Vec<_>>(), fixture.marked, "{text}");
    }
}

fn renamed(text: &str, new: &str) -> String {
    let fixture = Fixture::new(text);
    let source = fixture.source();
    rename(&source, fixture.offset, new)
        .map_or_else(|refusal| refusal, |edits| apply_edits(source.text(), &edits.unwrap()))
}

#[test]
fn the_same_edits_from_any_occurrence() {
    check("#A: {«p»: int, q: \"\\(«p»)\"}\nx: #A & {«\"p\"»: 1}\ny: x[«\"p\"»]\nz: p: 1");
    check("#A: «p»?: int\nx: #A & {«p»: 1}\ny: [...#A] & [{«p»: 2}]");
    check("a: {X=«p»: 1, q: X}");
    check("let «L» = 1\na: «L»");
    check(&format!(
        "{MODULE}-- a.cue --\npackage p\nimport \"m.test/s\"\na: s.#A & {{«p»: 1}}\n-- s/s.cue --\npackage s\n#A: «p»: int"
    ));
}

#[test]
fn what_meets_only_in_evaluation() {
    check("#A: «p»: int\ndata: «p»: 1\nx: #A & data");
    check("#T: {arg: _, out: arg.«p»}\nx: (#T & {arg: «p»: 1}).out");
    check("a: [{«p»: 1}, {«p»: 2}]\nb: [for x in a {x.«p»}]");
}

#[test]
fn spelling() {
    assert_eq!(renamed("a: {$0p: 1, \"p\": 1}\nb: a.p", "q-r"), "a: {\"q-r\": 1, \"q-r\": 1}\nb: a.\"q-r\"");
    assert_eq!(renamed("import \"list\"\na: $0list.Sum([])", "l"), "import l \"list\"\na: l.Sum([])");
}

#[test]
fn refusals_say_why() {
    let vendored = format!(
        "{MODULE}-- cue.mod/gen/d.test/s/s.cue --\npackage s\n#A: p: int\n-- a.cue --\nimport \"d.test/s\"\na: s.#A & {{$0p: 1}}"
    );
    for (text, new, reason) in [
        ("#A: {p: int, q?: int}\nx: #A & {$0p: 1}", "q", "already has a field `q`, at a.cue:1"),
        ("$0p: 1\na: {q: 2, r: p}", "q", "would then mean another `q`"),
        ("q: 1\na: {$0p: 2, r: q}", "q", "would then mean another `q`"),
        ("a: {$0p: 2, r: int}", "int", "would then mean another `int`"),
        ("let $0L = 1\na: L\nb: {c: 1}", "c", "already declared"),
        ("$0p: 1\na: p", "q-r", "needs a name that is an identifier"),
        ("$0#A: 1", "A", "would change what the field is"),
        ("a: $0len([])", "size", "belongs to CUE itself"),
        ("k: \"p\"\na: {(k): 1, $0p: int}", "q", "computed label"),
        ("a: close({$0p: 1})\nkey: \"p\"\nb: a[key]", "q", "this would break a.cue:3"),
        ("import \"list\"\n#A: list.Sort(_, {x: _, y: _, $0less: x < y})", "q", "read by the `list` package"),
        (&vendored, "q", "declared by a dependency, at s.cue:2"),
    ] {
        assert!(renamed(text, new).contains(reason), "{text}: {}", renamed(text, new));
    }
}

/// Each of the files after the rename, or the refusal.
fn renamed_files(text: &str, new: &str, names: &[&str]) -> String {
    let fixture = Fixture::new(text);
    let edited = |edits: Option<Vec<Edit>>| {
        let text = |name: &&str| {
            let file = fixture.db.fixture_file(name);
            let own = Vec::from_iter(edits.iter().flatten().filter(|edit| edit.file == file).cloned());
            apply_edits(file.text(&fixture.db), &own)
        };
        String::from_iter(names.iter().map(text))
    };
    rename(&fixture.source(), fixture.offset, new).map_or_else(|refusal| refusal, edited)
}

const BOUND: &str = "-- .cue-analyzer.cue --\nschemas: \"d.*\": \"./s:#A\"\n-- s/s.cue --\npackage s\n";

#[test]
fn keys_change_in_the_data_that_the_schema_governs() {
    for (name, before, after) in [
        ("d.yaml", "p: {}\nm: {p: 1}\n---\n'p': {}\n", "q-r: {}\nm: {p: 1}\n---\n'q-r': {}\n"),
        ("d.json", r#"{"p": {"p": 1}}"#, r#"{"q-r": {"p": 1}}"#),
        ("d.toml", "[p]\na = 1\n[m]\np = 1\n[\"p\".b]\n[p.c]\n", "[q-r]\na = 1\n[m]\np = 1\n[\"q-r\".b]\n[q-r.c]\n"),
        (".ci/e.yml", "# cue-analyzer: schema=../s:#A\np: {}\n", "# cue-analyzer: schema=../s:#A\nq-r: {}\n"),
        ("unbound.yaml", "p: {}\n", "p: {}\n"),
    ] {
        let text = format!("{MODULE}{BOUND}#A: {{$0p?: {{...}}, m?: [string]: int, ...}}\n-- {name} --\n{before}");
        assert_eq!(renamed_files(&text, "q-r", &[name]), after);
    }
    let embeds = "-- d.json --\n{\"p\": 1}\n-- a.cue --\n@extern(embed)\npackage p\na: {$0p: int} @embed(file=d.json)";
    assert_eq!(renamed_files(&format!("{MODULE}{embeds}"), "q", &["d.json"]), "{\"q\": 1}\n");
}

#[test]
fn bindings_follow_a_definition() {
    let others = "-- t/t.cue --\npackage t\n#A: {}\n-- e.yaml --\n# cue-analyzer: schema=./s:[...#A]\n[]\n\
                  -- f.yaml --\n# cue-analyzer: schema=./t:#A\n";
    assert_eq!(
        renamed_files(
            &format!("{MODULE}{BOUND}$0#A: {{}}\n{others}"),
            "#B",
            &[".cue-analyzer.cue", "e.yaml", "f.yaml"]
        ),
        "schemas: \"d.*\": \"./s:#B\"\n# cue-analyzer: schema=./s:[...#B]\n[]\n# cue-analyzer: schema=./t:#A\n"
    );
}

#[test]
fn what_cannot_be_changed_or_read_is_named() {
    let user = "package u\nimport \"m.test/s\"\nx: s.#A & {p: 1}\n";
    for (more, reason) in [
        ("-- d.yaml --\np: 1\nq: 2\n".to_owned(), "already has a field `q`"),
        ("-- d.yaml --\np: [\n".to_owned(), "d.yaml may use `p` too, but it has a syntax error"),
        (
            format!("-- u/.cue-analyzer.cue --\nbudget: file: 1Mi\n-- u/u.cue --\n{user}//{}", "x".repeat(1 << 20)),
            "budget",
        ),
    ] {
        let said = renamed_files(&format!("{MODULE}{BOUND}#A: {{$0p?: int, ...}}\n{more}"), "q", &[]);
        assert!(said.contains(reason), "{said}");
    }
}

#[test]
fn a_parameter_goes_with_its_labels() {
    let check = |text: &str| check(&format!("@experiment(functions)\n{text}"));
    check("_f: func(«n»: int): «n» + self.«n»\n_g: _f\na: _g(«n»: 1)\nn: _f(«n»: 2, ...)()");
    check("_f: func(«n»~m: int): m\na: _f(«n»: 1)");
    check("_f: func(n~«m»: int): «m»\na: _f(n: 1)");
    check("#T: func(«n»: int) -> int\n_f: #T & (func(«n»: int) -> int: «n»)\na: _f(«n»: 1)");
    self::check(&format!(
        "{}-- a.cue --\n@experiment(functions)\npackage p\nimport \"m.test/s\"\na: s.#F(«n»: 1)\n\
         -- s/s.cue --\n@experiment(functions)\npackage s\n#F: func(«n»!: int): «n»",
        MODULE.replace("v0.17", "v0.18")
    ));
}

#[test]
fn a_parameter_s_refusals() {
    let refusal = |text: &str, new| renamed(&format!("@experiment(functions)\n{text}"), new);
    assert!(refusal("k: 1\n_f: func($0n: int): n + k", "k").contains("another `k`"));
    assert!(refusal("_f: func($0n: int, k: int): 1", "k").contains("already"));
    assert!(refusal("import \"strings\"\na: strings.ToUpper($0s: \"\")", "t").contains("no function of yours"));
    assert!(refusal("_do: func(f: _): f(n: 1)\na: _do(func($0n: int): n)", "k").contains("would break"));
}
