use super::{Item, ItemKind, complete};
use crate::ide::testing::{Fixture, MODULE};

fn items(text: &str) -> Vec<Item> {
    let fixture = Fixture::new(text);
    complete(&fixture.source(), fixture.offset).unwrap_or_default().1
}

fn item(text: &str, label: &str) -> Item {
    items(text).into_iter().find(|item| item.label == label).unwrap_or_else(|| panic!("no {label} in {text}"))
}

/// The fields and choices that are offered, in order.
#[track_caller]
fn check(text: &str, expected: &str) {
    let found = items(text).into_iter().filter(|item| matches!(item.kind, ItemKind::Field | ItemKind::Choice));
    assert_eq!(found.map(|item| item.label).collect::<Vec<_>>().join(" "), expected, "{text}");
}

const SCHEMA: &str = "#A: {\n\to?: int\n\t// The name.\n\tn!: string\n\td: *1 | int\n\tp: int\n}\n";
const ARMS: &str = "#A: {k: \"a\", a?: 1 | 2}\n#B: {k: \"b\", b?: bool}\n#U: #A | #B\n";

#[test]
fn allowed_fields_with_the_required_first_and_without_the_written() {
    for data in
        ["x: #A & {$0}", "x: #A & {\n\tq$0\n}", "x: #A & {q$0: 1}", "x: #A\nx: $0", "x: #A & {\n$0", "x: {#A, $0}"]
    {
        check(&format!("{SCHEMA}{data}"), "n p o d");
    }
    check(&format!("{SCHEMA}x: #A & {{\n\tn: \"\"\n\t$0\n\to: 1\n}}\nx: p: 1"), "d");
    let name = item(&format!("{SCHEMA}x: #A & {{$0}}"), "n");
    assert_eq!(
        (&*name.text, name.detail.as_deref(), name.doc.as_deref()),
        ("n: ", Some("string (required)"), Some("The name."))
    );
}

#[test]
fn in_lists_patterns_comprehensions_and_definitions() {
    for data in [
        "x: [...#A] & [{$0}]",
        "x: [string]: #A\nx: a: {$0}",
        "x: [string]: #A & {$0}",
        "x: [string]: #A\nx: {for k in [] {(k): {$0}}}",
        "x: #A & {if false {$0}}",
        "#B: {a?: #A & {$0}}",
        "x: matchN(1, [#A, null]) & {$0}",
        "x: (#A & {$0}).n",
    ] {
        check(&format!("{SCHEMA}{data}"), "n p o d");
    }
}

#[test]
fn a_tag_chooses_the_arm() {
    check(&format!("{ARMS}x: #U & {{$0}}"), "k a b");
    check(&format!("{ARMS}x: #U & {{k: \"b\", $0}}"), "b");
    check(&format!("{ARMS}x: #U & {{k: \"b\", wrong$0: 1}}"), "b");
}

#[test]
fn choices_with_the_default_first() {
    check("#A: t: \"a\" | *\"b\"\nx: #A & {t: $0}", "\"b\" \"a\"");
    check("#A: t: [...\"a\" | \"b\"]\nx: #A & {t: [$0]}", "\"a\" \"b\"");
    check(&format!("{ARMS}x: #U & {{k: \"$0\"}}"), "\"a\" \"b\"");
    check(&format!("{ARMS}x: #U & {{\nb: $0\nk: \"b\"\n}}"), "true false");
}

#[test]
fn one_snippet_fills_in_all_required_fields() {
    let all = item("#A: {\"a$}\"!: int, k!: \"x\", s!: {...}, o?: 1}\nx: #A & {\n\t$0\n}", "required fields");
    assert_eq!(all.snippet.unwrap(), "\"a\\$\\}\": ${1:_}\nk: \"x\"\ns: {$3}");
    assert_eq!(all.text, "\"a$}\": _\n\tk: \"x\"\n\ts: {}");
}

#[test]
fn selectors() {
    check("a: {b: 1, \"c-d\": 2}\nx: a.$0", "b \"c-d\"");
    check("a: b: c: 1\nx: \"\\(a.b.$0)\"", "c");
    check("a: b: c: 1\nif a.b.$0", "c");
    check("#A: {l: [...{c: 1}], for x in l {y: x.c$0}}", "c");
}

#[test]
fn names_in_scope() {
    let text = "-- b.cue --\npackage p\nfar: 1\n-- a.cue --\npackage p\nlet L = 1\na: [for v in [] {b: $0}]";
    let kinds = ["v", "L", "far", "len", "int"].map(|label| item(text, label).kind);
    assert_eq!(kinds, [ItemKind::Variable, ItemKind::Variable, ItemKind::Variable, ItemKind::Function, ItemKind::Type]);
    for silent in ["// a$0", "a: 1$0", "a: \"x $0\"", "a: 1 $0", "let a$0 = 1", "a: 1 !$0= 2"] {
        assert!(items(silent).is_empty(), "{silent}");
    }
}

#[test]
fn packages_and_their_members() {
    let module = format!("{MODULE}-- s/s.cue --\npackage s\n#A: 1\n_hidden: 1\n-- a.cue --\npackage p\n");
    assert!(item("import \"strings\"\na: strings.To$0", "ToUpper").import.is_none());
    assert_eq!(item("a: strings.$0", "ToUpper").import.unwrap().text, "import \"strings\"\n\n");
    assert_eq!(item(&format!("{module}a: s.$0"), "#A").import.unwrap().text, "\n\nimport \"m.test/s\"");
    assert_eq!(items(&format!("{module}import \"m.test/s\"\na: s.$0")).len(), 1);
    for path in ["\"m.test/s\"", "\"encoding/json\""] {
        assert_eq!(item(&format!("{module}import \"$0\""), path).kind, ItemKind::Package);
    }
}

#[test]
fn attributes_and_experiments() {
    assert_eq!(item("@ex$0\npackage p", "experiment").text, "experiment()");
    assert_eq!(item("a: int @$0", "tag").text, "tag()");
    assert_eq!(item("@experiment(try,$0)", "explicitopen").kind, ItemKind::Choice);
}

#[test]
fn the_settings_file_has_its_schema() {
    assert_eq!(item("-- .cue-analyzer.cue --\nconcrete: []\n$0", "tags").text, "tags: ");
}
