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
