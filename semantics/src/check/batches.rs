//! Which units are checked together, and which field by field.
//!
//! The outline makes units by the weight of their text, which says little of what a template costs. So two units of
//! each node are measured, apart and together.
//!
//! - If they need the same heavy value, each would compute it anew. The node's units are then dealt into batches whose
//!   own work is about as great as what they share. An edit costs at most twice what it must, and so does a cold check.
//! - If they are heavy and share little, each of their fields is checked by itself.
//! - If the first needs none of its siblings, each is tried with a view that hides them.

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
    /// It is first tried with a view.
    pub is_narrow: bool,
}

/// How the units of one node are checked.
#[derive(Clone, Copy)]
struct Dealing {
    /// Into how many batches they are put, if any.
    batches: Option<u64>,
    /// Units of no more fields than this are checked field by field. Each is then worth what it has to repeat.
    most_apart: u64,
    is_narrow: bool,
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
    let mut dealt: FxHashMap<u64, (&[u64], Dealing)> = FxHashMap::default();
    for family in families {
        if let Some(dealing) = dealing(family, |batch| walk(db, batch)) {
            dealt.extend(family.iter().map(|&key| (key, (family.as_slice(), dealing))));
        }
    }
    let (mut batches, mut taken) = (Vec::new(), FxHashSet::default());
    for &key in units {
        let Some(&(family, Dealing { batches: count, most_apart, is_narrow })) = dealt.get(&key) else {
            batches.push((Batch { units: vec![key], only: None, is_narrow: false }, false));
            continue;
        };
        let is_measure = family.iter().take(2).any(|&measured| measured == key);
        let batch = |units: Vec<u64>, only| {
            let is_measure = is_measure && units.len() == 1;
            (Batch { units, only, is_narrow }, is_measure)
        };
        let fields = || Some(&outline::unit(db, instance, key).as_ref()?.scope);
        if let Some(count) = count {
            let together = || family.iter().copied().filter(|other| other % count == key % count).collect();
            batches.extend(taken.insert((family.first(), key % count)).then(|| batch(together(), None)));
        } else if most_apart > 1
            && !is_measure
            && let Some(Scope::Only(names)) = fields()
            && (2..=most_apart).contains(&(names.len() as u64))
        {
            batches.extend(names.iter().map(|name| batch(vec![key], Some(name.clone()))));
        } else {
            batches.push(batch(vec![key], None));
        }
    }
    batches
}

fn dealing<'db>(family: &[u64], walk: impl Fn(&Batch) -> Option<&'db Report>) -> Option<Dealing> {
    let first = walk(&Batch { units: family.get(..1)?.to_vec(), only: None, is_narrow: true })?;
    let alone = Dealing { batches: None, most_apart: 0, is_narrow: first.is_narrow };
    if first.ran_out {
        return Some(Dealing { batches: Some(1), ..alone });
    }
    let steps =
        |units: &[u64]| Some(walk(&Batch { units: units.to_vec(), only: None, is_narrow: alone.is_narrow })?.steps);
    let is_heavy = |steps: &u64| *steps >= HEAVY_STEPS;
    let measured = || {
        let first = Some(first.steps).filter(is_heavy)?;
        let second = steps(family.get(1..2)?).filter(is_heavy)?;
        let own = steps(family.get(..2)?)?.saturating_sub(first.max(second)).max(1);
        let shared = first.min(second).saturating_sub(own);
        let size = Some(shared / own).filter(|&size| size > 1 && is_heavy(&shared));
        // A power of two seldom changes, and then every batch is checked again.
        let batches = size.map(|size| (family.len() as u64 / size).next_power_of_two());
        Some(Dealing { batches, most_apart: own / shared.max(HEAVY_STEPS / 2), ..alone })
    };
    Some(measured().unwrap_or(alone))
}
