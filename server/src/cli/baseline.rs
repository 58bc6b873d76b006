//! The findings that a project has accepted, so that `check` can fail on new ones alone.
//!
//! A finding is known by its file, code, field and marked text. Lines and messages take no part: the former move with
//! every edit, and the latter with our releases.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cue_library::text;
use cue_semantics::db::{Database, normalize};
use cue_semantics::diagnostics::{Diagnostic, Severity};
use serde::{Deserialize, Serialize};

use super::report::portable_name;
use super::{Failure, replace};
use crate::ide::source::slice;

const VERSION: u64 = 1;
const MOST_MARKED_CHARS: usize = 80;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Finding {
    /// Relative to the baseline.
    file: String,
    code: String,
    severity: String,
    #[serde(default)]
    path: String,
    /// The beginning of the marked text, without white space.
    #[serde(default)]
    text: String,
}

pub(super) struct Baseline {
    folder: PathBuf,
    findings: Vec<Finding>,
}

impl Finding {
    fn of(db: &Database, folder: &Path, found: &Diagnostic) -> Finding {
        let marked = slice(found.file.text(db), found.range).lines().next().unwrap_or_default();
        Finding {
            file: portable_name(found.file.path(db), folder),
            code: found.code.as_str().to_owned(),
            severity: found.severity.as_str().to_owned(),
            path: found.path.clone().unwrap_or_default(),
            text: marked.chars().filter(|char| !char.is_whitespace()).take(MOST_MARKED_CHARS).collect(),
        }
    }

    fn exactly(&self) -> Finding {
        Finding { severity: String::new(), ..self.clone() }
    }

    /// An element that is put into a list changes the indexes of those after it.
    fn at_any_index(&self) -> Finding {
        let is_index = |step: &&str| step.bytes().all(|byte| byte.is_ascii_digit());
        let path = Vec::from_iter(self.path.split('.').filter(|step| !is_index(step))).join(".");
        Finding { path, ..self.exactly() }
    }
}

impl Baseline {
    pub fn read(path: &Path, cwd: &Path) -> Result<Baseline, Failure> {
        let failure = |cause: &dyn std::fmt::Display| Failure::Input(format!("{}: {cause}", path.display()));
        let text = read_text(path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => failure(&"there is no such file; `--write-baseline` makes it"),
            _ => failure(&error),
        })?;
        let findings = parse(&text).map_err(|cause| failure(&cause))?;
        Ok(Baseline { folder: folder_of(path, cwd), findings })
    }

    /// Takes the accepted findings out. Each entry covers one, and none that has become graver.
    pub fn subtract(&self, db: &Database, found: &mut Vec<Diagnostic>) -> usize {
        let (before, mut unused) = (found.len(), Vec::from_iter(&self.findings));
        for key in [Finding::exactly, Finding::at_any_index] {
            let mut by_key: HashMap<Finding, Vec<&Finding>> = HashMap::new();
            unused.into_iter().for_each(|entry| by_key.entry(key(entry)).or_default().push(entry));
            found.retain(|diagnostic| {
                let Some(entries) = by_key.get_mut(&key(&Finding::of(db, &self.folder, diagnostic))) else {
                    return true;
                };
                let covers =
                    |entry: &&Finding| Severity::named(&entry.severity).is_some_and(|it| it <= diagnostic.severity);
                entries.iter().position(covers).map(|index| entries.swap_remove(index)).is_none()
            });
            unused = by_key.into_values().flatten().collect();
        }
        before - found.len()
    }

    pub fn len(&self) -> usize {
        self.findings.len()
    }
}

/// One sorted line for each finding, so that two branches merge.
pub(super) fn write(db: &Database, path: &Path, cwd: &Path, found: &[Diagnostic]) -> Result<(), Failure> {
    let folder = folder_of(path, cwd);
    let mut findings = Vec::from_iter(found.iter().map(|diagnostic| Finding::of(db, &folder, diagnostic)));
    findings.sort();
    let lines = findings.iter().filter_map(|finding| Some(format!("\n    {}", serde_json::to_string(finding).ok()?)));
    let list = Vec::from_iter(lines).join(",");
    let text = format!("{{\n  \"version\": {VERSION},\n  \"findings\": [{list}\n  ]\n}}\n");
    replace::write(path, text.as_bytes()).map_err(|error| Failure::Input(format!("{}: {error}", path.display())))
}

/// `--write-baseline a.cue`, with the file's name forgotten, must not cost `a.cue`. A baseline that a merge has broken
/// may go.
pub(super) fn require_replaceable(path: &Path) -> Result<(), Failure> {
    let is_baseline =
        |text: String| text.trim().is_empty() || text.contains("\"version\"") && text.contains("\"findings\"");
    if !path.ends_with("...") && (!path.exists() || read_text(path).is_ok_and(is_baseline)) {
        return Ok(());
    }
    Err(Failure::Call(format!("--write-baseline {}: this is not a baseline, so it is left alone", path.display())))
}

fn read_text(path: &Path) -> std::io::Result<String> {
    if !std::fs::metadata(path)?.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    text::decode(&std::fs::read(path)?)
        .map(|decoded| decoded.text)
        .map_err(|error| std::io::Error::other(error.message))
}

fn folder_of(path: &Path, cwd: &Path) -> PathBuf {
    normalize(&cwd.join(path).join(".."))
}

fn parse(text: &str) -> Result<Vec<Finding>, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    #[derive(Deserialize)]
    struct Version1 {
        findings: Vec<Finding>,
    }
    let malformed = |error: serde_json::Error| format!("this is not a baseline: {error}");
    match serde_json::from_str::<Versioned>(text).map_err(malformed)?.version {
        1 => {
            let findings = serde_json::from_str::<Version1>(text).map_err(malformed)?.findings;
            match findings.iter().find(|finding| Severity::named(&finding.severity).is_none()) {
                Some(odd) => Err(format!("{:?} is no severity, in a finding of {}", odd.severity, odd.file)),
                None => Ok(findings),
            }
        }
        other => Err(format!("this baseline has format version {other}, and this cue-analyzer reads up to {VERSION}")),
    }
}
