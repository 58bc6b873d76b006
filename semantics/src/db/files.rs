//! Files and folders as salsa inputs.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use cue_library::stdlib::{self, Package};
use dashmap::DashMap;
use salsa::Setter;

use super::disk::{Content, Disk, Survey};
use super::system::entry_towards;
use super::{Database, Entry, FileSystem, Projects};
use crate::ir::FileId;

/// The CUE text that is built in seems to lie here.
const LIBRARY_FOLDER: &str = "/<cue standard library>";

#[salsa::input(debug)]
pub struct File {
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    pub id: FileId,
    /// Without a byte-order mark. Empty unless the status is readable.
    pub text: Arc<str>,
    pub status: Status,
    /// The bytes on disk, where they are not those of `text`.
    pub raw: Option<Arc<[u8]>>,
    /// The text on disk, while an editor's stands in for it.
    pub saved: Option<Arc<str>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Text,
    /// Bytes that are not text in an encoding that can be told, with the likely cause.
    Undecodable(String),
    Missing,
    Unreadable(String),
}

#[salsa::input(debug)]
pub struct Folder {
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    pub exists: bool,
    /// Sorted by name; unsaved files included.
    #[returns(deref)]
    pub entries: Vec<Entry>,
}

pub fn library_path(package: &Package) -> PathBuf {
    built_in_path(&format!("{}.cue", package.path))
}

pub(crate) fn built_in_path(name: &str) -> PathBuf {
    Path::new(LIBRARY_FOLDER).join(name)
}

/// Whether the path is that of a virtual file: a standard package, or the schema of the settings.
pub fn is_built_in(path: &Path) -> bool {
    path.starts_with(LIBRARY_FOLDER)
}

/// The standard package that a virtual file stands for.
pub fn library_package(path: &Path) -> Option<&'static Package> {
    stdlib::package(path.strip_prefix(LIBRARY_FOLDER).ok()?.to_str()?.strip_suffix(".cue")?)
}

/// Names that only we make up, which no disk is asked about. Each has a part in angle brackets.
fn is_virtual(path: &Path) -> bool {
    let names = [path.iter().nth(1), path.file_name()].into_iter().flatten().filter_map(|name| name.to_str());
    names.map(|name| name.trim_start_matches('.')).any(|name| name.starts_with('<') && name.contains('>'))
}

pub(super) struct Files {
    pub disk: Arc<Disk>,
    pub projects: OnceLock<Projects>,
    by_path: DashMap<PathBuf, File>,
    by_id: DashMap<FileId, File>,
    folders: DashMap<PathBuf, Folder>,
    unsaved: DashMap<PathBuf, Arc<str>>,
    next_id: AtomicU32,
}

impl Files {
    pub fn new(system: Arc<dyn FileSystem>) -> Files {
        Files::on(Disk::new(system, Default::default()))
    }

    fn on(disk: Disk) -> Files {
        let (projects, by_path, by_id, folders, unsaved) = Default::default();
        Files { disk: Arc::new(disk), projects, by_path, by_id, folders, unsaved, next_id: AtomicU32::new(0) }
    }

    /// The same disk and unsaved texts, with nothing read yet.
    pub fn fresh_copy(&self) -> Files {
        let disk = Disk::new(self.disk.system.clone(), self.disk.links.clone());
        Files { unsaved: self.unsaved.clone(), ..Files::on(disk) }
    }

    pub fn by_id(&self, id: FileId) -> Option<File> {
        self.by_id.get(&id).map(|file| *file)
    }

    pub fn file(&self, db: &Database, path: &Path) -> File {
        if let Some(file) = self.by_path.get(path) {
            return *file;
        }
        let content = self.read(path);
        *self.by_path.entry(path.to_owned()).or_insert_with(|| {
            let id = FileId(self.next_id.fetch_add(1, Ordering::Relaxed));
            let file = File::new(db, path.to_owned(), id, content.text, content.status, content.raw, content.saved);
            self.by_id.insert(id, file);
            file
        })
    }

    pub fn folder(&self, db: &Database, path: &Path) -> Folder {
        if let Some(folder) = self.folders.get(path) {
            return *folder;
        }
        let (exists, entries) = self.list(path);
        *self.folders.entry(path.to_owned()).or_insert_with(|| Folder::new(db, path.to_owned(), exists, entries))
    }

    pub fn twins(&self, path: &Path) -> Vec<File> {
        self.disk.links.other_names(path).iter().filter_map(|name| Some(*self.by_path.get(name)?)).collect()
    }

