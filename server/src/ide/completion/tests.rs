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
    let all =
        item("#A: {\"a$}\"!: int, k!: \"x\", s!: {...}, t!: string, o?: 1}\nx: #A & {\n\t$0\n}", "required fields");
    assert_eq!(all.snippet.unwrap(), "\"a\\$\\}\": ${1:_}\nk: \"x\"\ns: {$3}\nt: \"$4\"");
    assert_eq!(all.text, "\"a$}\": _\n\tk: \"x\"\n\ts: {}\n\tt: _");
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

#[test]
fn selectors_in_text_that_is_far_from_whole() {
    check("l: [{c: 1}]\nfor x in l if x.$0", "c");
    check("l: [{c: 1}]\na: [for x in l if x.$0]", "c");
    check("l: [{c: 1}]\na: {\n\tfor x in l if x.$0\n}\nb: 1", "c");
    check("#F: {in: int, out: 1}\na: (#F & {in: 1}).$0", "in out");
    check("x: c: 1\na: \"\\(x.$0", "c");
    check("x: c: 1\na: \"\\(x.$0\nb: 1", "c");
    check("x: c: 1\na: \"\\(x.$0\"\nb: 1", "c");
}

#[test]
fn a_parameter_without_a_type_has_the_fields_of_its_instances() {
    let others = "-- b.cue --\npackage p\nb: #F & {arg: {n: {m: 1}}}\nc: arg: z: 1\n-- a.cue --\npackage p\n";
    check(&format!("{others}#F: {{arg: _, out: arg.$0}}\na: #F & {{arg: k: 1}}"), "k n");
    check(&format!("{others}#F: {{arg: _, out: arg.n.$0}}"), "m");
}

#[test]
fn what_a_value_can_be_compared_with_and_indexed_by() {
    for typed in ["\"$0", "\"$0\" {}", "$0"] {
        check(&format!("tier: \"dev\" | \"prod\"\ntier: \"prod\"\nif tier == {typed}"), "\"dev\" \"prod\"");
    }
    for typed in ["\"$0", "\"$0\"]", "$0]"] {
        check(&format!("envs: {{dev: 1, \"e-u\": 2, _h: 3}}\na: envs[{typed}"), "\"dev\" \"e-u\"");
    }
}

#[test]
fn the_name_of_the_package() {
    for typed in ["package $0", "package w$0\n", "@if(a)\npackage $0\n\na: 1"] {
        let found = items(&format!("-- my-app/b.cue --\npackage web\n-- my-app/a.cue --\n{typed}"));
        assert_eq!(Vec::from_iter(found.iter().map(|item| item.label.as_str())), ["web", "my_app"], "{typed}");
    }
}

#[test]
fn an_alias_that_a_sibling_imports() {
    let sibling = "-- b.cue --\npackage p\nimport (\n\tstr \"strings\"\n)\n-- a.cue --\npackage p\n";
    for (typed, label) in [("a: st$0", "str"), ("a: str.$0", "ToUpper")] {
        assert_eq!(item(&format!("{sibling}{typed}"), label).import.unwrap().text, "\n\nimport str \"strings\"");
    }
}

#[test]
fn nothing_in_a_string_that_is_still_open() {
    for text in [
        "a: \"\"\"\nls$0",
        "a: {\n\tb: \"\"\"\n\tls$0\n}",
        "a: '''\n\tls$0\nb: 1",
        "a: \"ls$0",
        "a: 'ls$0",
        "a: \"\\(1) ls$0",
    ] {
        assert!(items(text).is_empty(), "{text}");
    }
}
