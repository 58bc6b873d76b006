//! The tests in real editors.

mod helix;
mod packages;
mod tools;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Parser;

use crate::platform::Platform;
use crate::{Result, dist, shell};

#[derive(Parser)]
#[command(name = "cargo xtask test-editors")]
struct Arguments {
    /// Test this editor alone, or what `dist` and `install` make
    #[arg(value_parser = ["neovim", "helix", "emacs", "packages", "vscode"])]
    editor: Option<String>,
    /// Test this server instead of building one
    #[arg(long)]
    bin: Option<PathBuf>,
    /// Replace the screenshots in docs with new ones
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
    if is_wanted("helix") {
        helix::test(&server)?;
    }
    if is_wanted("emacs") {
        emacs(&server)?;
    }
    if is_wanted("packages") {
        packages::test(&server)?;
    }
    if is_wanted("vscode") {
        vscode(&server, &output)?;
        let shots = [("hover-says-closed.png", "screenshot.png"), ("hover-lists-the-instances.png", "instances.png")];
        for (taken, kept) in shots.into_iter().filter(|_| arguments.screenshot) {
            std::fs::copy(output.join(taken), shell::repository().join("docs").join(kept))?;
        }
    }
    Ok(())
}

/// PATH, with the folder of a program before it.
fn path_with(program: &Path) -> Result<OsString> {
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    Ok(std::env::join_paths(program.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited)))?)
}

/// A home folder, with a copy of the example module in `shop`.
fn home_with_example() -> Result<tempfile::TempDir> {
    let home = tempfile::tempdir()?;
    shell::copy_folder(&shell::repository().join("examples").join("shop"), &home.path().join("shop"))?;
    Ok(home)
}

fn emacs(server: &Path) -> Result {
    let (home, package) = (home_with_example()?, shell::repository().join("editors").join("emacs"));
    let mut emacs = Command::new(tools::from_conda("emacs", "emacs=30.2")?);
    emacs.args(["-Q", "--batch", "-L"]).arg(&package).arg("-l").arg(package.join("test.el"));
    shell::run(emacs.env("PATH", path_with(server)?).env("HOME", home.path()).current_dir(home.path().join("shop")))
}

fn neovim(server: &Path, output: &Path) -> Result {
    let mut nvim = Command::new(tools::neovim()?);
    nvim.args(["--headless", "--clean", "-l", "editors/nvim/tests/run.lua"]).current_dir(shell::repository());
    shell::run(nvim.env("PATH", path_with(server)?).env("XDG_STATE_HOME", output))
}

fn vscode(server: &Path, output: &Path) -> Result {
    let vsix = dist::vsix(&Platform::new(None)?, server, output)?;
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
