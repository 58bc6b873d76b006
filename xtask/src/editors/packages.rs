//! Runs `dist` and `install` in a home folder of their own, and tries what they leave there.

use std::path::Path;
use std::process::Command;

use super::{home_with_example, path_with, tools};
use crate::platform::Platform;
use crate::{Result, shell};

pub fn test(server: &Path) -> Result {
    let home = home_with_example()?;
    let (home, xtask) = (home.path(), std::env::current_exe()?);
    shell::run(Command::new(&xtask).args(["dist", "--bin"]).arg(server).arg("--out").arg(home))?;
    let name = format!("cue-analyzer-{}-{}", env!("CARGO_PKG_VERSION"), Platform::new(None)?.name);
    shell::run(Command::new("tar").args(["-xf", &format!("{name}.tar.gz")]).current_dir(home))?;
    let unpacked = home.join(&name);
    shell::run(Command::new(unpacked.join("cue-analyzer")).args(["check", "./shop/..."]).current_dir(home))?;
    shell::run(Command::new("bash").arg(unpacked.join("completions").join("cue-analyzer.bash")))?;
    println!("ok: the archive holds a server that runs");

    let (code, nvim) = (home.join("bin").join("code"), tools::neovim()?);
    let state = "--config \"$0.yaml\" --user-data-dir \"$0.data\" --extensions-dir \"$0.extensions\"";
    std::fs::create_dir_all(home.join("bin"))?;
    std::fs::write(&code, format!("#!/bin/sh\nexec node '{}' {state} \"$@\"\n", tools::code_server()?.display()))?;
    shell::run(Command::new("chmod").arg("+x").arg(&code))?;
    let folders = [home.join("bin"), unpacked].into_iter();
    let path = std::env::join_paths(folders.chain(std::env::split_paths(&path_with(&nvim)?)))?;
    let at_home = |program: &Path| {
        let mut command = Command::new(program);
        command.env("PATH", &path).env("EXTENSIONS_GALLERY", "{}").current_dir(home);
        command.envs(["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"].map(|name| (name, home)));
        command
    };
    shell::run(at_home(&xtask).args(["install", "--only", "code", "--only", "nvim", "--bin"]).arg(server))?;
    if !String::from_utf8(at_home(&code).arg("--list-extensions").output()?.stdout)?.contains("cue-analyzer") {
        return Err("the extension was not installed".into());
    }
    let attaches = "lua vim.lsp.enable('cue_analyzer'); vim.cmd.edit('shop/shop.cue'); vim.cmd.help('cue_analyzer'); \
        os.exit(vim.wait(30000, function() return #vim.lsp.get_clients() > 0 end))";
    shell::run(at_home(&nvim).args(["--headless", "-c", attaches, "-c", "cquit"]))?;
    println!("ok: install sets up VS Code and Neovim");
    Ok(())
}
