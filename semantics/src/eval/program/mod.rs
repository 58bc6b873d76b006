//! Packages, imports and data files, as the database has them.

mod documents;
mod frozen;
mod packages;
mod runaways;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::eval::model::{Blinkers, Package};
use crate::ir::FileId;
use crate::load::Instance;
pub use frozen::Health;
pub use packages::{Access, Position};

concern!(Program, program);

#[derive(Default)]
pub struct ProgramState<'a> {
    packages: RefCell<Vec<&'a Package<'a>>>,
    imports: RefCell<FxHashMap<usize, Option<&'a Package<'a>>>>,
    owners: RefCell<FxHashMap<FileId, Option<Instance>>>,
    frozen: RefCell<FxHashMap<(Instance, frozen::Question), &'a frozen::Frozen>>,
    /// It is itself the answer to a question.
    is_freezing: Cell<bool>,
    blinkers: Cell<Option<&'a Blinkers<'a>>>,
    spending: Cell<frozen::Spending>,
}

impl<'a> Program<'a> {
    fn state(&self) -> &ProgramState<'a> {
        &self.0.program
    }
}
