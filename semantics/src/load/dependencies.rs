//! Which version of a dependency is meant, and where it lies. They are read from `cue`'s module cache, never fetched.
//!
//! The main module decides for all packages, its dependencies' too. Only for a module that it does not list, which
//! means that it is untidy, does the highest version that any dependency asks for count.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::module::{Entry, module, value_at};
use super::{ImportPath, Module, module_of, module_root};
use crate::db::{Db, Folder, Status, normalize};
use crate::source::Version;

/// By path and major version.
pub(super) type Dependencies = BTreeMap<(String, String), Dependency>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Dependency {
    pub version: Option<String>,
    pub is_default: bool,
    pub replacement: Option<String>,
}

pub(super) enum Home {
    /// A replacement.
    Folder(PathBuf),
    Cache {
        path: String,
        version: String,
    },
}

pub(super) fn listed(entries: &[Entry]) -> Dependencies {
    let dependency = |entry: &Entry| {
        let ["deps", key] = *entry.path() else { return None };
        let value = |name| value_at(entries, &["deps", key, name]).map(|found| found.0.to_owned());
        let version = value("v").filter(|version| Version::parse(version).is_some());
        // A key without a major version has that of its version, and is the default.
        let (path, major) = key.split_once('@').or_else(|| Some((key, major_of(version.as_ref()?))))?;
        let is_default = value("default").is_some_and(|it| it == "true") || !key.contains('@');
        let name = (path.to_owned(), major.to_owned());
        Some((name, Dependency { version, is_default, replacement: value("replaceWith") }))
    };
    entries.iter().filter_map(dependency).collect()
}

/// Those of a `local-module.cue`, with what it leaves unsaid about them taken from the published ones.
pub(super) fn local(entries: &[Entry], published: &Dependencies) -> Dependencies {
    let mut all = listed(entries);
    for (dependency, base) in all.iter_mut().filter_map(|(key, own)| Some((own, published.get(key)?))) {
        dependency.version = dependency.version.take().or(base.version.clone());
        dependency.is_default |= base.is_default;
    }
    all
}

pub(super) fn major_of(version: &str) -> &str {
    version.split('.').next().unwrap_or(version)
}

/// The major versions of a module that are listed, and whether each is the default.
pub(super) fn majors<'a>(all: &'a Dependencies, path: &str) -> Vec<(&'a str, bool)> {
    all.iter().filter(|(key, _)| key.0 == path).map(|(key, dependency)| (&*key.1, dependency.is_default)).collect()
}

/// The major version that an import without one means.
pub(super) fn default_major<'a>(all: &'a Dependencies, path: &str) -> Option<&'a str> {
    match majors(all, path).as_slice() {
        [(only, _)] => Some(only),
        several => several.iter().find(|major| major.1).map(|major| major.0),
    }
}

/// The path of each module that a module depends on, and the folder that holds it once it is downloaded.
pub fn dependency_roots<'m>(db: &dyn Db, main: &'m Module) -> Vec<(&'m str, PathBuf)> {
    let root = |(path, major): &'m (String, String)| Some((path.as_str(), listed_home(main, path, major)?.root(db)?));
    main.dependencies.keys().filter_map(root).collect()
}

/// Of a dependency that the main module lists.
pub(super) fn listed_home(main: &Module, path: &str, major: &str) -> Option<Home> {
    let listed = |path: &str, major: &str| main.dependencies.get(&(path.to_owned(), major.to_owned()));
    let dependency = listed(path, major)?;
    let Some(replacement) = &dependency.replacement else {
        return Some(Home::Cache { path: path.to_owned(), version: dependency.version.clone()? });
    };
    if replacement.starts_with('.') || Path::new(replacement).is_absolute() {
        return Some(Home::Folder(normalize(&main.root.join(replacement))));
    }
    let with_default = || Some((replacement.as_str(), default_major(&main.dependencies, replacement)?));
    let (path, named) = replacement.split_once('@').or_else(with_default)?;
    let versions = listed(path, major_of(named)).and_then(|other| other.version.as_deref()).into_iter().chain([named]);
    Some(Home::Cache { path: path.to_owned(), version: versions.max_by_key(|it| Version::parse(it))?.to_owned() })
}

