//! The files and packages around a file, beyond those that it needs.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use cue_semantics::db::{Database, Db, EntryKind, File, is_built_in};
use cue_semantics::load::{self, Instance};
use cue_semantics::{bound, settings, source};

use super::source::Source;

/// A search for symbols or packages goes no further, since a workspace may hold anything.
const MOST_FOLDERS: usize = 10_000;
const FOREIGN_FOLDERS: [&str; 2] = ["cue.mod", "node_modules"];

/// The nearest first. With `within_module`, it leaves out other modules.
fn folders(db: &Database, top: &Path, within_module: bool) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), VecDeque::from([top.to_owned()]));
    while let Some(folder) = pending.pop_front().filter(|_| found.len() < MOST_FOLDERS) {
        db.stop_if_cancelled();
        let entries = db.folder(&folder).entries(db);
        if within_module && folder != top && entries.iter().any(|entry| entry.name == "cue.mod") {
            continue;
        }
        let inner = entries.iter().filter(|entry| entry.kind == EntryKind::Folder && is_visible(&entry.name));
        pending.extend(
            inner.filter(|entry| !FOREIGN_FOLDERS.contains(&&*entry.name)).map(|entry| folder.join(&entry.name)),
        );
        found.push(folder);
    }
    found
}

fn is_visible(name: &str) -> bool {
    !name.starts_with(['.', '_'])
}

pub fn files_below(db: &Database, top: &Path) -> Vec<File> {
    let mut files = Vec::new();
    for folder in folders(db, top, false) {
        let entries = db.folder(&folder).entries(db).iter().filter(|entry| entry.kind == EntryKind::File);
        let names = entries.map(|entry| &entry.name).filter(|name| name.ends_with(".cue") && is_visible(name));
        files.extend(names.map(|name| db.file(&folder.join(name))));
    }
    files
}

/// All the files that a change could concern. Unlike a search, it has no limit and takes hidden folders too.
#[derive(Clone, Default)]
pub struct Surroundings {
    /// CUE files and settings, and the data files that may be bound.
    pub files: Vec<File>,
    pub unreadable_folders: Vec<PathBuf>,
}

impl Surroundings {
    fn add(&mut self, db: &Database, top: &Path, within_module: bool, is_wanted: &dyn Fn(&Path) -> bool) {
        let mut pending = vec![top.to_owned()];
        while let Some(path) = pending.pop() {
            db.stop_if_cancelled();
            let entries = db.folder(&path).entries(db);
            if within_module && path != top && entries.iter().any(|entry| entry.name == "cue.mod") {
                continue;
            }
            for entry in entries.iter().filter(|entry| entry.name != ".git" && !FOREIGN_FOLDERS.contains(&&*entry.name))
            {
                let inner = path.join(&entry.name);
                match entry.kind {
                    EntryKind::Folder if db.folder(&inner).exists(db) => pending.push(inner),
                    EntryKind::Folder => self.unreadable_folders.push(inner),
                    EntryKind::File if is_wanted(&inner) => self.files.push(db.file(&inner)),
                    _ => {}
                }
            }
        }
    }
}

pub fn is_cue(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "cue")
}

/// The CUE files of these folders' modules. A binding may cross a module's border, so settings and data files are
/// also taken from below the folders' settings, and from the `roots` of the workspace that hold the folders.
pub fn surroundings<'p>(db: &Database, folders: impl IntoIterator<Item = &'p Path>, roots: &[PathBuf]) -> Surroundings {
    let (mut modules, mut tops) = (Vec::new(), Vec::new());
    for folder in folders {
        let module = load::module_root(db, folder);
        let settings = settings::of_folder(db, folder).file.and_then(|file| file.path(db).parent());
        let holders = roots.iter().map(PathBuf::as_path).filter(|root| folder.starts_with(root));
        let top = holders.chain(settings).chain(module.as_deref()).min_by_key(|top| top.as_os_str().len());
        tops.push(top.unwrap_or(folder).to_owned());
        modules.extend(module);
    }
    let mut found = Surroundings::default();
    let binds = |path: &Path| settings::is_settings_file(path) || bound::may_be_named(db, path);
    distinct(modules).iter().for_each(|root| found.add(db, root, true, &is_cue));
    distinct(tops).iter().for_each(|top| found.add(db, top, false, &binds));
    found.files.sort_by_key(|file| file.path(db));
    found.files.dedup();
    found
}

