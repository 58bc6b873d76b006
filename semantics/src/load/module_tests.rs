use super::instance_of;
use crate::db::Database;
use crate::testing::{MODULE, check, diagnostics};

const LIB: &str = "deps: \"d.test/lib@v1\": {v: \"v1.0.0\", default: true}\n";

/// The cache is laid out as `cue mod tidy` leaves it.
fn with_dependencies(dependencies: &str, local: &str, source: &str) -> String {
    let cached = |module: &str, dependencies: &str, body: &str| {
        let (path, name) = (module.split('.').take(2).collect::<Vec<_>>().join("."), module.split(['/', '@']).nth(1));
        let name = name.unwrap().replace("fork", "lib");
        format!(
            "-- .cache/{module}/cue.mod/module.cue --\nmodule: \"{path}\"\nlanguage: version: \"v0.17.0\"\n\
             {dependencies}\n-- .cache/{module}/x.cue --\npackage {name}\n{body}\n"
        )
    };
    let local = if local.is_empty() { String::new() } else { format!("-- cue.mod/local-module.cue --\n{local}\n") };
    [
        format!("{MODULE}{dependencies}\n{local}-- a.cue --\npackage p\n{source}\n"),
        cached("d.test/base@v0.1.0", "", "v: 1"),
        cached("d.test/base@v0.2.0", "", "v: 2"),
        cached("d.test/lib@v1.0.0", "deps: \"d.test/base@v0\": v: \"v0.1.0\"", "import \"d.test/base\"\nv: base.v"),
        cached("d.test/lib@v2.0.0-rc.1", "", "v: 20"),
        cached("d.test/fork@v1.3.0", "", "v: 13"),
        "-- own/cue.mod/module.cue --\nmodule: \"d.test/lib@v1\"\n-- own/x.cue --\npackage lib\nv: 7".to_owned(),
    ]
    .concat()
}

#[test]
fn versions_and_replacements_choose_a_dependency() {
    let (one, fork) = (LIB, "deps: \"d.test/fork@v1\": {v: \"v1.3.0\", default: true}");
    let both = format!("{one}deps: \"d.test/lib@v2\": v: \"v2.0.0-rc.1\"");
    let raised = format!("{one}deps: \"d.test/base@v0\": v: \"v0.2.0\"");
    let replaced = |by: &str| format!("deps: \"d.test/lib@v1\": replaceWith: \"{by}\"\n");
    for (dependencies, local, import, value) in [
        (&*both, String::new(), "d.test/lib", 1),
        (&both, String::new(), "d.test/lib@v2", 20),
        (&raised, String::new(), "d.test/lib", 2),
        (one, replaced("./own"), "d.test/lib", 7),
        (one, replaced("d.test/fork@v1.3.0"), "d.test/lib", 13),
        (one, replaced("d.test/fork@v1") + fork, "d.test/lib", 13),
        (one, replaced("d.test/fork@v1.1.0") + fork, "d.test/lib", 13),
        (one, replaced("d.test/fork") + fork, "d.test/lib", 13),
        ("deps: \"d.test/lib\": v: \"v1.0.0\"", String::new(), "d.test/lib", 1),
    ] {
        let source = format!("import \"{import}\"\nwrong: lib.v & 0 //! conflict 0 {value}");
        check(&with_dependencies(dependencies, &local, &source));
    }
}

#[test]
fn a_missing_dependency_costs_one_diagnostic() {
    let source = "import \"d.test/lib\" //! unresolved \"d.test/lib\" tidy\n\
                  a: lib.#A & {b: lib.v}\n#C: {}\nc: #C & {d: 1} //! not-allowed d";
    check(&with_dependencies("deps: \"d.test/lib@v1\": v: \"v1.9.0\"", "", source));
}

