//! Each file in `values/` is a package. A line `label: ... //= FACT` states a fact of that field, and a line
//! `//= PATH: FACT` of any other. A fact is compact JSON, `incomplete`, `error`, `absent`, `closed` or `open`.
//! `explain` must give it, and `export` and `check` must bear it out.

use cue_semantics::check::Options;
use cue_semantics::db::Database;
use cue_semantics::diagnostics::{Code, Diagnostic, Severity};
use cue_semantics::inspect::{self, Status};
use cue_semantics::load::{Instance, instance_of};
use cue_semantics::lower::lower_expression;

fn explained(db: &Database, instance: Instance, path: &str, fact: &str) -> String {
    let found = inspect::explain(db, instance, &[inspect::parse_path(path).unwrap()]).remove(0);
    match (fact, found.status, found.value) {
        ("closed" | "open", ..) => found.closed.map_or("no struct", |it| if it { "closed" } else { "open" }).into(),
        (_, Status::Concrete, Some(value)) => cue_library::json::compact(&value),
        (_, status, _) => format!("{status:?}").to_lowercase(),
    }
}

/// What `export` or `check` says against a fact of a top-level field.
fn objection(db: &Database, instance: Instance, marks: &[Diagnostic], label: &str, fact: &str) -> Option<String> {
    let exported = inspect::export(db, instance, Some(&lower_expression(db, instance, label).unwrap()));
    let is_own = |mark: &&Diagnostic| mark.path.as_ref().is_some_and(|path| path.split('.').next() == Some(label));
    let own_error = marks.iter().filter(is_own).find(|mark| mark.code != Code::MissingField);
    let is_marked = |cause: &Diagnostic| marks.iter().any(|mark| mark.range == cause.range);
    match (fact, exported) {
        ("closed" | "open" | "absent", _) => None,
        ("error", Err(causes)) => {
            (own_error.is_none() && !causes.iter().any(is_marked)).then(|| "is not marked".into())
        }
        (_, Ok(data)) if cue_library::json::compact(&data) != fact => Some(format!("exports as {data:?}")),
        (_, Err(causes)) if fact != "incomplete" => Some(format!("does not export: {causes:?}")),
        _ => own_error.map(|mark| format!("is marked: {}", mark.message)),
    }
}

#[track_caller]
fn check(fixture: &str) {
    let db = Database::from_fixture(fixture);
    let instance = instance_of(&db, db.fixture_file("a.cue"));
    let mut marks = crate::diagnostics(&db, &Options::default());
    marks.retain(|mark| mark.severity == Severity::Error);
    let mut wrong = Vec::new();
    for (code, fact) in fixture.lines().filter_map(|line| line.split_once("//= ")) {
        let (path, fact) = match code.is_empty() {
            true => fact.split_once(": ").unwrap(),
            false => (code.split([':', '~']).next().unwrap(), fact),
        };
        let actual = explained(&db, instance, path, fact);
        if actual != fact {
            wrong.push(format!("{path} is {actual}, not {fact}"));
        } else if !path.contains(['.', '"']) {
            wrong.extend(objection(&db, instance, &marks, path, fact).map(|it| format!("{path} {it}")));
        }
    }
    assert!(fixture.contains("//= ") && wrong.is_empty(), "{}", wrong.join("\n"));
}

macro_rules! fixtures {
    ($($name:ident)*) => {
        pub const FIXTURES: &[&str] = &[$(include_str!(concat!("values/", stringify!($name), ".cue"))),*];
        $(
            #[test]
            fn $name() {
                check(include_str!(concat!("values/", stringify!($name), ".cue")));
            }
        )*
    };
}

fixtures!(aliases closedness comprehensions cycles disjunctions experiments fields functions lists order required scalars selectors validators);
