//! Which diagnostics count in an editor, given the files that it has open.

use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Code, Diagnostic};
use cue_semantics::load::{self, Instance};

use super::diagnostics::{self, Progress};

#[derive(Clone, Copy)]
pub struct OpenFile {
    pub file: File,
    /// A data file is only read where CUE refers to it.
    pub is_cue: bool,
    /// It is seen without its package, as an old revision or a deleted file is, so only its syntax can be judged.
    pub is_apart: bool,
}

pub struct Session<'db> {
    pub db: &'db Database,
    pub open: Vec<OpenFile>,
}

impl Session<'_> {
    /// All that the packages of the open files have, in unopened files too. That of `first` is checked first.
    pub fn diagnostics(&self, first: Option<File>, progress: Progress<'_>) -> Vec<Diagnostic> {
        self.check(&self.instances(first), progress)
    }

    /// All that any open instance, or the file's own, places in a file.
    pub fn diagnostics_in(&self, file: File, is_cue: bool, progress: Progress<'_>) -> Vec<Diagnostic> {
        let mut instances = self.instances(is_cue.then_some(file));
        instances.retain(|&instance| !is_cue || diagnostics::reaches(self.db, instance, file));
        let mut found = self.check(&instances, progress);
        found.retain(|diagnostic| diagnostic.file == file);
        found
    }

    /// A quick answer, which may lack what other parts of the package place in the file.
    pub fn first_diagnostics(&self, file: File) -> Vec<Diagnostic> {
        self.worth_showing(diagnostics::first_of_file(self.db, load::instance_of(self.db, file), file))
    }

    /// The files that deserve a quick answer after an edit: the edited one, then the open ones that can see it.
    pub fn most_urgent(&self, edited: File) -> impl Iterator<Item = File> {
        let sees_it = move |&file: &File| {
            file != edited && diagnostics::reaches(self.db, load::instance_of(self.db, file), edited)
        };
        std::iter::once(edited).chain(self.cue_files().filter(sees_it))
    }

    fn cue_files(&self) -> impl Iterator<Item = File> {
        self.open.iter().filter(|open| open.is_cue).map(|open| open.file)
    }

    /// Of the open files, that of `first` first.
    pub fn instances(&self, first: Option<File>) -> Vec<Instance> {
        let mut instances = Vec::new();
        for file in first.into_iter().chain(self.cue_files()) {
            instances.extend(Some(load::instance_of(self.db, file)).filter(|new| !instances.contains(new)));
        }
        instances
    }

    /// With what is wrong in the open data files that have a schema, and the hints for open files.
    fn check(&self, instances: &[Instance], progress: Progress<'_>) -> Vec<Diagnostic> {
        let files: Vec<File> = self.open.iter().map(|open| open.file).collect();
        let mut found = self.worth_showing(diagnostics::of_instances(self.db, instances, false, progress));
        found.extend(diagnostics::of_data_files(self.db, &files));
        found.extend(diagnostics::hints(self.db, &files));
        diagnostics::sorted(self.db, found)
    }

    fn worth_showing(&self, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let apart: Vec<File> = self.open.iter().filter(|open| open.is_apart).map(|open| open.file).collect();
        found.retain(|diagnostic| diagnostic.code == Code::Syntax || !apart.contains(&diagnostic.file));
        found
    }
}
