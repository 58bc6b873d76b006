//! Which units are checked together, in what order, and with what budget.
//!
//! A unit by itself is the cheapest to check again after an edit. But where the units of one node all need the same
//! heavy value, each would compute it anew. So two of them are measured, apart and together, and the node's units are
//! dealt into *batches* whose own work is about as great as what they share. An edit then costs at most twice what it
//! must, and so does a cold check.
//!
//! A job that is heavy is checked again by `halves`. Every decision rests on counted steps, so the result does not depend on the number of cores or on their load.

use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Options;
use super::finding::Report;
use super::halves::{self, Share};
use super::records::{self, Plan, Slice};
use super::walk::Walker;
use crate::db::{Cancelled, Cut, Database, Db, in_parallel};
use crate::eval::{Access, Arena, Reader};
use crate::load::Instance;
use crate::outline::{self, Outline};

/// Fewer units than this repeat too little to be worth measuring.
const MEASURED_FROM: usize = 8;
/// Shared work of fewer steps than this takes no time that a user would notice.
const HEAVY_STEPS: u64 = 6_000;
/// After so many batches have used up their budget, the others get only a share of it.
const MOST_RUNAWAYS: usize = 2;
const SHARE_AFTER_RUNAWAYS: u64 = 64;

/// What is checked in one arena, or in two by halves.
#[derive(Clone, Copy, Hash)]
enum Job<'db> {
    Units(&'db [u64]),
    Slice(&'db Slice),
}

/// What all the jobs of one check have in common.
struct Run<'a> {
    instance: Instance,
    options: &'a Options,
    progress: &'a (dyn Fn(usize, usize) + Sync),
}

/// The reports that cover these units, which come in the order in which to start them. A panic costs only its own
/// job, which then has no report.
pub(super) fn run<'db>(
    db: &'db Database,
    instance: Instance,
    options: &Options,
    units: &[u64],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Vec<Option<&'db Report>> {
    let run = Run { instance, options, progress };
    let (batches, measured) = batches(db, instance, options, units);
    // The steps of a measured unit decide the batches, so they must be those of its whole.
    let may_halve = |batch: &[u64]| !batch.iter().any(|key| measured.contains(key));
    let mut reports = run.all(db, batches.iter().map(|batch| (Job::Units(batch), may_halve(batch))));
    let slices = reports.iter().flatten().flat_map(|report| &report.slices);
    reports.extend(run.all(db, slices.map(|slice| (Job::Slice(slice), true))));
    reports
}

