//! The one face that the layers above see: a [`Value`], which can only be read, and a [`Reader`] to evaluate it.

mod editor;
mod reader;

use crate::eval::model::{Atom, Fault, Link, Origin, Vertex};
use crate::ir::Presence;
pub(crate) use reader::Reader;

/// A field, an element or the value of an expression.
pub(crate) type Value<'a> = &'a Vertex<'a>;

impl<'a> Vertex<'a> {
    pub fn presence(&self) -> Presence {
        self.presence.get()
    }

    /// Its atom, if it has one, and where that was written.
    pub fn atom(&self) -> Option<(Atom<'a>, Origin<'a>)> {
        self.atom.get()
    }

    /// The first error of the value itself, not of its fields.
    pub fn error(&self) -> Option<&'a Fault<'a>> {
        self.error.get()
    }

    pub fn link(&self) -> Link<'a> {
        self.link.get()
    }
}
