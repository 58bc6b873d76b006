//! From an import path to its package. Dependencies are read from `cue`'s module cache and never fetched.

use std::path::{Path, PathBuf};

use cue_library::stdlib;
use cue_syntax::literal::is_identifier;
use rustc_hash::FxHashSet;

use super::inputs::folders_below;
use super::module::Dependency;
use super::package::{VENDOR_FOLDERS, cue_files, homes, library_instance, package_source};
use super::{Extra, Instance, Module, instance_files, module_of, module_root, packages_in};
use crate::db::{Db, File, normalize};
use crate::diagnostics::nearest;
use crate::source::{Version, header};

/// `path@major:name`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportPath<'a> {
    pub path: &'a str,
    pub major: Option<&'a str>,
    /// The package's name: as given, or else the last element of the path.
    pub name: &'a str,
}

impl<'a> ImportPath<'a> {
    pub fn parse(text: &'a str) -> ImportPath<'a> {
        let (rest, name) = text.rsplit_once(':').map_or((text, None), |(rest, name)| (rest, Some(name)));
        let (path, major) = rest.split_once('@').map_or((rest, None), |(path, major)| (path, Some(major)));
        ImportPath { path, major, name: name.or_else(|| path.rsplit('/').next()).unwrap_or_default() }
    }

    pub fn is_standard(&self) -> bool {
        self.path.split('/').next().is_some_and(|first| !first.is_empty() && !first.contains('.'))
    }

    fn is_well_formed(&self) -> bool {
        let is_allowed = |char: char| char.is_alphanumeric() || "-._~+".contains(char);
        self.path.split('/').all(|part| !part.is_empty() && !part.ends_with('.') && part.chars().all(is_allowed))
    }
}

/// Why an import brings nothing, in words for the import's line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportError {
    pub message: String,
    /// An import path that was more likely meant.
    pub suggestion: Option<String>,
}

impl From<String> for ImportError {
    fn from(message: String) -> ImportError {
        ImportError { message, suggestion: None }
    }
}

/// The package that an import in this instance means. `None` if it is missing or imports this one in turn.
pub fn resolve_import(db: &dyn Db, instance: Instance, _importer: File, path: &str) -> Option<Instance> {
    find_import(db, instance, path.to_owned()).as_ref().ok().copied()
}

#[salsa::tracked]
pub fn find_import(db: &dyn Db, instance: Instance, path: String) -> Result<Instance, ImportError> {
    let target = locate_from(db, instance, &path)?;
    if target == instance || transitive_imports(db, target).contains(&instance) {
        return Err(format!("import cycle: {path:?} imports this package in turn").into());
    }
    Ok(target)
}

#[salsa::tracked(returns(deref))]
fn direct_imports(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let mut paths: Vec<&String> =
        instance_files(db, instance).iter().flat_map(|&file| &header(db, file).imports).collect();
    paths.sort_unstable();
    paths.dedup();
    paths.into_iter().filter_map(|path| locate_from(db, instance, path).ok()).collect()
}

/// Every package that an instance reaches by imports; itself too, if it is on a cycle.
#[salsa::tracked(returns(deref))]
pub fn transitive_imports(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![instance]);
    while let Some(importer) = pending.pop() {
        for &imported in direct_imports(db, importer).iter().filter(|&&imported| seen.insert(imported)) {
            found.push(imported);
            pending.push(imported);
        }
    }
    found
}

fn locate_from(db: &dyn Db, instance: Instance, path: &str) -> Result<Instance, ImportError> {
    locate(db, instance.main_module(db).as_deref(), instance.folder(db), instance.conditions(db), path)
}

