//! The names under which symbolic links make one file or folder known.

use std::path::{Path, PathBuf};

use dashmap::DashMap;

/// Holds only the paths that were read and that lead through a link.
#[derive(Clone, Default)]
pub(super) struct Links {
    targets: DashMap<PathBuf, PathBuf>,
    by_target: DashMap<PathBuf, Vec<PathBuf>>,
}

impl Links {
    pub fn note(&self, name: &Path, target: PathBuf) {
        if self.target(name) == target {
            return;
        }
        if let Some((_, old)) = self.targets.remove(name) {
            self.by_target.entry(old).or_default().retain(|other| other != name);
        }
        if name != target {
            self.by_target.entry(target.clone()).or_default().push(name.to_owned());
            self.targets.insert(name.to_owned(), target);
        }
    }

    pub fn target(&self, name: &Path) -> PathBuf {
        self.targets.get(name).map_or_else(|| name.to_owned(), |target| target.clone())
    }

    /// The other names of the same file, the real one first.
    pub fn other_names(&self, name: &Path) -> Vec<PathBuf> {
        let target = self.target(name);
        let mut names = self.by_target.get(&target).map(|names| names.clone()).unwrap_or_default();
        names.sort();
        names.insert(0, target);
        names.retain(|other| other != name);
        names
    }

    /// The paths at which a change to this real path shows.
    pub fn showing(&self, changed: &Path) -> Vec<PathBuf> {
        let shown = self.targets.iter().filter_map(|link| match changed.strip_prefix(link.value()) {
            Ok(rest) => Some(link.key().iter().chain(rest).collect()),
            Err(_) => link.value().starts_with(changed).then(|| link.key().clone()),
        });
        shown.collect()
    }
}
