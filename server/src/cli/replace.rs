//! Rewrites a user's file so that it stays the same file, and a failure or an interruption leaves it whole.
//!
//! A copy that is renamed over the file survives even a power cut, so that is the first choice. Where the copy would
//! differ in more than its contents (links, owner, extended attributes, Windows' access lists), the file is
//! overwritten instead, and restored if that fails.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::Duration;

use cue_library::text;
use cue_semantics::db::{self, Database};

/// On Windows, scanners and indexers hold a file for a moment after it has changed.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(50);

/// A file's bytes, before and after.
pub(super) struct Pending<'db> {
    db: &'db Database,
    pub file: db::File,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl<'db> Pending<'db> {
    /// In the encoding that the file had.
    pub fn new(db: &'db Database, file: db::File, text: &str) -> io::Result<Pending<'db>> {
        let old = std::fs::read(file.path(db))?;
        let on_disk = text::decode(&old).ok().filter(|now| now.text == **file.text(db));
        let encoding = on_disk.ok_or_else(|| io::Error::other("it was changed meanwhile"))?.note;
        let new = encoding.map_or_else(|| text.as_bytes().to_vec(), |encoding| encoding.encode(text));
        Ok(Pending { db, file, old, new })
    }

    pub fn write(&self) -> io::Result<()> {
        replace(self.file.path(self.db), &self.new)
    }

    pub fn take_back(&self) -> io::Result<()> {
        replace(self.file.path(self.db), &self.old)
    }
}

/// Replaces the contents of an existing file.
pub(super) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    // Even for the superuser, who could open it.
    if fs::metadata(&target)?.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let mut file = open(&target)?;
    #[cfg(unix)]
    let _until_done = unix::HeldSignals::new();
    #[cfg(unix)]
    if unix::swap(&target, &file, contents)? {
        return Ok(());
    }
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    overwrite(&mut file, &old, contents).inspect_err(|_| _ = restore(&mut file, &old))?;
    file.set_len(contents.len() as u64)?;
    file.sync_all()
}

/// As [`replace`], but the file need not exist.
pub(super) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    match File::create_new(path) {
        Ok(_) => replace(path, contents).inspect_err(|_| _ = fs::remove_file(path)),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => replace(path, contents),
        Err(error) => Err(error),
    }
}

/// Opened for writing, which asks the system whether this user may, and locked against another run.
fn open(path: &Path) -> io::Result<File> {
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..ATTEMPTS {
        match OpenOptions::new().read(true).write(true).open(path) {
            Err(error) if cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION) => {}
            Ok(file) if matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) => {}
            outcome => return outcome,
        }
        std::thread::sleep(PAUSE);
    }
    Err(io::Error::new(io::ErrorKind::ResourceBusy, "another program holds the file"))
}

/// What lies past the old end goes first, so that a full disk shows before anything is lost. Line breaks cover what
/// is left of the old text, so that the file reads right even before it is cut to its length.
fn overwrite(file: &mut (impl Write + Seek), old: &[u8], new: &[u8]) -> io::Result<()> {
    let (head, tail) = new.split_at(new.len().min(old.len()));
    file.seek(SeekFrom::Start(old.len() as u64))?;
    file.write_all(tail)?;
    let mut padded = head.to_vec();
    padded.resize(old.len(), b'\n');
    file.rewind()?;
    file.write_all(&padded)
}

fn restore(file: &mut File, old: &[u8]) -> io::Result<()> {
    file.set_len(old.len() as u64)?;
    file.rewind()?;
    file.write_all(old)
}

#[cfg(unix)]
mod unix {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::fs::{self, File, OpenOptions};
    use std::io::{self, Write};
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
    use std::path::Path;

    use nix::sys::signal::{SigSet, SigmaskHow};
    use xattr::FileExt;

    /// Ctrl-C and its kin take effect once this is dropped.
    pub struct HeldSignals(Option<SigSet>);

    impl HeldSignals {
        pub fn new() -> HeldSignals {
            HeldSignals(SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK).ok())
        }
    }

    impl Drop for HeldSignals {
        fn drop(&mut self) {
            let _ = self.0.map(|before| before.thread_set_mask());
        }
    }

    /// Renames a copy with the new contents over the file. False if no copy can be its equal.
    pub fn swap(path: &Path, original: &File, contents: &[u8]) -> io::Result<bool> {
        let metadata = original.metadata()?;
        // The original is locked, so a file of this name can only be what a killed run has left.
        let temporary = path.with_file_name(format!(".cue-analyzer-{}.tmp", metadata.ino()));
        let _ = fs::remove_file(&temporary);
        let create = || OpenOptions::new().write(true).create_new(true).mode(0o600).open(&temporary);
        let Some(Ok(mut copy)) = (metadata.nlink() == 1).then(create) else { return Ok(false) };
        let is_equal = fchown(&copy, Some(metadata.uid()), Some(metadata.gid())).is_ok()
            && copy.set_permissions(metadata.permissions()).is_ok()
            && attributes(&copy) == attributes(original);
        let outcome = match is_equal {
            // A file that is mounted by itself, as in a container, cannot be renamed over.
            true => {
                copy.write_all(contents).and_then(|()| copy.sync_all()).map(|()| fs::rename(&temporary, path).is_ok())
            }
            false => Ok(false),
        };
        if !matches!(outcome, Ok(true)) {
            let _ = fs::remove_file(&temporary);
        }
        outcome
    }

    fn attributes(file: &File) -> BTreeMap<OsString, Option<Vec<u8>>> {
        let with_value = |name: OsString| (name.clone(), file.get_xattr(name).ok().flatten());
        file.list_xattr().into_iter().flatten().map(with_value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file_with(text: &str) -> (tempfile::TempDir, std::path::PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.cue");
        fs::write(&path, text).unwrap();
        (folder, path)
    }

    #[test]
    fn a_full_disk_shows_before_the_old_text_is_touched() {
        let mut disk = *b"old..";
        assert!(overwrite(&mut io::Cursor::new(disk.as_mut_slice()), b"old", b"too long").is_err());
        assert!(disk.starts_with(b"old"));
    }

    #[test]
    fn a_hard_link_follows_whether_the_text_grows_or_shrinks() {
        let (folder, path) = file_with("old");
        let twin = folder.path().join("twin");
        fs::hard_link(&path, &twin).unwrap();
        for text in ["longer", "s", ""] {
            replace(&path, text.as_bytes()).unwrap();
            assert_eq!(fs::read_to_string(&twin).unwrap(), text);
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[cfg(unix)]
    #[test]
    fn links_permissions_and_attributes_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let (folder, path) = file_with("old");
        let link = folder.path().join("link.cue");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&path, &link).unwrap();
        replace(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);

        // Not every file system has them.
        if xattr::set(&path, "user.note", b"mine").is_ok() {
            replace(&path, b"newer").unwrap();
            assert_eq!(xattr::get(&path, "user.note").unwrap().unwrap(), b"mine");
        }
        fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
        assert!(replace(&path, b"newest").is_err());
    }

    #[cfg(unix)]
    #[test]
    fn what_a_killed_run_left_is_removed() {
        use std::os::unix::fs::MetadataExt;
        let (folder, path) = file_with("old");
        let left = format!(".cue-analyzer-{}.tmp", fs::metadata(&path).unwrap().ino());
        fs::write(folder.path().join(left), "ne").unwrap();
        replace(&path, b"new").unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
