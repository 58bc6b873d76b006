//! Runs what needs evaluation, in an order that does not show in the result.

mod bottom;
mod comprehensions;
mod feeders;
mod index;
mod rounds;
mod tasks;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::eval::model::V;
use crate::ir::Name;

use crate::eval::concern;

concern!(Scheduler, scheduler);

#[derive(Default)]
pub struct SchedulerState<'a> {
    /// By the address of each twin that runs only some rounds: the whole field, and the labels of those.
    partial: RefCell<FxHashMap<usize, (V<'a>, &'a [Name])>>,
    /// By the address of each long agenda.
    task_indexes: RefCell<FxHashMap<usize, index::TaskIndex<'a>>>,
    /// How many tasks are running.
    level: Cell<u32>,
    /// How many sources of `for` are being evaluated.
    loop_sources: Cell<u32>,
}

impl<'a> Scheduler<'a> {
    fn state(&self) -> &SchedulerState<'a> {
        &self.0.scheduler
    }

    /// How many tasks are running.
    pub fn level(&self) -> u32 {
        self.state().level.get()
    }

    /// How many sources of `for` are being evaluated.
    pub fn loop_sources(&self) -> u32 {
        self.state().loop_sources.get()
    }
}
