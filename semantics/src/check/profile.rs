//! Where the steps of a walk went, and so where to cut it into `halves`.
//!
//! The cut lies near the middle of the walk, since neighbours share most. But a field that only stands for another value
//! is cheap only beside that value, so the later of the two joins the half of the earlier.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::halves::LEAST_PERCENT;
use crate::db::Cut;
use crate::eval::Value;

/// A lighter job takes a millisecond or two.
const HALVED_FROM: u64 = 5_000;
/// A walk with more fields than this is not cut.
const MOST_NOTES: usize = 200_000;
const MOST_LEVELS_SOUGHT: usize = 8;
/// The first half's part of the steps. The second has to repeat some of them.
const FIRST_PERCENT: u64 = 54;
/// Each level that the halves have to share costs them about so many percent.
const PERCENT_PER_LEVEL: u64 = 2;

struct Note {
    key: u64,
    /// The position of its parent's note.
    parent: Option<usize>,
    level: u64,
    /// Those that the walk had taken before the field.
    steps: u64,
}

/// The fields of a whole walk, in its order.
#[derive(Default)]
pub(super) struct Profile {
    notes: Vec<Note>,
    current: Option<usize>,
    /// The position of each field that stands for another value, with the keys of that value and of those around it.
    stand_ins: Vec<(usize, SmallVec<[u64; MOST_LEVELS_SOUGHT]>)>,
}

impl Profile {
    /// Gives what to [`Self::leave`] for.
    pub fn enter(&mut self, key: u64, steps: u64) -> Option<usize> {
        let parent = self.current;
        if self.notes.len() < MOST_NOTES {
            let level = parent.and_then(|parent| self.notes.get(parent)).map_or(0, |parent| parent.level + 1);
            self.current = Some(self.notes.len());
            self.notes.push(Note { key, parent, level, steps });
        }
        parent
    }

    pub fn leave(&mut self, parent: Option<usize>) {
        self.current = parent;
    }

    /// The field that is being visited stands for this value.
    pub fn relies_on(&mut self, value: Value<'_>) {
        if let Some(field) = self.current.filter(|_| value.atom().is_none() && self.notes.len() < MOST_NOTES) {
            self.stand_ins.push((field, value.lineage().take(MOST_LEVELS_SOUGHT).map(|outer| outer.key).collect()));
        }
    }

    /// `steps` are those of the whole walk.
    pub fn cut(&self, steps: u64) -> Option<Cut> {
        if steps < HALVED_FROM || self.notes.len() == MOST_NOTES {
            return None;
        }
        let leaders = self.leaders();
        let first_half = |percent| Some(self.first_half(self.field_at(percent, steps)?, &leaders, steps));
        let own_steps =
            first_half(FIRST_PERCENT)?.into_iter().zip(0..).filter(|it| it.0).map(|it| self.own_steps(it.1, steps));
        // Later fields have joined it, so it has to end the sooner.
        let excess = (own_steps.sum::<u64>() * 100 / steps).saturating_sub(FIRST_PERCENT);
        let is_first = first_half(FIRST_PERCENT.saturating_sub(excess))?;
        let has_first = self.with_ancestors(|position| is_first.get(position) == Some(&true));
        let has_second = self.with_ancestors(|position| is_first.get(position) == Some(&false));
        let (mut spine, mut second) = (Vec::new(), Vec::new());
        let is_below_first = |note: &Note| note.parent.is_none_or(|parent| has_first.get(parent) == Some(&true));
        for (note, sides) in self.notes.iter().zip(has_first.iter().zip(has_second)) {
            match sides {
                (true, true) => spine.push(note.key),
                (false, _) if is_below_first(note) => second.push(note.key),
                _ => {}
            }
        }
        spine.sort_unstable();
        second.sort_unstable();
        (!second.is_empty()).then_some(Cut { spine, second, steps })
    }

    /// The position of a field that the walk came to at about this part of its steps.
    fn field_at(&self, wanted_percent: u64, steps: u64) -> Option<usize> {
        let percent = |note: &Note| note.steps * 100 / steps;
        let flaw = |note: &Note| percent(note).abs_diff(wanted_percent) + PERCENT_PER_LEVEL * note.level;
        let is_worth_it = |note: &Note| (LEAST_PERCENT..100 - LEAST_PERCENT).contains(&percent(note));
        Some(self.notes.iter().enumerate().filter(|it| is_worth_it(it.1)).min_by_key(|it| flaw(it.1))?.0)
    }

    /// Those from one field up to the next.
    fn own_steps(&self, position: usize, steps: u64) -> u64 {
        let before = |position: usize| self.notes.get(position).map_or(steps, |note| note.steps);
        before(position + 1) - before(position)
    }

    /// For the later of a stand-in and its value, the earlier; both by their positions.
    fn leaders(&self) -> FxHashMap<usize, usize> {
        let positions: FxHashMap<u64, usize> = self.notes.iter().map(|note| note.key).zip(0..).collect();
        let mut leaders = FxHashMap::default();
        for (field, keys) in &self.stand_ins {
            if let Some(value) = keys.iter().find_map(|key| positions.get(key)) {
                leaders.entry(*field.max(value)).or_insert(*field.min(value));
            }
        }
        leaders
    }

    /// Whether each field belongs to the first half, if the second begins at `middle`.
    fn first_half(&self, middle: usize, leaders: &FxHashMap<usize, usize>, steps: u64) -> Vec<bool> {
        // Whether it is of the first half, and whether the way to it is too dear for that half to take.
        let mut states: Vec<(bool, bool)> = Vec::new();
        for (position, note) in self.notes.iter().enumerate() {
            let parent = note.parent.filter(|&parent| parent >= middle).and_then(|parent| states.get(parent));
            let (is_parent_first, is_barred) = parent.copied().unwrap_or_default();
            let leader = leaders.get(&position).and_then(|&leader| states.get(leader)).filter(|_| !is_barred);
            let is_dear = self.own_steps(position, steps) * 100 > steps * LEAST_PERCENT;
            let is_first = position < middle || leader.map_or(is_parent_first, |leader| leader.0);
            states.push((is_first, !is_first && (is_barred || is_dear)));
        }
        states.into_iter().map(|state| state.0).collect()
    }

    /// Whether each field, or one within it, is chosen.
    fn with_ancestors(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut marks = Vec::from_iter((0..self.notes.len()).map(is_chosen));
        for (position, note) in self.notes.iter().enumerate().rev() {
            let is_marked = marks.get(position) == Some(&true);
            if let Some(parent) = note.parent.and_then(|parent| marks.get_mut(parent)) {
                *parent |= is_marked;
            }
        }
        marks
    }
}
