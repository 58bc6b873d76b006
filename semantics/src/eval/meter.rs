//! Limits on one evaluation. They count work and never time, so a busy machine gives the same result.

use std::cell::{Cell, OnceCell};
use std::sync::LazyLock;
use std::time::Duration;

use cue_library::stdlib::ELEMENT_SIZE;
use parking_lot::{ReentrantMutex, ReentrantMutexGuard};

use super::Evaluator;
use super::model::{FaultKind, Limit};
use crate::db::Budget;

const STEPS_BETWEEN_POLLS: u64 = 1024;

/// Enough for a small field.
const LEAST_REFILL_STEPS: u64 = 256;

/// An evaluation may always hold this much without waiting for its turn.
const LIGHT_BYTES: u64 = 16 << 20;

const FIRST_SUSPICIOUS_PART: u64 = 64;

static HEAVY_TURN: ReentrantMutex<()> = ReentrantMutex::new(());

/// Only one evaluation at a time holds more than this, or many cores would multiply the budget. All others together,
/// a hover and a preview among them, then hold about a quarter of it.
fn heavy_bytes(budget: Budget) -> u64 {
    static CORES: LazyLock<u64> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, |it| it.get() as u64));
    (budget.memory / (4 * *CORES)).max(LIGHT_BYTES)
}

pub struct Meter {
    pub(super) budget: Budget,
    steps: Cell<u64>,
    next_poll: Cell<u64>,
    step_ceiling: Cell<u64>,
    memory_ceiling: Cell<u64>,
    refills: Cell<u32>,
    /// Once this part of the budget is used, it asks whether an imported field is to blame; 0 for never.
    suspicious_part: Cell<u64>,
    exhausted: Cell<Option<Limit>>,
    heavy_turn: OnceCell<ReentrantMutexGuard<'static, ()>>,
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
            suspicious_part: Cell::new(FIRST_SUSPICIOUS_PART),
            exhausted: Cell::new(None),
            heavy_turn: OnceCell::new(),
        }
    }

    pub(super) fn never_ask(&self) {
        self.suspicious_part.set(0);
    }
}

impl<'a> Evaluator<'a> {
    /// Spends steps, and unwinds if the result is no longer wanted.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), FaultKind<'a>> {
        self.tally(steps);
        if self.meter.steps.get() < self.meter.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Counts work that has no way to fail. The next step finds out whether it was too much.
    #[inline]
    pub fn tally(&self, steps: usize) {
        self.meter.steps.set(self.meter.steps.get().saturating_add(steps as u64));
    }

    #[cold]
    fn poll(&self) -> Result<(), FaultKind<'a>> {
        let meter = &self.meter;
        self.db.unwind_if_revision_cancelled();
        if meter.steps.get() > meter.step_ceiling.get() {
            meter.exhausted.set(Some(Limit::Steps));
        } else if self.arena.bytes() as u64 > meter.memory_ceiling.get() {
            meter.exhausted.set(Some(Limit::Memory));
        } else if self.is_suspicious() {
            meter.exhausted.set(self.program().imported_runaway());
        }
        if let Some(limit) = meter.exhausted.get() {
            return Err(FaultKind::Limit(limit));
        }
        if self.arena.bytes() as u64 > heavy_bytes(meter.budget) {
            meter.heavy_turn.get_or_init(|| self.wait_for_heavy_turn());
        }
        meter.next_poll.set((meter.steps.get() + STEPS_BETWEEN_POLLS).min(meter.step_ceiling.get()));
        Ok(())
    }

    /// Whether it may wait for another evaluation. Whoever has the heavy turn must not, as that one may need it.
    pub fn may_wait(&self) -> bool {
        !HEAVY_TURN.is_owned_by_current_thread() && self.meter.exhausted.get().is_none()
    }

    /// True once for each fourfold growth.
    fn is_suspicious(&self) -> bool {
        let (meter, part) = (&self.meter, self.meter.suspicious_part.get());
        let is_past = part > 1
            && (meter.steps.get() > meter.budget.steps / part
                || self.arena.bytes() as u64 > meter.budget.memory / part);
        if is_past {
            meter.suspicious_part.set(part / 4);
        }
        is_past && self.may_wait()
    }

    fn wait_for_heavy_turn(&self) -> ReentrantMutexGuard<'static, ()> {
        loop {
            if let Some(turn) = HEAVY_TURN.try_lock_for(Duration::from_millis(2)) {
                return turn;
            }
            self.db.unwind_if_revision_cancelled();
        }
    }

    /// Accounts for a string or list of this size before it is built.
    pub fn reserve(&self, size: usize) -> Result<(), FaultKind<'a>> {
        if size as u64 > self.meter.budget.size {
            return Err(FaultKind::Limit(Limit::Size));
        }
        if (self.arena.bytes() + size) as u64 > self.meter.memory_ceiling.get() {
            return Err(FaultKind::Limit(Limit::Memory));
        }
        self.spend(size / 64)
    }

    /// The same for a list of this many elements.
    pub fn reserve_elements(&self, count: usize) -> Result<(), FaultKind<'a>> {
        self.reserve(count.saturating_mul(ELEMENT_SIZE))
    }

    pub fn steps(&self) -> u64 {
        self.meter.steps.get()
    }

    pub fn has_run_out(&self) -> bool {
        self.meter.refills.get() > 0 || self.exhausted().is_some()
    }

    pub fn exhausted(&self) -> Option<Limit> {
        self.meter.exhausted.get()
    }

    /// Grants a little more after one field has used up the budget, so that the others are still checked.
    pub fn refill(&self) {
        let meter = &self.meter;
        if meter.exhausted.take().is_none() {
            return;
        }
        let refills = meter.refills.replace(meter.refills.get().saturating_add(1));
        // The first refills are generous. They dwindle, so that many runaway fields still end soon.
        let Budget { steps, memory, .. } = meter.budget.share(match refills {
            0..4 => 16,
            4..64 => 4096,
            _ => 1 << 16,
        });
        meter.step_ceiling.set(meter.step_ceiling.get().max(meter.steps.get() + steps.max(LEAST_REFILL_STEPS)));
        meter.memory_ceiling.set(meter.memory_ceiling.get().max(self.arena.bytes() as u64 + memory));
    }
}
