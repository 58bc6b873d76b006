//! Between `file:` URIs and paths. One file must have one path, however an editor spells it.
//!
//! The rules take the kind of system as an argument, so that those of every system are tested on any.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use cue_semantics::db::normalize;
use lsp_types::Url;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Clone, Copy, PartialEq, Eq)]
enum System {
    Unix,
    Windows,
}

const SYSTEM: System = if cfg!(windows) { System::Windows } else { System::Unix };
const MAY_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

pub(super) fn path(uri: &Url) -> Option<PathBuf> {
    all(std::slice::from_ref(uri)).pop()
}

/// Leaves out what is no local file.
pub(super) fn all(uris: &[Url]) -> Vec<PathBuf> {
    let names_in = |folder: &Path| {
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name()).collect()
    };
    let mut speller = Speller { exists: &Path::exists, names_in: &names_in, listings: HashMap::new() };
    let paths = uris.iter().filter_map(|uri| Some(normalize(Path::new(&path_text(uri, SYSTEM)?))));
    paths.map(|path| if MAY_IGNORE_CASE { speller.as_listed(&path) } else { path }).collect()
}

pub(super) fn uri(path: &Path) -> Option<Url> {
    uri_of_text(path.to_str()?, SYSTEM)
}

fn path_text(uri: &Url, system: System) -> Option<String> {
    let path = percent_decode_str(Some(uri).filter(|uri| uri.scheme() == "file")?.path()).decode_utf8().ok()?;
    match (system, uri.host_str().filter(|host| !host.is_empty())) {
        (System::Unix, host) => host.is_none().then(|| path.into_owned()),
        (System::Windows, Some(host)) => Some(format!("//{host}{path}").replace('/', "\\")),
        (System::Windows, None) => {
            let (drive, rest) = split_drive(path.strip_prefix('/')?)?;
            Some(format!("{drive}:\\{}", rest.trim_start_matches('/').replace('/', "\\")))
        }
    }
}

fn uri_of_text(path: &str, system: System) -> Option<Url> {
    let escape = |path: &str| utf8_percent_encode(path, ESCAPED).to_string();
    let rest = match (system, path.replace('\\', "/")) {
        (System::Unix, _) => format!("///{}", escape(path.strip_prefix('/')?)),
        (System::Windows, share) if share.starts_with("//") => escape(&share),
        (System::Windows, local) => split_drive(&local).map(|(drive, rest)| format!("///{drive}:{}", escape(rest)))?,
    };
    Url::parse(&format!("file:{rest}")).ok()
}

/// The drive's letter as a capital, and what follows its colon.
fn split_drive(path: &str) -> Option<(char, &str)> {
    let letter = path.chars().next().filter(char::is_ascii_alphabetic)?;
    Some((letter.to_ascii_uppercase(), path.get(1..)?.strip_prefix(':')?))
}

/// Where the disk ignores case or the form of accents, an editor may open `A.cue` for the `a.cue` that the folder lists.
struct Speller<'a> {
    exists: &'a dyn Fn(&Path) -> bool,
    names_in: &'a dyn Fn(&Path) -> Vec<OsString>,
    /// For each folder, its entries by their folded names.
    listings: HashMap<PathBuf, HashMap<String, Vec<OsString>>>,
}

impl Speller<'_> {
    fn as_listed(&mut self, path: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return path.to_owned() };
        let folder = self.as_listed(folder);
        let folded = |name: &OsStr| name.to_string_lossy().to_lowercase().nfc().collect::<String>();
        let listing = self.listings.entry(folder.clone()).or_insert_with(|| {
            let mut listing: HashMap<String, Vec<OsString>> = HashMap::new();
            (self.names_in)(&folder).into_iter().for_each(|name| listing.entry(folded(&name)).or_default().push(name));
            listing
        });
        let alike = listing.get(&folded(name)).filter(|alike| alike.iter().all(|other| other != name));
        let listed = alike.and_then(|alike| alike.first()).filter(|_| (self.exists)(path));
        folder.join(listed.map_or(name, OsString::as_os_str))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each URI means the path, and the first is the one that we write.
    #[track_caller]
    fn check(system: System, path: &str, uris: &[&str]) {
        for uri in uris {
            assert_eq!(path_text(&Url::parse(uri).unwrap(), system).as_deref(), Some(path));
        }
        assert_eq!(uri_of_text(path, system).unwrap().as_str(), uris[0]);
    }

    #[test]
    fn unix() {
        check(
            System::Unix,
            "/a b/é#?%.cue",
            &["file:///a%20b/%C3%A9%23%3F%25.cue", "file://localhost/a b/%c3%a9%23%3f%25.cue"],
        );
        check(System::Unix, "/Users/x/[a]\\b.cue", &["file:///Users/x/%5Ba%5D%5Cb.cue"]);
    }

    #[test]
    fn windows() {
        let spellings = ["file:///C:/My%20Docs/a.cue", "file:///c%3A/My%20Docs/a.cue", "file:///c:/My Docs\\a.cue"];
        check(System::Windows, r"C:\My Docs\a.cue", &spellings);
        check(System::Windows, r"D:\", &["file:///D:/", "file:///d%3a"]);
        check(System::Windows, r"\\server\share\é.cue", &["file://server/share/%C3%A9.cue"]);
    }

    #[test]
    fn what_is_no_local_path() {
        for (system, uri) in
            [(System::Unix, "git:/a.cue"), (System::Unix, "file://server/a"), (System::Windows, "file:///a")]
        {
            assert_eq!(path_text(&Url::parse(uri).unwrap(), system), None);
        }
    }

    #[test]
    fn case_and_accents_follow_the_disk_only_where_the_disk_ignores_them() {
        let names_in = |_: &Path| vec!["Shop".into(), "e\u{301}.cue".into()];
        let on = |exists: bool| {
            let mut speller = Speller { exists: &|_| exists, names_in: &names_in, listings: HashMap::new() };
            speller.as_listed(Path::new("/shop/É.cue"))
        };
        assert_eq!([on(true), on(false)], [Path::new("/Shop/e\u{301}.cue"), Path::new("/shop/É.cue")]);
    }
}