    fn read(&self, path: &Path) -> Content {
        let stored = match is_virtual(path) {
            true => built_in_text(path).map_or(Content::absent(Status::Missing), |it| Content::of_text(it.into())),
            false => self.disk.keep_file(self.disk.read(path.to_owned())),
        };
        self.unsaved_content(path, &stored.text).unwrap_or(stored)
    }

    fn unsaved_content(&self, path: &Path, saved: &Arc<str>) -> Option<Content> {
        let content = |text: &Arc<str>| Content { saved: Some(saved.clone()), ..Content::of_text(text.clone()) };
        let unsaved = |name: &Path| self.unsaved.get(name).map(|text| content(&text));
        unsaved(path).or_else(|| self.disk.links.other_names(path).iter().find_map(|name| unsaved(name)))
    }

    fn list(&self, path: &Path) -> (bool, Vec<Entry>) {
        let on_disk = (!is_virtual(path)).then(|| self.disk.keep_folder(self.disk.list(path.to_owned())));
        self.with_unsaved(path, on_disk.flatten())
    }

    fn with_unsaved(&self, path: &Path, on_disk: Option<Vec<Entry>>) -> (bool, Vec<Entry>) {
        let exists = on_disk.is_some();
        let mut entries = on_disk.unwrap_or_default();
        entries.extend(self.unsaved.iter().filter_map(|file| entry_towards(path, file.key())));
        entries.sort_by(|left, right| left.name.cmp(&right.name));
        entries.dedup_by(|left, right| left.name == right.name);
        (exists || !entries.is_empty(), entries)
    }

    pub fn set_unsaved(&self, db: &mut Database, path: &Path, text: Option<Arc<str>>) {
        let stays_open = text.is_some() && self.unsaved.contains_key(path);
        if !stays_open {
            // A reader that is listing a folder now could enter a stale listing after we have looked.
            db.cancel_others();
        }
        match text {
            Some(text) => _ = self.unsaved.insert(path.to_owned(), text),
            None => _ = self.unsaved.remove(path),
        }
        for file in [self.file(db, path)].into_iter().chain(self.twins(path)) {
            let name = file.path(db);
            let content = file.saved(db).as_ref().and_then(|saved| self.unsaved_content(name, saved));
            let content = content.unwrap_or_else(|| self.read(name));
            update_file(db, file, content);
        }
        for above in path.ancestors().filter(|_| !stays_open) {
            if let Some(folder) = self.folders.get(above).map(|folder| *folder) {
                update_folder(db, folder, self.list(above));
            }
        }
    }

    /// Whether anything differs from what was known.
    pub fn take_in(&self, db: &mut Database, survey: Survey) -> bool {
        let mut has_changed = false;
        for reading in survey.files {
            let Some(file) = self.by_path.get(&reading.path).map(|file| *file) else { continue };
            let stored = self.disk.keep_file(reading);
            let content = self.unsaved_content(file.path(db), &stored.text).unwrap_or(stored);
            has_changed |= update_file(db, file, content);
        }
        for reading in survey.folders {
            let Some(folder) = self.folders.get(&reading.path).map(|folder| *folder) else { continue };
            let listing = self.with_unsaved(folder.path(db), self.disk.keep_folder(reading));
            has_changed |= update_folder(db, folder, listing);
        }
        has_changed
    }
}

fn built_in_text(path: &Path) -> Option<&'static str> {
    let of_library = library_package(path).map(|package| package.source);
    of_library.or_else(|| <Database as super::Configuration>::built_in_text(path))
}

fn update_file(db: &mut Database, file: File, content: Content) -> bool {
    let differs = (*file.text(db) != content.text, *file.status(db) != content.status, *file.raw(db) != content.raw);
    let is_saved_anew = *file.saved(db) != content.saved;
    if is_saved_anew {
        file.set_saved(db).to(content.saved);
    }
    if differs.0 {
        file.set_text(db).to(content.text);
    }
    if differs.1 {
        file.set_status(db).to(content.status);
    }
    if differs.2 {
        file.set_raw(db).to(content.raw);
    }
    is_saved_anew || differs != (false, false, false)
}

fn update_folder(db: &mut Database, folder: Folder, (exists, entries): (bool, Vec<Entry>)) -> bool {
    let differs = (folder.exists(db) != exists, folder.entries(db) != entries);
    if differs.0 {
        folder.set_exists(db).to(exists);
    }
    if differs.1 {
        folder.set_entries(db).to(entries);
    }
    differs != (false, false)
}
