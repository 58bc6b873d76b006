//! `cue-analyzer check`

use std::io::IsTerminal;
use std::path::PathBuf;

use cue_semantics::bound::{self, Schema};
use cue_semantics::db::File;
use cue_semantics::diagnostics::{Code, Diagnostic, Severity};
use cue_semantics::load::Instance;
use cue_semantics::project;
use cue_semantics::schema::Kind;
use cue_semantics::{check, load, lower, settings};

use super::baseline::{self, Baseline};
use super::progress::Bar;
use super::report::{Reporter, relative};
use super::{Failure, InputArguments, Loaded, complain, counted, note, print, repeats, typed};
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
    let (foreign, rest) = typed::schemas_among(&db, &cwd, &arguments.input.inputs)?;
    let (inputs, named, bound) = match rest.is_empty() && !foreign.is_empty() {
        true => Default::default(),
        false => project::resolve_inputs_and_data(&*db, &cwd, &rest, &arguments.input.tags()),
    };
    let mut loaded = Loaded::new(db, cwd, inputs)?;
    let has_schema = !foreign.is_empty() || !named.is_empty() && !loaded.instances.is_empty();
    let mut found = if arguments.schema.is_some() || has_schema {
        check_data(&loaded, foreign, arguments.schema.as_deref(), &named)?
    } else {
        for unbound in named.iter().filter(|&&file| !bound::is_bound(&*loaded.db, file)) {
            let name = relative(unbound.path(&*loaded.db), &loaded.cwd);
            complain(&format!("{}: no schema is bound to it; name a package or CUE files too", name.display()));
            loaded.is_partial = true;
        }
        let mut found = check_all(&loaded, arguments.concrete, &[named, bound].concat());
        if arguments.input.inputs.iter().any(|input| input.contains("...")) {
            add_left_out(&loaded, &mut found);
        }
        found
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
    let found = repeats::condense(&loaded.db, found, if arguments.format == Format::Text { 2 } else { usize::MAX });
    report(&loaded, arguments.format, &found)?;
    match project::count_without_package(&*loaded.db, &loaded.cwd, &arguments.input.inputs) {
        0 => {}
        count => note(&format!(
            "Skipped {} without a package clause; name such files, or list them under `standalone` in .cue-analyzer.cue.\n",
            counted(count, "file")
        )),
    }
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

fn add_left_out(loaded: &Loaded, found: &mut Vec<Diagnostic>) {
    let db = &*loaded.db;
    let of_instance =
        |&instance| cue_semantics::check::left_out_diagnostics(db, instance, &settings::options(db, instance));
    found.extend(ide::diagnostics::finished(db, loaded.instances.iter().flat_map(of_instance).collect()));
    *found = ide::diagnostics::sorted(db, std::mem::take(found));
}

/// Against the `foreign` schemas and the CUE input, each apart. An expression picks those that have it.
fn check_data(
    loaded: &Loaded,
    foreign: Vec<Instance>,
    expression: Option<&str>,
    data: &[File],
) -> Result<Vec<Diagnostic>, Failure> {
    let (db, mut schemas) = (&*loaded.db, foreign);
    let has_cue = !loaded.instances.is_empty();
    if !loaded.is_partial && (data.is_empty() && (has_cue || expression.is_some()) || !has_cue && schemas.is_empty()) {
        let needs = if expression.is_some() { "-d needs" } else { "name" };
        return Err(Failure::Call(format!("{needs} both a schema and the JSON, YAML or TOML files to check")));
    }
    if has_cue || loaded.is_partial {
        schemas.insert(0, loaded.only_instance()?);
    }
    let is_open_api = |schema: &Instance| matches!(schema.source(db), load::Source::Schema(_, Kind::OpenApi));
    if expression.is_none() && !data.is_empty() && schemas.iter().any(is_open_api) {
        return Err(Failure::Call("an OpenAPI file holds many schemas; name one, as in `-d '#Pet'`".into()));
    }
    if let Some(text) = expression {
        let problem = schemas.first().and_then(|&first| check::schema_problem(db, first, text));
        schemas.retain(|&schema| check::schema_problem(db, schema, text).is_none());
        if let Some(problem) = problem.filter(|_| schemas.is_empty()) {
            return Err(Failure::Input(format!("-d {text}: {problem}")));
        }
    }
    let mut found = Vec::new();
    for instance in schemas {
        let schema = Schema::new(db, instance, expression.map(str::to_owned));
        found.extend(data.iter().flat_map(|&file| bound::check_against(db, &schema, file)));
        found.extend(lower::instance_diagnostics(db, instance));
    }
    Ok(ide::diagnostics::finished(db, found))
}

fn summary(found: &[Diagnostic]) -> String {
    let count = |severity: Severity| {
        let count = found.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        format!("{count} {}{}", severity.as_str(), if count == 1 { "" } else { "s" })
    };
    format!("{}, {}\n", count(Severity::Error), count(Severity::Warning))
}
