//! `cue-analyzer export`

use std::io::IsTerminal;

use cue_semantics::{inspect, lower};

use super::report::Reporter;
use super::{Failure, InputArguments, note, print};
use crate::ide::export::Format;

#[derive(clap::Args)]
pub struct Arguments {
    /// The format to print
    #[arg(long, value_enum, default_value = "json")]
    out: Format,
    /// Print this expression instead of the whole package
    #[arg(short = 'e', long = "expression", value_name = "EXPR", allow_hyphen_values = true)]
    expressions: Vec<String>,
    #[command(flatten)]
    input: InputArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let loaded = arguments.input.load()?;
    if loaded.is_partial {
        return Err(Failure::Reported);
    }
    let db = &*loaded.db;
    let mut documents = Vec::new();
    for &instance in &loaded.instances {
        lower::preload(db, instance);
        let lower = |text: &String| {
            lower::lower_expression(db, instance, text)
                .map(Some)
                .map_err(|reason| Failure::Call(format!("-e {text}: {reason}")))
        };
        let mut expressions = arguments.expressions.iter().map(lower).collect::<Result<Vec<_>, _>>()?;
        if expressions.is_empty() {
            expressions.push(None);
        }
        for expression in expressions {
            documents.push(inspect::export(db, instance, expression.as_ref()).map_err(|found| {
                let mut reporter = Reporter::new(db, &loaded.cwd, std::io::stderr().is_terminal());
                found.iter().for_each(|diagnostic| note(&reporter.text(diagnostic)));
                Failure::Reported
            })?);
        }
    }
    print(&arguments.out.write(&documents))
}
