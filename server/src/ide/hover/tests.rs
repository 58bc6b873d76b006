use crate::ide::markup::Style;
use crate::ide::testing::Fixture;

/// The text must begin with the first of `expected`, and hold the others.
#[track_caller]
fn check(fixture: &str, expected: &[&str]) {
    let fixture = Fixture::new(fixture);
    let style = Style::Markdown(&|_| Some("file:///a".into()));
    let text = super::hover(&fixture.source(), fixture.offset, style).unwrap_or_default().1.with(None);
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
    check("$0a: *1 | int", &["`a`\n", "*1 | int", "default `1` is in force"]);
    check("#A: p: *1 | int\nx: #A & {$0p: 2}", &["`x.p`", "\n2\n", "must be `*1 | int`", "default `1` is overridden"]);
    check("a: *$01 | int", &["`a`\n", "in force"]);
    check("$0a: (*1 | int) & (*2 | int)", &["`a`", "cancel out"]);
    check("$0a: >=80 & <=80", &["`a`", "Only `80` fits"]);
}

#[test]
fn disjunctions_and_lists() {
    check("#A: a: 1\n$0x: #A | {b: 1} | null", &["`x` is **open**", "#A // closed\n{b: 1} // open\nnull"]);
    check("$0a: [1, ...int]", &["`a`, a list of 1 element, is **open** because of `...`"]);
    check("$0a: [1]", &["`a`, a list of 1 element, is **closed** because it is written without `...`"]);
}

#[test]
fn text_that_is_not_evaluated_where_it_stands() {
    check("a: [N=string]: {$0b: int, c: N}", &["`a.[…].b`", "int"]);
    check("a: {if false {$0b: 1 + 1}}", &["`a.b`", "\n2\n"]);
    check("a: {b: 1} | {$0c: 2}", &["`a.c`", "\n2\n"]);
    check("a: [for x in [3, 4] {b: $0x}]", &["`", "\n3\n", "first round"]);
    check("#A: {b?: {c: bool}, d: b.$0c}", &["`#A.b.c`", "bool"]);
    check("a: [for $0x in [3, 4] {x}]", &["`", "\n3\n"]);
    check("a: 1\nif $0a", &["`a`\n"]);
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

#[test]
fn open_lists() {
    let check = |text: &str, words: &str| {
        check(&format!("@experiment(openlists)\n@experiment(explicitopen)\n{text}"), &["`", words])
    };
    check("$0a: [1]", "**open** because of openlists");
    check("$0a: #[1]", "**closed** by its `#`");
    check("$0a: close([1])", "**closed** by `close`");
    check("$0#A: [1]", "**closed** because it is a definition");
    check("#A: $0l: [1]", "**closed** because it lies within the definition `#A`");
    check("#A: [1]\n$0a: #A & [...int]", "**closed** by the definition `#A`");
    check("#A: [...int]\n$0a: #A & [1]", "**open** because of `...`");
    check("#A: [1]\n$0a: #A...", "**open** because a postfix `...`");
}

#[test]
fn functions() {
    let check = |text: &str, parts: &[&str]| {
        check(
            &format!("@experiment(functions)\n_f: func(\n\t// How many.\n\tn!: int = 1\n) -> int: n * 2\n{text}"),
            parts,
        )
    };
    check("a: $0_f()", &["`_f`", "func(n!: int = 1) -> int"]);
    check("$0a: _f(n: 4)", &["`a`", "\n8\n", "comes from `4`"]);
    check("a: _f($0n: 4)", &["`n` is a parameter, given by label", "n!: int = 1", "How many."]);
}

#[test]
fn reasons() {
    check("$0a: b\nb: string @tag(b)", &["`a`", "The tag `b` of `b` is not set"]);
    check("on: false\nif on {$0a: 1}", &["`a`", "only if `on`, which does not hold"]);
}

#[test]
fn generated_types_keep_their_names() {
    let check = |text: &str, parts: &[&str]| {
        let types = "package v1\n#Probe: {port?: int32}\n#Pod: {\n// Checks.\n// +optional\nprobes?: [...#Probe]\n\
                     first?: null | #Probe\nage?: null | int64\nfree?: {a?: int}\n}";
        let files = format!(
            "-- cue.mod/gen/k.test/core/v1/types.cue --\n{types}\n-- a.cue --\nimport corev1 \"k.test/core/v1\""
        );
        check(&format!("{}{files}\n{text}", crate::ide::testing::MODULE), parts)
    };
    let fields = "probes?: [...corev1.#Probe]\nfirst?: null | corev1.#Probe\nage?: null | int64\nfree?: {…}";
    check("$0a: corev1.#Pod", &["`a` is **closed** by the definition `corev1.#Pod` ([core/v1/types.cue:3]", fields]);
    check("a: corev1.#Pod & {$0probes: [{}]}", &["`a.probes`", "[corev1.#Probe]\n```\n\nChecks.\n\n"]);
    check("a: corev1.#Pod & {$0first: {}}", &["`a.first` is **closed** by the definition `corev1.#Probe`"]);
}

#[test]
fn a_large_package_keeps_its_docs() {
    let fields =
        |file: &str| String::from_iter((0..700).map(|index| format!("all: {file}{index}: \"{}\"\n", "x".repeat(300))));
    let files = format!(
        "-- b.cue --\npackage p\n{}-- c.cue --\npackage p\n// Of all.\nall: {{}}\n{}",
        fields("b"),
        fields("c")
    );
    check(&format!("-- a.cue --\npackage p\nall: a: 1\nx: $0all\n{files}"), &["`all`", "Of all."]);
}
