//! Runs `cue` and cue-analyzer on one program.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use wait_timeout::ChildExt;

use super::program::Program;
use crate::Result;

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    BothAccept,
    BothReject,
    /// `cue` crashed or did not finish, so there is nothing to compare with.
    ReferenceFails,
    FalseError,
    Crash,
    MissedError,
    /// Only one of the two can export some field.
    OtherConcreteness,
    OtherValue,
    OtherOrder,
}

impl Verdict {
    pub fn is_difference(self) -> bool {
        self > Verdict::ReferenceFails
    }
}

pub struct Judge {
    folder: tempfile::TempDir,
    ours: PathBuf,
}

/// Whether a command succeeded, and what it printed; nothing if it crashed or hung.
type Answer = Option<(bool, String)>;

/// What `cue` says of a program: whether it is valid, and what each field exports.
pub type Facts = Option<(bool, Vec<Option<Value>>)>;

impl Judge {
    pub fn new(ours: &Path, language: &str) -> Result<Judge> {
        let folder = tempfile::Builder::new().prefix("differential").tempdir()?;
        for inner in ["cue.mod", "lib"] {
            std::fs::create_dir(folder.path().join(inner))?;
        }
        let module = format!("module: \"generated.test\"\nlanguage: version: {language:?}\n");
        std::fs::write(folder.path().join("cue.mod/module.cue"), module)?;
        Ok(Judge { folder, ours: std::fs::canonicalize(ours)? })
    }

    fn write(&self, program: &Program) -> Result {
        let _ = std::fs::remove_file(self.folder.path().join("b.cue"));
        for file in &program.files {
            std::fs::write(self.folder.path().join(file.path), file.source())?;
        }
        Ok(())
    }

    fn ask(&self, binary: &Path, arguments: &[&str]) -> Result<Answer> {
        let mut command = Command::new(binary);
        command.args(arguments).current_dir(self.folder.path()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().map_err(|error| format!("cannot run {}: {error}", binary.display()))?;
        let Some(status) = child.wait_timeout(PATIENCE)? else {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        };
        let mut printed = String::new();
        child.stdout.take().ok_or("no output")?.read_to_string(&mut printed)?;
        Ok(matches!(status.code(), Some(0 | 1)).then_some((status.success(), printed)))
    }

    fn cue(&self, arguments: &[&str]) -> Result<Answer> {
        self.ask(Path::new("cue"), arguments)
    }

    pub fn facts(&self, program: &Program) -> Result<Facts> {
        self.write(program)?;
        let Some((is_valid, _)) = self.cue(&["vet", "-c=false"])? else { return Ok(None) };
        let mut values = Vec::new();
        for field in exported(program).into_iter().filter(|_| is_valid) {
            values.push(self.cue(&["export", "-e", field])?.and_then(|answer| serde_json::from_str(&answer.1).ok()));
        }
        Ok(Some((is_valid, values)))
    }

    pub fn compare(&self, program: &Program) -> Result<Verdict> {
        self.write(program)?;
        let Some((_, findings)) = self.ask(&self.ours, &["check", "--format", "json"])? else {
            return Ok(Verdict::Crash);
        };
        let findings: Vec<Value> = findings.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        // `cue vet -c=false` does not ask for required fields; the exports below do.
        let is_error = |finding: &Value| finding["severity"] == "error" && finding["code"] != "missing-field";
        match (self.cue(&["vet", "-c=false"])?, findings.iter().any(is_error)) {
            (None, _) => Ok(Verdict::ReferenceFails),
            (Some((true, _)), true) => Ok(Verdict::FalseError),
            (Some((false, _)), false) => Ok(Verdict::MissedError),
            (Some((false, _)), true) => Ok(Verdict::BothReject),
            (Some((true, _)), false) => self.compare_exports(program),
        }
    }

    fn compare_exports(&self, program: &Program) -> Result<Verdict> {
        let whole = self.compare_export(&["export"])?;
        if whole != Verdict::BothReject {
            return Ok(whole);
        }
        for field in exported(program) {
            let verdict = self.compare_export(&["export", "-e", field])?;
            if verdict > Verdict::BothReject {
                return Ok(verdict);
            }
        }
        Ok(Verdict::BothAccept)
    }

    fn compare_export(&self, arguments: &[&str]) -> Result<Verdict> {
        let value = |text: &str| serde_json::from_str::<Value>(text).ok();
        Ok(match (self.cue(arguments)?, self.ask(&self.ours, arguments)?) {
            (_, None) => Verdict::Crash,
            (None, _) => Verdict::ReferenceFails,
            (Some((false, _)), Some((false, _))) => Verdict::BothReject,
            (Some(theirs), Some(ours)) if theirs == ours => Verdict::BothAccept,
            (Some(theirs), Some(ours)) if theirs.0 != ours.0 => Verdict::OtherConcreteness,
            (Some(theirs), Some(ours)) if value(&theirs.1) == value(&ours.1) => Verdict::OtherOrder,
            _ => Verdict::OtherValue,
        })
    }
}

fn exported(program: &Program) -> std::collections::BTreeSet<&str> {
    program.files.iter().filter(|file| file.package != "lib").flat_map(|file| file.fields()).collect()
}
