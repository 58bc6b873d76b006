//! Times cue-analyzer beside the `cue` on PATH, and prints a Markdown table.

mod workloads;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lsp_client::Client;
use serde_json::json;
use wait4::Wait4;

use crate::{Result, shell};

/// Files of data in a workload of size 1.
const FILES: usize = 40;
const EDITS: usize = 21;

#[derive(clap::Parser)]
#[command(name = "cargo xtask bench", no_binary_name = true)]
struct Arguments {
    /// Folders that hold one package each; without any, generated workloads at two sizes
    folders: Vec<PathBuf>,
    /// How often to run each cold check; the fastest run counts
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// The cue-analyzer to time, instead of a release build of this checkout
    #[arg(long)]
    bin: Option<PathBuf>,
}

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    megabytes: f64,
}

pub fn run(arguments: &[&str]) -> Result {
    let Arguments { folders, runs, bin } = clap::Parser::parse_from(arguments);
    shell::require_reference()?;
    let server = std::fs::canonicalize(bin.map_or_else(|| shell::build_server("release"), Ok)?)?;
    println!("| package | `cue vet` | `check` | faster | `cue` memory | our memory | edit | faster |");
    println!("| --- | --: | --: | --: | --: | --: | --: | --: |");
    for folder in &folders {
        let folder = std::fs::canonicalize(folder)?;
        measure(&folder.file_name().unwrap_or_default().to_string_lossy(), &folder, &server, runs)?;
    }
    let mut growths = Vec::new();
    for workload in workloads::ALL.iter().filter(|_| folders.is_empty()) {
        let at_size = |size: usize| {
            let folder = tempfile::Builder::new().prefix("bench").tempdir()?;
            workload.write(folder.path(), FILES * size)?;
            measure(&format!("{} ×{size}", workload.name), folder.path(), &server, runs)
        };
        let (small, large) = (at_size(1)?, at_size(10)?);
        let (time, memory) = (large.time.div_duration_f64(small.time), large.megabytes / small.megabytes);
        growths.push(format!("{}: {time:.1} times the time, {memory:.1} times the memory", workload.name));
    }
    if !growths.is_empty() {
        println!("\nTen times the data costs:\n- {}", growths.join("\n- "));
    }
    Ok(())
}

/// Prints one row, and gives the cost of our cold check.
fn measure(name: &str, folder: &Path, server: &Path, runs: usize) -> Result<Cost> {
    let theirs = fastest(Command::new("cue").args(["vet", "-c=false"]).current_dir(folder), runs)?;
    let ours = fastest(Command::new(server).arg("check").current_dir(folder), runs)?;
    let edit = edit_latency(folder, server)?;
    let millis = |time: Duration| time.as_secs_f64() * 1e3;
    println!(
        "| {name} | {:.0} ms | {:.0} ms | {:.1}× | {:.0} MB | {:.0} MB | {:.1} ms | {:.0}× |",
        millis(theirs.time),
        millis(ours.time),
        theirs.time.div_duration_f64(ours.time),
        theirs.megabytes,
        ours.megabytes,
        millis(edit),
        theirs.time.div_duration_f64(edit),
    );
    Ok(ours)
}

fn fastest(command: &mut Command, runs: usize) -> Result<Cost> {
    let name = command.get_program().display().to_string();
    let mut costs = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let mut child = command.stdout(Stdio::null()).spawn().map_err(|error| format!("cannot run {name}: {error}"))?;
        let usage = child.wait4()?;
        if !usage.status.success() {
            return Err(format!("{name} does not accept the package").into());
        }
        costs.push(Cost { time: start.elapsed(), megabytes: usage.rusage.maxrss as f64 / 1e6 });
    }
    Ok(costs.into_iter().min_by_key(|cost| cost.time).ok_or("--runs must be at least 1")?)
}

/// The median time from a change to a string, in files all over the package, to that file's pulled diagnostics.
fn edit_latency(folder: &Path, server: &Path) -> Result<Duration> {
    let mut files: Vec<PathBuf> = std::fs::read_dir(folder)?.filter_map(|entry| Some(entry.ok()?.path())).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "cue"));
    files.sort();
    let mut client = Client::spawn(server)?;
    client.initialize(json!({"textDocument": {"diagnostic": {}}}))?;
    let mut times = Vec::new();
    for (turn, file) in (0..EDITS).filter_map(|turn| Some((turn, files.get(turn * files.len() / EDITS)?))) {
        let (text, uri) = (std::fs::read_to_string(file)?, lsp_client::uri(file));
        let strings: Vec<usize> = text.match_indices(": \"").map(|found| found.0 + found.1.len()).collect();
        let is_single_line = |at: &&usize| text.get(**at..).is_some_and(|rest| !rest.starts_with('"'));
        let Some(&at) = strings.iter().cycle().skip(turn).take(strings.len()).find(is_single_line) else { continue };
        let mut edited = text.clone();
        edited.insert(at, 'x');
        client.open(&uri, &text)?;
        client.pull(&uri)?;
        let start = Instant::now();
        client.change(&uri, 2, json!([{"text": edited}]))?;
        client.pull(&uri)?;
        times.push(start.elapsed());
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}))?;
    }
    times.sort();
    Ok(times.get(times.len() / 2).copied().ok_or("no file has a string to edit")?)
}
