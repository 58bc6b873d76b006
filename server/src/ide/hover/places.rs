//! Short names for files and fields.

use std::ffi::OsStr;

use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, Place, Step};

use crate::ide::lines::line_number;
use crate::ide::markup::Style;

const LONGEST_PATH: usize = 44;

/// Names a file with enough of its path to tell it from the others on a page.
pub struct Links<'a> {
    db: &'a Database,
    style: Style<'a>,
    home: Option<File>,
    files: Vec<File>,
}

impl<'a> Links<'a> {
    pub fn new(db: &'a Database, style: Style<'a>, home: Option<File>, named: impl Iterator<Item = Place>) -> Self {
        let mut files = Vec::from_iter(named.map(|place| place.0).chain(home));
        files.dedup();
        Links { db, style, home, files }
    }

    pub fn to(&self, place: Place) -> String {
        let line = line_number(self.db, place);
        self.style.link(&format!("{}:{line}", self.name(place.0)), place.0, line)
    }

    fn name(&self, file: File) -> String {
        let ending = |file: File, count: usize| Vec::from_iter(file.path(self.db).iter().rev().take(count));
        let is_version = |name: &OsStr| {
            name.to_str().and_then(|it| it.strip_prefix('v')).is_some_and(|it| it.starts_with(char::is_numeric))
        };
        let folder = file.path(self.db).parent();
        let above =
            self.home.map_or(Some(0), |home| home.path(self.db).ancestors().skip(1).position(|it| Some(it) == folder));
        let count = match above {
            Some(_) => 1,
            None => {
                let least = 2 + usize::from(folder.and_then(|it| it.file_name()).is_some_and(is_version));
                let is_telling = |count: &usize| {
                    self.files.iter().all(|&it| it == file || ending(it, *count) != ending(file, *count))
                };
                (least..file.path(self.db).iter().count()).find(is_telling).unwrap_or(least)
            }
        };
        let names = Vec::from_iter(ending(file, count).into_iter().rev().map(OsStr::to_string_lossy));
        "../".repeat(above.unwrap_or(0)) + &names.join("/").replace(char::is_control, " ")
    }
}

/// A long path keeps its first step, and its last ones.
pub fn short_path(path: &str) -> String {
    let Some(steps) = inspect::parse_path(path).filter(|_| path.len() > LONGEST_PATH) else { return path.to_owned() };
    let mut names = Vec::from_iter(steps.into_iter().map(|step| match step {
        Step::Identifier(name) => name,
        Step::Quoted(name) => cue_syntax::literal::quote(&name),
        Step::Index(index) => index.to_string(),
    }));
    while names.len() > 3 && names.iter().map(|name| name.len() + 1).sum::<usize>() > LONGEST_PATH {
        names.splice(1..3, ["…".to_owned()]);
    }
    names.join(".")
}
