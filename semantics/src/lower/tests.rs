use std::sync::Arc;

use super::instance_diagnostics;
use super::{file_ir, source_map};
use crate::db::Database;
use crate::ir::{DeclKind, Expr, ExprKind};
use crate::load::instance_of;
use crate::testing::{MODULE, check_static as check, fix};

/// The value of the field `x`, the first one found on the way down.
fn x(expr: &Expr) -> Option<ExprKind> {
    match &expr.kind {
        ExprKind::Aliased(inner) => x(inner),
        ExprKind::Struct(literal) => {
            let own =
                literal.fields.iter().find(|field| field.name.text() == "x").map(|field| field.value.kind.clone());
            own.or_else(|| literal.fields.iter().find_map(|field| x(&field.value))).or_else(|| {
                literal.decls.iter().find_map(|decl| match &decl.kind {
                    DeclKind::Pattern(pattern) => x(&pattern.value),
                    DeclKind::Comprehension(node) => node.fallback.as_ref().and_then(x).or_else(|| x(&node.body)),
                    _ => None,
                })
            })
        }
        _ => None,
    }
}

#[track_caller]
fn resolves(fixture: &str, expected: &str) {
    let db = Database::from_fixture(fixture);
    let file = db.fixture_file("a.cue");
    let instance = instance_of(&db, file);
    assert_eq!(instance_diagnostics(&db, instance), []);
    let found = match x(file_ir(&db, instance, file)).unwrap() {
        ExprKind::Field { up, name } => format!("{name} {up} up"),
        other => format!("{other:?}"),
    };
    assert_eq!(found, expected);
}

#[test]
fn references_count_frames() {
    resolves("a: 1, b: c: x: a", "a 2 up");
    resolves("A=\"a-b\": 1, x: A", "\"a-b\" 0 up");
    resolves("let A = 1, let B = A, b: x: B", "Let { up: 1, index: 1 }");
    resolves("for k, v in [] if true let w = v {x: k}", "FrameKey { up: 2 }");
    resolves("a: [K=string]: x: K", "FrameKey { up: 1 }");
    resolves("a: V={x: V}", "FrameValue { up: 1 }");
    resolves("[string]: _, D=(\"d\"): 1, x: D", "DynamicField { up: 0, index: 1 }");
    resolves("@experiment(aliasv2)\na~(K,_): 1, x: K", "String(\"a\")");
    resolves("@experiment(aliasv2)\na: x: self", "FrameValue { up: 0 }");
    resolves("@experiment(try)\na: 1, for a in [] {} otherwise {x: a}", "a 1 up");
    resolves("import \"strings\"\nx: strings.ToUpper", "Builtin(Library(strings.ToUpper))");
}

#[test]
fn a_sibling_file_can_shadow_a_predeclared_name() {
    resolves("-- a.cue --\npackage p\nx: len\n-- b.cue --\npackage p\nlen: 1", "len 0 up");
    resolves("-- a.cue --\npackage p\nx: __len\n-- b.cue --\npackage p\nlen: 1", "Builtin(Len)");
}

#[test]
fn unresolved_names() {
    check("colour: 1, a: color //! unresolved color `colour`");
    check("a: strings.Join //! unresolved strings import");
    check("\"a\": 1, b: a //! unresolved a quoted");
    check("a: {let b = {c: b}, d: b} //! unresolved b");
}

#[test]
fn unused_names() {
    check("import \"list\" //! unused \"list\"\nlet a = 1 //! unused a\nB=b: 1 //! unused B\nc: [K=_]: 1");
}

#[test]
fn clashing_names() {
    check("a: 1, b: {let a = 2, c: a} //! syntax a alias");
    check("let a = 1, let a = 2, b: a //! syntax a twice");
    check("let a = b //! cycle b\nlet b = {c: a}\nd: a");
    check("a: {b: \"c\", [b]: 1} //! syntax b pattern");
    check("__a: 1 //! syntax __a reserved");
}

#[test]
fn a_pattern_takes_no_marker() {
    check("[string]?: int //! syntax ? pattern\na: [string]!: int //! syntax ! pattern");
}

#[test]
fn experiments_and_versions_gate_syntax() {
    check("@version(v0.17.0)\na: {}... //! syntax ... explicitopen\nb~B: B //! syntax ~B aliasv2");
    check("@experiment(try)\na: 1\nb: a? //! syntax ? try");
    check("@experiment(new) //! syntax @experiment(new) unknown");
    let old = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.12.0\"\n-- a.cue --\n";
    check(&format!(
        "{old}@experiment(try) //! syntax @experiment(try) v0.16.0\na: error(\"x\") //! syntax error v0.14.0"
    ));
    check(&format!("{old}a: [\n1 //! syntax 1 comma\n2\n]"));
}

#[test]
fn misplaced_operators() {
    check("a: 1 & *2 //! syntax * default\nb: int + 1 //! invalid int concrete");
}

#[test]
fn a_syntax_error_causes_no_other() {
    check("import \"list\"\na: 1 ^ list.Sum //! syntax ^\nb = 1 //! syntax =\nc: b");
}

#[test]
fn a_comment_moves_the_source_map_only() {
    let mut db = Database::from_fixture("a: b: 1");
    let file = db.fixture_file("a.cue");
    let instance = instance_of(&db, file);
    let before = file_ir(&db, instance, file).clone();
    let text: Arc<str> = "// Note.\na: b:   1".into();
    let path = file.path(&db).to_owned();
    db.set_unsaved(&path, Some(text.clone()));
    assert_eq!(*file_ir(&db, instance, file), before);
    let ExprKind::Struct(literal) = &before.kind else { panic!() };
    assert_eq!(&text[source_map(&db, instance, file).range(literal.fields[0].value.site).unwrap()], "b:   1");
}

#[test]
fn names_and_imports_are_mended() {
    fix("colour: 1, a: color", "Change", "a: colour");
    fix("package p\n\na: math.Pi", "Import", "package p\n\nimport \"math\"\n\na: math.Pi");
    fix("import (\n\t\"list\"\n\t\"math\"\n)\na: math.Pi", "Remove", "import (\n\t\"math\"\n)\na: math.Pi");
    let module = |path: &str| format!("{MODULE}-- a.cue --\npackage p\na: s.b\n-- {path}/s.cue --\npackage s\nb: 1");
    fix(&module("s"), "Import", "import \"m.test/s\"\na: s.b\n");
    fix(&module("x/y/s"), "Import", "import \"m.test/x/y/s\"\na: s.b\n");
    fix(&module("x/v1"), "Import", "import \"m.test/x/v1:s\"\na: s.b\n");
    fix(&module("cue.mod/gen/v.test/s"), "Import", "import \"v.test/s\"\na: s.b\n");
}

#[test]
fn an_experiment_is_turned_on() {
    fix("package p\ntry {a: b?}\nb: 1", "Turn on", "@experiment(try)\n\npackage p\ntry {a: b?}\nb: 1");
}

#[test]
fn the_call_shorthand_is_checked_and_rewritten() {
    crate::testing::check("#F: a: string\nx: #F(a: 1) //! syntax (a:␣1) called //! conflict 1");
    fix("#F: a: string\nx: #F(a: \"b\")", "Rewrite", "x: #F & {a: \"b\"}");
    fix("#F: a: string\nx: #F(a: \"b\").a", "Rewrite", "x: (#F & {a: \"b\"}).a");
}
