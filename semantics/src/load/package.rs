//! The files of a package.

use std::path::{Path, PathBuf};

use super::dependencies::main_root;
use super::{Extra, Instance, Source, conditions, module_root};
use crate::db::{Db, EntryKind, File, Folder, library_package, library_path};
use crate::schema::{self, Part, Translation};
use crate::source::{data_format, header};

pub(crate) const VENDOR_FOLDERS: [&str; 3] = ["gen", "pkg", "usr"];

/// Whether a file that the instance reads is CUE, rather than data or text.
pub(crate) fn is_source(db: &dyn Db, instance: Instance, file: File) -> bool {
    let path = file.path(db);
    path.extension().is_some_and(|extension| extension == "cue")
        || data_format(path).is_none()
            && instance_files(db, instance).contains(&file)
            && translation(db, instance).is_none()
}

fn file_name(db: &dyn Db, file: File) -> &str {
    file.path(db).file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

pub(crate) fn is_tool(db: &dyn Db, file: File) -> bool {
    file_name(db, file).ends_with("_tool.cue")
}

fn package_name(db: &dyn Db, file: File) -> &str {
    header(db, file).package.as_deref().unwrap_or("_")
}

/// The `.cue` files that `cue` would look at, by name.
#[salsa::tracked(returns(deref))]
pub(crate) fn cue_files(db: &dyn Db, folder: Folder) -> Vec<File> {
    let entries = folder.entries(db).iter().filter(|entry| entry.kind == EntryKind::File);
    let visible = entries.filter(|entry| entry.name.ends_with(".cue") && !entry.name.starts_with(['.', '_']));
    visible.map(|entry| db.file(&folder.path(db).join(&entry.name))).collect()
}

fn is_included(db: &dyn Db, file: File, extra: Extra, conditions: &[String]) -> bool {
    let name = file_name(db, file);
    (extra == Extra::Tools || !is_tool(db, file))
        && (extra == Extra::Tests || !name.ends_with("_test.cue"))
        && conditions::hold(&header(db, file).attributes, conditions)
}

/// The names of the packages that have files in a folder, sorted.
pub fn packages_in(db: &dyn Db, folder: &Path, conditions: &[String]) -> Vec<String> {
    let files = cue_files(db, db.folder(folder)).iter().filter(|&&file| is_included(db, file, Extra::None, conditions));
    let mut names: Vec<&str> = files.map(|&file| package_name(db, file)).filter(|&name| name != "_").collect();
    names.sort_unstable();
    names.dedup();
    names.into_iter().map(str::to_owned).collect()
}

/// For a folder under `cue.mod/{gen,pkg,usr}`: the `cue.mod` folder, and the import path.
fn vendored<'a>(db: &dyn Db, folder: &'a Path) -> Option<(PathBuf, &'a Path)> {
    let cue_mod = module_root(db, folder)?.join("cue.mod");
    let path = VENDOR_FOLDERS.iter().find_map(|kind| folder.strip_prefix(cue_mod.join(kind)).ok())?;
    Some((cue_mod, path))
}

/// Each folder that holds the package, with the highest folder whose files may join it.
pub(crate) fn homes(db: &dyn Db, folder: &Path) -> Vec<(PathBuf, PathBuf)> {
    match vendored(db, folder) {
        Some((cue_mod, path)) => VENDOR_FOLDERS.map(|kind| (cue_mod.join(kind).join(path), cue_mod.join(kind))).into(),
        None => vec![(folder.to_owned(), module_root(db, folder).unwrap_or_else(|| folder.to_owned()))],
    }
}

