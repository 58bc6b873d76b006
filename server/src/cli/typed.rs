//! Data and schema files among the arguments, with the qualifiers that `cue` has for them: `jsonschema: a.json`.

use std::path::Path;

use cue_semantics::db::{Database, Db, File, Status, normalize};
use cue_semantics::load::{self, Instance};
use cue_semantics::schema::{self, Kind};
use cue_semantics::{bound, source};

use super::Failure;

#[derive(Clone, Copy)]
pub(super) struct Typed<'a> {
    argument: &'a String,
    pub file: File,
    pub stated: Stated,
}

/// What the qualifier before a file says it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stated {
    Nothing,
    Data,
    Schema(Kind),
}

impl Typed<'_> {
    /// The kind of schema that it is by its qualifier or, with none, by its own word.
    pub fn kind(self, db: &Database) -> Option<Kind> {
        match self.stated {
            Stated::Nothing => schema::declared_kind(db, self.file),
            Stated::Data => None,
            Stated::Schema(kind) => Some(kind),
        }
    }
}

/// The files that exist and are not CUE, and all other arguments. A qualifier holds up to the next one.
pub(super) fn split<'a>(
    db: &Database,
    cwd: &Path,
    arguments: &'a [String],
) -> Result<(Vec<Typed<'a>>, Vec<String>), Failure> {
    let (mut files, mut others, mut stated) = (Vec::new(), Vec::new(), Stated::Nothing);
    for argument in arguments {
        if let Some(qualifier) = qualifier(argument) {
            stated = qualifier;
            continue;
        }
        let path = normalize(&cwd.join(argument));
        let is_foreign = source::data_format(&path).is_some() || matches!(stated, Stated::Schema(_));
        if is_foreign && !db.folder(&path).exists(db) && *db.file(&path).status(db) != Status::Missing {
            files.push(Typed { argument, file: db.file(&path), stated });
        } else {
            others.push(argument.clone());
        }
    }
    match arguments.last().filter(|last| qualifier(last).is_some()) {
        Some(last) => Err(Failure::Call(format!("{last} must be followed by a file"))),
        None => Ok((files, others)),
    }
}

/// The schemas that are not CUE, and the other arguments. A file that is bound is data, whatever it holds. Beside CUE,
/// so are OpenAPI files and CRDs, and a JSON Schema that is the only file.
pub(super) fn schemas_among(
    db: &Database,
    cwd: &Path,
    arguments: &[String],
) -> Result<(Vec<Instance>, Vec<String>), Failure> {
    let (files, mut others) = split(db, cwd, arguments)?;
    let (has_cue, has_data) = (!others.is_empty(), files.iter().any(|file| file.kind(db).is_none()));
    let mut schemas = Vec::new();
    for typed in files {
        let is_meant = |&kind: &Kind| {
            let may_be = !has_cue || kind == Kind::JsonSchema && has_data;
            typed.stated != Stated::Nothing || may_be && !bound::is_bound(db, typed.file)
        };
        match typed.kind(db).filter(is_meant) {
            Some(kind) => schemas.push(load::instance_of_schema(db, typed.file, kind)),
            None => others.push(typed.argument.clone()),
        }
    }
    Ok((schemas, others))
}

fn qualifier(argument: &str) -> Option<Stated> {
    let mut words = argument.strip_suffix(':')?.split('+');
    match words.clone().find_map(Kind::named) {
        Some(kind) => Some(Stated::Schema(kind)),
        None if argument == "cue:" => Some(Stated::Nothing),
        None => words.all(|word| matches!(word, "data" | "json" | "jsonl" | "yaml" | "toml")).then_some(Stated::Data),
    }
}