pub(super) fn locate(
    db: &dyn Db,
    main_root: Option<&Path>,
    importer: Option<&Path>,
    conditions: &[String],
    text: &str,
) -> Result<Instance, ImportError> {
    let import = ImportPath::parse(text);
    if import.path.starts_with(['.', '/']) {
        return Err(format!("{text:?} is a file path; an import begins with a module's path").into());
    }
    if !import.is_well_formed() {
        return Err(format!("{text:?} is not a valid import path").into());
    }
    if import.is_standard() {
        return stdlib::package(text).map(|found| library_instance(db, found.path)).ok_or_else(|| not_standard(text));
    }
    let Some(main) = main_root.and_then(|root| module_of(db, root)) else {
        return Err(format!("cannot import {text:?} outside a module; run `cue mod init`").into());
    };
    let own = importer.and_then(|folder| module_of(db, folder)).unwrap_or(main);
    let folder = find_folder(db, main, own, import)?;
    let is_in_main = module_root(db, &folder).as_deref() == main_root && !folder.starts_with(main.root.join("cue.mod"));
    let conditions = if is_in_main { conditions } else { &[] };
    let homes = homes(db, &folder);
    let mut names: Vec<String> = homes.iter().flat_map(|home| packages_in(db, &home.0, conditions)).collect();
    if is_identifier(import.name) && names.iter().any(|name| name == import.name) {
        let source = package_source(db, &folder, import.name, Extra::None);
        return Ok(Instance::of(db, source, Some(main.root.clone()), conditions, &[]));
    }
    names.truncate(5);
    let unqualified = text.rsplit_once(':').map_or(text, |parts| parts.0);
    let suggestion = names.first().map(|name| format!("{unqualified}:{name}"));
    let message = match &suggestion {
        Some(better) => format!(
            "{unqualified:?} holds no package `{}`, but `{}`; write {better:?}",
            import.name,
            names.join("`, `")
        ),
        None => format!("no file that is built in {unqualified:?} has `package {}`", import.name),
    };
    Err(ImportError { message, suggestion })
}

/// How an instance would import the nearest package of this name: from its module, or else from what that depends on.
pub(crate) fn import_path_of(db: &dyn Db, instance: Instance, name: &str) -> Option<String> {
    // Only a folder of that name or of a version's is opened, so the search reads few files.
    let is_likely = |folder: &&PathBuf| {
        let last = folder.file_name().and_then(|last| last.to_str()).unwrap_or_default();
        last == name || last.strip_prefix('v').is_some_and(|rest| rest.starts_with(|char: char| char.is_ascii_digit()))
    };
    let (own, main) = (instance.folder(db)?, module_of(db, instance.main_module(db).as_ref()?)?);
    let search = |(root, prefix): (PathBuf, &str)| {
        let folders = folders_below(db, root.clone());
        let candidates = folders.iter().filter(|&folder| folder != own && (*folder == root || is_likely(&folder)));
        let holding = candidates.filter(|folder| packages_in(db, folder, &[]).iter().any(|other| other == name));
        let nearest = holding.min_by_key(|folder| own.ancestors().position(|level| folder.starts_with(level)))?;
        let inside = nearest.strip_prefix(&root).ok()?.to_str()?.replace('\\', "/");
        let path = format!("{prefix}/{inside}").trim_matches('/').to_owned();
        Some(if ImportPath::parse(&path).name == name { path } else { format!("{path}:{name}") })
    };
    let itself = (!main.path.is_empty()).then(|| (main.root.clone(), main.path.as_str()));
    let vendored = VENDOR_FOLDERS.map(|kind| (main.root.join("cue.mod").join(kind), ""));
    let paths = main.dependencies.keys().filter_map(|key| key.split('@').next());
    let downloaded = paths.filter_map(|path| Some((dependency_root(db, main, main, path, None)?, path)));
    itself.into_iter().chain(vendored).chain(downloaded).find_map(search)
}

fn not_standard(text: &str) -> ImportError {
    let paths = || stdlib::packages().iter().map(|package| package.path);
    let suggestion = paths().find(|path| path.rsplit('/').next() == Some(text)).or_else(|| nearest(text, paths()));
    let hint = suggestion.map(|path| format!("; did you mean {path:?}?")).unwrap_or_default();
    let message = format!("the standard library has no package {text:?}{hint}");
    ImportError { message, suggestion: suggestion.map(str::to_owned) }
}

