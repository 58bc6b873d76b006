//! Which units are checked together, and which field by field.
//!
//! The outline makes units by the weight of their text, which says little of what a template costs. So two units of
//! each node are measured, apart and together.
//!
//! - If they need the same heavy value, each would compute it anew. The node's units are then dealt into batches whose
//!   own work is about as great as what they share. An edit costs at most twice what it must, and so does a cold check.
//! - If they are heavy and share little, each of their fields is checked by itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::Report;
use crate::db::{Database, in_parallel};
use crate::ir::Name;
use crate::load::Instance;
use crate::outline::{self, Scope};

/// Fewer units than this repeat too little to be worth measuring.
const MEASURED_FROM: usize = 8;
/// Work of fewer steps than this takes no time that a user would notice.
const HEAVY_STEPS: u64 = 6_000;

/// What one walk visits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Batch {
    pub units: Vec<u64>,
    /// Of its one unit, just this field.
    pub only: Option<Name>,
}

impl Batch {
    fn of(units: &[u64]) -> Batch {
        Batch { units: units.to_vec(), only: None }
    }
}

/// How the units of one node are checked, unless each stays by itself.
#[derive(Clone, Copy)]
enum Dealing {
    /// In so many batches.
    Together(u64),
    /// Field by field, in units of no more than so many. Each is then worth an arena, and what it has to repeat.
    Apart(u64),
}

/// The batches that cover these units, in their order, each with whether its steps were a measure for the others.
pub(super) fn of(
    db: &Database,
    instance: Instance,
    units: &[u64],
    walk: impl for<'db> Fn(&'db Database, &Batch) -> Option<&'db Report> + Sync,
) -> Vec<(Batch, bool)> {
    let wanted: FxHashSet<u64> = units.iter().copied().collect();
    let is_measured =
        |family: &&Vec<u64>| family.len() >= MEASURED_FROM && family.iter().any(|key| wanted.contains(key));
    let families: Vec<&Vec<u64>> = outline::outline(db, instance).families.iter().filter(is_measured).collect();
    in_parallel(db, &families, 1, |db, family| _ = dealing(family, |batch| walk(db, batch)));
    let measured: FxHashSet<u64> = families.iter().flat_map(|family| family.iter().take(2)).copied().collect();
    let mut dealt: FxHashMap<u64, (&[u64], Dealing)> = FxHashMap::default();
    for family in families {
        if let Some(dealing) = dealing(family, |batch| walk(db, batch)) {
            dealt.extend(family.iter().map(|&key| (key, (family.as_slice(), dealing))));
        }
    }
    let (mut batches, mut taken) = (Vec::new(), FxHashSet::default());
    for &key in units {
        match dealt.get(&key) {
            Some(&(family, Dealing::Together(count))) => {
                let together = || family.iter().copied().filter(|other| other % count == key % count).collect();
                batches.extend(
                    taken.insert((family.first(), key % count)).then(|| Batch { units: together(), only: None }),
                );
            }
            Some(&(_, Dealing::Apart(most)))
                if !measured.contains(&key)
                    && let Some(Scope::Only(names)) = outline::unit(db, instance, key).as_ref().map(|it| &it.scope)
                    && names.len() as u64 <= most =>
            {
                batches.extend(names.iter().map(|name| Batch { units: vec![key], only: Some(name.clone()) }));
            }
            _ => batches.push(Batch::of(&[key])),
        }
    }
    let is_measure = |batch: &Batch| matches!(*batch.units, [only] if measured.contains(&only));
    let are_measures = Vec::from_iter(batches.iter().map(is_measure));
    batches.into_iter().zip(are_measures).collect()
}

fn dealing<'db>(family: &[u64], walk: impl Fn(&Batch) -> Option<&'db Report>) -> Option<Dealing> {
    let steps = |units: &[u64]| walk(&Batch::of(units)).map(|report| report.steps);
    let is_heavy = |steps: &u64| *steps >= HEAVY_STEPS;
    let first = walk(&Batch::of(family.get(..1)?))?;
    if first.ran_out {
        return Some(Dealing::Together(1));
    }
    let first = Some(first.steps).filter(is_heavy)?;
    let second = steps(family.get(1..2)?).filter(is_heavy)?;
    let own = steps(family.get(..2)?)?.saturating_sub(first.max(second)).max(1);
    let shared = first.min(second).saturating_sub(own);
    // A power of two seldom changes, and then every batch is checked again.
    Some(match shared / own {
        size if size > 1 && is_heavy(&shared) => Dealing::Together((family.len() as u64 / size).next_power_of_two()),
        _ => Dealing::Apart(own / shared.max(HEAVY_STEPS / 2)),
    })
}
