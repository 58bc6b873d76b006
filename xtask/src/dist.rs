//! What a release is made of: an archive with the server, and the VS Code extension with the server in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::platform::Platform;
use crate::{Result, shell};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "cue-analyzer.bash"),
    ("zsh", "_cue-analyzer"),
    ("fish", "cue-analyzer.fish"),
    ("powershell", "cue-analyzer.ps1"),
];

#[derive(clap::Parser)]
#[command(name = "cargo xtask dist", no_binary_name = true)]
struct Arguments {
    /// Build for this platform, such as aarch64-unknown-linux-gnu, instead of this machine's
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Package this server instead of building one
    #[arg(long)]
    bin: Option<PathBuf>,
    /// Where to put the packages, instead of target/dist
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &[&str]) -> Result {
    let Arguments { target, bin, out } = clap::Parser::parse_from(arguments);
    let (platform, output) =
        (Platform::new(target.as_deref())?, std::path::absolute(out.map_or_else(output_folder, Ok)?)?);
    let server = std::path::absolute(bin.map_or_else(|| platform.build_server("release"), Ok)?)?;
    for made in [archive(&platform, &server, &output)?, vsix(&platform, &server, &output)?] {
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

fn release_name(platform: &Platform) -> String {
    format!("cue-analyzer-{}-{}", env!("CARGO_PKG_VERSION"), platform.name)
}

fn archive(platform: &Platform, server: &Path, output: &Path) -> Result<PathBuf> {
    let (name, scratch) = (release_name(platform), tempfile::tempdir()?);
    let folder = scratch.path().join(&name);
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(server, folder.join(platform.server_name()))?;
    for file in ["LICENSE", "editors/emacs/cue-analyzer.el", "editors/helix/languages.toml"] {
        let copy = folder.join(file.trim_start_matches("editors/"));
        fs::create_dir_all(copy.parent().unwrap_or(&folder))?;
        fs::copy(shell::repository().join(file), copy)?;
    }
    let runnable = if platform.is_host { server.to_owned() } else { shell::build_server("dev")? };
    for (kind, file) in COMPLETIONS {
        let script = fs::File::create(folder.join("completions").join(file))?;
        shell::run(Command::new(&runnable).args(["completions", kind]).stdout(script))?;
    }
    copy_neovim_plugin(&folder.join("nvim"))?;
    let archive = output.join(format!("{name}.{}", if platform.is_windows() { "zip" } else { "tar.gz" }));
    // `zip` would add to an old one. Only the `tar` of Windows writes that format.
    fs::remove_file(&archive).or_else(|error| if archive.exists() { Err(error) } else { Ok(()) })?;
    let (packer, flags) = if platform.is_windows() && !cfg!(windows) { ("zip", "-qr") } else { ("tar", "-acf") };
    shell::run(Command::new(packer).arg(flags).arg(&archive).arg(name).current_dir(scratch.path()))?;
    Ok(archive)
}

pub fn copy_neovim_plugin(to: &Path) -> Result {
    let plugin = shell::repository().join("editors").join("nvim");
    let copy = |part| shell::copy_folder(&plugin.join(part), &to.join(part));
    ["doc", "lsp", "lua", "plugin"].into_iter().try_for_each(copy)
}

/// Packages the extension around a server.
pub fn vsix(platform: &Platform, server: &Path, output: &Path) -> Result<PathBuf> {
    let extension = extension_folder();
    let changed = |name: &str| fs::metadata(extension.join(name)).and_then(|file| file.modified()).ok();
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        shell::run(shell::npm(&extension).args(["ci", "--ignore-scripts"]))?;
    }
    // Another platform's server may be there, under another name.
    let bundled = extension.join("server");
    if bundled.exists() {
        fs::remove_dir_all(&bundled)?;
    }
    fs::create_dir_all(&bundled)?;
    fs::copy(server, bundled.join(platform.server_name()))?;
    fs::copy(shell::repository().join("LICENSE"), extension.join("LICENSE"))?;
    let vsix = output.join(format!("{}.vsix", release_name(platform)));
    shell::run(shell::npm(&extension).args(["run", "build"]))?;
    shell::run(shell::npm(&extension).args(["run", "package", "--", "--target", &platform.name, "--out"]).arg(&vsix))?;
    Ok(vsix)
}
