//! Field names. They carry their hash instead of being interned, so no table grows as the user types.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::mix;

/// Quoted and bare labels are one name; `"#a"` and `"_a"` are regular.
#[derive(Clone, Debug)]
pub struct Name {
    hash: u64,
    kind: NameKind,
    text: Arc<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Regular,
    Definition,
    Hidden,
    HiddenDefinition,
}

impl Name {
    /// The name of a quoted or computed label.
    pub fn regular(text: impl Into<Arc<str>>) -> Name {
        Name::new(NameKind::Regular, text.into(), 0)
    }

    /// The name that an identifier spells in the package with this key, which keeps hidden names private.
    pub fn identifier(text: impl Into<Arc<str>>, package: u64) -> Name {
        let text = text.into();
        match text.as_bytes() {
            [b'_', b'#', ..] => Name::new(NameKind::HiddenDefinition, text, package),
            [b'_', ..] => Name::new(NameKind::Hidden, text, package),
            [b'#', ..] => Name::new(NameKind::Definition, text, 0),
            _ => Name::regular(text),
        }
    }

    fn new(kind: NameKind, text: Arc<str>, package: u64) -> Name {
        let seed = mix(package, (text.len() as u64) << 2 | kind as u64);
        let word = |chunk: &[u8]| chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let hash = text.as_bytes().chunks(8).map(word).fold(seed, mix);
        Name { hash, kind, text }
    }

    /// Covers the text, the kind and a hidden name's package.
    pub fn key(&self) -> u64 {
        self.hash
    }

    pub fn kind(&self) -> NameKind {
        self.kind
    }

    /// Without quotes; with the `#` or `_` of a helper field.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_regular(&self) -> bool {
        self.kind == NameKind::Regular
    }

    pub fn is_definition(&self) -> bool {
        matches!(self.kind, NameKind::Definition | NameKind::HiddenDefinition)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.hash == other.hash && self.text == other.text
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// As `cue` writes it in a path: quoted unless it would read back as the same name.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut chars = self.text.chars();
        let is_bare = chars.next().is_some_and(|first| first.is_alphabetic() || first == '$')
            && chars.all(|next| next.is_alphanumeric() || matches!(next, '_' | '$'));
        if is_bare || !self.is_regular() {
            return f.write_str(&self.text);
        }
        f.write_str(&cue_library::json::compact(&cue_library::Data::String(self.text.clone())))
    }
}
