//! The CUE files and packages around a file, beyond those that it needs.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use cue_semantics::db::{Database, Db, EntryKind, File};
use cue_semantics::load::{self, Instance};
use cue_semantics::source;

use super::source::Source;

/// A search goes no further, since a workspace may hold anything.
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

pub fn files_below(db: &Database, top: &Path, within_module: bool) -> Vec<File> {
    let mut files = Vec::new();
    for folder in folders(db, top, within_module) {
        let entries = db.folder(&folder).entries(db).iter().filter(|entry| entry.kind == EntryKind::File);
        let names = entries.map(|entry| &entry.name).filter(|name| name.ends_with(".cue") && is_visible(name));
        files.extend(names.map(|name| db.file(&folder.join(name))));
    }
    files
}

/// The files of a source's package and of its module, each with the instance in which it is checked.
pub fn neighbours(source: &Source<'_>) -> Vec<(Instance, File)> {
    let (db, own) = (source.db, load::instance_files(source.db, source.instance));
    let in_module = source.instance.main_module(db).iter().flat_map(|root| files_below(db, root, true));
    let others = in_module.filter(|file| !own.contains(file)).map(|file| (load::instance_of(db, file), file));
    own.iter().map(|&file| (source.instance, file)).chain(others).collect()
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
