//! From paths to instances: which files form a package, and what its imports and attributes bring in.
//!
//! Which files belong to a package is read from their headers, so an edit to a body does not change it.

pub(crate) mod conditions;

pub(crate) mod imports;

mod dependencies;
mod language;
mod module;
pub(crate) mod module_check;
#[cfg(test)]
mod module_tests;
pub(crate) mod package;
pub(crate) mod tags;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub use dependencies::{dependency_roots, is_downloaded};
pub(crate) use imports::import_path_of;
pub use imports::{
    ImportError, ImportPath, absent_module, advises_tidy, find_import, resolve_import, transitive_imports,
};

pub(crate) use language::version_named;
pub use language::{Authority, dialect, language_version};
pub use module::{Module, module_of, module_root};
pub(crate) use package::{VENDOR_FOLDERS, cue_files, is_source, is_tool, schema_import, translated_part, translation};
pub use package::{files_left_out, instance_files, instance_of, instance_of_files, instance_of_schema, packages_in};
pub(crate) use package::{folders_below, parts_below};
pub use tags::variable_tag;

use crate::db::{Db, File, Options};

use crate::ir::mix;

/// One package as `cue` builds it, or files that are taken together.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Instance {
    pub source: Source,
    /// The root of the module whose dependencies decide what an import means, for imported packages too.
    pub main_module: Option<PathBuf>,
    /// The tags that `@if` sees.
    pub conditions: Vec<String>,
    /// `key=value` and shorthands, for `@tag`. An imported package has none.
    pub tags: Vec<String>,
    /// Files whose language version nothing states have the newest, as in `cue`.
    #[returns(copy)]
    assumes_newest: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// A package under `cue.mod/{gen,pkg,usr}` is known by its folder under `gen`.
    Package {
        folder: PathBuf,
        name: String,
        extra: Extra,
    },
    Files(Vec<File>),
    /// A standard package, by its import path.
    Library(&'static str),
    /// A schema in another language, with the files that it refers to.
    Schema(File, crate::schema::Kind),
}

/// Files that `cue` leaves out of a package, but that are checked with it when they are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extra {
    None,
    Tools,
    Tests,
    File(File),
}

impl Instance {
    pub(crate) fn of(
        db: &dyn Db,
        source: Source,
        main_module: Option<PathBuf>,
        conditions: &[String],
        tags: &[String],
    ) -> Instance {
        Instance::new(db, source, main_module, conditions, tags, false)
    }

    pub(crate) fn as_newest(self, db: &dyn Db) -> Instance {
        Instance::new(db, self.source(db), self.main_module(db), self.conditions(db), self.tags(db), true)
    }

    /// How the project wants it checked.
    pub(crate) fn options(self, db: &dyn Db) -> Options {
        self.folder(db).map_or_else(Options::default, |folder| db.options(folder))
    }

    /// Tells this package's hidden names from those of others.
    pub fn key(self, db: &dyn Db) -> u64 {
        match self.source(db) {
            Source::Package { folder, name, .. } => {
                mix(hash_bytes(folder.as_os_str().as_encoded_bytes()), hash_bytes(name.as_bytes()))
            }
            Source::Files(_) => 1,
            Source::Schema(file, _) => hash_bytes(file.path(db).as_os_str().as_encoded_bytes()),
            Source::Library(path) => hash_bytes(path.as_bytes()),
        }
    }

    /// The same instance in another database.
    pub fn copy(self, from: &dyn Db, to: &dyn Db) -> Instance {
        let copy = |file: &File| to.file(file.path(from));
        let mut source = self.source(from).clone();
        match &mut source {
            Source::Package { extra: Extra::File(file), .. } | Source::Schema(file, _) => *file = copy(file),
            Source::Files(files) => *files = files.iter().map(copy).collect(),
            Source::Package { .. } | Source::Library(_) => {}
        }
        Instance::new(
            to,
            source,
            self.main_module(from),
            self.conditions(from),
            self.tags(from),
            self.assumes_newest(from),
        )
    }

    /// The folder of the package, or of the first file.
    pub fn folder(self, db: &dyn Db) -> Option<&std::path::Path> {
        match self.source(db) {
            Source::Package { folder, .. } => Some(folder),
            Source::Files(files) => files.first()?.path(db).parent(),
            Source::Schema(file, _) => file.path(db).parent(),
            Source::Library(_) => None,
        }
    }
}

pub(crate) fn hash_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |hash, &byte| mix(hash, byte.into()))
}
