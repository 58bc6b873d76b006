//! `cue-analyzer import`

use std::io::IsTerminal;

use cue_library::ErrorKind;
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Code, Diagnostic, Severity};
use cue_semantics::{formatting, layout, schema, source};
use cue_syntax::literal;

use super::report::Reporter;
use super::typed::{self, Typed};
use super::{Failure, note, open, print};
use crate::ide::data_to_cue;

#[derive(clap::Args)]
pub struct Arguments {
    /// Begin with this package clause
    #[arg(short = 'p', long, value_name = "NAME", value_parser = package_name)]
    package: Option<String>,
    /// A JSON, YAML or TOML file. Before it, `jsonschema:`, `openapi:`, `crd:` or `data:` says what it holds
    #[arg(value_name = "FILE", required = true, num_args = 1..=2)]
    input: Vec<String>,
}

fn package_name(text: &str) -> Result<String, &'static str> {
    let is_valid = literal::is_identifier(text) && !text.contains('#') && text != "_";
    if is_valid { Ok(text.to_owned()) } else { Err("a package's name is an identifier") }
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (db, cwd) = open()?;
    let (files, others) = typed::split(&db, &cwd, &arguments.input)?;
    let (typed @ Typed { file, .. }, package) = match (files.as_slice(), others.first()) {
        (&[only], None) => (only, arguments.package.as_deref()),
        (_, Some(other)) => return Err(Failure::Input(format!("{other}: there is no such JSON, YAML or TOML file"))),
        _ => return Err(Failure::Call("`import` takes one file".into())),
    };
    let (text, problems) = match typed.kind(&db) {
        Some(kind) => {
            let translation = schema::translate(&*db, file, kind);
            (translation.to_cue(package), translation.problems.clone())
        }
        None => match data(&db, file) {
            Ok(text) => (package.map(|name| format!("package {name}\n\n")).unwrap_or_default() + &text, Vec::new()),
            Err(problem) => (String::new(), vec![*problem]),
        },
    };
    let mut reporter = Reporter::new(&db, &cwd, std::io::stderr().is_terminal());
    problems.iter().for_each(|problem| note(&reporter.text(problem)));
    if problems.iter().any(|problem| problem.severity <= Severity::Warning) {
        return Err(Failure::Reported);
    }
    let formatted = cue_syntax::format(&text, formatting::layout_in(&*db, &cwd));
    print(&formatted.ok_or_else(|| Failure::Input("the result nests too deeply to be CUE".into()))?)
}

fn data(db: &Database, file: File) -> Result<String, Box<Diagnostic>> {
    if let Some(problem) = source::reading_diagnostic(db, file).filter(|problem| problem.severity == Severity::Error) {
        return Err(problem.into());
    }
    data_to_cue::file(schema::format_of(db, file), file.text(db)).map_err(|error| {
        let code = if error.kind == ErrorKind::Limit { Code::Limit } else { Code::Syntax };
        Diagnostic::new(file, layout::text_range(&error.range), code, error.message).into()
    })
}