impl Run<'_> {
    /// Each job comes with whether it may be checked by halves.
    fn all<'db, 'j>(&self, db: &'db Database, jobs: impl Iterator<Item = (Job<'j>, bool)>) -> Vec<Option<&'db Report>> {
        let key = |job: Job<'j>| FxBuildHasher.hash_one((self.instance, self.options, job));
        let share = |job, may_halve| if may_halve { Share::until_cut(db, key(job)) } else { Share::Whole };
        let jobs = Vec::from_iter(jobs.map(|(job, may_halve)| (job, share(job, may_halve))));
        let (mut reports, mut halved) = (Vec::new(), Vec::new());
        for ((job, share), report) in jobs.iter().zip(self.each(db, &jobs)) {
            match report.and_then(|report| report.halves.as_ref()) {
                Some(cut) => halved.push((*job, share, cut)),
                None => reports.push(report.inspect(|whole| halves::learn(db, share, whole))),
            }
        }
        let shares = |cut: &Arc<Cut>| [Share::First(cut.clone()), Share::Second(cut.clone())];
        let parts = Vec::from_iter(halved.iter().flat_map(|&(job, _, cut)| shares(cut).map(|share| (job, share))));
        let mut again = Vec::new();
        for (&(job, share, cut), &pair) in halved.iter().zip(self.each(db, &parts).as_chunks().0) {
            match halves::review(db, share, cut, pair) {
                true => reports.extend(pair),
                false => again.push((job, Share::Whole)),
            }
        }
        reports.extend(self.each(db, &again));
        reports
    }

    fn each<'db>(&self, db: &'db Database, jobs: &[(Job<'_>, Share)]) -> Vec<Option<&'db Report>> {
        let reduced = Options { budget: self.options.budget.share(SHARE_AFTER_RUNAWAYS), ..*self.options };
        let in_force = |runaways: usize| if runaways < MOST_RUNAWAYS { self.options } else { &reduced };
        let is_runaway = |report: Option<&Report>| usize::from(report.is_some_and(|report| report.ran_out));
        let (runaways, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        in_parallel(db, jobs, 1, |db, (job, share)| {
            let report = attempt(db, self.instance, in_force(runaways.load(Ordering::Relaxed)), *job, share);
            runaways.fetch_add(is_runaway(report), Ordering::Relaxed);
            (self.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
        });
        // The threads could only guess how many of the earlier jobs would run out.
        let mut runaways = 0;
        let report = |(job, share): &(Job<'_>, Share)| {
            let report = attempt(db, self.instance, in_force(runaways), *job, share);
            runaways += is_runaway(report);
            report
        };
        jobs.iter().map(report).collect()
    }
}

/// With the units that were measured for them.
fn batches(db: &Database, instance: Instance, options: &Options, units: &[u64]) -> (Vec<Vec<u64>>, FxHashSet<u64>) {
    let outline: &Outline = outline::outline(db, instance);
    let wanted: FxHashSet<u64> = units.iter().copied().collect();
    let is_measured =
        |family: &&Vec<u64>| family.len() >= MEASURED_FROM && family.iter().any(|key| wanted.contains(key));
    let families: Vec<&Vec<u64>> = outline.families.iter().filter(is_measured).collect();
    in_parallel(db, &families, 1, |db, family| _ = batch_count(db, instance, options, family));
    let measured = families.iter().flat_map(|family| family.iter().take(2)).copied().collect();
    let mut joint: FxHashMap<u64, (&[u64], u64)> = FxHashMap::default();
    for family in families {
        if let Some(count) = batch_count(db, instance, options, family) {
            joint.extend(family.iter().map(|&key| (key, (family.as_slice(), count))));
        }
    }
    let mut taken = FxHashSet::default();
    let batch_of = |key: &u64| match joint.get(key) {
        None => Some(vec![*key]),
        Some(&(family, count)) => taken
            .insert((family.first(), key % count))
            .then(|| family.iter().copied().filter(|other| other % count == key % count).collect()),
    };
    (units.iter().filter_map(batch_of).collect(), measured)
}

/// Into how many batches the units of one node are dealt; nothing if each stays by itself.
fn batch_count(db: &Database, instance: Instance, options: &Options, family: &[u64]) -> Option<u64> {
    let whole = |units: &[u64]| attempt(db, instance, options, Job::Units(units), &Share::Whole);
    let steps = |units: &[u64]| whole(units).map(|report| report.steps);
    let is_heavy = |steps: &u64| *steps >= HEAVY_STEPS;
    let first = whole(family.get(..1)?)?;
    if first.ran_out {
        return Some(1);
    }
    let first = Some(first.steps).filter(is_heavy)?;
    let second = steps(family.get(1..2)?).filter(is_heavy)?;
    let own = steps(family.get(..2)?)?.saturating_sub(first.max(second)).max(1);
    let size = Some(first.min(second).saturating_sub(own)).filter(is_heavy)? / own;
    // A power of two seldom changes, and then every batch is checked again.
    (size > 1).then(|| (family.len() as u64 / size).next_power_of_two())
}

fn attempt<'db>(
    db: &'db Database,
    instance: Instance,
    options: &Options,
    job: Job<'_>,
    share: &Share,
) -> Option<&'db Report> {
    unless_it_panics(|| match job {
        Job::Slice(slice) => {
            let check = |is_narrow| check_slice(db, instance, *options, slice.clone(), is_narrow, share.clone());
            Some(check(true)).filter(|report| !report.saw_too_little).unwrap_or_else(|| check(false))
        }
        Job::Units(units) => records::under_plans(|plans| {
            let share = if plans.is_empty() { share.clone() } else { Share::Whole };
            check_units(db, instance, *options, units.to_vec(), plans.to_vec(), share)
        }),
    })
}

pub(super) fn unless_it_panics<T>(query: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(query)) {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<Cancelled>() => resume_unwind(cause),
        Err(_) => None,
    }
}

#[salsa::tracked(no_eq)]
fn check_units(
    db: &dyn Db,
    instance: Instance,
    options: Options,
    units: Vec<u64>,
    plans: Vec<Plan>,
    share: Share,
) -> Report {
    if let Some(cut) = share.cut(db) {
        return Report { halves: Some(cut), ..Report::default() };
    }
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Declarations, options.budget);
    let walker = Walker::new(db, &eval, instance, options.concrete);
    let mut walker = if share.is_half() { walker } else { walker.dealing(eval.root(instance), &plans) }.taking(share);
    units.iter().filter_map(|&key| outline::unit(db, instance, key).as_ref()).for_each(|unit| walker.unit(unit));
    walker.finish()
}

#[salsa::tracked(no_eq)]
fn check_slice(
    db: &dyn Db,
    instance: Instance,
    options: Options,
    slice: Slice,
    is_narrow: bool,
    share: Share,
) -> Report {
    if let Some(cut) = share.cut(db) {
        return Report { halves: Some(cut), ..Report::default() };
    }
    let (view, arena) = (records::view(&slice).filter(|_| is_narrow), Arena::default());
    let eval = Reader::new(db, &arena, Access::Declarations, options.budget).narrowed_to(view.as_ref());
    Walker::new(db, &eval, instance, options.concrete).taking(share).slice(eval.root(instance), &slice)
}
