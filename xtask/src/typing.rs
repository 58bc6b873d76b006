//! Retypes a folder's files character by character, as an editor would send them. Nothing is saved.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use clap::Parser;
use lsp_client::Client;
use serde_json::{Value, json};

use crate::{Result, shell};

const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// Of a longer file only the end is retyped, so that a run visits several.
const MOST_CHARS_A_FILE: usize = 2_000;

#[derive(Parser)]
#[command(name = "cargo xtask typing")]
struct Arguments {
    /// A folder with CUE files, at any depth
    folder: PathBuf,
    /// How many characters to type
    #[arg(long, default_value_t = 20_000)]
    chars: usize,
    /// Chooses the files
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Test this server instead of building one
    #[arg(long)]
    bin: Option<PathBuf>,
}

struct Typist {
    client: Client,
    typed: usize,
    waits: Vec<Duration>,
    faults: Vec<String>,
}

pub fn run(arguments: &[&str]) -> Result {
    let arguments = Arguments::parse_from([""].iter().chain(arguments));
    let server = shell::given_or_built(arguments.bin, "release")?;
    let mut files = cue_files(&std::path::absolute(&arguments.folder)?)?;
    files.sort();
    fastrand::Rng::with_seed(arguments.seed).shuffle(&mut files);
    let mut typist = Typist { client: Client::spawn(&server)?, typed: 0, waits: Vec::new(), faults: Vec::new() };
    // Diagnostics are pushed, so a check runs behind every key.
    typist.client.initialize(json!({"general": {"positionEncodings": ["utf-32"]}}))?;
    let mut visited = 0;
    for file in &files {
        let left = arguments.chars - typist.typed;
        if left > 0 {
            typist.retype(&server, file, left.min(MOST_CHARS_A_FILE))?;
            visited += 1;
        }
    }
    let Typist { typed, mut waits, faults, .. } = typist;
    waits.sort();
    let wait = |share: usize| waits.get(waits.len().saturating_sub(1) * share / 100).copied().unwrap_or_default();
    println!("{typed} characters in {visited} files, and {} requests", waits.len());
    println!("waits: median {:.1?}, 95th percentile {:.1?}, longest {:.1?}", wait(50), wait(95), wait(100));
    if faults.is_empty() && typed > 0 {
        Ok(())
    } else {
        Err(format!("the typing test failed\n{}", faults.join("\n")).into())
    }
}

fn cue_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(['.', '_']) || name == "cue.mod" {
            continue;
        } else if entry.file_type()?.is_dir() {
            found.extend(cue_files(&entry.path())?);
        } else if name.ends_with(".cue") {
            found.push(entry.path());
        }
    }
    Ok(found)
}

impl Typist {
    fn retype(&mut self, server: &Path, file: &Path, most: usize) -> Result {
        let (uri, text) = (lsp_client::uri(file), std::fs::read_to_string(file)?.replace('\r', ""));
        let kept: String = text.chars().take(text.chars().count().saturating_sub(most)).collect();
        let (mut line, mut column) =
            (kept.matches('\n').count(), kept.chars().rev().take_while(|&char| char != '\n').count());
        self.client.open(&uri, &kept)?;
        for (char, version) in text.chars().skip(kept.chars().count()).zip(2..) {
            let before = json!({"line": line, "character": column});
            self.client.change(&uri, version, json!([{"range": {"start": before, "end": before}, "text": char}]))?;
            (line, column) = if char == '\n' { (line + 1, 0) } else { (line, column + 1) };
            let method = if char.is_alphanumeric() || ".\n\t \"#@".contains(char) { "completion" } else { "hover" };
            self.request(
                method,
                json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": column}}),
            )?;
            self.typed += 1;
        }
        let mut shown: Vec<String> = self.client.pull(&uri)?.iter().map(shown_brief).collect();
        shown.sort();
        let fresh = fresh_check(server, file)?;
        if fresh.as_ref().is_some_and(|fresh| *fresh != shown) {
            self.faults.push(format!("{uri}: the server shows {shown:?}, but `check` finds {fresh:?}"));
        }
        println!("{}{}", file.display(), if fresh.is_none() { " (not compared: `check` leaves it out)" } else { "" });
        let messages = self.client.backlog.drain(..).filter(|message| message["method"] == "window/showMessage");
        self.faults.extend(messages.map(|message| format!("{uri}: {}", message["params"]["message"])));
        Ok(self.client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}))?)
    }

    fn request(&mut self, method: &str, params: Value) -> Result {
        let start = Instant::now();
        let reply = self.client.request(&format!("textDocument/{method}"), params.clone())?;
        let wait = start.elapsed();
        self.waits.push(wait);
        self.client.backlog.retain(|message| message["method"] != "textDocument/publishDiagnostics");
        if reply.get("error").is_some() || wait > LONGEST_WAIT {
            self.faults.push(format!("{method} at {params} took {wait:.1?}, with the error {}", reply["error"]));
        }
        Ok(())
    }
}

fn shown_brief(found: &Value) -> String {
    let from_one = |key: &str| found["range"]["start"][key].as_u64().unwrap_or_default() + 1;
    format!("{}:{} {}", from_one("line"), from_one("character"), found["message"])
}

/// What a new process finds in the file. Nothing for one that is built only with certain tags or commands.
fn fresh_check(server: &Path, file: &Path) -> Result<Option<Vec<String>>> {
    let (text, name) = (std::fs::read_to_string(file)?, file.file_name().unwrap_or_default().to_string_lossy());
    let is_conditional = text.lines().any(|line| line.starts_with("@if(") || line.starts_with("@ignore("));
    if is_conditional || name.ends_with("_tool.cue") || name.ends_with("_test.cue") {
        return Ok(None);
    }
    let package = text.lines().find_map(|line| line.strip_prefix("package ")?.split_whitespace().next());
    let input = package.map_or_else(|| name.to_string(), |package| format!(".:{package}"));
    let mut check = Command::new(server);
    let output =
        check.args(["check", "--format", "json", &input]).current_dir(file.parent().unwrap_or(file)).output()?;
    let all =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter().collect::<serde_json::Result<Vec<Value>>>()?;
    let own = all.iter().filter(|found| found["file"] == *name);
    let mut briefs: Vec<String> =
        own.map(|found| format!("{}:{} {}", found["line"], found["column"], found["message"])).collect();
    briefs.sort();
    Ok(Some(briefs))
}
