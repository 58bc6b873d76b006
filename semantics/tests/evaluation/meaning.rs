//! A mark depends on what the text means. The value fixtures, errors and all, are changed in ways that keep their
//! meaning, and must keep their marks.

use std::collections::BTreeSet;

use cue_semantics::check::Options;
use cue_semantics::db::Database;
use cue_semantics::diagnostics::Severity;

use cue_syntax::ast::AstNode;

use crate::values::FIXTURES;

const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";

struct Program {
    attributes: String,
    imports: Vec<String>,
    declarations: Vec<String>,
}

impl Program {
    fn of(fixture: &str) -> Program {
        let file = cue_syntax::parse(fixture).file();
        let text = |node: &cue_syntax::SyntaxNode| node.text().to_string();
        Program {
            attributes: file.leading_attributes().map(|it| text(it.syntax()) + "\n").collect(),
            imports: file.imports().filter_map(|spec| spec.path()).collect(),
            declarations: file.decls().map(|it| text(it.syntax())).filter(|it| !it.starts_with('@')).collect(),
        }
    }

    fn file(&self, name: &str, declarations: &[String]) -> String {
        let body = declarations.join("\n");
        let used = self.imports.iter().filter(|path| body.contains(&format!("{}.", path.rsplit('/').next().unwrap())));
        let imports: String = used.map(|path| format!("import {path:?}\n")).collect();
        format!("-- {name} --\n{}package p\n{imports}{body}\n", self.attributes)
    }
}

/// Each mark by its line's text, its own text, its code and its severity.
fn marks(files: &str) -> BTreeSet<String> {
    let db = {
        let is_new = files.contains("(functions)") || files.contains("(openlists)");
        Database::from_fixture(&(MODULE.replace("17", if is_new { "18" } else { "17" }) + files))
    };
    let found = crate::diagnostics(&db, &Options::default());
    let described = found.iter().filter(|mark| mark.severity <= Severity::Warning).map(|mark| {
        let text = mark.file.text(&db);
        let line = text.lines().nth(text[..mark.range.start().into()].matches('\n').count()).unwrap_or_default();
        format!("{line} @ {} {:?} {:?}", &text[mark.range], mark.code, mark.severity)
    });
    described.collect()
}

fn keeps_the_marks(rounds: u64, change: impl Fn(&Program, &mut fastrand::Rng) -> String) {
    let (mut differences, mut count) = (BTreeSet::new(), 0);
    for program in FIXTURES.iter().map(|fixture| Program::of(fixture)) {
        let before = marks(&program.file("a.cue", &program.declarations));
        count += before.len();
        for seed in 0..rounds {
            let after = marks(&change(&program, &mut fastrand::Rng::with_seed(seed)));
            differences.extend(before.symmetric_difference(&after).cloned());
        }
    }
    assert!(count > 80 && differences.is_empty(), "{count} {differences:#?}");
}

#[test]
fn the_order_of_declarations_does_not_matter() {
    keeps_the_marks(4, |program, random| {
        let mut declarations = program.declarations.clone();
        random.shuffle(&mut declarations);
        program.file("a.cue", &declarations)
    });
}

#[test]
fn the_files_that_hold_them_do_not_matter() {
    keeps_the_marks(3, |program, random| {
        // A `let` or an alias belongs to its file.
        let names = program.declarations.iter().filter_map(|it| it.strip_prefix("let ").unwrap_or(it).split_once('='));
        let local: Vec<&str> = names.map(|it| it.0.trim()).filter(|it| it.chars().all(char::is_alphanumeric)).collect();
        let is_local = |text: &str| text.contains('~') || local.iter().any(|name| text.contains(name));
        let (first, second): (Vec<_>, Vec<_>) =
            program.declarations.iter().cloned().partition(|it| is_local(it) || random.bool());
        program.file("a.cue", &first) + &program.file(if random.bool() { "0.cue" } else { "z.cue" }, &second)
    });
}

#[test]
fn an_unrelated_import_does_not_matter() {
    let other = "-- z.cue --\npackage p\nimport \"encoding/json\"\nunrelated: json.Marshal({b: 1} & {a: 2})\n";
    keeps_the_marks(1, |program, _| program.file("a.cue", &program.declarations) + other);
}

/// So many fields also have the package cut into units.
#[test]
fn unrelated_fields_do_not_matter() {
    let other: String = (0..700).map(|index| format!("unrelated{index}: {index}\n")).collect();
    keeps_the_marks(1, |program, _| program.file("a.cue", &program.declarations) + "-- 0.cue --\npackage p\n" + &other);
}
