//! Which layout a project's files are formatted in.
//!
//! The two layouts undo each other, so formatting must pick the one that the project's CI checks. The answer is the
//! same for every file of a module, and does not depend on which of them is asked about.

use std::path::{Path, PathBuf};

use cue_syntax::Layout;
use rustc_hash::FxHashSet;

use crate::db::{Db, File};
use crate::layout::line_break;
use crate::source::Version;
use crate::{load, settings};

/// Once this many more files are in one layout than in the other, the rest need not be read.
const CLEAR_LEAD: i32 = 8;
/// Format on save waits for the answer.
const MOST_BYTES: usize = 2 << 20;

pub fn layout_of(db: &dyn Db, file: File) -> Layout {
    layout_in(db, file.path(db).parent().unwrap_or(file.path(db)))
}

/// A new text for a file, formatted if the file was.
pub fn like_before(db: &dyn Db, file: File, edited: String) -> String {
    let (layout, old) = (layout_of(db, file), file.text(db));
    let formatted =
        |text: &str| Some(cue_syntax::format(text, layout)?.replace("\r\n", "\n").replace('\n', line_break(old)));
    formatted(old).filter(|same| *same == **old).and_then(|_| formatted(&edited)).unwrap_or(edited)
}

pub fn layout_in(db: &dyn Db, folder: &Path) -> Layout {
    let (settings, module) = (settings::of_folder(db, folder), load::module_of(db, folder));
    let language = module.and_then(|module| module.language).or(settings.language_version);
    settings.layout.unwrap_or_else(|| match module {
        _ if language.is_some_and(|version| version >= Version::minor(18)) => Layout::V18,
        Some(module) => shown_by(db, &module.root, &load::folders_below(db, module.root.clone())),
        None => shown_by(db, folder, &[folder.to_owned()]),
    })
}

/// Files that are formatted decide. Only if none tells do the lines of the others count, as while the one file that
/// told is being edited.
fn shown_by(db: &dyn Db, root: &Path, folders: &[PathBuf]) -> Layout {
    let mut files = Vec::from_iter(folders.iter().flat_map(|folder| paths_in(db, folder)));
    // A sample in the order of names could all be from one generated folder.
    files.sort_by_cached_key(|path| {
        let name = path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/");
        load::hash_bytes(name.as_bytes())
    });
    let (mut total, mut bytes) = (Evidence::default(), 0);
    for path in files.iter().filter(|path| !settings::of_folder(db, root).excludes(path)) {
        let file = db.file(path);
        if bytes + file.text(db).len() > MOST_BYTES {
            continue;
        }
        bytes += file.text(db).len();
        let Evidence { files, lines } = evidence(db, file);
        total = Evidence { files: total.files + files, lines: total.lines + lines };
        if total.files.abs() >= CLEAR_LEAD || bytes > MOST_BYTES / 2 && total.files != 0 {
            break;
        }
    }
    if total > Evidence::default() { Layout::V18 } else { Layout::V17 }
}

fn paths_in(db: &dyn Db, folder: &Path) -> Vec<PathBuf> {
    let names = db.folder(folder).entries(db).iter().map(|entry| &entry.name);
    names.filter(|name| name.ends_with(".cue") && !name.starts_with(['.', '_'])).map(|name| folder.join(name)).collect()
}

/// Each counts for the new layout if it is positive, and for the old if negative.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    files: i32,
    lines: i64,
}

#[salsa::tracked(returns(copy))]
fn evidence(db: &dyn Db, file: File) -> Evidence {
    let text = file.text(db).replace("\r\n", "\n");
    let [Some(old), Some(new)] = [Layout::V17, Layout::V18].map(|layout| cue_syntax::format(&text, layout)) else {
        return Evidence::default();
    };
    let kept = |formatted: &str| {
        let lines = FxHashSet::from_iter(formatted.lines());
        text.lines().filter(|line| lines.contains(line)).count() as i64
    };
    match i32::from(text == new) - i32::from(text == old) {
        0 => Evidence { files: 0, lines: kept(&new) - kept(&old) },
        files => Evidence { files, lines: 0 },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::db::{Database, MemoryFileSystem};
    use crate::testing::MODULE;

    const OLD: &str = "a: []\nlong: 1\n";
    const NEW: &str = "a:    []\nlong: 1\n";

    fn layout(fixture: &str) -> Layout {
        layout_in(&Database::from_fixture(fixture), Path::new(MemoryFileSystem::ROOT))
    }

    #[test]
    fn the_setting_comes_first_and_then_the_language() {
        let module = format!("{}-- a.cue --\n{OLD}", MODULE.replace("v0.17", "v0.18"));
        assert_eq!(layout(&module), Layout::V18);
        assert_eq!(layout(&format!("{module}-- .cue-analyzer.cue --\nlayout: \"v0.17\"")), Layout::V17);
    }

    #[test]
    fn an_older_module_keeps_the_layout_of_most_of_its_files() {
        let files = |texts: &[&str]| {
            let named = texts.iter().enumerate().map(|(index, text)| format!("-- d{index}/a.cue --\n{text}"));
            layout(&format!("{MODULE}{}", named.collect::<String>()))
        };
        assert_eq!(files(&["a: 1\n", "a:1\n", "a: {\n"]), Layout::V17);
        assert_eq!(files(&["a: 1\n", NEW]), Layout::V18);
        assert_eq!(files(&[NEW, OLD]), Layout::V17);
        assert_eq!(files(&[NEW, OLD, &NEW.replace('\n', "\r\n")]), Layout::V18);
        assert_eq!(files(&[&format!("{NEW}\ntyped:1\n")]), Layout::V18);
        assert_eq!(files(&[&format!("{NEW}\ntyped:1\n"), OLD]), Layout::V17);
    }

    #[test]
    fn vendored_and_excluded_files_have_no_say() {
        let others = format!("-- cue.mod/gen/x/a.cue --\n{NEW}-- made/a.cue --\n{NEW}");
        assert_eq!(layout(&format!("{MODULE}{others}-- .cue-analyzer.cue --\nexclude: [\"made\"]")), Layout::V17);
    }
}
