//! `cue-analyzer check`

use std::io::IsTerminal;
use std::path::PathBuf;

use cue_semantics::bound::{self, Schema};
use cue_semantics::db::File;
use cue_semantics::diagnostics::{Code, Diagnostic, Severity};
use cue_semantics::project;
use cue_semantics::{check, load, settings};

use super::baseline::{self, Baseline};
use super::progress::Bar;
use super::report::{Reporter, relative};
use super::{Failure, InputArguments, Loaded, complain, note, print};
use crate::ide;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Treat every field without a value as an error, as `cue vet -c` does
    #[arg(short = 'c', long)]
    concrete: bool,
    /// Check each document of the data files against this expression, as `cue vet -d` does
    #[arg(short = 'd', long, value_name = "EXPR")]
    schema: Option<String>,
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Report only the findings that this file does not record
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Record the findings in this file, instead of reporting them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,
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
    /// A SARIF 2.1.0 log, for code scanning
    Sarif,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (db, cwd) = arguments.input.open()?;
    let baseline = arguments.baseline.as_deref().map(|path| Baseline::read(path, &cwd)).transpose()?;
    arguments.write_baseline.as_deref().map(baseline::require_replaceable).transpose()?;
    let (inputs, named, bound) =
        project::resolve_inputs_and_data(&*db, &cwd, &arguments.input.inputs, &arguments.input.tags());
    let mut loaded = Loaded::new(db, cwd, inputs)?;
    let mut found = if arguments.schema.is_some() || !named.is_empty() && !loaded.instances.is_empty() {
        check_data(&loaded, arguments.schema.as_deref(), &named)?
    } else {
        for unbound in named.iter().filter(|&&file| !bound::is_bound(&*loaded.db, file)) {
            let name = relative(unbound.path(&*loaded.db), &loaded.cwd);
            complain(&format!("{}: no schema is bound to it; name a package or CUE files too", name.display()));
            loaded.is_partial = true;
        }
        check_all(&loaded, arguments.concrete, &[named, bound].concat())
    };
    if found.iter().any(|diagnostic| diagnostic.code == Code::Limit) {
        note("The result is partial: evaluation stopped at a limit.\n");
    }
    if let Some(path) = &arguments.write_baseline {
        if loaded.is_partial {
            return Err(Failure::Input("no baseline is written, since not every input could be checked".into()));
        }
        baseline::write(&loaded.db, path, &loaded.cwd, &found)?;
        note(&format!("Recorded {}", summary(&found)));
        return Ok(());
    }
    let known = baseline.map(|baseline| (baseline.subtract(&loaded.db, &mut found), baseline.len()));
    report(&loaded, arguments.format, &found)?;
    if let Some((met, all)) = known.filter(|known| arguments.format == Format::Text && known.1 > 0) {
        let gone = if met < all { format!("; {} of its entries were not met", all - met) } else { String::new() };
        note(&format!("The baseline hides {met}{gone}.\n"));
    }
    let least = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    let has_failed = found.iter().any(|diagnostic| diagnostic.severity <= least);
    if has_failed || loaded.is_partial { Err(Failure::Reported) } else { Ok(()) }
}

fn report(loaded: &Loaded, format: Format, found: &[Diagnostic]) -> Result<(), Failure> {
    let mut reporter = Reporter::new(&loaded.db, &loaded.cwd, std::io::stdout().is_terminal());
    let one = match format {
        Format::Text => Reporter::text,
        Format::Json => Reporter::json,
        Format::Github => Reporter::github,
        Format::Sarif => return print(&reporter.sarif(found, !loaded.is_partial)),
    };
    found.iter().try_for_each(|diagnostic| print(&one(&mut reporter, diagnostic)))?;
    if format == Format::Text && !found.is_empty() {
        note(&summary(found));
    }
    Ok(())
}

/// The packages, the bound data files, and the settings that govern them.
fn check_all(loaded: &Loaded, concrete: bool, data: &[File]) -> Vec<Diagnostic> {
    let db = &*loaded.db;
    let folders = loaded.instances.iter().filter_map(|instance| instance.folder(db));
    let folders = folders.chain(data.iter().filter_map(|file| file.path(db).parent()));
    let mut instances = Vec::new();
    for folder in folders {
        let settings = settings::of_folder(db, folder);
        if settings.excludes(folder) {
            complain(&format!("./{}: the settings exclude it", relative(folder, &loaded.cwd).display()));
        }
        instances.extend(settings.file.map(|file| load::instance_of(db, file)).filter(|new| !instances.contains(new)));
    }
    instances.extend(&loaded.instances);
    let bar = Bar::new();
    let mut found = ide::diagnostics::of_instances(db, &instances, concrete, &|done, total| bar.show(done, total));
    bar.clear();
    found.extend(ide::diagnostics::of_data_files(db, data));
    ide::diagnostics::sorted(db, found)
}

fn check_data(loaded: &Loaded, expression: Option<&str>, data: &[File]) -> Result<Vec<Diagnostic>, Failure> {
    if !loaded.is_partial && (data.is_empty() || loaded.instances.is_empty()) {
        return Err(Failure::Call("-d needs both a package or CUE files, and JSON, YAML or TOML files".into()));
    }
    let schema = Schema { instance: loaded.only_instance()?, expression: expression.map(str::to_owned) };
    if let Some(problem) = expression.and_then(|text| check::schema_problem(&*loaded.db, schema.instance, text)) {
        return Err(Failure::Input(format!("-d {}: {problem}", expression.unwrap_or_default())));
    }
    let found = data.iter().flat_map(|&file| bound::check_against(&loaded.db, &schema, file));
    Ok(ide::diagnostics::finished(&loaded.db, found.collect()))
}

fn summary(found: &[Diagnostic]) -> String {
    let count = |severity: Severity| {
        let count = found.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        format!("{count} {}{}", severity.as_str(), if count == 1 { "" } else { "s" })
    };
    format!("{}, {}\n", count(Severity::Error), count(Severity::Warning))
}
