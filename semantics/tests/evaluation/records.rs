//! Packages that gather many instances of a template, and long lists in data files.

use std::path::Path;
use std::sync::Arc;

use cue_semantics::check::{self, Budget, Options};
use cue_semantics::db::{Database, MemoryFileSystem};
use cue_semantics::load::instance_of;

const APPS: usize = 40;
const REST: &str = r#"
-- cue.mod/module.cue --
module: "m.test"
language: version: "v0.18.0"
-- app/app.cue --
package app
import "list"
#App: {name!: string, size: *1 | int, ports: [for n in list.Range(0, 300, 1) {port: n + size}]}
-- a.cue --
package p
import "m.test/team"
apps: team.apps
apps: {}
texts: {for key, app in apps {(key): "\(app.name):\(app.ports[1].port)"}}
all: [for app in apps {app}]
"#;

fn team() -> String {
    let apps: String = (0..APPS).map(|n| format!("apps: a{n}: {{name: \"n{n}\", size: {n}}}\n")).collect();
    format!("package team\nimport \"m.test/app\"\napps: [string]: app.#App\n{apps}")
}

fn database(team: &str) -> Database {
    Database::logging(Arc::new(MemoryFileSystem::from_fixture(&format!("{REST}-- team/team.cue --\n{team}"))))
}

fn type_in(db: &mut Database, team: &str) {
    db.set_unsaved(&Path::new(MemoryFileSystem::ROOT).join("team/team.cue"), Some(team.into()));
}

fn report(db: &Database) -> Vec<String> {
    let found = crate::diagnostics(db, &Options::default());
    found.iter().map(|one| format!("{:?} {} {}", one.range, one.code.as_str(), one.message)).collect()
}

fn executed(db: &Database, query: &str) -> usize {
    db.take_executed().iter().filter(|name| *name == query).count()
}

#[test]
fn an_edit_to_one_instance_checks_its_slice_alone() {
    let mut db = database(&team());
    assert_eq!(report(&db), [""; 0]);
    let slices = executed(&db, "check_slice");
    assert!(slices >= 4, "{slices}");
    type_in(&mut db, &team().replace("size: 17", "size: true"));
    assert_eq!(report(&db).len(), 1);
    // The whole, which only says that it is outdated, and its halves.
    assert_eq!(executed(&db, "check_slice"), 3);
}

#[test]
fn a_new_instance_leaves_the_other_slices_alone() {
    let mut db = database(&team());
    report(&db);
    let all = executed(&db, "check_slice");
    type_in(&mut db, &team().replace("apps: a0:", "apps: new: {name: 1}\napps: a0:"));
    assert_eq!(report(&db).len(), 1);
    // An outdated slice runs three queries: its whole and its halves. Here that is the one that came first in the file.
    let again = executed(&db, "check_slice");
    assert!(again <= 5 && all >= 4, "{again} of {all}");
}

#[test]
fn an_instance_sees_those_of_other_slices() {
    let sized = |size: &str| report(&database(&team().replace("size: 17", &format!("size: {size}")))).len();
    assert_eq!([sized("apps.a30.size & 30"), sized("apps.a30.size & <30")], [0, 1]);
    assert_eq!([sized("len(apps) & 40"), sized("len(apps) & <3")], [0, 1]);
}

#[test]
fn a_list_of_the_instances_parts_is_checked_round_by_round() {
    let with_list = |list: &str| {
        let fixture = format!("{REST}{list}\n-- team/team.cue --\n{}", team());
        Database::logging(Arc::new(MemoryFileSystem::from_fixture(&fixture)))
    };
    let mut db = with_list("ports: [for app in apps if app.size > 3 for port in app.ports {port}]");
    assert_eq!(report(&db), [""; 0]);
    db.take_executed();
    type_in(&mut db, &team().replace("size: 17", "size: 71"));
    assert_eq!(report(&db), [""; 0]);
    assert_eq!(executed(&db, "check_units"), 0);
    assert_eq!(report(&with_list("ports: [for app in apps for port in app.size {port}]")).len(), 1);
}

#[test]
fn no_instance_is_left_out() {
    let misspelt = team().replace("size:", "szie:");
    assert_eq!(report(&database(&misspelt)).iter().filter(|it| it.contains("not-allowed")).count(), APPS);
}

#[test]
fn random_edits_give_what_a_fresh_database_gives() {
    let replacements = [
        ("size: ", "szie: "),
        ("size: ", "size: true, #n: "),
        ("name: ", "#name: "),
        ("apps: a", "apps: b"),
        ("apps: a", "apps: more: size: true\napps: a"),
        ("size: ", "size: apps.a3.size, #n: "),
        ("}", ""),
    ];
    let (mut text, mut random) = (team(), fastrand::Rng::with_seed(0));
    let mut db = database(&text);
    for step in 0..8 {
        let (old, new) = random.choice(replacements).unwrap();
        let at = random.choice(Vec::from_iter(text.match_indices(old).map(|found| found.0))).unwrap();
        text.replace_range(at..at + old.len(), new);
        type_in(&mut db, &text);
        assert_eq!(report(&db), report(&database(&text)), "step {step}");
    }
    assert!(!report(&db).is_empty());
}

#[test]
fn a_long_list_is_checked_to_its_end_in_little_memory() {
    let items = "{\"port\": 1},".repeat(20_000);
    let fixture = format!("#D: [...{{port: int}}]\n-- d.json --\n[{items} {{\"prot\": 1, \"port\": 1}}]");
    let db = Database::from_fixture(&fixture);
    let (schema, budget) =
        (instance_of(&db, db.fixture_file("a.cue")), Budget { memory: 8 << 20, ..Budget::default() });
    let found = check::document_diagnostics(&db, schema, Some("#D"), db.fixture_file("d.json"), budget);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.code.as_str())), ["not-allowed"]);
}

#[test]
fn an_imported_runaway_is_evaluated_once() {
    let user = "package p\nimport \"m.test/lib\"\nn: len(lib.all)\n";
    let fixture = format!(
        "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.18.0\"\n\
         -- lib/lib.cue --\npackage lib\nimport \"list\"\n_r: list.Range(0, 200, 1)\n\
         all: [for a in _r for b in _r for c in _r if a < 0 {{a}}]\n-- x/a.cue --\n{user}-- y/a.cue --\n{user}"
    );
    let db = Database::logging(Arc::new(MemoryFileSystem::from_fixture(&fixture)));
    let options = Options { budget: Budget { steps: 200_000, ..Budget::default() }, ..Options::default() };
    for name in ["x/a.cue", "y/a.cue"] {
        let found = check::diagnostics(&db, instance_of(&db, db.fixture_file(name)), &options);
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.code.as_str())), ["limit"]);
    }
    assert_eq!(executed(&db, "limit_of"), 1);
}

#[test]
fn plain_data_that_nothing_constrains_costs_no_steps() {
    let data = format!("rows: [{}]", "[1, [true, {c: null}]],".repeat(300));
    let options = Options { budget: Budget { steps: 200, ..Budget::default() }, ..Options::default() };
    let codes = |text: &str, options| {
        Vec::from_iter(crate::diagnostics(&Database::from_fixture(text), options).iter().map(|it| it.code.as_str()))
    };
    assert_eq!(codes(&data, &options), [""; 0]);
    assert!(codes("rows: [{a: {b: 1, b: 2}}]", &options).contains(&"conflict"));
    assert_eq!(codes("rows: [{a: {b: 1}}]\nrows: [...{a: b: 2}]", &options), ["conflict"]);
}
