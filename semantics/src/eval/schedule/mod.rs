//! Runs what needs evaluation, in an order that does not show in the result.

mod bottom;
mod comprehensions;
mod feeders;
mod tasks;

use std::cell::Cell;

use crate::eval::concern;

concern!(Scheduler, scheduler);

#[derive(Default)]
pub struct SchedulerState {
    /// How many tasks are running.
    level: Cell<u32>,
    /// How many sources of `for` are being evaluated.
    loop_sources: Cell<u32>,
}

impl<'a> Scheduler<'a> {
    fn state(&self) -> &SchedulerState {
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
