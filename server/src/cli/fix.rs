//! `cue-analyzer fix`

use std::io::IsTerminal;

use cue_library::text;
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Edit, apply_edits};
use cue_semantics::{load, migrate, settings};

use super::replace::replace;
use super::report::{Reporter, printable, relative};
use super::{Failure, InputArguments, complain, note, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The experiment to move to
    #[arg(long, value_enum, value_name = "EXPERIMENT")]
    exp: Experiment,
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
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Experiment::Explicitopen = arguments.exp;
    let loaded = arguments.input.load()?;
    let db = &*loaded.db;
    let mut files: Vec<File> = loaded.instances.iter().flat_map(|&it| load::instance_files(db, it)).copied().collect();
    files.retain(|&file| !settings::of_file(db, file).excludes(file.path(db)));
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    let mut reporter = Reporter::new(db, &loaded.cwd, std::io::stdout().is_terminal());
    let (mut moved, mut left) = (0, 0);
    for outcome in migrate::explicit_open(db, &loaded.instances, &files) {
        let name = relative(outcome.file.path(db), &loaded.cwd).display().to_string();
        for diagnostic in outcome.diagnostics.iter().filter(|_| arguments.check || outcome.edits.is_none()) {
            print(&reporter.text(diagnostic))?;
        }
        let is_moved = match &outcome.edits {
            Some(_) if arguments.check => print(&format!("{}\n", printable(&name))).is_ok(),
            Some(edits) => {
                write(db, outcome.file, edits).map_err(|error| complain(&format!("{name}: {error}"))).is_ok()
            }
            None => false,
        };
        *if is_moved { &mut moved } else { &mut left } += 1;
    }
    let verb = if arguments.check { "to move" } else { "moved" };
    note(&format!("{moved} file{} {verb}, {left} left alone\n", if moved == 1 { "" } else { "s" }));
    if left > 0 || loaded.is_partial || arguments.check && moved > 0 { Err(Failure::Reported) } else { Ok(()) }
}

/// In the encoding that the file had.
fn write(db: &Database, file: File, edits: &[Edit]) -> std::io::Result<()> {
    let on_disk = text::decode(&std::fs::read(file.path(db))?).ok().filter(|now| now.text == **file.text(db));
    let on_disk = on_disk.ok_or_else(|| std::io::Error::other("it was changed meanwhile"))?;
    let edited = apply_edits(&on_disk.text, edits);
    replace(
        file.path(db),
        &on_disk.note.map_or_else(|| edited.as_bytes().to_vec(), |encoding| encoding.encode(&edited)),
    )
}
