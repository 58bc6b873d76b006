//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Result;

/// The release of `cue` that we are compared with.
pub const REFERENCE: &str = "v0.18.0";

pub fn require_reference() -> Result {
    let output = Command::new("cue").arg("version").output().map_err(|error| format!("cannot run cue: {error}"))?;
    match String::from_utf8_lossy(&output.stdout).lines().next().unwrap_or_default() {
        line if line.ends_with(REFERENCE) => Ok(()),
        line => Err(format!("the `cue` on PATH must be {REFERENCE}, but it says {line:?}").into()),
    }
}

pub fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

pub fn run(command: &mut Command) -> Result {
    let name = command.get_program().display().to_string();
    let status = command.status().map_err(|error| format!("cannot run {name}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{name} failed: {status}").into()) }
}

pub fn on_path(program: &str) -> Option<PathBuf> {
    let suffixes: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    let folders = std::env::var_os("PATH")?;
    let in_folder = |folder: PathBuf| suffixes.iter().map(move |suffix| folder.join(format!("{program}{suffix}")));
    std::env::split_paths(&folders).flat_map(in_folder).find(|candidate| candidate.is_file())
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(repository());
    cargo
}

pub fn npm(folder: &Path) -> Command {
    let mut npm = Command::new(on_path("npm").unwrap_or_else(|| "npm".into()));
    npm.args(["--loglevel=error", "--no-audit", "--no-fund", "--no-update-notifier"]).current_dir(folder);
    npm
}

pub fn given_or_built(server: Option<PathBuf>, profile: &str) -> Result<PathBuf> {
    server.map_or_else(|| build_server(profile), |given| Ok(given.canonicalize()?))
}

/// Builds the server with a Cargo profile, and gives the binary's path.
pub fn build_server(profile: &str) -> Result<PathBuf> {
    built_binary(cargo().args(["build", "--package", "cue-analyzer", "--profile", profile]))
}

pub fn built_binary(cargo: &mut Command) -> Result<PathBuf> {
    let output = cargo.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit()).output()?;
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map_while(|message| message.ok());
    let binary = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from)).last();
    Ok(binary.filter(|_| output.status.success()).ok_or("the server did not build")?)
}

pub fn copy_folder(from: &Path, to: &Path) -> Result {
    std::fs::create_dir_all(to)?;
    for entry in std::fs::read_dir(from)? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name()))?,
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name()))?,
        }
    }
    Ok(())
}
