//! `cue-analyzer explain`

use cue_library::json;
use cue_semantics::inspect::{self, Explanation, Status};
use cue_semantics::lower;
use serde_json::Value;

use super::report::printable;
use super::{Failure, InputArguments, print};
use crate::ide;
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
                printable(&format!("{}{path}: {}\n", said.unwrap_or_default(), status(explanation)))
            }
            Format::Json => json_line(path, explanation),
        })?;
    }
    let has_error = explanations.iter().any(|explanation| matches!(explanation.status, Status::Error));
    if has_error { Err(Failure::Reported) } else { Ok(()) }
}

fn status(explanation: &Explanation) -> &'static str {
    match explanation.status {
        Status::Concrete => "concrete",
        Status::Incomplete => "incomplete",
        Status::Error => "error",
        Status::Absent => "absent",
    }
}

fn json_line(path: &str, explanation: &Explanation) -> String {
    let value = explanation.value.as_ref().map(|value| format!(r#", "value": {}"#, json::compact(value)));
    let closed = explanation.closed.map(|closed| format!(r#", "closed": {closed}"#));
    let rest = value.unwrap_or_default() + &closed.unwrap_or_default();
    format!(r#"{{"path": {}, "status": "{}"{rest}}}"#, Value::from(path), status(explanation)) + "\n"
}
