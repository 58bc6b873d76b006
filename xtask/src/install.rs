//! Installs the server, and sets up the editors that are on PATH.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, dist, shell};

const VS_CODE_AND_KIN: [&str; 5] = ["code", "code-insiders", "codium", "cursor", "code-server"];

pub fn run() -> Result {
    shell::run(shell::cargo().args(["install", "--locked", "--force", "--path", "server"]))?;
    let (editors, nvim) =
        (Vec::from_iter(VS_CODE_AND_KIN.into_iter().filter_map(shell::on_path)), shell::on_path("nvim"));
    if editors.is_empty() && nvim.is_none() {
        println!("Neither VS Code nor Neovim is on PATH; docs/editors.md says how to set up an editor by hand.");
    }
    if let Some(nvim) = nvim {
        neovim(&nvim)?;
    }
    if !editors.is_empty() {
        let vsix = dist::vsix(&shell::build_server("release")?, &dist::output_folder()?)?;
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