/// In `cue`'s order: those of parent folders first, then by name.
#[salsa::tracked(returns(deref))]
pub fn instance_files(db: &dyn Db, instance: Instance) -> Vec<File> {
    let (folder, name, extra) = match instance.source(db) {
        Source::Package { folder, name, extra } => (folder, name, *extra),
        Source::Files(files) => return files.clone(),
        &Source::Schema(file, kind) => {
            return schema::translate(db, file, kind).parts.iter().map(|it| it.file).collect();
        }
        Source::Library(path) => {
            return Vec::from_iter(cue_library::stdlib::package(path).map(|package| db.file(&library_path(package))));
        }
    };
    let mut files = Vec::new();
    for (home, top) in homes(db, folder) {
        for level in home.ancestors().take_while(|level| level.starts_with(&top)) {
            let candidates = cue_files(db, db.folder(level));
            let mut is_declared = false;
            for &file in candidates {
                let is_member = package_name(db, file) == name;
                is_declared |= is_member;
                // A file that cannot be read may be anyone's, and must not vanish without a word.
                let is_member = is_member || level == home && crate::source::is_unreadable(db, file);
                if is_member && is_included(db, file, extra, instance.conditions(db)) {
                    files.push(file);
                }
            }
            if name == "_" || level == home && !is_declared {
                break;
            }
        }
    }
    if let Extra::File(file) = extra {
        files.retain(|&other| other != file);
        files.push(file);
    }
    files.sort_by_cached_key(|file| (file.path(db).components().count(), file.path(db).as_os_str()));
    files
}

pub(crate) fn conditions_among(tags: &[String]) -> Vec<String> {
    tags.iter().filter(|tag| !tag.contains('=')).cloned().collect()
}

pub(crate) fn package_source(db: &dyn Db, folder: &Path, name: &str, extra: Extra) -> Source {
    let folder =
        vendored(db, folder).map_or_else(|| folder.to_owned(), |(cue_mod, path)| cue_mod.join("gen").join(path));
    Source::Package { folder, name: name.to_owned(), extra }
}

/// Files that form one instance, whatever their folders and packages.
pub fn instance_of_files(db: &dyn Db, files: Vec<File>, tags: &[String]) -> Instance {
    let root = files.first().and_then(|file| module_root(db, file.path(db).parent()?));
    Instance::of(db, Source::Files(files), root, &conditions_among(tags), tags)
}

/// The translation that an instance stands for, if it is a schema.
pub(crate) fn translation(db: &dyn Db, instance: Instance) -> Option<&Translation> {
    match *instance.source(db) {
        Source::Schema(file, kind) => Some(schema::translate(db, file, kind)),
        _ => None,
    }
}

pub(crate) fn translated_part(db: &dyn Db, instance: Instance, file: File) -> Option<&Part> {
    translation(db, instance)?.parts.iter().find(|part| part.file == file)
}

/// An embedded schema is evaluated as an import, under a path that no written import can have.
pub(crate) fn schema_import(db: &dyn Db, file: File, kind: schema::Kind) -> String {
    format!("\0{}\0{}", kind.name(), file.path(db).display())
}

pub(super) fn imported_schema(db: &dyn Db, import: &str) -> Option<Instance> {
    let (kind, path) = import.strip_prefix('\0')?.split_once('\0')?;
    Some(instance_of_schema(db, db.file(Path::new(path)), schema::Kind::named(kind)?))
}

pub fn instance_of_schema(db: &dyn Db, file: File, kind: schema::Kind) -> Instance {
    Instance::of(db, Source::Schema(file, kind), None, &[], &[])
}

