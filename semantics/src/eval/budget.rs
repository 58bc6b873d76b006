//! Limits on one evaluation. They count work and never time, so a busy machine gives the same result.

use std::cell::Cell;

use super::{Evaluator, FaultKind};

/// How much one field may cost before evaluation gives up on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Budget {
    /// Elementary steps: a conjunct added, a field created, a task run.
    pub steps: u64,
    /// Bytes of values held at once.
    pub memory: u64,
    /// Levels of fields within fields.
    pub nesting: u32,
    /// Bytes in one computed string, or elements in one computed list.
    pub size: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { steps: 30_000_000, memory: 768 << 20, nesting: 2_000, size: 64 << 20 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    Steps,
    Memory,
    Nesting,
    Size,
}

const STEPS_BETWEEN_POLLS: u64 = 1024;
/// Each refill is this share of the whole budget, so that many runaway fields still end soon.
const REFILL_SHARE: u64 = 16;
const MOST_REFILLS: u32 = 16;

pub(super) struct Meter {
    pub(super) budget: Budget,
    steps: Cell<u64>,
    next_poll: Cell<u64>,
    step_ceiling: Cell<u64>,
    memory_ceiling: Cell<u64>,
    refills: Cell<u32>,
    exhausted: Cell<Option<Limit>>,
}

impl Meter {
    pub(super) fn new(budget: Budget) -> Meter {
        Meter {
            budget,
            steps: Cell::new(0),
            next_poll: Cell::new(0),
            step_ceiling: Cell::new(budget.steps),
            memory_ceiling: Cell::new(budget.memory),
            refills: Cell::new(0),
            exhausted: Cell::new(None),
        }
    }
}

impl<'a> Evaluator<'a> {
    /// Spends steps, and unwinds if the result is no longer wanted.
    #[inline]
    pub(super) fn spend(&self, steps: usize) -> Result<(), FaultKind<'a>> {
        let meter = &self.meter;
        meter.steps.set(meter.steps.get().saturating_add(steps as u64));
        if meter.steps.get() < meter.next_poll.get() { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&self) -> Result<(), FaultKind<'a>> {
        let meter = &self.meter;
        self.db.unwind_if_revision_cancelled();
        if meter.steps.get() > meter.step_ceiling.get() {
            meter.exhausted.set(Some(Limit::Steps));
        } else if self.arena.bytes() as u64 > meter.memory_ceiling.get() {
            meter.exhausted.set(Some(Limit::Memory));
        }
        if let Some(limit) = meter.exhausted.get() {
            return Err(FaultKind::Limit(limit));
        }
        meter.next_poll.set(meter.steps.get() + STEPS_BETWEEN_POLLS);
        Ok(())
    }

    /// Accounts for a string or list of this size before it is built.
    pub(super) fn reserve(&self, size: usize) -> Result<(), FaultKind<'a>> {
        if size as u64 > self.meter.budget.size {
            return Err(FaultKind::Limit(Limit::Size));
        }
        self.spend(size / 64)
    }

    pub(crate) fn exhausted(&self) -> Option<Limit> {
        self.meter.exhausted.get()
    }

    /// Grants a little more after one field has used up the budget, so that the others are still checked.
    pub(crate) fn refill(&self) {
        let meter = &self.meter;
        if meter.exhausted.get().is_none() || meter.refills.get() >= MOST_REFILLS {
            return;
        }
        meter.refills.set(meter.refills.get() + 1);
        meter.exhausted.set(None);
        let (steps, memory) = (meter.budget.steps / REFILL_SHARE, meter.budget.memory / REFILL_SHARE);
        meter.step_ceiling.set(meter.step_ceiling.get().max(meter.steps.get() + steps));
        meter.memory_ceiling.set(meter.memory_ceiling.get().max(self.arena.bytes() as u64 + memory));
    }
}
