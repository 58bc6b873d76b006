use crate::stdlib::table::Argument;
use crate::{Data, Error, Kinds};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Os {
    Unix,
    Windows,
    Plan9,
}

impl Argument<'_> for Os {
    const KINDS: Kinds = Kinds::STRING;

    fn convert(data: &Data) -> Result<Os, Error> {
        match Argument::convert(data)? {
            "windows" => Ok(Os::Windows),
            "plan9" => Ok(Os::Plan9),
            "unix" | "aix" | "android" | "darwin" | "dragonfly" | "freebsd" | "hurd" | "illumos" | "ios" | "js"
            | "linux" | "nacl" | "netbsd" | "openbsd" | "solaris" | "zos" => Ok(Os::Unix),
            other => Err(Error::invalid(format!("unknown operating system {other:?}"))),
        }
    }
}

impl Os {
    pub fn separator(self) -> &'static str {
        if self == Os::Windows { "\\" } else { "/" }
    }

    fn separators(self) -> &'static [char] {
        if self == Os::Windows { &['\\', '/'] } else { &['/'] }
    }

    fn same(self, a: &str, b: &str) -> bool {
        a == b || (self == Os::Windows && a.to_lowercase() == b.to_lowercase())
    }

    /// The drive (`C:`) or share (`\\host\share`), and the rest.
    pub fn split_volume(self, path: &str) -> (&str, &str) {
        let is_name = |part: &str| !part.is_empty() && !part.starts_with('.');
        let length = match (path.as_bytes(), Vec::from_iter(path.split(self.separators()).take(4)).as_slice()) {
            _ if self != Os::Windows => 0,
            ([drive, b':', ..], _) if drive.is_ascii_alphabetic() => 2,
            (_, ["", "", host, share]) if is_name(host) && is_name(share) => host.len() + share.len() + 3,
            _ => 0,
        };
        path.split_at(length)
    }

    fn is_share(self, path: &str) -> bool {
        self.split_volume(path).0.len() > 2
    }

    pub fn is_absolute(self, path: &str) -> bool {
        let (volume, rest) = self.split_volume(path);
        match self {
            Os::Unix => path.starts_with('/'),
            Os::Plan9 => path.starts_with(['/', '#']),
            Os::Windows => is_device(path) || (!volume.is_empty() && rest.starts_with(self.separators())),
        }
    }

    pub fn clean(self, path: &str) -> String {
        let (volume, rest) = self.split_volume(path);
        let is_rooted = rest.starts_with(self.separators());
        let mut elements = Vec::new();
        for element in rest.split(self.separators()) {
            match element {
                ".." if elements.last().is_some_and(|last| *last != "..") => drop(elements.pop()),
                ".." if is_rooted => {}
                "" | "." => {}
                _ => elements.push(element),
            }
        }
        let start = match (is_rooted, elements.is_empty()) {
            (true, _) => "/",
            (false, true) if !self.is_share(path) => ".",
            (false, _) => "",
        };
        format!("{volume}{start}{}", elements.join("/")).replace('/', self.separator())
    }

    pub fn split(self, path: &str) -> (&str, &str) {
        let (volume, rest) = self.split_volume(path);
        path.split_at(volume.len() + rest.rfind(self.separators()).map_or(0, |last| last + 1))
    }

    pub fn base(self, path: &str) -> &str {
        match self.split(path.trim_end_matches(self.separators())).1 {
            _ if path.is_empty() => ".",
            "" => self.separator(),
            name => name,
        }
    }

    pub fn dir(self, path: &str) -> String {
        let (volume, _) = self.split_volume(path);
        let folder = self.clean(self.split(path).0.get(volume.len()..).unwrap_or_default());
        if folder == "." && self.is_share(path) { volume.to_owned() } else { format!("{volume}{folder}") }
    }

    pub fn extension(self, path: &str) -> &str {
        let name = path.rsplit(self.separators()).next().unwrap_or_default();
        name.rfind('.').and_then(|dot| name.get(dot..)).unwrap_or_default()
    }

    pub fn join(self, elements: &[&str]) -> String {
        let elements = Vec::from_iter(elements.iter().copied().filter(|element| !element.is_empty()));
        let Some((first, rest)) = elements.split_first() else { return String::new() };
        let separator = self.separator();
        if self == Os::Windows && matches!(first.as_bytes(), [_, b':']) {
            return self.clean(&format!("{first}{}", rest.join(separator)));
        }
        let joined = self.clean(&elements.join(separator));
        let head = self.clean(first);
        if self.is_share(&joined) && !self.is_share(&head) {
            // Joining must not make a share out of what was none.
            return format!(
                "{}{separator}{}",
                head.strip_suffix(separator).unwrap_or(&head),
                self.clean(&rest.join(separator))
            );
        }
        joined
    }

    pub fn relative(self, base: &str, target: &str) -> Result<String, Error> {
        let (clean_base, clean_target) = (self.clean(base), self.clean(target));
        if self.same(&clean_base, &clean_target) {
            return Ok(".".to_owned());
        }
        let ((base_volume, from), (target_volume, to)) =
            (self.split_volume(&clean_base), self.split_volume(&clean_target));
        let separator = self.separator();
        let upward = Vec::from_iter(from.split(separator).filter(|element| !matches!(*element, "" | ".")));
        let downward = Vec::from_iter(to.split(separator).filter(|element| !element.is_empty()));
        let shared = upward.iter().zip(&downward).take_while(|(a, b)| self.same(a, b)).count();
        let same_root =
            self.same(base_volume, target_volume) && from.starts_with(separator) == to.starts_with(separator);
        if !same_root || upward.get(shared) == Some(&"..") {
            return Err(Error::invalid(format!("no relative path leads from {base:?} to {target:?}")));
        }
        let steps = upward.iter().skip(shared).map(|_| "..").chain(downward.into_iter().skip(shared));
        Ok(Vec::from_iter(steps).join(separator))
    }

    pub fn split_list(self, list: &str) -> Vec<String> {
        let mut quoted = false;
        match self {
            _ if list.is_empty() => Vec::new(),
            Os::Unix => list.split(':').map(str::to_owned).collect(),
            Os::Plan9 => list.split('\0').map(str::to_owned).collect(),
            Os::Windows => {
                let ends_path = |c| {
                    quoted ^= c == '"';
                    c == ';' && !quoted
                };
                list.split(ends_path).map(|path| path.replace('"', "")).collect()
            }
        }
    }
}

fn is_device(path: &str) -> bool {
    matches!(
        path.to_ascii_uppercase().as_bytes(),
        b"CON" | b"PRN" | b"AUX" | b"NUL" | [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']
    )
}
