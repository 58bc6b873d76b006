//! What an edit costs, and that it leaves the same result as a fresh start.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cue_semantics::check::Options;
use cue_semantics::db::{Database, MemoryFileSystem};

const SCHEMA: &str = "package p\n#Item: {name!: string, size: *1 | int, tags: [...string]}\nitems: [string]: #Item\n";
const DATA_FILES: usize = 12;

/// A package that is large enough to be cut into units, in a database that lives through its edits.
struct Project {
    system: Arc<MemoryFileSystem>,
    db: Database,
    files: BTreeMap<String, String>,
}

fn path(name: &str) -> PathBuf {
    Path::new(MemoryFileSystem::ROOT).join(name)
}

fn data(file: usize) -> String {
    let tags = ["\"t\""; 70].join(", ");
    format!("package p\nitems: i{file}: {{\n\tname: \"n{file}\"\n\tsize: 2\n\ttags: [{tags}]\n}}\n")
}

fn report(db: &Database) -> Vec<String> {
    let found = crate::diagnostics(db, &Options::default());
    found.iter().map(|one| format!("{} {:?} {}", one.file.path(db).display(), one.range, one.message)).collect()
}

impl Project {
    fn new() -> Project {
        let system = Arc::new(MemoryFileSystem::from_fixture("package p"));
        let mut project = Project { db: Database::logging(system.clone()), system, files: BTreeMap::new() };
        project.save("cue.mod/module.cue", Some("module: \"m.test\"\nlanguage: version: \"v0.17.0\"\n".into()));
        project.save("lib/lib.cue", Some("package lib\nsize: 3\n#Extra: name: string\n".into()));
        project.save("a.cue", Some(SCHEMA.into()));
        (0..DATA_FILES).for_each(|file| project.save(&format!("d{file}.cue"), Some(data(file))));
        assert_eq!(report(&project.db), [""; 0]);
        project
    }

    fn save(&mut self, name: &str, text: Option<String>) {
        match text {
            Some(text) => {
                self.system.write(&path(name), text.as_str());
                self.files.insert(name.into(), text);
            }
            None => {
                self.system.remove(&path(name));
                self.files.remove(name);
            }
        }
        self.db.set_unsaved(&path(name), None);
        self.db.refresh(&path(name));
    }

    fn type_in(&mut self, name: &str, text: String) {
        self.db.set_unsaved(&path(name), Some(text.as_str().into()));
        self.files.insert(name.into(), text);
    }

    /// How many units are evaluated again after a replacement in a file.
    fn cost_of(&mut self, name: &str, old: &str, new: &str) -> usize {
        self.type_in(name, self.files[name].replacen(old, new, 1));
        self.db.take_executed();
        report(&self.db);
        self.db.take_executed().iter().filter(|query| *query == "check_units").count()
    }

    fn fresh_report(&self) -> Vec<String> {
        let fixture: String = self.files.iter().map(|(name, text)| format!("-- {name} --\n{text}\n")).collect();
        report(&Database::from_fixture(&fixture))
    }
}

#[test]
fn comments_and_blank_lines_evaluate_nothing() {
    let mut project = Project::new();
    assert_eq!(project.cost_of("a.cue", "#Item:", "// An item.\n\n#Item:"), 0);
    assert_eq!(project.cost_of("d3.cue", "\tsize", "\n\t// How many.\n\tsize"), 0);
}

#[test]
fn a_squiggle_moves_with_its_text_without_evaluation() {
    let mut project = Project::new();
    project.cost_of("d3.cue", "size", "szie");
    let before = report(&project.db);
    assert_eq!(project.cost_of("d3.cue", "items", "\n\nitems"), 0);
    assert_ne!(report(&project.db), before);
    assert_eq!(report(&project.db), project.fresh_report());
}

#[test]
fn an_edit_evaluates_only_what_read_it() {
    let mut project = Project::new();
    assert_eq!(project.cost_of("d3.cue", "size: 2", "size: 3"), 1);
    project.cost_of("d4.cue", "size: 2", "size: items.i3.size");
    assert_eq!(project.cost_of("d3.cue", "size: 3", "size: 4"), 2);
    assert_eq!(project.cost_of("lib/lib.cue", "3", "4"), 0);
    assert!(project.cost_of("a.cue", "*1", "*2") >= DATA_FILES);
}

#[test]
fn a_new_sibling_leaves_the_other_units_alone() {
    let mut project = Project::new();
    assert!(project.cost_of("d3.cue", "items: i3", "items: new: name: \"n\"\nitems: i3") < DATA_FILES / 2);
}

#[test]
fn random_edits_give_what_a_fresh_database_gives() {
    let replacements = [
        ("size: 2", "size: \"big\""),
        ("size: 2", "size: items.i1.size + 1"),
        ("size: 2", "size: lib.size"),
        ("size: 2", "if items.i2.size > 1 {extra: 1}"),
        ("size:", "szie:"),
        ("size: 3", "size: true"),
        ("name:", "// name:"),
        ("name!", "name?"),
        ("package p\n", "package p\nimport \"m.test/lib\"\n"),
        ("package p\n", "package q\n"),
        ("import \"m.test/lib\"\n", ""),
        ("items: i", "items: i1: lib.#Extra\nitems: i"),
        ("items: i", "copies: {for k, v in items {(k): v.name & \"n1\"}}\nitems: i"),
        ("items: i", "items: j"),
        ("{", "{\n...\n"),
        ("}", ""),
        ("\n", "\n\n"),
    ];
    let mut faulty_states = 0;
    for seed in 0..4 {
        let (mut project, mut random) = (Project::new(), fastrand::Rng::with_seed(seed));
        for step in 0..30 {
            let number = random.usize(..DATA_FILES + 2);
            let name = random
                .choice([&format!("d{number}.cue"), &format!("d{}.cue", number % 3), "a.cue", "lib/lib.cue"])
                .unwrap()
                .to_owned();
            let (old, new) = random.choice(replacements).unwrap();
            let edited = project.files.get(&name).map(|text| text.replacen(old, new, 1));
            match (random.u32(..10), edited) {
                (0, _) if name != "a.cue" => project.save(&name, None),
                (1, _) | (_, None) => {
                    project.save(&name, Some(if name == "a.cue" { SCHEMA.into() } else { data(number) }))
                }
                (2 | 3, edited) => project.save(&name, edited),
                (_, Some(edited)) => project.type_in(&name, edited),
            }
            let found = report(&project.db);
            assert_eq!(found, project.fresh_report(), "seed {seed}, step {step}");
            faulty_states += usize::from(!found.is_empty());
        }
    }
    assert!(faulty_states > 60, "{faulty_states}");
}
