//! Which units are checked together, in what order, and with what budget.
//!
//! A unit by itself is the cheapest to check again after an edit. But where the units of one node all need the same
//! heavy value, each would compute it anew. So two of them are measured, apart and together, and the node's units are
//! dealt into *batches* whose own work is about as great as what they share. An edit then costs at most twice what it
//! must, and so does a cold check.
//!
//! Every decision rests on counted steps, so the result does not depend on the number of cores or on their load.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use super::finding::Report;
use super::records::{Plan, Slice};
use super::walk::Walker;
use crate::db::{Cancelled, Database, Db, in_parallel};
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

/// The reports that cover these units, which come in the order in which to start them. A panic costs only its own
/// job, which then has no report.
pub(super) fn run<'db>(
    db: &'db Database,
    instance: Instance,
    options: &Options,
    units: &[u64],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Vec<Option<&'db Report>> {
    let batches = batches(db, instance, options, units);
    let mut reports = run_jobs(db, options, &batches, progress, |db, options, it| attempt(db, instance, options, it));
    let slices: Vec<&Slice> = reports.iter().flatten().flat_map(|report| &report.slices).collect();
    reports.extend(run_jobs(db, options, &slices, progress, |db, options, &slice| {
        unless_it_panics(|| check_slice(db, instance, *options, slice.clone()))
    }));
    reports
}

fn run_jobs<'db, Job: Sync>(
    db: &'db Database,
    options: &Options,
    jobs: &[Job],
    progress: &(dyn Fn(usize, usize) + Sync),
    check: impl for<'any> Fn(&'any Database, &Options, &Job) -> Option<&'any Report> + Sync,
) -> Vec<Option<&'db Report>> {
    let reduced = Options { budget: options.budget.share(SHARE_AFTER_RUNAWAYS), ..*options };
    let in_force = |runaways: usize| if runaways < MOST_RUNAWAYS { options } else { &reduced };
    let is_runaway = |report: Option<&Report>| usize::from(report.is_some_and(|report| report.ran_out));
    let (runaways, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    in_parallel(db, jobs, 1, |db, job| {
        let report = check(db, in_force(runaways.load(Ordering::Relaxed)), job);
        runaways.fetch_add(is_runaway(report), Ordering::Relaxed);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
    });
    // The threads could only guess how many of the earlier jobs would run out.
    let mut runaways = 0;
    let report = |job: &Job| {
        let report = check(db, in_force(runaways), job);
        runaways += is_runaway(report);
        report
    };
    jobs.iter().map(report).collect()
}

fn batches(db: &Database, instance: Instance, options: &Options, units: &[u64]) -> Vec<Vec<u64>> {
    let outline: &Outline = outline::outline(db, instance);
    let wanted: FxHashSet<u64> = units.iter().copied().collect();
    let is_measured =
        |family: &&Vec<u64>| family.len() >= MEASURED_FROM && family.iter().any(|key| wanted.contains(key));
    let families: Vec<&Vec<u64>> = outline.families.iter().filter(is_measured).collect();
    in_parallel(db, &families, 1, |db, family| _ = batch_count(db, instance, options, family));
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
    units.iter().filter_map(batch_of).collect()
}

/// Into how many batches the units of one node are dealt; nothing if each stays by itself.
fn batch_count(db: &Database, instance: Instance, options: &Options, family: &[u64]) -> Option<u64> {
    let steps = |units: &[u64]| attempt(db, instance, options, units).map(|report| report.steps);
    let is_heavy = |steps: &u64| *steps >= HEAVY_STEPS;
    let first = attempt(db, instance, options, family.get(..1)?)?;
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

fn attempt<'db>(db: &'db Database, instance: Instance, options: &Options, units: &[u64]) -> Option<&'db Report> {
    let mut plans = Vec::new();
    loop {
        let report = unless_it_panics(|| check_units(db, instance, *options, units.to_vec(), plans.clone()))?;
        match &report.plan {
            Some(plan) => plans.push(plan.clone()),
            None => return Some(report),
        }
    }
}

pub(super) fn unless_it_panics<T>(query: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(query)) {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<Cancelled>() => resume_unwind(cause),
        Err(_) => None,
    }
}

#[salsa::tracked(no_eq)]
fn check_units(db: &dyn Db, instance: Instance, options: Options, units: Vec<u64>, plans: Vec<Plan>) -> Report {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Declarations, options.budget);
    let mut walker = Walker::new(db, &eval, instance, options.concrete).dealing(eval.root(instance), &plans);
    units.iter().filter_map(|&key| outline::unit(db, instance, key).as_ref()).for_each(|unit| walker.unit(unit));
    walker.finish()
}

#[salsa::tracked(no_eq)]
fn check_slice(db: &dyn Db, instance: Instance, options: Options, slice: Slice) -> Report {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Declarations, options.budget);
    Walker::new(db, &eval, instance, options.concrete).slice(eval.root(instance), &slice)
}
