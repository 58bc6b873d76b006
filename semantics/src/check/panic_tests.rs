use std::sync::{Arc, OnceLock};

use crate::db::{Database, MemoryFileSystem};
use crate::diagnostics::Code;
use crate::testing;

#[test]
fn a_panic_costs_its_own_unit_alone_and_is_reported_once() {
    let filler: String = (0..200).map(|index| format!("f{index}: 1\n")).collect();
    let text: String = (0..5).map(|index| format!("unit{index}: {{\n{filler}wrong: int & \"\"\n}}\n")).collect();
    let doomed = OnceLock::new();
    let db = Database::observed(Arc::new(MemoryFileSystem::from_fixture(&text)), move |query| {
        let is_doomed = query.starts_with("check_unit") && *doomed.get_or_init(|| query.clone()) == query;
        assert!(!is_doomed, "a fault in one unit");
    });
    let found = testing::diagnostics(&db, db.fixture_file("a.cue"));
    let count = |code| found.iter().filter(|diagnostic| diagnostic.code == code).count();
    assert_eq!(count(Code::Limit), 1);
    assert!(count(Code::Conflict) >= 4, "{found:?}");
}
