//! Versions of the language and of modules.

use std::fmt;

/// A semantic version. Pre-releases of one version count as equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Version {
    numbers: [u64; 3],
    is_release: bool,
}

impl Version {
    /// The newest language that we know.
    pub const CURRENT: Version = Version::minor(18);
    /// The last language with prefix aliases, in which an embedding relaxes what it embeds.
    pub const CLASSIC: Version = Version::minor(17);
    /// The first that a file can name.
    pub(crate) const OLDEST: Version = Version { numbers: [0, 8, 0], is_release: false };

    pub const fn minor(minor: u64) -> Version {
        Version { numbers: [0, minor, 0], is_release: true }
    }

    pub fn parse(text: &str) -> Option<Version> {
        let text = text.strip_prefix('v')?.split('+').next()?;
        let numbers = text.split('-').next()?.split('.').map(|part| part.parse().ok()).collect::<Option<Vec<_>>>()?;
        Some(Version { numbers: numbers.try_into().ok()?, is_release: !text.contains('-') })
    }

    /// A version that `@version` or `--language-version` may name, or why it may not.
    pub fn of_language(text: &str) -> Result<Version, String> {
        let current = Version::CURRENT;
        match Version::parse(text) {
            None => Err(format!("a language version is written in full, like {current}")),
            Some(version) if version < Version::OLDEST => Err("the oldest language version is v0.8.0".into()),
            Some(version) if version > current => Err(format!("the newest language version known here is {current}")),
            Some(version) => Ok(version),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(f, "v{major}.{minor}.{patch}{}", if self.is_release { "" } else { " (pre-release)" })
    }
}