fn find_folder(db: &dyn Db, main: &Module, own: &Module, import: ImportPath<'_>) -> Result<PathBuf, String> {
    let has_files = |folder: &Path| !cue_files(db, db.folder(folder)).is_empty();
    let vendored = main.root.join("cue.mod").join("gen").join(import.path);
    if homes(db, &vendored).iter().any(|home| has_files(&home.0)) {
        return Ok(vendored);
    }
    let mut reason = "no dependency provides it; run `cue mod tidy`".to_owned();
    let prefixes = std::iter::successors(Some(import.path), |prefix| Some(prefix.rsplit_once('/')?.0));
    for prefix in prefixes {
        let is_named =
            |module: &&Module| module.path == prefix && import.major.is_none_or(|major| major == module.major);
        let root = match [own, main].into_iter().find(is_named) {
            Some(module) => module.root.clone(),
            None => match dependency_root(db, main, own, prefix, import.major) {
                Some(root) if db.folder(&root).exists(db) => root,
                Some(_) => {
                    reason = format!("its module {prefix:?} is not on this machine; run `cue mod tidy` to download it");
                    continue;
                }
                None => continue,
            },
        };
        let inside = import.path.get(prefix.len()..).unwrap_or_default().trim_start_matches('/');
        let folder = normalize(&root.join(inside));
        if has_files(&folder) && module_root(db, &folder).is_none_or(|found| found == root || !found.starts_with(&root))
        {
            return Ok(folder);
        }
        reason = format!(
            "the module {prefix:?} has no CUE files in that folder; if another provides it, run `cue mod tidy`"
        );
    }
    Err(format!("cannot find the package {:?}: {reason}", import.path))
}

/// The major version that an import without one means in a module.
fn default_major<'a>(module: &'a Module, path: &str) -> Option<&'a str> {
    let major = |(key, dependency): (&'a String, &Dependency)| {
        Some((key.strip_prefix(path)?.strip_prefix('@')?, dependency.is_default))
    };
    match module.dependencies.iter().filter_map(major).collect::<Vec<_>>().as_slice() {
        [(only, _)] => Some(only),
        several => several.iter().find(|major| major.1).map(|major| major.0),
    }
}

/// The path of each module that a module depends on, and the folder that holds it once it is downloaded.
pub fn dependency_roots<'m>(db: &dyn Db, module: &'m Module) -> Vec<(&'m str, PathBuf)> {
    let named = module.dependencies.keys().filter_map(|key| key.split_once('@'));
    named.filter_map(|(path, major)| Some((path, dependency_root(db, module, module, path, Some(major))?))).collect()
}

fn dependency_root(db: &dyn Db, main: &Module, own: &Module, path: &str, major: Option<&str>) -> Option<PathBuf> {
    let major = major.or_else(|| default_major(own, path)).or_else(|| default_major(main, path))?;
    let key = format!("{path}@{major}");
    let key = match main.dependencies.get(&key).and_then(|dependency| dependency.replacement.as_ref()) {
        Some(folder) if folder.starts_with('.') || Path::new(folder).is_absolute() => {
            return Some(normalize(&main.root.join(folder)));
        }
        Some(module) => module,
        None => &key,
    };
    let (path, version) = key.split_once('@')?;
    let listed = [own, main].into_iter().filter_map(|module| module.dependencies.get(key)?.version.as_deref());
    let version = listed.chain([version]).max_by_key(|version| Version::parse(version))?;
    Version::parse(version)?;
    // The cache spells a capital as `!` and the small letter, for file systems that ignore case.
    let mut name = String::new();
    for char in format!("{path}@{version}").chars() {
        name.extend(char.is_ascii_uppercase().then_some('!'));
        name.push(char.to_ascii_lowercase());
    }
    ImportPath::parse(path).is_well_formed().then_some(normalize(&db.module_cache()?.join(name)))
}
