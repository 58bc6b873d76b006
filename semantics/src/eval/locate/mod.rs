//! From a place in the text to the values that it is part of.

mod candidates;
mod chain;
mod makeup;
mod probe;
mod watch;

use std::cell::Cell;

use crate::eval::concern;
pub use candidates::{Candidates, sought_name};
pub use chain::{ChainLink, LinkKind};
pub use makeup::{FunctionPieces, ListPiece};
pub use probe::{ANY_LABEL, Probe, each_route, route};
pub use watch::Sighting;
use watch::Watch;

concern!(Locator, locator);

#[derive(Default)]
pub struct LocatorState<'a> {
    watch: Cell<Option<&'a Watch<'a>>>,
}

impl<'a> Locator<'a> {
    fn state(&self) -> &LocatorState<'a> {
        &self.0.locator
    }
}
