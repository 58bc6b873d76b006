//! The one way to the disk.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::io;
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const LARGEST_FILE: u64 = 256 << 20;
/// Some file systems keep times no finer than this.
const COARSEST_TICK: Duration = Duration::from_secs(2);

/// Differs after each change to a file, or to the entries of a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(u64);

pub trait FileSystem: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>>;

    /// The path without symbolic links, if something is there.
    fn real_path(&self, _path: &Path) -> Option<PathBuf> {
        None
    }

    /// Nothing if a later change might not show in it.
    fn stamp(&self, _path: &Path) -> Option<Stamp> {
        None
    }

    /// Where `cue` unpacks the modules that it downloads.
    fn module_cache(&self) -> Option<PathBuf>;
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    File,
    Folder,
    /// A walk does not follow it, since it may lead in a circle.
    LinkToFolder,
}

/// Removes `.` and `..` without asking the disk.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

pub struct OsFileSystem;

impl FileSystem for OsFileSystem {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = std::fs::metadata(path)?;
        // Reading a pipe or a device may never end.
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > LARGEST_FILE {
            return Err(io::Error::other(format!("it is larger than {} MiB", LARGEST_FILE >> 20)));
        }
        std::fs::read(path)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let describe = |entry: std::fs::DirEntry| {
            let kind = match entry.file_type().ok()? {
                kind if kind.is_dir() => EntryKind::Folder,
                kind if kind.is_symlink() && entry.path().is_dir() => EntryKind::LinkToFolder,
                _ => EntryKind::File,
            };
            Some(Entry { name: entry.file_name().into_string().ok()?, kind })
        };
        Ok(std::fs::read_dir(path)?.flatten().filter_map(describe).collect())
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        dunce::canonicalize(path).ok()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        let Ok(metadata) = std::fs::metadata(path) else { return Some(Stamp(0)) };
        let modified = metadata.modified().ok()?;
        let age = SystemTime::now().duration_since(modified).unwrap_or_else(|ahead| ahead.duration());
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let identity = metadata.created().ok();
        (age > COARSEST_TICK).then(|| Stamp(rustc_hash::FxBuildHasher.hash_one((modified, metadata.len(), identity))))
    }

    fn module_cache(&self) -> Option<PathBuf> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let user_cache = || match std::env::consts::OS {
            "windows" => variable("LocalAppData"),
            "macos" => Some(variable("HOME")?.join("Library/Caches")),
            _ => variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache"))),
        };
        let cache = variable("CUE_CACHE_DIR").or_else(|| Some(user_cache()?.join("cue")))?;
        Some(normalize(&std::path::absolute(cache).ok()?).join("mod").join("extract"))
    }
}

#[derive(Default)]
pub struct MemoryFileSystem {
    files: Mutex<BTreeMap<PathBuf, Vec<u8>>>,
}

impl MemoryFileSystem {
    /// The folder of a fixture's files. The module cache is `.cache` in it.
    pub const ROOT: &str = "/fixture";

    /// Files that each follow a line `-- name --`. A text without such lines is the file `a.cue`.
    pub fn from_fixture(fixture: &str) -> MemoryFileSystem {
        let system = MemoryFileSystem::default();
        let mut path = Path::new(Self::ROOT).join("a.cue");
        let mut has_names = false;
        for line in fixture.split_inclusive('\n') {
            match line.trim().strip_prefix("-- ").and_then(|line| line.strip_suffix(" --")) {
                Some(name) => {
                    if !std::mem::replace(&mut has_names, true) {
                        system.files().retain(|_, content| !content.trim_ascii().is_empty());
                    }
                    path = Path::new(Self::ROOT).join(name);
                    system.write(&path, "");
                }
                None => system.files().entry(path.clone()).or_default().extend(line.bytes()),
            }
        }
        system
    }

    pub fn write(&self, path: &Path, content: impl Into<Vec<u8>>) {
        self.files().insert(path.to_owned(), content.into());
    }

    pub fn remove(&self, path: &Path) {
        self.files().remove(path);
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Vec<u8>>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for MemoryFileSystem {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files().get(path).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries: Vec<Entry> = self.files().keys().filter_map(|file| entry_towards(path, file)).collect();
        entries.dedup();
        if entries.is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(entries) }
    }

    fn module_cache(&self) -> Option<PathBuf> {
        Some(Path::new(Self::ROOT).join(".cache"))
    }
}

/// The entry of a folder that is, or leads to, a file.
pub(super) fn entry_towards(folder: &Path, file: &Path) -> Option<Entry> {
    let mut steps = file.strip_prefix(folder).ok()?.iter();
    let name = steps.next()?.to_str()?.to_owned();
    Some(Entry { name, kind: if steps.next().is_some() { EntryKind::Folder } else { EntryKind::File } })
}

/// Paths are ordered part by part, so those below one follow it without a gap.
pub(super) fn at_and_below<'a, T>(
    map: &'a BTreeMap<PathBuf, T>,
    top: &'a Path,
) -> impl Iterator<Item = (&'a PathBuf, &'a T)> {
    map.range::<Path, _>((Bound::Included(top), Bound::Unbounded)).take_while(move |entry| entry.0.starts_with(top))
}
