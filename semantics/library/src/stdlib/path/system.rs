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

    /// The drive (`C:`), share (`\\host\share`) or device (`\\.\name`), and the rest.
    pub fn split_volume(self, path: &str) -> (&str, &str) {
        let elements = Vec::from_iter(path.split(self.separators()).take(6));
        let count = match elements.as_slice() {
            _ if self != Os::Windows => return ("", path),
            _ if path.as_bytes().get(1) == Some(&b':') => return path.split_at(2),
            ["", "", ".", unc, ..] if unc.eq_ignore_ascii_case("unc") => 6,
            ["", "", _, ..] => 4,
            ["", "??", ..] => 3,
            _ => return ("", path),
        };
        path.split_at(elements.iter().take(count).map(|element| element.len() + 1).sum::<usize>() - 1)
    }

    /// Whether it begins with two separators, as a share or a device does.
    fn is_remote(self, path: &str) -> bool {
        let rest = path.strip_prefix(self.separators());
        self == Os::Windows && rest.is_some_and(|rest| rest.starts_with(self.separators()))
    }

    pub fn with_separators(self, path: &str) -> String {
        path.replace('/', self.separator())
    }

    pub fn is_absolute(self, path: &str) -> bool {
        let (volume, rest) = self.split_volume(path);
        match self {
            Os::Unix => path.starts_with('/'),
            Os::Plan9 => path.starts_with(['/', '#']),
            Os::Windows => self.is_remote(path) || (!volume.is_empty() && rest.starts_with(self.separators())),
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
            (false, true) if volume.len() <= 2 && !self.is_remote(path) => ".",
            (false, _) => "",
        };
        let cleaned = self.with_separators(&format!("{volume}{start}{}", elements.join("/")));
        // Cleaning must not make a volume out of what was none.
        match elements.first().filter(|_| self == Os::Windows && volume.is_empty() && !path.starts_with(&cleaned)) {
            Some(first) if !is_rooted && first.contains(':') => format!(".\\{cleaned}"),
            Some(first) if is_rooted && first.starts_with("??") => format!("\\.{cleaned}"),
            _ => cleaned,
        }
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
        self.with_separators(volume) + if folder == "." && volume.len() > 2 { "" } else { &folder }
    }

    pub fn extension(self, path: &str) -> &str {
        let name = path.rsplit(self.separators()).next().unwrap_or_default();
        name.rfind('.').and_then(|dot| name.get(dot..)).unwrap_or_default()
    }

    pub fn join(self, elements: &[&str]) -> String {
        let mut joined = String::new();
        for &element in elements {
            // On Windows, joining must not make a share or a device out of what was none.
            let bare = element.trim_start_matches(self.separators());
            let (glue, element) = match joined.ends_with(self.separators()) {
                _ if joined.is_empty() => ("", element),
                _ if self != Os::Windows => ("/", element),
                true if joined.len() == 1 && bare.split(self.separators()).next() == Some("??") => (".\\", bare),
                true => ("", bare),
                false => (if joined.ends_with(':') { "" } else { "\\" }, element),
            };
            joined.extend([glue, element]);
        }
        if joined.is_empty() { joined } else { self.clean(&joined) }
    }

    pub fn relative(self, base: &str, target: &str) -> Result<String, Error> {
        let (clean_base, clean_target) = (self.clean(base), self.clean(target));
        if self.same(&clean_base, &clean_target) {
            return Ok(".".to_owned());
        }
        let ((base_volume, from), (target_volume, to)) =
            (self.split_volume(&clean_base), self.split_volume(&clean_target));
        let separator = self.separator();
        let [from, to] = [from, to].map(|rest| if rest.is_empty() { separator } else { rest });
        let is_step = |element: &&str| !matches!(*element, "" | ".");
        let upward = Vec::from_iter(from.split(separator).filter(is_step));
        let downward = Vec::from_iter(to.split(separator).filter(is_step));
        let shared = upward.iter().zip(&downward).take_while(|(a, b)| self.same(a, b)).count();
        let same_root =
            self.same(base_volume, target_volume) && from.starts_with(separator) == to.starts_with(separator);
        if !same_root || upward.get(shared) == Some(&"..") {
            return Err(Error::invalid(format!("no relative path leads from {base:?} to {target:?}")));
        }
        let steps = upward.iter().skip(shared).map(|_| "..").chain(downward.into_iter().skip(shared));
        Ok(self.clean(&Vec::from_iter(steps).join(separator)))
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
