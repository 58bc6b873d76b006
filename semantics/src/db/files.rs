//! Files and folders as salsa inputs.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use cue_library::stdlib::{self, Package};
use cue_library::text::{self, Decoded};
use dashmap::DashMap;
use salsa::Setter;

use super::links::Links;
use super::system::entry_towards;
use super::{Database, Entry, FileSystem};
use crate::ir::FileId;
use crate::settings;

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

struct Content {
    text: Arc<str>,
    status: Status,
    raw: Option<Arc<[u8]>>,
}

impl Content {
    fn of_text(text: Arc<str>) -> Content {
        Content { text, status: Status::Text, raw: None }
    }

    fn decode(bytes: Vec<u8>) -> Content {
        match text::decode(&bytes) {
            Ok(Decoded { text, note: None }) => Content::of_text(text.into()),
            Ok(Decoded { text, .. }) => Content { raw: Some(bytes.into()), ..Content::of_text(text.into()) },
            Err(error) => {
                Content { text: "".into(), status: Status::Undecodable(error.message), raw: Some(bytes.into()) }
            }
        }
    }
}

pub(super) struct Files {
    pub system: Arc<dyn FileSystem>,
    pub links: Links,
    by_path: DashMap<PathBuf, File>,
    by_id: DashMap<FileId, File>,
    folders: DashMap<PathBuf, Folder>,
    unsaved: DashMap<PathBuf, Arc<str>>,
    next_id: AtomicU32,
}

impl Files {
    pub fn new(system: Arc<dyn FileSystem>) -> Files {
        let (links, by_path, by_id, folders, unsaved) = Default::default();
        Files { system, links, by_path, by_id, folders, unsaved, next_id: AtomicU32::new(0) }
    }

    /// The same disk and unsaved texts, with nothing read yet.
    pub fn fresh_copy(&self) -> Files {
        Files { links: self.links.clone(), unsaved: self.unsaved.clone(), ..Files::new(self.system.clone()) }
    }

    pub fn by_id(&self, id: FileId) -> Option<File> {
        self.by_id.get(&id).map(|file| *file)
    }

    pub fn file(&self, db: &Database, path: &Path) -> File {
        if let Some(file) = self.by_path.get(path) {
            return *file;
        }
        self.follow_links(path);
        let content = self.read(path);
        *self.by_path.entry(path.to_owned()).or_insert_with(|| {
            let id = FileId(self.next_id.fetch_add(1, Ordering::Relaxed));
            let file = File::new(db, path.to_owned(), id, content.text, content.status, content.raw);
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
        self.links.other_names(path).iter().filter_map(|name| Some(*self.by_path.get(name)?)).collect()
    }

    /// A link that leads nowhere keeps its last target, which may come back.
    fn follow_links(&self, path: &Path) {
        if let Some(target) = self.system.real_path(path) {
            self.links.note(path, target);
        }
    }

    /// The path itself, and those at which links show what is there.
    fn paths_showing(&self, path: &Path) -> Vec<PathBuf> {
        let through = |above: &Path| {
            Some(self.system.real_path(above)?.iter().chain(path.strip_prefix(above).ok()?).collect::<PathBuf>())
        };
        let real = path.ancestors().find_map(through).unwrap_or_else(|| path.to_owned());
        let mut paths = self.links.showing(&real);
        paths.extend([real, path.to_owned()]);
        paths.sort();
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        paths
    }

    fn read(&self, path: &Path) -> Content {
        let unsaved = |name: &Path| self.unsaved.get(name).map(|text| text.clone());
        if let Some(text) = unsaved(path).or_else(|| self.links.other_names(path).iter().find_map(|it| unsaved(it))) {
            return Content::of_text(text);
        }
        if let Some(package) = library_package(path) {
            return Content::of_text(package.source.into());
        }
        if path == settings::schema_path() {
            return Content::of_text(settings::SCHEMA.into());
        }
        self.system.read(path).map(Content::decode).unwrap_or_else(|error| {
            let status = match error.kind() {
                ErrorKind::NotFound | ErrorKind::NotADirectory => Status::Missing,
                _ => Status::Unreadable(error.to_string()),
            };
            Content { text: "".into(), status, raw: None }
        })
    }

    fn list(&self, path: &Path) -> (bool, Vec<Entry>) {
        self.follow_links(path);
        let on_disk = self.system.list(path);
        let exists = on_disk.is_ok();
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
        let file = self.file(db, path);
        self.reload_file(db, file);
        for twin in self.twins(path) {
            self.reload_file(db, twin);
        }
        if !stays_open {
            self.reload_folders(db, |folder| path.starts_with(folder));
        }
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.paths_showing(path).iter().any(|path| self.has_read_at(path))
    }

    fn has_read_at(&self, path: &Path) -> bool {
        path.parent().is_some_and(|parent| self.folders.contains_key(parent))
            || self.by_path.iter().any(|file| file.key().starts_with(path))
            || self.folders.iter().any(|folder| folder.key().starts_with(path))
    }

    pub fn refresh(&self, db: &mut Database, path: &Path) {
        db.cancel_others();
        self.paths_showing(path).iter().for_each(|path| self.refresh_at(db, path));
    }

    fn refresh_at(&self, db: &mut Database, path: &Path) {
        let below = self.by_path.iter().filter(|file| file.key().starts_with(path));
        for file in below.map(|file| *file).collect::<Vec<_>>() {
            self.follow_links(file.path(db));
            self.reload_file(db, file);
        }
        self.reload_folders(db, |folder| folder.starts_with(path) || path.starts_with(folder));
    }

    fn reload_file(&self, db: &mut Database, file: File) {
        let content = self.read(file.path(db));
        if *file.text(db) != content.text {
            file.set_text(db).to(content.text);
        }
        if *file.status(db) != content.status {
            file.set_status(db).to(content.status);
        }
        if *file.raw(db) != content.raw {
            file.set_raw(db).to(content.raw);
        }
    }

    fn reload_folders(&self, db: &mut Database, is_affected: impl Fn(&Path) -> bool) {
        let affected = self.folders.iter().filter(|folder| is_affected(folder.key()));
        for folder in affected.map(|folder| *folder).collect::<Vec<_>>() {
            let (exists, entries) = self.list(folder.path(db));
            if folder.exists(db) != exists {
                folder.set_exists(db).to(exists);
            }
            if folder.entries(db) != entries {
                folder.set_entries(db).to(entries);
            }
        }
    }
}
