//! Each file in `values/` is a package. A line `label: ... //= FACT` states a fact of that field, and a line
//! `//= PATH: FACT` of any other. A fact is compact JSON, `incomplete`, `error`, `absent`, `closed` or `open`.

use cue_semantics::db::Database;
use cue_semantics::inspect::{self, Status};
use cue_semantics::load::instance_of;

#[track_caller]
fn check(fixture: &str) {
    let db = Database::from_fixture(fixture);
    let instance = instance_of(&db, db.fixture_file("a.cue"));
    let mut wrong = Vec::new();
    for (code, fact) in fixture.lines().filter_map(|line| line.split_once("//= ")) {
        let (path, fact) = if code.is_empty() {
            fact.split_once(": ").unwrap()
        } else {
            (code.split([':', '~']).next().unwrap(), fact)
        };
        let found = inspect::explain(&db, instance, &[inspect::parse_path(path).unwrap()]).remove(0);
        let actual = match (fact, found.status, found.value) {
            ("closed" | "open", ..) => {
                found.closed.map_or("no struct", |closed| if closed { "closed" } else { "open" }).into()
            }
            (_, Status::Concrete, Some(value)) => cue_library::json::compact(&value),
            (_, status, _) => format!("{status:?}").to_lowercase(),
        };
        if actual != fact {
            wrong.push(format!("{path} is {actual}, not {fact}"));
        }
    }
    assert!(fixture.contains("//= ") && wrong.is_empty(), "{}", wrong.join("\n"));
}

macro_rules! fixtures {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(include_str!(concat!("values/", stringify!($name), ".cue")));
        }
    )*};
}

fixtures!(aliases closedness comprehensions cycles disjunctions experiments fields order required scalars selectors validators);
