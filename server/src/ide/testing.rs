//! Fixtures for the tests of features: `$0` is the cursor, and `«` and `»` mark ranges.

use cue_semantics::db::{Database, File};
use cue_semantics::inspect::Place;
use cue_semantics::load;
use cue_syntax::{TextRange, TextSize};

use super::source::Source;

pub const MODULE: &str = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.17.0\"\n";

pub struct Fixture {
    pub db: Database,
    /// The file with the cursor, or else `a.cue`.
    pub file: File,
    pub offset: TextSize,
    pub marked: Vec<Place>,
}

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        let clean = |text: &str| text.replace("$0", "").replace(['«', '»'], "");
        let db = Database::from_fixture(&clean(text));
        let place = |at: usize| {
            let before = format!("\n-- a.cue --\n{}", clean(&text[..at]));
            let (name, inside) = before.rsplit_once("\n-- ").unwrap().1.split_once(" --\n").unwrap();
            (db.fixture_file(name), TextSize::of(inside))
        };
        let (file, offset) = text.find("$0").map_or((db.fixture_file("a.cue"), 0.into()), place);
        let pairs =
            text.match_indices('«').zip(text.match_indices('»')).map(|(start, end)| (place(start.0), place(end.0)));
        let marked = pairs.map(|(start, end)| (start.0, TextRange::new(start.1, end.1))).collect();
        Fixture { db, file, offset, marked }
    }

    pub fn source(&self) -> Source<'_> {
        self.source_of(self.file)
    }

    pub fn source_of(&self, file: File) -> Source<'_> {
        Source::new(&self.db, load::instance_of(&self.db, file), file)
    }
}
