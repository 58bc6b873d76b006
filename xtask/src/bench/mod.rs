//! Times cue-analyzer beside the `cue` on PATH, and prints a Markdown table.

mod edits;
mod requests;
mod workloads;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::{Result, shell};

/// Files of data in a workload of size 1.
const FILES: usize = 40;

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
    println!(
        "| package | `cue vet` | `check` | faster | `cue` memory | our memory | edit | faster | schema edit | faster | hover | completion |"
    );
    println!("| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: |");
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
        let ((small, small_edit), (large, large_edit)) = (at_size(1)?, at_size(10)?);
        let (time, memory) = (large.time.div_duration_f64(small.time), large.megabytes / small.megabytes);
        let (name, edit) = (workload.name, large_edit.div_duration_f64(small_edit));
        growths.push(format!(
            "{name}: {time:.1} times the time, {memory:.1} times the memory, {edit:.1} times for an edit"
        ));
    }
    if !growths.is_empty() {
        println!("\nTen times the data costs:\n- {}", growths.join("\n- "));
    }
    Ok(())
}

/// Prints one row, and gives the cost of our cold check and of an edit.
fn measure(name: &str, folder: &Path, server: &Path, runs: usize) -> Result<(Cost, Duration)> {
    let theirs = fastest(Command::new("cue").args(["vet", "-c=false"]).current_dir(folder), runs)?;
    let ours = fastest(Command::new(server).arg("check").current_dir(folder), runs)?;
    let (edit, schema_edit) = (edits::of_data(folder, server)?, edits::of_schema(folder, server)?);
    let [hover, completion] = requests::at_labels(folder, server)?;
    let millis = |time: Duration| time.as_secs_f64() * 1e3;
    let schema_edit = schema_edit.map_or("– | –".to_owned(), |time| {
        format!("{:.1} ms | {:.0}×", millis(time), theirs.time.div_duration_f64(time))
    });
    println!(
        "| {name} | {:.0} ms | {:.0} ms | {:.1}× | {:.0} MB | {:.0} MB | {:.1} ms | {:.0}× | {schema_edit} | {:.1} ms | {:.1} ms |",
        millis(theirs.time),
        millis(ours.time),
        theirs.time.div_duration_f64(ours.time),
        theirs.megabytes,
        ours.megabytes,
        millis(edit),
        theirs.time.div_duration_f64(edit),
        millis(hover),
        millis(completion),
    );
    Ok((ours, edit))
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
