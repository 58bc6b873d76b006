//! `cue-analyzer fix`

use std::io::{self, IsTerminal};

use cue_semantics::db::File;
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::migrate::{self, Outcome};
use cue_semantics::source::Version;
use cue_semantics::{load, settings};

use super::progress::Bar;
use super::replace::Pending;
use super::report::{Reporter, printable, relative};
use super::{Failure, InputArguments, Loaded, complain, counted, note, print};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("goal").required(true))]
pub struct Arguments {
    /// The language version to move the input's modules to
    #[arg(long, group = "goal", value_name = "VERSION", value_parser = Version::of_language)]
    to: Option<Version>,
    /// The experiment to move the input's files to
    #[arg(long, group = "goal", value_enum, value_name = "EXPERIMENT")]
    exp: Option<Experiment>,
    /// With --to, write even if some places change their meaning
    #[arg(long, conflicts_with_all = ["exp", "check"])]
    force: bool,
    /// Change nothing; mark what would change meaning, list the files to move, and fail if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    input: InputArguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Experiment {
    /// Embedding is plain unification, and `...` after a value opens it
    Explicitopen,
    /// Lists are open unless something closes them, as `#[...]` does
    Openlists,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let loaded = arguments.input.load()?;
    let is_done = match arguments.to {
        Some(target) => upgrade(&loaded, target, arguments)?,
        None => to_experiment(&loaded, arguments.exp, arguments.check)?,
    };
    if is_done && !loaded.is_partial { Ok(()) } else { Err(Failure::Reported) }
}

fn to_experiment(loaded: &Loaded, experiment: Option<Experiment>, only_checks: bool) -> Result<bool, Failure> {
    let db = &*loaded.db;
    let mut files: Vec<File> = loaded.instances.iter().flat_map(|&it| load::instance_files(db, it)).copied().collect();
    files.retain(|&file| !settings::of_file(db, file).excludes(file.path(db)));
    let migration =
        if matches!(experiment, Some(Experiment::Openlists)) { migrate::open_lists } else { migrate::explicit_open };
    let outcome = find(loaded, only_checks, |progress| migration(db, &loaded.instances, &files, progress))?;
    let is_moved = |(file, text): &&(File, String)| {
        only_checks
            || Pending::new(db, *file, text).and_then(|it| it.write()).map_err(|it| failed(loaded, *file, &it)).is_ok()
    };
    let moved = outcome.rewrites.iter().filter(is_moved).count();
    let left = outcome.obstacles.len() + outcome.rewrites.len() - moved;
    note(&format!("{} {}, {left} left alone\n", counted(moved, "file"), if only_checks { "to move" } else { "moved" }));
    Ok(left == 0 && !(only_checks && moved > 0))
}

fn upgrade(loaded: &Loaded, target: Version, arguments: &Arguments) -> Result<bool, Failure> {
    let db = &*loaded.db;
    let versions = loaded.instances.iter().flat_map(|&instance| {
        load::instance_files(db, instance).iter().map(move |&file| load::language_version(db, instance, file).0)
    });
    if let Some(newer) = versions.max().filter(|&version| version > target) {
        return Err(Failure::Call(format!("--to {target}: the input has {newer} already, and cannot be moved back")));
    }
    if loaded.is_partial {
        return Ok(false);
    }
    let outcome = find(loaded, arguments.check, |progress| migrate::upgrade(db, &loaded.instances, target, progress))?;
    let (files, places) = (counted(outcome.rewrites.len(), "file"), counted(outcome.obstacles.len(), "place"));
    let is_clear = outcome.obstacles.is_empty();
    if arguments.check {
        note(&format!("{files} to change, {places} in the way\n"));
        return Ok(is_clear && outcome.rewrites.is_empty());
    }
    if !is_clear && !arguments.force {
        note(&format!("{places} in the way, so nothing was written; --force moves to {target} all the same\n"));
        return Ok(false);
    }
    write_all(loaded, &outcome.rewrites)?;
    let left = if is_clear { String::new() } else { format!("; {places} to look at") };
    note(&format!("{files} changed for {target}{left}\n"));
    Ok(true)
}

/// Shows progress, and then the obstacles or, for a check, all that would change.
fn find(
    loaded: &Loaded,
    lists_all: bool,
    work: impl FnOnce(migrate::Progress<'_>) -> Outcome,
) -> Result<Outcome, Failure> {
    let bar = Bar::new();
    let outcome = work(&|done, total| bar.show(done, total));
    bar.clear();
    let mut reporter = Reporter::new(&loaded.db, &loaded.cwd, io::stdout().is_terminal());
    let mut show = |diagnostic: &Diagnostic| print(&reporter.text(diagnostic));
    for (file, _) in outcome.rewrites.iter().filter(|_| lists_all) {
        outcome.hints.iter().filter(|hint| hint.file == *file).try_for_each(&mut show)?;
        print(&format!("{}\n", printable(&name(loaded, *file))))?;
    }
    outcome.obstacles.iter().try_for_each(show)?;
    Ok(outcome)
}

/// A module that is half moved is broken, so a failure takes back what was written.
fn write_all(loaded: &Loaded, rewrites: &[(File, String)]) -> Result<(), Failure> {
    let refuse = |file: File, error: io::Error| {
        failed(loaded, file, &error);
        Failure::Input("the upgrade was not made".into())
    };
    let prepare = |(file, text): &(File, String)| Pending::new(&loaded.db, *file, text).map_err(|it| refuse(*file, it));
    let pending: Vec<Pending<'_>> = rewrites.iter().map(prepare).collect::<Result<_, _>>()?;
    for (count, next) in pending.iter().enumerate() {
        if let Err(error) = next.write() {
            for written in pending.iter().take(count) {
                written.take_back().unwrap_or_else(|error| failed(loaded, written.file, &error));
            }
            return Err(refuse(next.file, error));
        }
    }
    Ok(())
}

fn name(loaded: &Loaded, file: File) -> String {
    relative(file.path(&*loaded.db), &loaded.cwd).display().to_string()
}

fn failed(loaded: &Loaded, file: File, error: &io::Error) {
    complain(&format!("{}: {error}", name(loaded, file)));
}
