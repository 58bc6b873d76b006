//! The names under which symbolic links make one file or folder known.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use parking_lot::RwLock;
use rustc_hash::FxHashMap;

use super::system::at_and_below;

/// Holds only the paths that were read and that lead through a link.
#[derive(Default)]
pub(super) struct Links(RwLock<Tables>);

#[derive(Clone, Default)]
struct Tables {
    targets: FxHashMap<PathBuf, PathBuf>,
    by_target: BTreeMap<PathBuf, Vec<PathBuf>>,
}

impl Clone for Links {
    fn clone(&self) -> Links {
        Links(RwLock::new(self.0.read().clone()))
    }
}

impl Links {
    pub fn note(&self, name: &Path, target: PathBuf) {
        if self.target(name) == target {
            return;
        }
        let mut tables = self.0.write();
        if let Some(old) = tables.targets.remove(name) {
            tables.by_target.entry(old).or_default().retain(|other| other != name);
        }
        if name != target {
            tables.by_target.entry(target.clone()).or_default().push(name.to_owned());
            tables.targets.insert(name.to_owned(), target);
        }
    }

    pub fn target(&self, name: &Path) -> PathBuf {
        self.0.read().targets.get(name).map_or(name, PathBuf::as_path).to_owned()
    }

    /// The other names of the same file, the real one first.
    pub fn other_names(&self, name: &Path) -> Vec<PathBuf> {
        let target = self.target(name);
        let mut names = self.0.read().by_target.get(&target).cloned().unwrap_or_default();
        names.sort();
        names.insert(0, target);
        names.retain(|other| other != name);
        names
    }

    /// The paths at which a change to this real path shows.
    pub fn showing(&self, changed: &Path) -> Vec<PathBuf> {
        let tables = self.0.read();
        let mut shown: Vec<PathBuf> = at_and_below(&tables.by_target, changed).flat_map(|it| it.1).cloned().collect();
        for above in changed.ancestors().skip(1) {
            if let (Some(names), Ok(rest)) = (tables.by_target.get(above), changed.strip_prefix(above)) {
                shown.extend(names.iter().map(|name| name.join(rest)));
            }
        }
        shown
    }
}
