//! The command line.

mod baseline;
mod check;
mod explain;
mod export;
mod fix;
mod fmt;
mod import;
mod progress;
mod repeats;
mod replace;
mod report;
mod trim;
mod typed;
mod variables;

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Args, CommandFactory, Parser, Subcommand};
use cue_semantics::db::{Database, OsFileSystem};
use cue_semantics::load::Instance;
use cue_semantics::project;
use cue_semantics::project::Inputs;
use cue_semantics::settings;
use cue_semantics::source::Version;

/// A language server for CUE that evaluates as you type. Without a command, it serves.
#[derive(Parser)]
#[command(name = "cue-analyzer", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Serve over standard input and output, as is the default
    #[arg(long, global = true, hide = true)]
    stdio: bool,
    /// Some editors add this; the same process is named in `initialize`
    #[arg(long = "clientProcessId", global = true, hide = true)]
    client_process: Option<u32>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the language server over standard input and output
    Lsp,
    /// Report every error and warning
    Check(check::Arguments),
    /// Say what a field's value is, and whether it is closed
    Explain(explain::Arguments),
    /// Print the data as JSON or YAML
    Export(export::Arguments),
    /// Format files as `cue fmt` does
    Fmt(fmt::Arguments),
    /// Move to a newer language version or to an experiment, keeping the meaning
    Fix(fix::Arguments),
    /// Remove data that a constraint or a default gives anyway
    Trim(trim::Arguments),
    /// Print the CUE for a JSON Schema, an OpenAPI file, a CRD or a data file
    Import(import::Arguments),
    /// Print a script that completes this command line in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct InputArguments {
    /// Set a value for @tag, or a tag for @if
    #[arg(short = 't', long = "inject", value_name = "KEY[=VALUE]")]
    tags: Vec<String>,
    /// Give each @tag(name, var=os) its system variable: os, arch, cwd, now, username, hostname or rand
    #[arg(short = 'T', long)]
    inject_vars: bool,
    /// Read files that stand outside a module, and have no @version, as this version
    #[arg(long, value_name = "VERSION", value_parser = language_version)]
    language_version: Option<String>,
    /// `.` (the default), `./dir`, `./dir:name`, `./...`, or files that form one instance
    #[arg(value_name = "INPUT")]
    inputs: Vec<String>,
}

fn language_version(text: &str) -> Result<String, String> {
    Version::of_language(text).map(|_| text.to_owned())
}

/// Why a command ends with a status other than 0.
enum Failure {
    /// An error in the input, which has been printed.
    Reported,
    Input(String),
    Call(String),
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        Failure::Input(error.to_string())
    }
}

pub fn run() -> ExitCode {
    let outcome = match Arguments::parse().command {
        None | Some(Command::Lsp) => return crate::lsp::serve(),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Explain(arguments)) => explain::run(&arguments),
        Some(Command::Export(arguments)) => export::run(&arguments),
        Some(Command::Fmt(arguments)) => fmt::run(&arguments),
        Some(Command::Fix(arguments)) => fix::run(&arguments),
        Some(Command::Trim(arguments)) => trim::run(&arguments),
        Some(Command::Import(arguments)) => import::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    if let Failure::Input(message) | Failure::Call(message) = &failure {
        complain(message);
    }
    ExitCode::from(if matches!(failure, Failure::Call(_)) { 2 } else { 1 })
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "cue-analyzer", &mut script);
    print(&String::from_utf8_lossy(&script))
}

fn complain(message: &str) {
    note(&format!("cue-analyzer: {}\n", report::printable(message)));
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn note(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Writes to standard output. A reader that has left, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

struct Loaded {
    /// The process is about to end, so freeing this would only cost time.
    db: ManuallyDrop<Database>,
    cwd: PathBuf,
    instances: Vec<Instance>,
    /// Some input named nothing usable, and that has been said.
    is_partial: bool,
}

/// A database, and the working folder.
fn open() -> Result<(ManuallyDrop<Database>, PathBuf), Failure> {
    Ok((ManuallyDrop::new(Database::new(Arc::new(OsFileSystem))), std::env::current_dir()?))
}

impl InputArguments {
    fn tags(&self) -> Vec<String> {
        self.tags.iter().cloned().chain(self.inject_vars.then(variables::as_tags).into_iter().flatten()).collect()
    }

    fn open(&self) -> Result<(ManuallyDrop<Database>, PathBuf), Failure> {
        let (mut db, cwd) = open()?;
        if let Some(version) = &self.language_version {
            settings::set_from_command_line(&mut db, &serde_json::json!({ "languageVersion": version }).to_string());
        }
        Ok((db, cwd))
    }

    fn load(&self) -> Result<Loaded, Failure> {
        let (db, cwd) = self.open()?;
        let inputs = project::resolve_inputs(&*db, &cwd, &self.inputs, &self.tags());
        Loaded::new(db, cwd, inputs)
    }
}

impl Loaded {
    fn new(db: ManuallyDrop<Database>, cwd: PathBuf, inputs: Inputs) -> Result<Loaded, Failure> {
        if let Some(tag) = inputs.unused_tags.first() {
            return Err(Failure::Call(format!("-t {tag}: no `@tag` or `@if` in the input uses this tag")));
        }
        inputs.problems.iter().for_each(|problem| complain(problem));
        Ok(Loaded { db, cwd, instances: inputs.instances, is_partial: !inputs.problems.is_empty() })
    }

    fn only_instance(&self) -> Result<Instance, Failure> {
        match self.instances.as_slice() {
            _ if self.is_partial => Err(Failure::Reported),
            &[only] => Ok(only),
            _ => Err(Failure::Call("the input holds several packages; choose one, as in `./dir:name`".into())),
        }
    }
}
