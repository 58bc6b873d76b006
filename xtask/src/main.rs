//! Tasks for those who work on cue-analyzer: `cargo xtask TASK`.

mod bench;
mod demo;
mod differential;
mod dist;
mod editors;
mod install;
mod platform;
mod shell;
mod typing;

use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "Usage: cargo xtask TASK

  bench           time cold checks and edits beside the cue on PATH, on generated workloads or on given folders
  demo            type three mistakes into the example module, and show what the server says
  differential    compare with the cue on PATH on generated programs
  dist            build the archive and the .vsix for this platform or another, into target/dist
  install         install the server, and set up the editors that are on PATH
  test-editors    run the tests in real Neovim, VS Code, Helix and Emacs, installing those if need be
  test-platform   run the tests against the Windows server under Wine, or the ARM one under QEMU
  typing          retype the files of a folder key by key, with hover and completion along the way";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["bench", rest @ ..] => bench::run(rest),
        ["demo"] => demo::run(),
        ["differential", rest @ ..] => differential::run(rest),
        ["dist", rest @ ..] => dist::run(rest),
        ["install", rest @ ..] => install::run(rest),
        ["test-editors", rest @ ..] => editors::test(rest),
        ["test-platform", rest @ ..] => platform::test(rest),
        ["typing", rest @ ..] => typing::run(rest),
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
