//! Compares cue-analyzer with the `cue` on PATH, on generated programs, and shrinks each difference.

mod compare;
mod generate;
mod program;

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::{Result, shell};
use compare::{Judge, Verdict};
use program::Program;

/// How many other orders of a program `cue` is asked about, to see whether it agrees with itself.
const REORDERINGS: usize = 8;

#[derive(clap::Parser)]
#[command(name = "cargo xtask differential", no_binary_name = true)]
struct Arguments {
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[arg(long, default_value_t = 2_000)]
    count: usize,
    /// Write language version v0.17.0, with its experiments, instead of the current one
    #[arg(long)]
    classic: bool,
    /// Turn these experiments on in every file, instead of in one of five
    #[arg(long, value_delimiter = ',', value_name = "EXPERIMENTS")]
    with: Vec<String>,
    /// Only name the seeds that differ
    #[arg(long)]
    no_shrink: bool,
    /// The cue-analyzer to test, instead of a release build of this checkout
    #[arg(long)]
    bin: Option<PathBuf>,
}

pub fn run(arguments: &[&str]) -> Result {
    let Arguments { seed, count, classic, with, no_shrink, bin } = clap::Parser::parse_from(arguments);
    shell::require_reference()?;
    let language = if classic { "v0.17.0" } else { shell::REFERENCE };
    let judge = Judge::new(&bin.map_or_else(|| shell::build_server("release"), Ok)?, language)?;
    let mut tally: BTreeMap<Verdict, u64> = BTreeMap::new();
    let mut unstable = 0;
    for seed in (seed..).take(count) {
        let program = generate::program(seed, classic, &with);
        let verdict = judge.compare(&program)?;
        *tally.entry(verdict).or_default() += 1;
        if verdict.is_difference() && !no_shrink {
            let small = shrink(&judge, program, verdict)?;
            let is_unstable = contradicts_itself(&judge, &small)?;
            unstable += u64::from(is_unstable);
            let remark = if is_unstable { ", and cue depends on the order" } else { "" };
            println!("== seed {seed}: {verdict:?}{remark}\n{}", small.listing());
        } else if verdict.is_difference() {
            println!("== seed {seed}: {verdict:?}");
        }
    }
    tally.iter().for_each(|(verdict, times)| println!("{times:6} {verdict:?}"));
    let agreeing: u64 = tally.range(..=Verdict::BothReject).map(|entry| entry.1).sum();
    println!("{agreeing} of {count} agree ({:.2}%)", 100.0 * agreeing as f64 / count.max(1) as f64);
    if unstable > 0 {
        let rest = count as u64 - unstable;
        let share = 100.0 * agreeing as f64 / rest.max(1) as f64;
        println!(
            "In {unstable} others cue depends on the order. Without those, {agreeing} of {rest} agree ({share:.2}%)"
        );
    }
    Ok(())
}

fn shrink(judge: &Judge, mut program: Program, verdict: Verdict) -> Result<Program> {
    // Cuts that failed will mostly fail again, so the search goes on where it was, until a whole round finds none.
    let mut start = 0;
    loop {
        let mut found = None;
        for (index, smaller) in program.smaller().enumerate().skip(start) {
            if judge.compare(&smaller)? == verdict {
                found = Some((index, smaller));
                break;
            }
        }
        match found {
            Some(next) => (start, program) = next,
            None if start == 0 => return Ok(program),
            None => start = 0,
        }
    }
}

fn contradicts_itself(judge: &Judge, program: &Program) -> Result<bool> {
    let (facts, mut random) = (judge.facts(program)?, fastrand::Rng::with_seed(0));
    for _ in 0..REORDERINGS {
        if judge.facts(&program.shuffled(&mut random))? != facts {
            return Ok(true);
        }
    }
    Ok(false)
}
