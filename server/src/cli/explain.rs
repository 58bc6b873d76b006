//! `cue-analyzer explain`

use cue_library::json;
use cue_semantics::db::Database;
use cue_semantics::inspect::{self, ChainStep, Explanation, Status};
use cue_semantics::lower;
use serde_json::Value;

use super::report::printable;
use super::{Failure, InputArguments, print};
use crate::ide;
use crate::ide::lines::line_number;
use crate::ide::markup::Style;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the answers
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// A field, written as `cue` prints it: a."b-c".0.#D
    #[arg(long = "path", value_name = "PATH", required = true)]
    paths: Vec<String>,
    #[command(flatten)]
    input: InputArguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    /// One object a line
    Json,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let parse = |text: &String| {
        inspect::parse_path(text)
            .ok_or_else(|| Failure::Call(format!("--path {text}: write a path like a.\"b-c\".0.#D")))
    };
    let paths = arguments.paths.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    let loaded = arguments.input.load()?;
    let instance = loaded.only_instance()?;
    lower::preload(&loaded.db, instance);
    let explanations = inspect::explain(&*loaded.db, instance, &paths);
    for ((path, steps), explanation) in arguments.paths.iter().zip(&paths).zip(&explanations) {
        print(&match arguments.format {
            Format::Text => {
                let description = inspect::describe_path(&*loaded.db, instance, steps);
                let said = description
                    .map(|description| ide::hover::describe(&loaded.db, &description, Style::Plain) + "\n\n");
                printable(&format!(
                    "{}{}{path}: {}\n",
                    said.unwrap_or_default(),
                    tree(&loaded.db, explanation),
                    status(explanation)
                ))
            }
            Format::Json => json_line(&loaded.db, path, explanation),
        })?;
    }
    let has_error = explanations.iter().any(|explanation| matches!(explanation.status, Status::Error));
    if has_error { Err(Failure::Reported) } else { Ok(()) }
}

/// The file as seen from the working folder; the line and the column in characters, both from 1.
fn position(db: &Database, step: &ChainStep) -> (String, u32, usize) {
    let (file, range) = step.place;
    let cwd = std::env::current_dir().unwrap_or_default();

    let before = file.text(db).get(..range.start().into()).unwrap_or_default();
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    (super::report::portable_name(file.path(db), &cwd), line_number(db, step.place), column)
}

/// The chain with each step below what it leads to, or else the reason.
fn tree(db: &Database, explanation: &Explanation) -> String {
    let line = |step: &ChainStep| {
        let (file, line, column) = position(db, step);
        format!(
            "{}← {}{}  {file}:{line}:{column}\n",
            "  ".repeat(step.depth),
            ide::why::link_words(step.kind),
            step.text
        )
    };
    let lines: String =
        explanation.chain.iter().map(line).chain(explanation.reason.iter().map(|it| format!("{it}\n"))).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}

fn status(explanation: &Explanation) -> &'static str {
    match explanation.status {
        Status::Concrete => "concrete",
        Status::Incomplete => "incomplete",
        Status::Error => "error",
        Status::Absent => "absent",
    }
}

fn json_line(db: &Database, path: &str, explanation: &Explanation) -> String {
    let value = explanation.value.as_ref().map(|value| format!(r#", "value": {}"#, json::compact(value)));
    let closed = explanation.closed.map(|closed| format!(r#", "closed": {closed}"#));
    let source = |step: &ChainStep| {
        let (file, line, column) = position(db, step);
        serde_json::json!({"file": file, "line": line, "column": column, "text": step.text})
    };
    let sources = Value::from_iter(explanation.chain.iter().filter(|step| step.is_source()).map(source));
    let sources = explanation.value.as_ref().map(|_| format!(r#", "sources": {sources}"#));
    let reason = explanation.reason.as_deref().map(|reason| format!(r#", "reason": {}"#, Value::from(reason)));
    let rest: String = [value, closed, sources, reason].into_iter().flatten().collect();
    format!(r#"{{"path": {}, "status": "{}"{rest}}}"#, Value::from(path), status(explanation)) + "\n"
}
