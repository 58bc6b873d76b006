//! Tasks for those who work on cue-analyzer: `cargo xtask TASK`.

mod bench;
mod demo;
mod differential;
mod editors;
mod shell;

use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "Usage: cargo xtask TASK

  bench           time cold checks and edits beside the cue on PATH, on generated workloads or on given folders
  demo            type three mistakes into the example module, and show what the server says
  differential    compare with the cue on PATH on generated programs
  test-editors    run the tests in real editors, installing those into target/ if need be";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["bench", rest @ ..] => bench::run(rest),
        ["demo"] => demo::run(),
        ["differential", rest @ ..] => differential::run(rest),
        ["test-editors"] => editors::test(),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    if let Err(error) = &outcome {
        eprintln!("xtask: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}
