//! What has been read from the disk, and whether it is still so.
//!
//! A *survey* finds what has changed and reads it. It needs no handle on the database, so it can run on any thread
//! while edits go on; the database then only takes the result in. A stamp is taken before each reading, so whatever
//! changes during one is noticed by the next survey.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cue_library::text::{self, Decoded};
use parking_lot::Mutex;

use super::links::Links;
use super::system::{Stamp, at_and_below};
use super::{Entry, FileSystem, Status};

pub struct Disk {
    pub(super) system: Arc<dyn FileSystem>,
    pub(super) links: Links,
    files: Stamps,
    folders: Stamps,
}

type Stamps = Mutex<BTreeMap<PathBuf, Option<Stamp>>>;

/// New readings of files and folders that were read before.
#[derive(Default)]
pub struct Survey {
    pub(super) files: Vec<Reading<Content>>,
    /// Nothing for a folder that cannot be listed.
    pub(super) folders: Vec<Reading<Option<Vec<Entry>>>>,
}

pub(super) struct Reading<T> {
    pub path: PathBuf,
    stamp: Option<Stamp>,
    target: Option<PathBuf>,
    found: T,
}

pub(super) struct Content {
    pub text: Arc<str>,
    pub status: Status,
    pub raw: Option<Arc<[u8]>>,
    pub saved: Option<Arc<str>>,
}

impl Content {
    pub fn of_text(text: Arc<str>) -> Content {
        Content { text, status: Status::Text, raw: None, saved: None }
    }

    pub fn absent(status: Status) -> Content {
        Content { text: "".into(), status, raw: None, saved: None }
    }

    fn decode(bytes: Vec<u8>) -> Content {
        match text::decode(&bytes) {
            Ok(Decoded { text, note: None }) => Content::of_text(text.into()),
            Ok(Decoded { text, .. }) => Content { raw: Some(bytes.into()), ..Content::of_text(text.into()) },
            Err(error) => Content { raw: Some(bytes.into()), ..Content::absent(Status::Undecodable(error.message)) },
        }
    }
}

impl Disk {
    /// Reads again all that may have changed, as far as stamps tell.
    pub fn survey(&self) -> Survey {
        let changed = |stamps: &Stamps| {
            let known = stamps.lock().clone().into_iter();
            known.filter(|(path, stamp)| stamp.is_none() || self.system.stamp(path) != *stamp).map(|known| known.0)
        };
        self.read_all(changed(&self.files), changed(&self.folders))
    }

    /// Reads again what is known at, below and above these paths, under every name that links give it.
    pub fn survey_at(&self, paths: &[PathBuf]) -> Survey {
        let (mut files, mut folders) = (BTreeSet::new(), BTreeSet::new());
        for path in paths.iter().flat_map(|path| self.paths_showing(path)) {
            files.extend(at_and_below(&self.files.lock(), &path).map(|known| known.0.clone()));
            let known = self.folders.lock();
            folders.extend(at_and_below(&known, &path).map(|known| known.0.clone()));
            folders.extend(path.ancestors().filter(|&above| known.contains_key(above)).map(Path::to_owned));
        }
        self.read_all(files.into_iter(), folders.into_iter())
    }

    /// Whether something is at this path now.
    pub fn has(&self, path: &Path) -> bool {
        self.system.real_path(path).is_some()
    }

    pub(super) fn new(system: Arc<dyn FileSystem>, links: Links) -> Disk {
        Disk { system, links, files: Stamps::default(), folders: Stamps::default() }
    }

    fn read_all(&self, files: impl Iterator<Item = PathBuf>, folders: impl Iterator<Item = PathBuf>) -> Survey {
        Survey { files: files.map(|it| self.read(it)).collect(), folders: folders.map(|it| self.list(it)).collect() }
    }

    pub(super) fn read(&self, path: PathBuf) -> Reading<Content> {
        self.reading(path, |path| match self.system.read(path) {
            Ok(bytes) => Content::decode(bytes),
            Err(error) => Content::absent(match error.kind() {
                ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename => Status::Missing,
                _ => Status::Unreadable(error.to_string()),
            }),
        })
    }

    pub(super) fn list(&self, path: PathBuf) -> Reading<Option<Vec<Entry>>> {
        self.reading(path, |path| self.system.list(path).ok())
    }

    fn reading<T>(&self, path: PathBuf, read: impl FnOnce(&Path) -> T) -> Reading<T> {
        Reading { stamp: self.system.stamp(&path), target: self.system.real_path(&path), found: read(&path), path }
    }

    pub(super) fn keep_file(&self, reading: Reading<Content>) -> Content {
        self.keep(&self.files, reading)
    }

    pub(super) fn keep_folder(&self, reading: Reading<Option<Vec<Entry>>>) -> Option<Vec<Entry>> {
        self.keep(&self.folders, reading)
    }

    /// Notes that the database now holds this reading. A link that leads nowhere keeps its target, which may come back.
    fn keep<T>(&self, stamps: &Stamps, Reading { path, stamp, target, found }: Reading<T>) -> T {
        if let Some(target) = target {
            self.links.note(&path, target);
        }
        stamps.lock().insert(path, stamp);
        found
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
}
