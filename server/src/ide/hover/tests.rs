use crate::ide::markup::Style;
use crate::ide::testing::Fixture;

/// The text must begin with the first of `expected`, and hold the others.
#[track_caller]
fn check(fixture: &str, expected: &[&str]) {
    let fixture = Fixture::new(fixture);
    let style = Style::Markdown(&|_| Some("file:///a".into()));
    let text = super::hover(&fixture.source(), fixture.offset, style).unwrap_or_default().1;
    assert!(text.starts_with(expected[0]) && expected.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn closed_and_why() {
    check("$0#A: {a!: int, b?: string}", &["`#A` is **closed** because it is a definition", "a!: int\nb?: string"]);
    check("#A: $0b: c: int", &["`#A.b` is **closed** because it lies within the definition `#A`"]);
    check("#A: a: 1\n$0x: #A", &["`x` is **closed** by the definition `#A` ([a.cue:1](file:///a#L1))"]);
    check("#A: a: 1\n$0x: {#A, b: 1}", &["`x` is **closed** because it embeds the definition `#A`", "classic"]);
    check("$0x: close({})", &["`x` is **closed** by `close`"]);
    check("#A: b: {}\nx: [#A & {b: $0{}}]", &["`x.0.b` is **closed** by the definition `#A`"]);
}

#[test]
fn open_and_why() {
    check("$0a: b: 1", &["`a` is **open** because no definition"]);
    check("#A: {...}\nx: $0#A", &["`#A` is **open** because of `...`"]);
    check("$0#A: [string]: int", &["`#A` is **open** because the pattern `[string]`", "[string]: int"]);
    check("@experiment(explicitopen)\n#A: a: 1\n$0x: #A...", &["`x` is **open** because a postfix `...`"]);
    check("@experiment(explicitopen)\n$0a: b: 1", &["`a` is **open**", "explicitopen rules"]);
    check("$0package p\na: 1", &["The package is **open**"]);
}

#[test]
fn defaults() {
    check("$0a: *1 | int", &["`a` is a data field", "*1 | int", "default `1` is in force"]);
    check("#A: p: *1 | int\nx: #A & {$0p: 2}", &["`x.p`", "\n2\n", "must be `*1 | int`", "default `1` is overridden"]);
    check("a: *$01 | int", &["`a` is a data field", "in force"]);
    check("$0a: (*1 | int) & (*2 | int)", &["`a`", "cancel out"]);
    check("$0a: >=80 & <=80", &["`a`", "Only `80` fits"]);
}

#[test]
fn disjunctions_and_lists() {
    check("#A: a: 1\n$0x: #A | {b: 1} | null", &["`x` is **open**", "{a: 1} // closed\n{b: 1} // open\nnull"]);
    check("$0a: [1, ...int]", &["`a` is an **open** list"]);
    check("$0a: [1]", &["`a` is a list of **fixed** length"]);
}

#[test]
fn text_that_is_not_evaluated_where_it_stands() {
    check("a: [N=string]: {$0b: int, c: N}", &["`a.[…].b`", "int"]);
    check("a: {if false {$0b: 1 + 1}}", &["`a.b`", "\n2\n"]);
    check("a: {b: 1} | {$0c: 2}", &["`a.c`", "\n2\n"]);
    check("a: [for x in [3, 4] {b: $0x}]", &["`", "\n3\n", "first round"]);
    check("#A: {b?: {c: bool}, d: b.$0c}", &["`#A.b.c`", "bool"]);
    check("a: [for $0x in [3, 4] {x}]", &["`", "\n3\n"]);
    check("a: 1\nif $0a", &["`a` is a data field"]);
    check("let $0L = 1 + 2\na: L", &["`L`", "\n3\n"]);
}

#[test]
fn docs_come_from_every_declaration_and_stay_text() {
    let schema = "-- b.cue --\npackage p\n#A: {\n// The <b>[port](x).\nport: int\n}\n";
    check(
        &format!("{schema}-- a.cue --\npackage p\nx: #A & {{port: $080}}"),
        &["`x.port`", r"The \<b\>\[port\](x).", "b.cue:4", "a.cue:2"],
    );
    check("$0\"`a\": \"```\"", &["`` \"`a\" ``", "````cue"]);
}

#[test]
fn library_and_predeclared_functions() {
    check("import \"strings\"\na: strings.$0ToUpper(\"\")", &["```cue\nstrings.ToUpper("]);
    check("import \"strings\"\na: $0strings.ToUpper(\"\")", &["```cue\nimport \"strings\""]);
    check("a: $0len([])", &["```cue\nlen("]);
}
