use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Instance, instance_files, instance_of, resolve_import};
use crate::db::{Database, Entry, EntryKind, FileSystem, MemoryFileSystem};
use crate::project::resolve_inputs;
use crate::testing::{MODULE, check_static as check};

fn names(db: &Database, instance: Instance) -> String {
    let name =
        |file: &crate::db::File| file.path(db).strip_prefix(MemoryFileSystem::ROOT).unwrap().display().to_string();
    instance_files(db, instance).iter().map(name).collect::<Vec<_>>().join(" ")
}

fn package_files(paths: &[&str]) -> String {
    MODULE.to_owned() + &paths.iter().map(|path| format!("-- {path} --\npackage p\n")).collect::<String>()
}

#[test]
fn a_package_spans_parent_folders() {
    let db = Database::from_fixture(&package_files(&["z.cue", "d/b.cue", "d/a.cue", "d/_c.cue", "d/x_tool.cue"]));
    assert_eq!(names(&db, instance_of(&db, db.fixture_file("d/b.cue"))), "z.cue d/a.cue d/b.cue");
    assert_eq!(names(&db, instance_of(&db, db.fixture_file("d/x_tool.cue"))), "z.cue d/a.cue d/b.cue d/x_tool.cue");
}

#[test]
fn an_open_file_meets_its_own_condition() {
    let db = Database::from_fixture("-- a.cue --\n@if(x)\npackage p\n-- b.cue --\n@if(!x)\npackage p\n");
    assert_eq!(names(&db, instance_of(&db, db.fixture_file("a.cue"))), "a.cue");
    assert_eq!(names(&db, instance_of(&db, db.fixture_file("b.cue"))), "b.cue");
}

#[test]
fn imports_are_found_in_the_module_its_vendor_folders_and_the_cache() {
    let files = package_files(&["a.cue", "d/a.cue", "cue.mod/gen/v.test/p/a.cue", "cue.mod/usr/v.test/p/b.cue"]);
    let cached = "-- .cache/d.test/!q@v1.2.0/cue.mod/module.cue --\n-- .cache/d.test/!q@v1.2.0/p/a.cue --\npackage p\n";
    let deps = "deps: \"d.test/Q@v1\": v: \"v1.2.0\"\nlanguage";
    let db = Database::from_fixture(&(files.replacen("language", deps, 1) + cached));
    let file = db.fixture_file("a.cue");
    let imported = |path| names(&db, resolve_import(&db, instance_of(&db, file), file, path).unwrap());
    assert_eq!(imported("m.test/d:p"), "a.cue d/a.cue");
    assert_eq!(imported("v.test/p"), "cue.mod/gen/v.test/p/a.cue cue.mod/usr/v.test/p/b.cue");
    assert_eq!(imported("d.test/Q/p@v1"), ".cache/d.test/!q@v1.2.0/p/a.cue");
}

#[test]
fn bad_imports() {
    let import = |line: &str, rest: &str| check(&format!("{MODULE}-- a.cue --\npackage p\nimport b {line}\nb\n{rest}"));
    import("\"x.test/b\" //! unresolved \"x.test/b\" tidy", "");
    import("\"json\" //! unresolved \"json\" encoding/json", "");
    import("\"m.test/b\" //! unresolved \"m.test/b\" m.test/b:c", "-- b/b.cue --\npackage c");
    for (path, said) in
        [("m.test/é", "ASCII"), ("m.test/Aux.b", "Windows"), ("m.test/a~1", "Windows"), ("m.test@v0.1.0", "major")]
    {
        import(&format!("\"{path}\" //! unresolved \"{path}\" {said}"), "");
    }
    import("\"m.test/b\"", "-- b/b.cue --\npackage b\n-- b/cue.mod/notes.txt --");
    let copies = "-- b/b.cue --\npackage b\n-- cue.mod/pkg/m.test/b/b.cue --\npackage b";
    import("\"m.test/b\" //! unresolved \"m.test/b\" ambiguous cue.mod/pkg/m.test/b", copies);
    let back = "-- b/b.cue --\npackage b\nimport \"m.test:p\" //! unresolved \"m.test:p\" cycle\np";
    import("\"m.test/b\" //! unresolved \"m.test/b\" cycle", back);
}

#[test]
fn bad_attributes() {
    let attribute =
        |line: &str| check(&format!("{MODULE}-- a.cue --\n@extern(embed)\npackage p\n{line}\n-- b.json --\n{{"));
    attribute("a: _ @embed(file=\"../b.json\") //! invalid @embed(file=\"../b.json\") down");
    attribute("a: _ @embed(glob=*.yaml) //! invalid @embed(glob=*.yaml) matches");
    attribute("a: _ @embed(glob=*.json) //! syntax @embed(glob=*.json) b.json");
    attribute("a: _ @embed(file=b.json,type=text)");
    attribute("a: _ @embed(file=b.json,type=txt) //! invalid @embed(file=b.json,type=txt) type=text");
    attribute("a: _ @embed(file=b.json,type=data) //! syntax @embed(file=b.json,type=data) b.json");
    attribute("a: _ @embed(glob=cue.m*,type=text)");
    attribute("a?: _ @tag(a) //! syntax @tag(a) optional");
}

