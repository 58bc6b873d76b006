use cue_semantics::diagnostics::apply_edits;
use cue_semantics::inspect;
use cue_semantics::trial::Trial;
use cue_syntax::TextRange;

use super::refactorings;
use crate::ide::source::Source;
use crate::ide::testing::{Fixture, MODULE};

/// The title and the result of each refactoring that passes its trial.
fn offered(source: &Source<'_>, selection: TextRange) -> Vec<(String, String)> {
    let mut trial = Trial::new(source.db);
    let result = |it: super::Refactoring| {
        Some((it.title.clone(), apply_edits(source.text(), &it.checked(source, &mut trial).ok()?)))
    };
    refactorings(source, selection).into_iter().filter_map(result).collect()
}

fn applied(text: &str, title: &str) -> Option<String> {
    let fixture = Fixture::new(text);
    let selection = fixture.marked.first().map_or(TextRange::empty(fixture.offset), |place| place.1);
    offered(&fixture.source(), selection).into_iter().find(|found| found.0.contains(title)).map(|found| found.1)
}

#[track_caller]
fn check(title: &str, before: &str, after: &str) {
    assert_eq!(applied(before, title).as_deref(), Some(after));
}

#[track_caller]
fn refused(title: &str, texts: &[&str]) {
    texts.iter().for_each(|text| assert_eq!(applied(text, title), None, "{text}"));
}

#[test]
fn a_struct_becomes_a_definition() {
    check(
        "definition",
        "n: 1\n\n// Doc.\na: {\n\t$0web: {\n\t\tp: n\n\t\tq: p\n\t}\n}\n",
        "n: 1\n\n#Web: {\n\tp: n\n\tq: p\n}\n\n// Doc.\na: {\n\tweb: #Web\n}\n",
    );
    check("definition", "$0a: {p: 1}\na: q: 2\n", "#A: {p: 1, ...}\n\na: #A\na: q: 2\n");
    refused("definition", &["a: {n: 1, $0b: {p: n}}", "$0#A: {p: 1}", "$0a: {s: {p: 1}}\na: s: q: 1", "if true {$0}"]);
}

#[test]
fn an_importer_can_forbid_a_definition() {
    let user = "-- u/u.cue --\npackage u\nimport \"m.test:p\"\nb: p.a & {s: q: 1}\n";
    refused("definition", &[&format!("{MODULE}{user}-- a.cue --\npackage p\n$0a: {{s: {{p: 1}}}}\n")]);
}

#[test]
fn several_structs_share_a_definition() {
    check(
        "from 2",
        "jobs: [\n\t{$0kind: \"j\", name: \"a\", n: 1},\n\t{kind: \"j\", name: \"b\"},\n\t{x: 1},\n]\n",
        "#Job: {\n\tkind: \"j\"\n\tname: string\n\tn?:   int\n}\n\n\
         jobs: [\n\t#Job & {name: \"a\", n: 1},\n\t#Job & {name: \"b\"},\n\t{x: 1},\n]\n",
    );
    check(
        "from 2",
        "«s: a: {p: 1, q: p}\ns: b: {p: 1, q: 2}»\n",
        "#S: {\n\tp: int\n\tq: _\n}\n\ns: a: #S & {p: 1, q: p}\ns: b: #S & {p: 1, q: 2}\n",
    );
}

#[test]
fn an_expression_becomes_a_let() {
    check("into `let", "a: {\n\tn: 1\n\tsum: 2 * «(n + 1)»\n}", "a: {\n\tn: 1\n\tlet Sum = n + 1\n\tsum: 2 * Sum\n}");
    check("into `let", "a: {b: «1»}", "a: {let B = 1, b: B}");
    refused(
        "into `let",
        &["a: [for x in [1] {x}, for y in [1] if «y > 0» {y}]", "a: «*1» | 2", "a: 1 «+ 2»", "a: «b»\nb: 1"],
    );
}

#[test]
fn a_let_is_inlined() {
    check("Inline", "let $0L = 1 + 2\na: L * 2\nb: L\nc: L > 0\n", "a: (1 + 2) * 2\nb: 1 + 2\nc: 1+2 > 0\n");
    refused("Inline", &["n: 1\nlet L = n\na: {n: 1, b: $0L}", "a: [for x in [1] let $0y = x {y}]"]);
}

#[test]
fn yaml_and_json_become_cue() {
    check(
        "YAML",
        "a: {\n«\tname: web # Why.\n\tl:\n\t  - x-y»\n}\n",
        "a: {\n\tname: \"web\" // Why.\n\tl: [\"x-y\"]\n}\n",
    );
    check(
        "YAML",
        "package p\n\nkind: $0A\nl:\n- b: c\n",
        "package p\n\nkind: \"A\"\nl: [\n\t{\n\t\tb: \"c\"\n\t},\n]\n",
    );
    check("JSON", "a: {\"b\": {$0\"c\": 1}, \"d-e\": 2}\n", "a: {\n\tb: c: 1\n\t\"d-e\": 2\n}\n");
    refused("Convert", &["«a: int»", "a: $0typo", "a: [$01]", "b: 1\nc: {d: b}\nc: {$0b: 2}"]);
}

#[test]
fn required_fields_are_filled_in() {
    let schema = "#A: {k!: \"a\", n!: string, s: {p!: int}, o?: int, d: *1 | int}\n";
    check("Fill in 2", &format!("{schema}x: #A & {{$0}}"), &format!("{schema}x: #A & {{\n\tk: \"a\"\n\tn: string\n}}"));
    refused("Fill in", &[&format!("{schema}x: #A & {{$0k: \"a\", n: \"\"}}")]);
}

#[test]
fn whatever_is_offered_keeps_the_export() {
    let values =
        ["1", "n", "n + 1", "L", "L * 2", "\"\\(L)\"", "*1 | 2", "{n: 3, m: n}", "{\"q\": 1}", "[L, n]", "#D & {}"];
    let (mut random, mut count) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..12 {
        let mut value = || values[random.usize(..values.len())];
        let mut item = || format!("{{\n\t\tp: {}\n\t\tq: {}\n\t}}", value(), value());
        let items = format!("s: {{\n\ta: {}\n\tb: {}\n}}\n", item(), item());
        let text = format!("n: 2\nlet L = n + 1\nl: L\n#D: d: *1 | int\n{items}t: s.a & {{r: {}}}\n", value());
        let export = |text: &str| {
            let fixture = Fixture::new(text);
            inspect::export(&fixture.db, fixture.source().instance, None).unwrap()
        };
        let fixture = Fixture::new(&text);
        let source = fixture.source();
        for node in source.root().descendants().filter(|_| random.usize(..3) == 0) {
            for (title, after) in offered(&source, node.text_range()) {
                assert_eq!(export(&after), export(&text), "{title}\n{text}\n{after}");
                count += 1;
            }
        }
    }
    assert!(count > 60, "{count}");
}
