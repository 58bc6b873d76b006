//! The tests in real editors.

mod tools;

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Parser;

use crate::{Result, dist, shell};

#[derive(Parser)]
#[command(name = "cargo xtask test-editors")]
struct Arguments {
    /// Test this editor alone
    #[arg(value_parser = ["neovim", "vscode"])]
    editor: Option<String>,
    /// Test this server instead of building one
    #[arg(long)]
    bin: Option<PathBuf>,
    /// Replace docs/screenshot.png with a new one
    #[arg(long)]
    screenshot: bool,
}

pub fn test(arguments: &[&str]) -> Result {
    let arguments = Arguments::parse_from([""].iter().chain(arguments));
    let server = shell::given_or_built(arguments.bin, "dev")?;
    let is_wanted = |editor| arguments.editor.as_deref().is_none_or(|only| only == editor);
    let output = shell::repository().join("target").join("editors");
    std::fs::create_dir_all(&output)?;
    if is_wanted("neovim") {
        neovim(&server, &output)?;
    }
    if is_wanted("vscode") {
        vscode(&server, &output)?;
        if arguments.screenshot {
            std::fs::copy(
                output.join("hover-says-closed.png"),
                shell::repository().join("docs").join("screenshot.png"),
            )?;
        }
    }
    Ok(())
}

fn neovim(server: &Path, output: &Path) -> Result {
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths(server.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited)))?;
    let mut nvim = Command::new(tools::neovim()?);
    nvim.args(["--headless", "--clean", "-l", "editors/nvim/tests/run.lua"]).current_dir(shell::repository());
    shell::run(nvim.env("PATH", path).env("XDG_STATE_HOME", output))
}

fn vscode(server: &Path, output: &Path) -> Result {
    let vsix = dist::vsix(server, output)?;
    let mut node = Command::new("node");
    node.arg("test/editor.mjs").args([tools::code_server()?, tools::chromium()?, vsix, output.to_owned()]);
    node.current_dir(dist::extension_folder());
    // A browser on a busy machine can lose a key. A fault of ours fails twice.
    let outcome = shell::run(&mut node).or_else(|error| {
        println!("{error}; trying once more");
        shell::run(&mut node)
    });
    println!("The screenshots are in {}", output.display());
    outcome
}
