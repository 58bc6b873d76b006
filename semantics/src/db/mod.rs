//! The salsa database. Its only inputs are files and folder listings, each read on first use.

mod configuration;
mod disk;
mod files;
mod history;
mod links;
mod parallel;
mod system;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use configuration::{
    Budget, Configuration, Governor, Host, Options, SETTINGS_FILE_NAME, is_settings_file, set_from_command_line,
};
pub(crate) use configuration::{COMMAND_LINE_FILE_NAME, EDITOR_FILE_NAME, SMALLEST_FILE_BUDGET, is_settings_source};
pub use disk::{Disk, Survey};
pub(crate) use files::built_in_path;
pub use files::{File, Folder, Status, is_built_in, library_package, library_path};
pub(crate) use history::{Cut, History, Lesson};
pub(crate) use parallel::{beside, in_parallel};
pub use salsa::{CancellationToken, Cancelled};
pub use system::{Entry, EntryKind, FileSystem, MemoryFileSystem, OsFileSystem, Stamp, normalize};

use salsa::Setter;

use crate::ir::FileId;
use files::Files;

/// Evaluation and tree walks recurse, so every thread that runs queries is given this much stack.
pub const STACK_SIZE: usize = 32 << 20;

#[salsa::db]
pub trait Db: salsa::Database + Configuration {
    /// The file at an absolute, normalized path, whether or not it exists.
    fn file(&self, path: &Path) -> File;

    fn folder(&self, path: &Path) -> Folder;

    fn file_by_id(&self, id: FileId) -> Option<File>;

    /// Where `cue` unpacks the modules that it downloads.
    fn module_cache(&self) -> Option<PathBuf>;

    /// Folders in which the user has worked, the latest first. They tell which project a dependency was opened from.
    fn project_folders(&self) -> &[PathBuf];

    fn history(&self) -> &History;

    /// A handle for another thread. A write waits until every handle is dropped.
    fn fork(&self) -> Database;
}

#[salsa::input]
struct Projects {
    #[returns(deref)]
    folders: Vec<PathBuf>,
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<Files>,
    executed: Option<Arc<Mutex<Vec<String>>>>,
    history: Arc<History>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> File {
        self.files.file(self, path)
    }

    fn folder(&self, path: &Path) -> Folder {
        self.files.folder(self, path)
    }

    fn file_by_id(&self, id: FileId) -> Option<File> {
        self.files.by_id(id)
    }

    fn module_cache(&self) -> Option<PathBuf> {
        self.files.disk.system.module_cache()
    }

    fn project_folders(&self) -> &[PathBuf] {
        self.projects().folders(self)
    }

    fn history(&self) -> &History {
        &self.history
    }

    fn fork(&self) -> Database {
        self.clone()
    }
}

impl Database {
    pub fn new(system: Arc<dyn FileSystem>) -> Database {
        let files = Arc::new(Files::new(system));
        Database { storage: salsa::Storage::new(None), files, executed: None, history: Arc::default() }
    }

    /// A database for tests, which logs the queries that run.
    pub fn logging(system: Arc<dyn FileSystem>) -> Database {
        let executed = Arc::new(Mutex::new(Vec::new()));
        let log = executed.clone();
        let note = move |query| log.lock().unwrap_or_else(PoisonError::into_inner).push(query);
        Database { executed: Some(executed), ..Database::observed(system, note) }
    }

    /// A database for tests, which tells of each query and its key as it begins to run.
    pub(crate) fn observed(system: Arc<dyn FileSystem>, tell: impl Fn(String) + Send + Sync + 'static) -> Database {
        let storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                tell(format!("{database_key:?}"));
            }
        })));
        Database { storage, files: Arc::new(Files::new(system)), executed: None, history: Arc::default() }
    }

    /// A database of its own over the same files, for trying out edits. What cancels this handle cancels it too.
    pub fn scratch(&self) -> Database {
        let (origin, token) = (Mutex::new(self.clone()), self.cancellation_token());
        let storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
            if let salsa::EventKind::WillCheckCancellation = event.kind {
                let origin = origin.lock().unwrap_or_else(PoisonError::into_inner);
                if token.is_cancelled() {
                    origin.cancellation_token().cancel();
                }
                origin.stop_if_cancelled();
            }
        })));
        Database { storage, files: Arc::new(self.files.fresh_copy()), executed: None, history: Arc::default() }
    }

    /// A logging database over [`MemoryFileSystem::from_fixture`].
    pub fn from_fixture(fixture: &str) -> Database {
        Database::logging(Arc::new(MemoryFileSystem::from_fixture(fixture)))
    }

    /// A file of the fixture, by its name there.
    pub fn fixture_file(&self, name: &str) -> File {
        self.file(&Path::new(MemoryFileSystem::ROOT).join(name))
    }

    /// The names of the queries that a logging database ran since the last call.
    pub fn take_executed(&self) -> Vec<String> {
        let Some(log) = &self.executed else { return Vec::new() };
        let keys = std::mem::take(&mut *log.lock().unwrap_or_else(PoisonError::into_inner));
        keys.iter().filter_map(|key| key.split('(').next()).map(str::to_owned).collect()
    }

    /// Lets an editor's text stand for the file or, with `None`, goes back to the disk.
    pub fn set_unsaved(&mut self, path: &Path, text: Option<Arc<str>>) {
        self.files.clone().set_unsaved(self, path, text);
    }

    /// Reads again what is known at, below and above a path that has changed on disk.
    pub fn refresh(&mut self, path: &Path) {
        self.take_in(self.files.disk.survey_at(&[path.to_owned()]));
    }

    /// Puts a folder first among the [`Db::project_folders`].
    pub fn note_project_folder(&mut self, folder: &Path) {
        const MOST_REMEMBERED: usize = 64;
        let others = self.project_folders().iter().filter(|&other| other != folder).take(MOST_REMEMBERED).cloned();
        let folders = [folder.to_owned()].into_iter().chain(others).collect();
        self.projects().set_folders(self).to(folders);
    }

    fn projects(&self) -> Projects {
        *self.files.projects.get_or_init(|| Projects::new(self, Vec::new()))
    }

    /// For surveys on another thread. It holds up no write.
    pub fn disk(&self) -> Arc<Disk> {
        self.files.disk.clone()
    }

    /// Gives whether anything has changed. If nothing has, no work is cancelled.
    pub fn take_in(&mut self, survey: Survey) -> bool {
        self.files.clone().take_in(self, survey)
    }

    /// Where the file is once symbolic links are followed. Two files with one real path are one on disk.
    pub fn real_path(&self, file: File) -> PathBuf {
        self.files.disk.links.target(file.path(self))
    }

    /// The other files read so far that symbolic links make the same as this one.
    pub fn twins(&self, file: File) -> Vec<File> {
        self.files.twins(file.path(self))
    }

    pub fn cancellation_token(&self) -> CancellationToken {
        salsa::Database::cancellation_token(self)
    }

    /// Stops the work on every other handle, and waits until those are dropped.
    fn cancel_others(&mut self) {
        salsa::Database::trigger_cancellation(self);
    }

    /// Unwinds with [`Cancelled`] if a write is waiting or this handle's token has fired.
    pub fn stop_if_cancelled(&self) {
        salsa::Database::unwind_if_revision_cancelled(self);
    }
}
