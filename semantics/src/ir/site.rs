//! Identities for pieces of source that outlast edits elsewhere.

/// A source file, as the database numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A node of one file's IR. Keys are unique across files, and equal in every database for the same path and text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: FileId,
    pub key: u64,
}

impl Site {
    /// The site of a child. `step` tells it from its siblings: an ordinal, or the hash of a label and its occurrence.
    pub fn child(self, step: u64) -> Site {
        Site { file: self.file, key: mix(self.key, step) }
    }
}

/// Combines two hashes so well that the result can stand for the pair.
pub fn mix(left: u64, right: u64) -> u64 {
    let mut bits = (left.rotate_left(23) ^ 0x9e37_79b9_7f4a_7c15).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits = ((bits ^ (bits >> 32)).wrapping_add(right)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits ^ (bits >> 29)
}
