//! Runs the jobs of a check on all cores: first its `batches`, then the slices of `records` that those leave. A job
//! that was heavy before is checked by `halves`.
//!
//! Every decision rests on counted steps, so the result does not depend on the number of cores or on their load.

use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxBuildHasher;

use super::Options;
use super::batches::{self, Batch};
use super::finding::Report;
use super::halves::{self, Share};
use super::records::{self, Plan, Slice};
use super::walk::Walker;
use crate::db::{Cancelled, Cut, Database, Db, in_parallel};
use crate::eval::{Access, Arena, Reader};
use crate::load::Instance;
use crate::outline::{self, View};

/// After so many batches have used up their budget, the others get only a share of it.
const MOST_RUNAWAYS: usize = 2;
const SHARE_AFTER_RUNAWAYS: u64 = 64;

/// What is checked in one arena, or in two by halves.
#[derive(Clone, Copy, Hash)]
enum Job<'db> {
    Batch(&'db Batch),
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
    let batches =
        batches::of(db, instance, units, |db, batch| attempt(db, instance, options, Job::Batch(batch), &Share::Whole));
    // The steps of a measured unit decide the batches, so they must be those of its whole.
    let mut reports = run.all(db, batches.iter().map(|(batch, is_measured)| (Job::Batch(batch), !is_measured)));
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

fn attempt<'db>(
    db: &'db Database,
    instance: Instance,
    options: &Options,
    job: Job<'_>,
    share: &Share,
) -> Option<&'db Report> {
    let check = |is_narrow: bool| match job {
        Job::Slice(slice) => check_slice(db, instance, *options, slice.clone(), is_narrow, share.clone()),
        Job::Batch(batch) => records::under_plans(|plans| {
            let share = if plans.is_empty() { share.clone() } else { Share::Whole };
            check_units(db, instance, *options, Batch { is_narrow, ..batch.clone() }, plans.to_vec(), share)
        }),
    };
    let is_narrow = !matches!(job, Job::Batch(Batch { is_narrow: false, .. }));
    unless_it_panics(|| Some(check(is_narrow)).filter(|report| !report.saw_too_little).unwrap_or_else(|| check(false)))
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
    batch: Batch,
    plans: Vec<Plan>,
    share: Share,
) -> Report {
    if let Some(cut) = share.cut(db) {
        return Report { halves: Some(cut), ..Report::default() };
    }
    let units = || batch.units.iter().filter_map(|&key| outline::unit(db, instance, key).as_ref());
    let (view, arena) = (View::of_units(db, instance, units()).filter(|_| batch.is_narrow), Arena::default());
    let eval = Reader::new(db, &arena, Access::Declarations, options.budget).narrowed_to(view.as_ref());
    let walker = Walker::new(db, &eval, instance, options.concrete);
    let mut walker = if share.is_half() { walker } else { walker.dealing(eval.root(instance), &plans) }.taking(share);
    units().for_each(|unit| walker.unit(unit, batch.only.as_ref()));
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
