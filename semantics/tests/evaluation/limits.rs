//! Programs of great size or cost. Each must end, and leave a misspelt field beside it reported.

use cue_semantics::check::{Budget, Options};
use cue_semantics::db::{Database, STACK_SIZE};

/// Small, so that reaching it is quick in an unoptimised build.
const BUDGET: Budget = Budget { steps: 400_000, memory: 64 << 20, nesting: 200, size: 1 << 20 };

/// `expected` lists the codes that the program itself earns.
#[track_caller]
fn check(program: &str, expected: &[&str]) {
    let fixture = format!("{program}\n#Probe: name?: string\nprobe: #Probe & {{nmae: \"x\"}}\n");
    let work = move || {
        let options = Options { budget: BUDGET, ..Options::default() };
        let found = crate::diagnostics(&Database::from_fixture(&fixture), &options);
        found.iter().map(|diagnostic| diagnostic.code.as_str()).collect::<Vec<_>>()
    };
    let mut codes = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work).unwrap().join().unwrap();
    assert_eq!(codes.pop(), Some("not-allowed"));
    codes.dedup();
    assert_eq!(codes, expected);
}

fn repeated(count: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect::<Vec<_>>().join(separator)
}

#[test]
fn nested_brackets() {
    check(&format!("a: {}{}", "[".repeat(100_000), "]".repeat(100_000)), &["limit", "syntax"]);
    check(&format!("a: {}{}", "(".repeat(2_000) + "1", ")".repeat(2_000)), &["limit"]);
}

#[test]
fn a_long_chain_of_references() {
    check(&(repeated(5_000, "\n", |n| format!("a{}: a{n}", n - 1)) + "\na5000: 1"), &[]);
    check(&(repeated(5_000, "\n", |n| format!("a{}: a{n} + 1", n - 1)) + "\na5000: 1"), &[]);
    check(&(repeated(2_000, "\n", |n| format!("a{}: a{n} & int", n - 1)) + "\na2000: 1"), &[]);
}

#[test]
fn fields_that_select_from_themselves() {
    let sealed = "#Later: {}";
    check(&format!("#A: p: p.q\n_b: #Later.x\n{sealed}"), &["undefined-field"]);
    check(&format!("@experiment(try)\n#A: p: {{try {{q: q.p.p?}}}}\n_b: #Later.x\n{sealed}"), &["undefined-field"]);
}

#[test]
fn an_arm_that_shares_the_struct_around_it() {
    check("node: {next: *#Node | 1}\n#Node: node", &[]);
}

#[test]
fn thousands_of_runaway_fields() {
    check(&(repeated(4_000, "\n", |n| format!("a{}: {{a{n}, x: 1}}", n - 1)) + "\na4000: {}"), &["limit"]);
}

#[test]
fn a_long_disjunction() {
    check(&format!("#A: {}\nb: #A & 77", repeated(20_000, " | ", |n| n.to_string())), &[]);
}

#[test]
fn crossed_disjunctions() {
    check(&format!("a: {}", repeated(60, " & ", |n| format!("({{a{n}: 1}} | {{b{n}: 1}})"))), &["limit"]);
}

#[test]
fn doubling_values() {
    let doubling = |step: &str| repeated(60, "\n", |n| format!("a{n}: {}", step.replace('$', &format!("a{}", n - 1))));
    check(&format!("import \"list\"\na0: [1]\n{}", doubling("list.Concat([$, $])")), &["limit"]);
    check(&format!("a0: \"x\"\n{}", doubling("$ + $")), &["limit"]);
    check(&format!("a0: 1\n{}", doubling("[$, $]")), &[]);
    let long_leaves = "import \"encoding/json\"\nz: json.Marshal(a60)\na0: \"x\" * 900000";
    check(&format!("{long_leaves}\n{}", doubling("[$, $]")), &["limit"]);
}

#[test]
fn huge_operands() {
    check("a: \"ab\" * 90000000000", &["invalid"]);
    check("import \"list\"\na: list.Range(0, 1e15, 1)", &["limit"]);
    check("import \"math\"\na: math.Pow(9, 1e18)", &["invalid"]);
}

#[test]
fn a_loop_on_its_own_results_that_ends_early() {
    let round = r#"if len(s["\(i-1)"]) < 3 {"\(i)": s["\(i-1)"] + "x"}"#;
    check(&format!("import \"list\"\n#S: {{s: \"0\": \"\", s: {{for i in list.Range(1, 200, 1) {{{round}}}}}}}"), &[]);
}

#[test]
fn a_long_computed_enumeration() {
    let names = r#"for i in list.Range(0, 300, 1)"#;
    check(&format!("import \"list\"\n#E: or([{names} {{\"v\\(i)\"}}])\nx: [{names} {{#E & \"v\\(i)\"}}]"), &[]);
}

#[test]
fn a_template_that_never_stops_calling_itself() {
    check("#F: {n: int, out: [if n > 0 {(#F & {\"n\": n + 1}).out}]}\nx: (#F & {n: 1}).out", &["limit"]);
}

#[test]
fn searches_in_long_lists() {
    let records = repeated(1_500, ", ", |n| format!("{{id: {{n: {n}}}}}"));
    check(&format!("import \"list\"\na: list.UniqueItems() & [{records}]"), &[]);
    check(&format!("import \"list\"\na: list.UniqueItems([{records}, {{id: n: 7.0}}]) & false"), &[]);
    let each = "b: [for it in a {list.Contains(a, it) & true}]\nc: list.Contains(a, {id: n: 0}) & false";
    check(&format!("import \"list\"\na: [{records}]\n{each}"), &[]);
}

#[test]
fn many_one_of_groups() {
    let groups = repeated(16, "\n", |n| format!("{{}} | {{a{n}: int}} | {{b{n}: int}}"));
    let data = repeated(16, "\n", |n| format!("a{n}: 1"));
    check(&format!("#A: {{\n{groups}\n}}\nx: #A & {{\n{data}\n}}"), &[]);
    check(&format!("#A: {{\n{groups}\n}}\nx: #A & {{\n{data}\nb9: 1\n}}"), &["empty-disjunction"]);
}
