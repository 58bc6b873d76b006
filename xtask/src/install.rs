//! Installs the server, and sets up the editors that are on PATH.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::platform::Platform;
use crate::{Result, dist, shell};

const VS_CODE_AND_KIN: [&str; 5] = ["code", "code-insiders", "codium", "cursor", "code-server"];

#[derive(clap::Parser)]
#[command(name = "cargo xtask install", no_binary_name = true)]
struct Arguments {
    /// Set up the editors alone, and bundle this server with VS Code's extension
    #[arg(long)]
    bin: Option<PathBuf>,
    /// Of the editors on PATH, set up only the one that this command starts; may be repeated
    #[arg(long, value_name = "COMMAND")]
    only: Vec<String>,
}

pub fn run(arguments: &[&str]) -> Result {
    let Arguments { bin, only } = clap::Parser::parse_from(arguments);
    if bin.is_none() {
        shell::run(shell::cargo().args(["install", "--locked", "--force", "--path", "server"]))?;
    }
    let find = |name: &str| shell::on_path(name).filter(|_| only.is_empty() || only.iter().any(|it| it == name));
    let (editors, nvim) = (Vec::from_iter(VS_CODE_AND_KIN.into_iter().filter_map(find)), find("nvim"));
    if editors.is_empty() && nvim.is_none() {
        println!("Neither VS Code nor Neovim is on PATH; docs/editors.md says how to set up an editor by hand.");
    }
    if let Some(nvim) = nvim {
        neovim(&nvim)?;
    }
    if !editors.is_empty() {
        let vsix = dist::vsix(&Platform::new(None)?, &shell::given_or_built(bin, "release")?, &dist::output_folder()?)?;
        for editor in editors {
            shell::run(Command::new(editor).arg("--install-extension").arg(&vsix).arg("--force"))?;
        }
    }
    Ok(())
}

fn neovim(nvim: &Path) -> Result {
    let headless = |command: &str| {
        let mut nvim = Command::new(nvim);
        nvim.args(["--headless", "--clean", "-c", command, "-c", "quit"]);
        nvim
    };
    let data = PathBuf::from(String::from_utf8(headless("lua io.write(vim.fn.stdpath('data'))").output()?.stdout)?);
    if !data.is_absolute() {
        return Err("Neovim does not say where its data folder is".into());
    }
    let plugin = data.join("site/pack/cue-analyzer/start/cue_analyzer");
    dist::copy_neovim_plugin(&plugin)?;
    shell::run(headless("helptags doc").current_dir(&plugin))?;
    println!(
        "The Neovim plugin is in {}. Add this to init.lua:\n\n    vim.lsp.enable('cue_analyzer')\n",
        plugin.display()
    );
    Ok(())
}