#[test]
fn the_module_file_is_judged_too() {
    let module = |text: &str| check(&format!("-- cue.mod/module.cue --\n{text}\n-- a.cue --\na: 1"));
    module("module: \"m.test\" //! syntax \"m.test\" version");
    module("module: \"m.test\"\nlanguage: version: \"v0.17.0\"\ndep: {} //! not-allowed dep `deps`");
    module("module: \"m.test\"\nlanguage: version: \"v0.7.0\" //! syntax \"v0.7.0\" oldest");
    for (path, said) in
        [("m.test/Name", "lower-case"), ("m.test/a..b", "between"), ("name", "domain"), ("m.test@1", "major")]
    {
        module(&format!("language: version: \"v0.17.0\"\nmodule: \"{path}\" //! syntax \"{path}\" {said}"));
    }
}

#[test]
fn a_module_that_only_a_dependency_lists_can_be_imported_by_its_major_version() {
    check(&with_dependencies(LIB, "", "import \"d.test/base@v0\"\nv: base.v & 1"));
    check(&with_dependencies(LIB, "", "import \"d.test/base\" //! unresolved \"d.test/base\" tidy\nv: base.v"));
}

#[test]
fn each_way_to_miss_a_dependency_has_its_own_advice() {
    let import = |said: &str| format!("import \"d.test/lib\" //! unresolved \"d.test/lib\" {said}\nv: lib.v");
    let majors = "deps: \"d.test/lib@v1\": v: \"v1.0.0\"\ndeps: \"d.test/lib@v2\": v: \"v2.0.0-rc.1\"";
    check(&with_dependencies(majors, "", &import("default -tidy")));
    check(&with_dependencies(LIB, "deps: {}", &import("no␣dependency")));
    let gone = "deps: \"d.test/lib@v1\": replaceWith: \"./gone\" //! syntax \"./gone\" no␣module";
    check(&with_dependencies(LIB, gone, &import("replaces -download")));
    check(&(with_dependencies(LIB, "", &import("download")) + "\n-- download/d.test/lib/@v/v1.0.0.partial --\n"));
    check(&(with_dependencies(LIB, "", &import("ambiguous")) + "\n-- cue.mod/pkg/d.test/lib/x.cue --\npackage lib"));
}

#[test]
fn dependencies_are_judged_in_both_module_files() {
    let other = "deps: \"d.test/lib@v2\": {v: \"v2.0.0\", default: true} //! syntax true one";
    for (published, local) in [
        ("deps: \"d.test/lib@v1\": {v: \"v1.0.0\", defualt: true} //! not-allowed defualt `default`", ""),
        ("deps: \"d.test/lib@v1\": v: \"v2.0.0\" //! syntax \"v2.0.0\" v1", ""),
        ("deps: \"d.test/lib@v1\": v: \"v1.0\" //! syntax \"v1.0\" full", ""),
        ("deps: \"d.test/lib@v1\": replaceWith: \"./own\" //! syntax \"./own\" local-module.cue", ""),
        ("source: kind: \"svn\" //! syntax \"svn\" git", ""),
        (&format!("{} //! syntax true one\n{other}", LIB.trim()), ""),
        (LIB, "deps: ) //! syntax )"),
        (LIB, "module: \"n.test\" //! syntax \"n.test\" module.cue"),
        (LIB, "deps: \"d.test/lib@v1\": replace: \"./own\" //! not-allowed replace `replaceWith`"),
        (LIB, "deps: \"d.test/base@v0\": replaceWith: \"./own\" //! syntax \"./own\" d.test/lib@v1"),
    ] {
        check(&with_dependencies(published, local, ""));
    }
}

#[test]
fn a_dependency_has_the_versions_of_the_project_that_it_was_opened_from() {
    let fixture = with_dependencies(&format!("{LIB}deps: \"d.test/base@v0\": v: \"v0.2.0\""), "", "");
    let mut db = Database::from_fixture(&fixture.replace(".cache/d.test/base@v0.1.0", "elsewhere"));
    let (file, project) = (db.fixture_file(".cache/d.test/lib@v1.0.0/x.cue"), db.fixture_file("a.cue"));
    assert_eq!(diagnostics(&db, file).len(), 1);
    let folder = project.path(&db).parent().unwrap().to_owned();
    db.note_project_folder(&folder);
    assert_eq!(instance_of(&db, file).main_module(&db), &Some(folder));
    assert!(diagnostics(&db, file).is_empty());
}
