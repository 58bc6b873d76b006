//! Builds the green tree. rowan's own builder also shares equal nodes, which costs more time than it saves.

use rowan::{GreenNode, GreenToken, Language, NodeOrToken};

use crate::{CueLanguage, SyntaxKind};

const CACHED_TOKENS: usize = 512;
const LONGEST_CACHED_TOKEN: usize = 32;

pub(super) struct Builder {
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// The last token made for each hash of a text.
    recent: Vec<Option<GreenToken>>,
}

/// A place among the finished elements, at which a node can begin.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Builder {
    pub fn new() -> Builder {
        Builder { children: Vec::new(), recent: vec![None; CACHED_TOKENS] }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.children.len())
    }

    pub fn token(&mut self, kind: SyntaxKind, text: &str) {
        let kind = CueLanguage::kind_to_raw(kind);
        let hash = || text.bytes().fold(0_usize, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let slot = (text.len() <= LONGEST_CACHED_TOKEN).then(|| hash() % CACHED_TOKENS);
        let token = match slot.and_then(|slot| self.recent.get_mut(slot)) {
            Some(Some(token)) if token.kind() == kind && token.text() == text => token.clone(),
            Some(slot) => slot.insert(GreenToken::new(kind, text)).clone(),
            None => GreenToken::new(kind, text),
        };
        self.children.push(token.into());
    }

    /// Makes one node of everything since the mark.
    pub fn node(&mut self, mark: Mark, kind: SyntaxKind) {
        let node = GreenNode::new(CueLanguage::kind_to_raw(kind), self.children.drain(mark.0..));
        self.children.push(node.into());
    }

    pub fn finish(self, kind: SyntaxKind) -> GreenNode {
        GreenNode::new(CueLanguage::kind_to_raw(kind), self.children)
    }
}