#[test]
fn command_line_inputs() {
    let db = Database::from_fixture(&package_files(&[
        "d/a.cue",
        "d/e/a.cue",
        "_f/a.cue",
        "g/cue.mod/a.cue",
        "g/a.cue",
        "testdata/a.cue",
    ]));
    let resolve = |argument: &str, tags: &[String]| {
        let inputs = resolve_inputs(&db, Path::new(MemoryFileSystem::ROOT), &[argument.into()], tags);
        (
            inputs.instances.iter().map(|&found| names(&db, found)).collect::<Vec<_>>().join(", "),
            inputs.problems.len() + inputs.unused_tags.len(),
        )
    };
    assert_eq!(resolve("./...", &[]), ("d/a.cue, d/a.cue d/e/a.cue".into(), 0));
    assert_eq!(resolve("./d...", &[]), resolve("./...", &[]));
    assert_eq!(resolve("./.../e", &[]).0, "d/a.cue d/e/a.cue");
    assert_eq!(resolve("./testdata/...", &[]).0, "testdata/a.cue");
    assert_eq!(resolve("d/e/a.cue", &[]), ("d/e/a.cue".into(), 0));
    assert_eq!(resolve("m.test/d:p", &[]), ("d/a.cue".into(), 0));
    assert_eq!(resolve("./d:q", &[]).1, 1);
    assert_eq!(resolve("./d", &["unknown=1".into()]).1, 1);
}

#[test]
fn membership_follows_the_disk_and_the_editor_but_not_a_file_s_body() {
    let system = Arc::new(MemoryFileSystem::from_fixture("package p"));
    let mut db = Database::logging(system.clone());
    let path = |name| Path::new(MemoryFileSystem::ROOT).join(name);
    let instance = instance_of(&db, db.fixture_file("a.cue"));
    assert_eq!(names(&db, instance), "a.cue");
    system.write(&path("b.cue"), "package p");
    db.refresh(&path("b.cue"));
    db.set_unsaved(&path("c.cue"), Some("package p".into()));
    assert_eq!(names(&db, instance), "a.cue b.cue c.cue");
    db.take_executed();
    db.set_unsaved(&path("c.cue"), Some("package p\na: 1".into()));
    names(&db, instance);
    assert_eq!(db.take_executed(), ["header"]);
    db.set_unsaved(&path("c.cue"), None);
    assert_eq!(names(&db, instance), "a.cue b.cue");
}

#[test]
fn an_embedded_json_schema_must_be_well_formed() {
    let embeds = |marker: &str, schema: &str| {
        let source = format!("@extern(embed)\npackage p\na: _ @embed(file=s.json,type=jsonschema){marker}");
        check(&format!("{MODULE}-- a.cue --\n{source}\n-- s.json --\n{schema}"));
    };
    embeds("", r#"{"properties": {"title": true, "a": {"items": [{"type": ["null"]}]}}, "x-title": 1}"#);
    let marker = " //! syntax @embed(file=s.json,type=jsonschema)";
    embeds(&format!("{marker} `required` list"), r#"{"anyOf": [{"properties": {"a": {"required": true}}}]}"#);
    embeds(&format!("{marker} JSON"), "{");
}

#[test]
fn a_tool_file_is_checked_with_its_package_and_its_tasks_lack_no_results() {
    let tool = "package p\nimport \"tool/exec\"\ncommand: a: {\n\
                good: exec.Run & {cmd: name, stdout: string}\n\
                next: exec.Run & {cmd: good.stdout, dir: 1} //! conflict 1\n}";
    let fixture = format!("-- a.cue --\npackage p\nname: \"ls\"\n-- a_tool.cue --\n{tool}");
    crate::testing::check_file("a_tool.cue", &fixture);
    let db = Database::from_fixture(&fixture);
    let inputs = resolve_inputs(&db, Path::new(MemoryFileSystem::ROOT), &["a_tool.cue".into()], &[]);
    assert_eq!(names(&db, inputs.instances[0]), "a.cue a_tool.cue");
}

/// Lists a crowd of other files and one that has vanished, and counts what is read.
struct Crowded(MemoryFileSystem, AtomicUsize);

impl FileSystem for Crowded {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.read(path)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let names = (0..100_000).map(|index| format!("{index}.json")).chain(["vanished.cue".into()]);
        let crowd = names.take_while(|_| path == Path::new(MemoryFileSystem::ROOT));
        Ok(self.0.list(path)?.into_iter().chain(crowd.map(|name| Entry { name, kind: EntryKind::File })).collect())
    }

    fn module_cache(&self) -> Option<std::path::PathBuf> {
        None
    }
}

#[test]
fn unrelated_files_are_not_read_and_a_vanished_one_does_no_harm() {
    let system = Arc::new(Crowded(MemoryFileSystem::from_fixture("package p\na: b"), AtomicUsize::new(0)));
    let db = Database::new(system.clone());
    assert_eq!(crate::testing::diagnostics(&db, db.fixture_file("a.cue")).len(), 1);
    assert!(system.1.load(Ordering::Relaxed) < 20);
}

/// As on Windows, which refuses some names outright.
struct Fussy(MemoryFileSystem);

impl FileSystem for Fussy {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        assert!(!path.to_str().unwrap().contains('<'), "{path:?}");
        self.0.read(path)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        assert!(!path.to_str().unwrap().contains('<'), "{path:?}");
        self.0.list(path)
    }

    fn module_cache(&self) -> Option<std::path::PathBuf> {
        None
    }
}

#[test]
fn the_disk_is_never_asked_for_a_name_that_we_made_up() {
    let fixture = "-- sub/a.cue --\nimport \"list\"\na: b\nc: list.Ascending";
    let db = Database::new(Arc::new(Fussy(MemoryFileSystem::from_fixture(fixture))));
    assert_eq!(crate::testing::diagnostics(&db, db.fixture_file("sub/a.cue")).len(), 1);
}