/// The instance in which an editor checks a file. If the file's `@if` excludes it under the tags of the settings, they
/// are changed until it does not.
pub fn instance_of(db: &dyn Db, file: File) -> Instance {
    if let Some(package) = library_package(file.path(db)) {
        return library_instance(db, package.path);
    }
    if crate::db::is_settings_file(file.path(db)) {
        return instance_of_files(db, vec![file], &[]);
    }
    let tags = db.tags(file);
    if let Some(set) = set_instance(db, file, tags).filter(|&set| instance_files(db, set).contains(&file)) {
        return set;
    }
    let (name, package) = (file_name(db, file), package_name(db, file));
    let Some(folder) = file.path(db).parent().filter(|_| package != "_" && name.ends_with(".cue")) else {
        return instance_of_files(db, vec![file], tags);
    };
    let given = conditions_among(tags);
    let (conditions, extra) = match conditions::satisfying(&header(db, file).attributes, &given) {
        Some(found) if name.starts_with(['.', '_']) => (found, Extra::File(file)),
        Some(found) if is_tool(db, file) => (found, Extra::Tools),
        Some(found) if name.ends_with("_test.cue") => (found, Extra::Tests),
        Some(found) => (found, Extra::None),
        None => (given, Extra::File(file)),
    };
    Instance::of(db, package_source(db, folder, package, extra), main_root(db, folder), &conditions, tags)
}

/// The instance of the set of files in which the settings put this one.
pub(crate) fn set_instance(db: &dyn Db, file: File, tags: &[String]) -> Option<Instance> {
    let conditions = conditions_among(tags);
    let built = db.file_set(file)?.iter().filter(|&&file| is_included(db, file, Extra::None, &conditions));
    Some(instance_of_files(db, built.copied().collect(), tags))
}

pub(crate) fn library_instance(db: &dyn Db, path: &'static str) -> Instance {
    Instance::of(db, Source::Library(path), None, &[], &[])
}

/// Leaves out hidden folders, links and other modules.
pub(crate) fn folders_below(db: &dyn Db, top: PathBuf) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![top]);
    while let Some(folder) = pending.pop() {
        let entries = db.folder(&folder).entries(db);
        let is_other_module = entries.iter().any(|entry| entry.name == "cue.mod")
            && found.first().is_some_and(|top: &PathBuf| module_root(db, top).is_some());
        if !is_other_module {
            let visible = entries.iter().filter(|entry| !entry.name.starts_with(['.', '_']) && entry.name != "cue.mod");
            pending.extend(
                visible.filter(|entry| entry.kind == EntryKind::Folder).rev().map(|entry| folder.join(&entry.name)),
            );
            found.push(folder);
        }
    }
    found
}

/// The files of the same package in the folders below, which are built together with this one's.
#[salsa::tracked(returns(deref))]
pub(crate) fn parts_below(db: &dyn Db, instance: Instance) -> Vec<File> {
    let Source::Package { folder, name, .. } = instance.source(db) else { return Vec::new() };
    let below = folders_below(db, folder.clone()).into_iter().skip(1).filter(|_| instance.main_module(db).is_some());
    let files = below.flat_map(|folder| cue_files(db, db.folder(&folder))).copied();
    files.filter(|&file| package_name(db, file) == name).collect()
}

/// The files of the folders above a package, which `cue` parses to learn whether they belong to it.
pub(crate) fn files_above(db: &dyn Db, instance: Instance) -> Vec<File> {
    let (Source::Package { folder, .. }, Some(root)) = (instance.source(db), instance.main_module(db)) else {
        return Vec::new();
    };
    let levels = folder.ancestors().skip(1).take_while(|level| level.starts_with(root));
    let files = levels.flat_map(|level| cue_files(db, db.folder(level))).copied();
    files.filter(|&file| is_included(db, file, Extra::None, instance.conditions(db))).collect()
}

/// The files of a package's own folder that `@if` leaves out of it.
pub fn files_left_out(db: &dyn Db, instance: Instance) -> Vec<File> {
    let Source::Package { folder, name, .. } = instance.source(db) else { return Vec::new() };
    let is_left_out = |file: &File| {
        let attributes = &header(db, *file).attributes;
        let needed = conditions::satisfying(attributes, instance.conditions(db));
        !conditions::hold(attributes, instance.conditions(db))
            && needed.is_some_and(|it| is_included(db, *file, Extra::None, &it))
    };
    cue_files(db, db.folder(folder))
        .iter()
        .copied()
        .filter(|&file| package_name(db, file) == name)
        .filter(is_left_out)
        .collect()
}
