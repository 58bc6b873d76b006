use super::Trimmer;
use crate::db::Database;
use crate::testing::MODULE;
use crate::{inspect, load};

const SCHEMA: &str = "#S: {\n\tkind: \"S\"\n\tname: string\n\tport: *80 | int\n\ttls: on: *false | bool\n\
                      \ttags: *[\"a\"] | [...string]\n\tsize?: *1 | int\n}\n";

/// `a.cue` after trimming, with every package of the fixture watching.
fn trimmed(fixture: &str, others: &[&str]) -> String {
    let db = Database::from_fixture(fixture);
    let package = |name: &str| load::instance_of(&db, db.fixture_file(name));
    let (file, mut trimmer) = (db.fixture_file("a.cue"), Trimmer::new(&db));
    trimmer.add(package("a.cue"), &[file], || ["a.cue"].iter().chain(others).map(|it| package(it)).collect()).unwrap();
    trimmer.texts().pop().map_or_else(|| file.text(&db).to_string(), |changed| changed.1)
}

#[track_caller]
fn check(before: &str, after: &str) {
    assert_eq!(trimmed(&format!("{SCHEMA}{before}"), &[]).strip_prefix(SCHEMA), Some(after));
}

#[track_caller]
fn stays(text: &str) {
    assert_eq!(trimmed(text, &[]), text);
}

#[test]
fn what_a_constraint_or_a_default_gives_goes() {
    let data = "x: #S & {\n\tkind: \"S\"\n\tname: \"n\"\n\tport: 80\n\ttls: on: false\n\ttags: [\"a\"]\n}\n";
    check(data, "x: #S & {\n\tname: \"n\"\n}\n");
    check("x: [...#S] & [{name: \"n\", port: 80}]\n", "x: [...#S] & [{name: \"n\"}]\n");
    check("x: [string]: #S & {name: \"n\"}\nx: a: port: 80\n", "x: [string]: #S & {name: \"n\"}\nx: a: {}\n");
    assert_eq!(trimmed("a: 1\nb: 2\na: 1\n", &[]), "a: 1\nb: 2\n");
}

#[test]
fn comments_stay_and_document_nothing_else() {
    check(
        "x: #S & {\n\t// Above.\n\tkind: \"S\"\n\tname: \"n\"\n\tport: 80 // Beside.\n\tsize: 2\n}\n",
        "x: #S & {\n\t// Above.\n\n\tname: \"n\"\n\t// Beside.\n\n\tsize: 2\n}\n",
    );
}

#[test]
fn a_formatted_file_stays_formatted_and_keeps_its_line_breaks() {
    let schema = "#S: {\r\n\tlonger: *1 | int\r\n\ta:      int\r\n}\r\n";
    let data = "x: #S & {\r\n\tlonger: 1\r\n\ta:      2\r\n}\r\n";
    assert_eq!(trimmed(&format!("{schema}{data}"), &[]), format!("{schema}x: #S & {{\r\n\ta: 2\r\n}}\r\n"));
}

#[test]
fn what_the_export_needs_stays() {
    stays(&format!("{SCHEMA}x: #S & {{name: \"n\", port: 81, size: 1}}\n"));
    stays("#U: {k: \"a\", n: 1} | {k: \"b\"}\nx: #U & {k: \"a\"}\n");
    stays("#S: {n: *1 | int}\nx: #S & {n: 1 @keep()}\n");
    stays("#S: {n: *1 | int, m: int}\nn: 5\nx: #S & {n: 1, m: n}\n");
    stays("#S: {n: *1 | int}\nx: #S & {n: 1}\ny: *(x & {n: 2}) | \"other\"\n");
}

#[test]
fn an_importer_has_its_say() {
    let own = "package p\n#S: {n: *1 | int}\nx: #S & {n: 1}\n";
    let user = "-- u/u.cue --\npackage u\nimport \"m.test:p\"\ny: *(p.x & {n: 2}) | 0\n";
    assert_eq!(trimmed(&format!("{MODULE}{user}-- a.cue --\n{own}"), &["u/u.cue"]), own);
}

#[test]
fn random_data_keeps_its_export() {
    let fields = ["k: \"a\"", "n: 1", "m: 2", "m: 3", "s: t: 1", "s: u: 1", "l: [1]", "o: 1", "c: true", "d: 1"];
    let schema = "#A: {k: \"a\", n: *1 | int, m: *(n + 1) | int, s: {t: *1 | int, u?: 1}, l: *[1] | [...], o?: *1 | int, \
                  c: *true | bool, if c {d: *1 | int}}\n#B: {k: \"b\", ...}\n";
    let (mut random, mut shortened) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..150 {
        let mut text = schema.to_owned();
        for label in ["x", "y"] {
            let mut chosen = random.choose_multiple(fields, 5);
            random.shuffle(&mut chosen);
            let base = ["#A", "(#A | #B)", "(*#B | #A)", if label == "y" { "x" } else { "#A" }][random.usize(..4)];
            text.push_str(&format!("{label}: {base} & {{{}}}\n", chosen.join([", ", "\n"][random.usize(..2)])));
        }
        let export = |text: &str| {
            let db = Database::from_fixture(text);
            inspect::export(&db, load::instance_of(&db, db.fixture_file("a.cue")), None).ok()
        };
        let after = trimmed(&text, &[]);
        assert_eq!(export(&after), export(&text), "{text}\n{after}");
        shortened += usize::from(after.len() < text.len() && export(&text).is_some());
    }
    assert!(shortened > 30, "{shortened}");
}
