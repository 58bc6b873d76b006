//! What a release is made of: an archive with the server, and the VS Code extension with the server in it.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, shell};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "cue-analyzer.bash"),
    ("zsh", "_cue-analyzer"),
    ("fish", "cue-analyzer.fish"),
    ("powershell", "cue-analyzer.ps1"),
];

pub fn run() -> Result {
    let (server, output) = (shell::build_server("release")?, output_folder()?);
    for made in [archive(&server, &output)?, vsix(&server, &output)?] {
        println!("{}", made.display());
    }
    Ok(())
}

pub fn output_folder() -> Result<PathBuf> {
    let folder = shell::repository().join("target").join("dist");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

pub fn extension_folder() -> PathBuf {
    shell::repository().join("editors").join("vscode")
}

/// As VS Code names it.
fn platform() -> String {
    let system = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        _ if cfg!(target_env = "musl") => "alpine",
        other => other,
    };
    let processor = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        "arm" => "armhf",
        other => other,
    };
    format!("{system}-{processor}")
}

fn release_name() -> String {
    format!("cue-analyzer-{}-{}", env!("CARGO_PKG_VERSION"), platform())
}

fn archive(server: &Path, output: &Path) -> Result<PathBuf> {
    let (name, scratch) = (release_name(), tempfile::tempdir()?);
    let folder = scratch.path().join(&name);
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(server, folder.join(format!("cue-analyzer{EXE_SUFFIX}")))?;
    fs::copy(shell::repository().join("LICENSE"), folder.join("LICENSE"))?;
    for (kind, file) in COMPLETIONS {
        let script = fs::File::create(folder.join("completions").join(file))?;
        shell::run(Command::new(server).args(["completions", kind]).stdout(script))?;
    }
    copy_neovim_plugin(&folder.join("nvim"))?;
    let archive = output.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    shell::run(Command::new("tar").arg("-acf").arg(&archive).arg(name).current_dir(scratch.path()))?;
    Ok(archive)
}

pub fn copy_neovim_plugin(to: &Path) -> Result {
    let plugin = shell::repository().join("editors").join("nvim");
    ["doc", "lsp", "lua", "plugin"].into_iter().try_for_each(|part| copy_folder(&plugin.join(part), &to.join(part)))
}

fn copy_folder(from: &Path, to: &Path) -> Result {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name()))?,
            false => _ = fs::copy(entry.path(), to.join(entry.file_name()))?,
        }
    }
    Ok(())
}

/// Packages the extension around a server.
pub fn vsix(server: &Path, output: &Path) -> Result<PathBuf> {
    let extension = extension_folder();
    let changed = |name: &str| fs::metadata(extension.join(name)).and_then(|file| file.modified()).ok();
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        shell::run(shell::npm(&extension).args(["ci", "--ignore-scripts"]))?;
    }
    fs::create_dir_all(extension.join("server"))?;
    fs::copy(server, extension.join("server").join(format!("cue-analyzer{EXE_SUFFIX}")))?;
    fs::copy(shell::repository().join("LICENSE"), extension.join("LICENSE"))?;
    let vsix = output.join(format!("{}.vsix", release_name()));
    shell::run(shell::npm(&extension).args(["run", "build"]))?;
    shell::run(shell::npm(&extension).args(["run", "package", "--", "--target", &platform(), "--out"]).arg(&vsix))?;
    Ok(vsix)
}
