//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Result;

pub fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

pub fn run(command: &mut Command) -> Result {
    let name = command.get_program().display().to_string();
    let status = command.status().map_err(|error| format!("cannot run {name}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{name} failed: {status}").into()) }
}

/// Builds the server with a Cargo profile, and gives the binary's path.
pub fn build_server(profile: &str) -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--package",
        "cue-analyzer",
        "--profile",
        profile,
        "--message-format=json-render-diagnostics",
    ]);
    let output = cargo.current_dir(repository()).stderr(Stdio::inherit()).output()?;
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map_while(|message| message.ok());
    let binary = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from)).last();
    Ok(binary.filter(|_| output.status.success()).ok_or("the server did not build")?)
}
