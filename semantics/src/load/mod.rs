//! From paths to instances: which files form a package, and what its imports and attributes bring in.
//!
//! All that decides membership is read from file headers, so an edit to a file's body reruns nothing here.

pub(crate) mod conditions;
mod dependencies;
mod embed;
mod imports;
mod inputs;
mod json_schema;
mod language;
mod module;
mod module_check;
#[cfg(test)]
mod module_tests;
mod package;
mod tags;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub use dependencies::{dependency_roots, is_downloaded};
pub use embed::embedded_files;
pub(crate) use embed::{Embedder, embed_warning, embedders};
pub(crate) use imports::import_path_of;
pub use imports::{ImportError, ImportPath, advises_tidy, find_import, resolve_import, transitive_imports};
pub(crate) use inputs::folders_below;
pub use inputs::{Inputs, resolve_inputs, resolve_inputs_and_data};
pub(crate) use language::version_named;
pub use language::{Authority, dialect, language_version};
pub use module::{Module, module_of, module_root};
pub(crate) use package::{VENDOR_FOLDERS, cue_files, is_source, is_tool};
pub use package::{instance_files, instance_of, instance_of_files, packages_in};
pub use tags::variable_tag;

use crate::db::{Database, Db, File, in_parallel};
use crate::diagnostics::Diagnostic;
use crate::ir::{Expr, Injection, Site, mix};
use crate::lower;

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
    fn of(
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

    /// Tells this package's hidden names from those of others.
    pub fn key(self, db: &dyn Db) -> u64 {
        match self.source(db) {
            Source::Package { folder, name, .. } => {
                mix(hash_bytes(folder.as_os_str().as_encoded_bytes()), hash_bytes(name.as_bytes()))
            }
            Source::Files(_) => 1,
            Source::Library(path) => hash_bytes(path.as_bytes()),
        }
    }

    /// The same instance in another database.
    pub fn copy(self, from: &dyn Db, to: &dyn Db) -> Instance {
        let copy = |file: &File| to.file(file.path(from));
        let mut source = self.source(from).clone();
        match &mut source {
            Source::Package { extra: Extra::File(file), .. } => *file = copy(file),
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
            Source::Library(_) => None,
        }
    }
}

pub(crate) fn hash_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |hash, &byte| mix(hash, byte.into()))
}

#[derive(Clone, Copy, Debug)]
pub enum Injected<'db> {
    Value(&'db Expr),
    /// A tag with no value, or a file in a format that we cannot read.
    Unset,
    /// It has a static diagnostic.
    Failed,
}

/// What the `@tag` or `@embed` at a site adds to its field.
pub fn injected<'db>(db: &'db dyn Db, instance: Instance, site: Site, injection: &Injection) -> Injected<'db> {
    match injection_outcome(db, instance, site, injection.clone()) {
        Ok(Some(value)) => Injected::Value(value),
        Ok(None) => Injected::Unset,
        Err(_) => Injected::Failed,
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum InjectionError {
    /// To be shown at the attribute.
    Attribute(String),
    /// The embedded file does not parse.
    Data(Box<Diagnostic>),
}

#[salsa::tracked]
pub(crate) fn injection_outcome(
    db: &dyn Db,
    instance: Instance,
    site: Site,
    injection: Injection,
) -> Result<Option<Expr>, InjectionError> {
    match injection {
        Injection::Tag(body) => tags::value(&body, instance.tags(db), site).map_err(InjectionError::Attribute),
        Injection::Embed(body) => embed::value(db, site, &body),
    }
}

/// All that `cue` rejects before it evaluates, in the instance and in what it imports.
pub fn instance_diagnostics(db: &dyn Db, instance: Instance) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if let Some(root) = instance.main_module(db) {
        found.extend_from_slice(module_check::diagnostics(db, db.folder(root)));
    }
    for &file in instance_files(db, instance) {
        found.extend_from_slice(lower::static_diagnostics(db, instance, file));
    }
    for &imported in transitive_imports(db, instance).iter().filter(|&&imported| imported != instance) {
        found.extend_from_slice(imported_diagnostics(db, imported));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|diagnostic| seen.insert((diagnostic.file, diagnostic.range, diagnostic.code)));
    found
}

#[salsa::tracked(returns(deref))]
fn imported_diagnostics(db: &dyn Db, instance: Instance) -> Vec<Diagnostic> {
    let files = instance_files(db, instance).iter();
    files.flat_map(|&file| lower::diagnostics_when_imported(db, instance, file)).collect()
}

/// Parses the files of an instance and of its imports on all cores, which the queries would do one by one.
pub fn preload(db: &Database, instance: Instance) {
    const FILES_PER_THREAD: usize = 4;
    let instances = std::iter::once(&instance).chain(transitive_imports(db, instance));
    let work: Vec<(Instance, File)> = instances
        .flat_map(|&instance| instance_files(db, instance).iter().map(move |&file| (instance, file)))
        .collect();
    in_parallel(db, &work, FILES_PER_THREAD, |db, &(instance, file)| _ = lower::first_pass(db, instance, file));
}