/// Of one that only its dependencies list.
pub(super) fn indirect_home(db: &dyn Db, main: &Module, path: &str, major: &str) -> Option<Home> {
    let version = indirect_versions(db, db.folder(&main.root)).get(&(path.to_owned(), major.to_owned()))?;
    Some(Home::Cache { path: path.to_owned(), version: version.clone() })
}

#[salsa::tracked]
fn indirect_versions(db: &dyn Db, main_root: Folder) -> BTreeMap<(String, String), String> {
    let main = module(db, main_root);
    let mut highest = BTreeMap::<_, String>::new();
    let mut pending: Vec<PathBuf> = dependency_roots(db, main).into_iter().map(|found| found.1).collect();
    while let Some(root) = pending.pop() {
        for (key, dependency) in &module(db, db.folder(&root)).published {
            let is_higher = |new: &&String| highest.get(key).and_then(|it| Version::parse(it)) < Version::parse(new);
            if let Some(version) = dependency.version.as_ref().filter(is_higher)
                && !main.dependencies.contains_key(key)
            {
                highest.insert(key.clone(), version.clone());
                pending.extend(Home::Cache { path: key.0.clone(), version: version.clone() }.root(db));
            }
        }
    }
    highest
}

impl Home {
    pub fn root(&self, db: &dyn Db) -> Option<PathBuf> {
        match self {
            Home::Folder(folder) => Some(folder.clone()),
            Home::Cache { path, version } => {
                let is_valid = Version::parse(version).is_some() && ImportPath::parse(path).problem().is_none();
                Some(normalize(&db.module_cache().filter(|_| is_valid)?.join(escaped(&format!("{path}@{version}")))))
            }
        }
    }

    /// The folder, if all of the module is there. `cue` keeps a marker beside a download until it is unpacked.
    pub fn ready_root(&self, db: &dyn Db) -> Option<PathBuf> {
        let root = self.root(db).filter(|root| db.folder(root).exists(db))?;
        let Home::Cache { path, version } = self else { return Some(root) };
        let downloads = db.module_cache()?.with_file_name("download");
        let marker = normalize(&downloads.join(escaped(&format!("{path}/@v/{version}.partial"))));
        (*db.file(&marker).status(db) == Status::Missing).then_some(root)
    }
}

/// The cache spells a capital as `!` and the small letter, for file systems that ignore case.
fn escaped(name: &str) -> String {
    let spelt = |char: char| char.is_ascii_uppercase().then_some('!').into_iter().chain([char.to_ascii_lowercase()]);
    name.chars().flat_map(spelt).collect()
}

pub fn is_downloaded(db: &dyn Db, path: &Path) -> bool {
    db.module_cache().is_some_and(|cache| path.starts_with(cache))
}

/// The module that decides what imports mean in a folder. For a dependency, that is the project that uses it.
pub(super) fn main_root(db: &dyn Db, folder: &Path) -> Option<PathBuf> {
    let root = module_root(db, folder)?;
    if !is_downloaded(db, &root) {
        return Some(root);
    }
    let own = module(db, db.folder(&root));
    let uses_it = |main: &&Module| {
        let indirect = || indirect_home(db, main, &own.path, &own.major)?.root(db);
        dependency_roots(db, main).iter().any(|found| found.1 == root) || indirect().as_ref() == Some(&root)
    };
    let projects = db.project_folders().iter().filter(|folder| !is_downloaded(db, folder));
    Some(projects.filter_map(|folder| module_of(db, folder)).find(uses_it).map_or(&root, |main| &main.root).clone())
}
