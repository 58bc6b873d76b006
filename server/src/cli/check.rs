//! `cue-analyzer check`

use std::io::IsTerminal;

use cue_semantics::check::Options;
use cue_semantics::diagnostics::{Code, Diagnostic, Severity};

use super::progress::Bar;
use super::report::Reporter;
use super::{Failure, InputArguments, note, print};
use crate::ide;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Treat every field without a value as an error, as `cue vet -c` does
    #[arg(short = 'c', long)]
    concrete: bool,
    #[command(flatten)]
    input: InputArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// With excerpts of the source
    Text,
    /// One object a line
    Json,
    /// Annotations for GitHub Actions
    Github,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let loaded = arguments.input.load()?;
    let options = Options { concrete: arguments.concrete, ..Options::default() };
    let bar = Bar::new();
    let found =
        ide::diagnostics::of_instances(&loaded.db, &loaded.instances, &options, &|done, total| bar.show(done, total));
    bar.clear();
    let mut reporter = Reporter::new(&loaded.db, &loaded.cwd, std::io::stdout().is_terminal());
    for diagnostic in &found {
        print(&match arguments.format {
            Format::Text => reporter.text(diagnostic),
            Format::Json => reporter.json(diagnostic),
            Format::Github => reporter.github(diagnostic),
        })?;
    }
    if arguments.format == Format::Text && !found.is_empty() {
        note(&summary(&found));
    }
    if found.iter().any(|diagnostic| diagnostic.code == Code::Limit) {
        note("The result is partial: evaluation stopped at a limit.\n");
    }
    let has_error = found.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    if has_error || loaded.is_partial { Err(Failure::Reported) } else { Ok(()) }
}

fn summary(found: &[Diagnostic]) -> String {
    let count = |severity: Severity| {
        let count = found.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        format!("{count} {}{}", severity.as_str(), if count == 1 { "" } else { "s" })
    };
    format!("{}, {}\n", count(Severity::Error), count(Severity::Warning))
}
