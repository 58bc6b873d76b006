//! What a check keeps of earlier ones: frozen values, and the cut of a heavy job.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use cue_semantics::check::Options;
use cue_semantics::db::{Database, MemoryFileSystem};

const MODULE: &str = "module: \"m.test\"\nlanguage: version: \"v0.18.0\"\n";

/// Files that are typed into, in a database that lives through the edits.
struct Typed {
    db: Database,
    files: BTreeMap<&'static str, String>,
}

fn fixture(files: &BTreeMap<&str, String>) -> String {
    files.iter().map(|(name, text)| format!("-- {name} --\n{text}\n")).collect()
}

fn report(db: &Database) -> Vec<String> {
    let found = crate::diagnostics(db, &Options::default());
    found
        .iter()
        .map(|it| format!("{} {:?} {:?} {}", it.file.path(db).display(), it.range, it.path, it.message))
        .collect()
}

impl Typed {
    fn new(files: &[(&'static str, &str)]) -> Typed {
        let files = files.iter().chain([&("cue.mod/module.cue", MODULE)]).map(|it| (it.0, it.1.to_owned())).collect();
        let db = Database::logging(Arc::new(MemoryFileSystem::from_fixture(&fixture(&files))));
        assert_eq!(report(&db), [""; 0]);
        Typed { db, files }
    }

    /// Gives how often the query ran, and how many marks there are. Those are the marks of a fresh start.
    fn replace(&mut self, name: &'static str, old: &str, new: &str, query: &str) -> (usize, usize) {
        let at = self.files[name].find(old).unwrap();
        self.replace_at(name, at..at + old.len(), new, query)
    }

    fn replace_at(
        &mut self,
        name: &'static str,
        range: std::ops::Range<usize>,
        new: &str,
        query: &str,
    ) -> (usize, usize) {
        let text = self.files.get_mut(name).unwrap();
        text.replace_range(range, new);
        self.db.set_unsaved(&Path::new(MemoryFileSystem::ROOT).join(name), Some(format!("{text}\n").into()));
        self.db.take_executed();
        let found = report(&self.db);
        assert_eq!(found, report(&Database::from_fixture(&fixture(&self.files))), "{}", self.files[name]);
        (self.db.take_executed().iter().filter(|it| *it == query).count(), found.len())
    }

    /// Makes each of so many edits, and takes most back. Gives how many left marks.
    fn wander(&mut self, steps: usize, replacements: &[(&'static str, &str, &str)]) -> usize {
        let (mut random, mut faulty) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..steps {
            let &(name, old, new) = random.choice(replacements).unwrap();
            let places = Vec::from_iter(self.files[name].match_indices(old).map(|found| found.0));
            let Some(at) = random.choice(places) else { continue };
            faulty += usize::from(self.replace_at(name, at..at + old.len(), new, "").1 > 0);
            if random.u32(..4) > 0 {
                self.replace_at(name, at..at + new.len(), old, "");
            }
        }
        faulty
    }
}

const TEMPLATE: &str = r#"package lib
import "list"
#App: {name!: string, size: *1 | int, peer?: {...}, ports: [for n in list.Range(0, 120, 1) {port: n + size}]}
total: list.Sum([for n in list.Range(0, 50, 1) {n}])
table: {for n in list.Range(0, 3, 1) {"k\(n)": n}, rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]}
"#;

fn deployment() -> Typed {
    let app =
        |n| format!("\ta{n}: lib.#App & {{name: \"n{n}\", size: {n}, #note: \"some more text\", #more: [1, 2, 3]}}\n");
    let apps: String = (0..8).map(app).collect();
    let text = format!(
        "package p\nimport \"m.test/lib\"\nsite: apps: {{\n{apps}}}\nsite: first: site.apps.a0\n\
         count: lib.total & <2000\ntable: lib.table\n"
    );
    Typed::new(&[("a.cue", &text), ("lib/lib.cue", TEMPLATE)])
}

#[test]
fn a_heavy_unit_is_checked_again_by_halves_and_then_only_where_it_changed() {
    let mut typed = deployment();
    // The whole only says that it is outdated.
    assert_eq!(typed.replace("a.cue", "size: 1", "size: true", "check_units"), (3, 1));
    assert_eq!(typed.replace("a.cue", "size: 6", "szie: 6", "check_units"), (1, 2));
    assert_eq!(typed.replace("a.cue", "a7: ", "b7: {sise: 1} & ", "check_units"), (2, 3));
}

#[test]
fn an_imported_value_is_kept_while_its_importer_is_edited() {
    let mut typed = deployment();
    assert_eq!(typed.replace("a.cue", "<2000", "<1000", "freeze"), (0, 1));
    assert_eq!(typed.replace("lib/lib.cue", "0, 50", "0, 40", "freeze"), (2, 0));
    assert_eq!(typed.replace("lib/lib.cue", "23, 24", "23 & >24", "freeze").1, 1);
}

#[test]
fn halves_and_frozen_imports_give_what_a_fresh_database_gives() {
    let replacements = [
        ("a.cue", "size:", "szie:"),
        ("a.cue", "size:", "size: true, #n:"),
        ("a.cue", "name:", "#name:"),
        ("a.cue", "name:", "peer: site.apps.a3, name:"),
        ("a.cue", "name:", "peer: {size: 9} & site.apps.a5, name:"),
        ("a.cue", "\ta", "\tb"),
        ("a.cue", "site:", "_site:"),
        ("a.cue", "}", ""),
        ("a.cue", "lib.#App &", "null | lib.#App &"),
        ("lib/lib.cue", "50", "70"),
        ("lib/lib.cue", "n + size", "n + name"),
        ("lib/lib.cue", "[1,", "[1 & 2,"),
    ];
    assert!(deployment().wander(16, &replacements) > 7);
}

/// Large enough to be cut into units, two of which read a label at the end of a long path.
fn catalog() -> Typed {
    let rows = ["0"; 400].join(", ");
    let item = |n| format!("items: i{n}: {{label: model.of.all.kinds.box.label & =~\"^b\", rows: [{rows}]}}\n");
    let model = "package p\nmodel: of: all: kinds: *{box: {label: \"b\\(n)\", n: 1, note: \"old\"}} | null\n";
    Typed::new(&[("a.cue", &format!("package p\n{}{}", item(0), item(1))), ("model.cue", model)])
}

#[test]
fn an_edit_that_leaves_a_selected_atom_the_same_ends_there() {
    let mut typed = catalog();
    assert_eq!(typed.replace("model.cue", "old", "new", "check_units"), (1, 0));
    assert_eq!(typed.replace("model.cue", "\"b\\(", "\"c\\(", "check_units"), (3, 1));
}

#[test]
fn frozen_selections_give_what_a_fresh_database_gives() {
    let replacements = [
        ("model.cue", "n: 1", "n: items.i0.label"),
        ("model.cue", "n: 1", "n: len(items.i1.rows)"),
        ("model.cue", "label:", "lable:"),
        ("model.cue", "*{", "{"),
        ("model.cue", "\"b", "\"x"),
        ("model.cue", "note:", "note: 1 &"),
        ("a.cue", "^b", "^c"),
        ("a.cue", ".box", ".bxo"),
    ];
    assert!(catalog().wander(24, &replacements) > 8);
}