fn distinct<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.clone()));
    items
}

/// The files of a package and of its module, each with the instance in which it is checked.
pub fn neighbours(db: &Database, package: Instance) -> Vec<(Instance, File)> {
    let (own, mut module) = (load::instance_files(db, package), Surroundings::default());
    let is_source = |path: &Path| is_cue(path) && !settings::is_settings_file(path);
    package.main_module(db).iter().for_each(|root| module.add(db, root, true, &is_source));
    let others = module.files.into_iter().filter(|file| !own.contains(file));
    own.iter().map(|&file| (package, file)).chain(others.map(|file| (load::instance_of(db, file), file))).collect()
}

/// A package, and the others of its module.
pub fn packages_around(db: &Database, package: Instance) -> Vec<Instance> {
    distinct(neighbours(db, package).into_iter().map(|neighbour| neighbour.0).collect())
}

/// The packages of its module that hold or import a file.
pub fn users(db: &Database, package: Instance, file: File) -> Vec<Instance> {
    seeing(db, packages_around(db, package), &[file])
}

/// Those of the packages that hold or import one of the files.
pub fn seeing(db: &Database, packages: Vec<Instance>, files: &[File]) -> Vec<Instance> {
    let wanted: HashSet<File> = files.iter().flat_map(|&file| db.twins(file).into_iter().chain([file])).collect();
    let holds = |&package: &Instance| load::instance_files(db, package).iter().any(|file| wanted.contains(file));
    let mut packages = distinct(packages);
    packages.retain(|package| holds(package) || load::transitive_imports(db, *package).iter().any(holds));
    packages
}

/// Whether a file that the package reads is vendored, downloaded or built in, and so not the user's to change.
pub fn is_dependency(db: &Database, package: Instance, file: File) -> bool {
    let path = file.path(db);
    let is_outside = |root: &PathBuf| !path.starts_with(root) && is_cue(path) || path.starts_with(root.join("cue.mod"));
    is_built_in(path)
        || db.module_cache().is_some_and(|cache| path.starts_with(cache))
        || package.main_module(db).as_ref().is_some_and(is_outside)
}

pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let climb = |(up, ancestor): (usize, &Path)| {
        Some(std::iter::repeat_n("..", up).collect::<PathBuf>().join(path.strip_prefix(ancestor).ok()?))
    };
    base.ancestors().enumerate().find_map(climb).unwrap_or_else(|| path.to_owned())
}

/// The import paths of the module's packages and of its dependencies'. With a name, only of packages of that name.
pub fn importable(source: &Source<'_>, wanted: Option<&str>) -> Vec<String> {
    let db = source.db;
    let Some(module) = source.instance.folder(db).and_then(|folder| load::module_of(db, folder)) else {
        return Vec::new();
    };
    let own = (!module.path.is_empty()).then(|| (module.path.as_str(), module.root.clone()));
    let vendored = ["gen", "pkg", "usr"].map(|kind| ("", module.root.join("cue.mod").join(kind)));
    let own_name = source::header(db, source.file).package.as_ref();
    let mut paths = Vec::new();
    for (prefix, top) in own.into_iter().chain(load::dependency_roots(db, module)).chain(vendored) {
        for folder in folders(db, &top, true) {
            let inside = folder.strip_prefix(&top).into_iter().flatten().filter_map(|step| step.to_str());
            let steps: Vec<&str> = [prefix].into_iter().chain(inside).filter(|step| !step.is_empty()).collect();
            for name in load::packages_in(db, &folder, &[]) {
                let is_own = source.instance.folder(db) == Some(&folder) && own_name == Some(&name);
                if !is_own && wanted.is_none_or(|wanted| wanted == name) {
                    let path = steps.join("/");
                    paths.push(if load::ImportPath::parse(&path).name == name {
                        path
                    } else {
                        format!("{path}:{name}")
                    });
                }
            }
        }
    }
    paths.sort();
    paths.dedup();
    paths
}
