//! What a file may say: its module's language version, and its experiments.

use crate::db::{Db, File};
use crate::load::{self, Version};

/// Each experiment that a file can name, with the language version that brought it.
pub const EXPERIMENTS: &[(&str, Version)] = &[
    ("aliasv2", Version::minor(15)),
    ("explicitopen", Version::minor(15)),
    ("shortcircuit", Version::minor(17)),
    ("structcmp", Version::minor(14)),
    ("try", Version::minor(16)),
];

/// The reference keeps these for its own tests. They change nothing.
const INERT_EXPERIMENTS: &[&str] = &["testing", "accepted_"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub version: Version,
    pub alias_v2: bool,
    pub explicit_open: bool,
    pub short_circuit: bool,
    pub struct_cmp: bool,
    pub try_clauses: bool,
    /// The file has `@extern(embed)`.
    pub embeds: bool,
}

impl Dialect {
    /// Before any of the file's attributes.
    pub(super) fn of_module(db: &dyn Db, file: File) -> Dialect {
        let version = *language_version(db, db.folder(file.path(db).parent().unwrap_or(file.path(db))));
        Dialect {
            version,
            alias_v2: false,
            explicit_open: false,
            short_circuit: false,
            struct_cmp: version >= Version::minor(15),
            try_clauses: false,
            embeds: false,
        }
    }

    pub fn of(db: &dyn Db, file: File) -> Dialect {
        let mut dialect = Dialect::of_module(db, file);
        for text in &load::header(db, file).attributes {
            let (name, body) = cue_syntax::attribute::split(text);
            dialect.apply(name, body);
        }
        dialect
    }

    /// Takes in an attribute from the top of the file, and says what is wrong with it.
    pub(super) fn apply(&mut self, attribute: &str, body: &str) -> Option<String> {
        match attribute {
            "experiment" => {
                body.split(',').map(str::trim).filter_map(|entry| self.switch(entry)).reduce(|first, _| first)
            }
            "extern" => {
                self.embeds |=
                    cue_syntax::attribute::arguments(body).first().is_some_and(|kind| kind.value() == "embed");
                None
            }
            _ => None,
        }
    }

    /// Turns an experiment on, and says what is wrong with that.
    pub(crate) fn switch(&mut self, name: &str) -> Option<String> {
        let flag = match name {
            "aliasv2" => &mut self.alias_v2,
            "explicitopen" => &mut self.explicit_open,
            "shortcircuit" => &mut self.short_circuit,
            "structcmp" => &mut self.struct_cmp,
            "try" => &mut self.try_clauses,
            other if other.is_empty() || INERT_EXPERIMENTS.contains(&other) => return None,
            _ => {
                let known: Vec<&str> = EXPERIMENTS.iter().map(|experiment| experiment.0).collect();
                return Some(format!("unknown experiment {name:?}; there are {}", known.join(", ")));
            }
        };
        *flag = true;
        let since = EXPERIMENTS.iter().find(|experiment| experiment.0 == name)?.1;
        (self.version < since).then(|| self.too_old(&format!("the experiment `{name}`"), since))
    }

    pub(super) fn too_old(&self, feature: &str, since: Version) -> String {
        format!("{feature} needs language version {since}, but cue.mod/module.cue says {}", self.version)
    }
}

#[salsa::tracked]
fn language_version(db: &dyn Db, folder: crate::db::Folder) -> Version {
    load::module_of(db, folder.path(db)).and_then(|module| module.language).unwrap_or(Version::CURRENT)
}
