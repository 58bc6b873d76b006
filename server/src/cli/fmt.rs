//! `cue-analyzer fmt`

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cue_library::text;

use super::replace::replace;
use super::report::printable;
use super::{Failure, complain, print};

const STANDARD_INPUT: &str = "-";

#[derive(clap::Args)]
pub struct Arguments {
    /// Change nothing; list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
    /// `.` (the default), `./dir`, `./dir:name`, `./...`, files, or `-` for standard input
    #[arg(value_name = "INPUT", default_value = ".")]
    inputs: Vec<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut has_failed = false;
    let mut fail = |failure| {
        has_failed = true;
        if let Failure::Input(message) = failure {
            complain(&message);
        }
    };
    let mut seen = std::collections::HashSet::new();
    for input in &arguments.inputs {
        match files(input) {
            Ok(files) => {
                let fresh = files.iter().filter(|file| seen.insert((*file).clone()));
                fresh.filter_map(|file| format_file(file, arguments.check).err()).for_each(&mut fail);
            }
            Err(error) => fail(Failure::Input(format!("{input}: {error}"))),
        }
    }
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn format_file(path: &Path, only_checks: bool) -> Result<(), Failure> {
    let name = path.strip_prefix(".").unwrap_or(path).display();
    let failure = |cause: &dyn std::fmt::Display| Failure::Input(format!("{name}: {cause}"));
    let is_piped = path == Path::new(STANDARD_INPUT);
    // Reading a pipe or a device may never end.
    if !is_piped && std::fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(failure(&"it is not a regular file"));
    }
    let mut bytes = Vec::new();
    let read = if is_piped { io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { std::fs::read(path) };
    let bytes = read.map_err(|error| failure(&error))?;
    let source = text::decode(&bytes).map_err(|error| failure(&error))?.text;
    let formatted =
        cue_syntax::format(&source).ok_or_else(|| Failure::Input(format!("{name}:{}", first_error(&source))))?;
    match (only_checks, formatted.as_bytes() == bytes) {
        (true, false) => print(&format!("{}\n", printable(&name.to_string()))).and(Err(Failure::Reported)),
        (false, _) if is_piped => print(&formatted),
        (false, false) => replace(path, formatted.as_bytes()).map_err(|error| failure(&error)),
        (_, true) => Ok(()),
    }
}

/// `LINE:COLUMN: message`
fn first_error(source: &str) -> String {
    let parse = cue_syntax::parse(source);
    let Some(error) = parse.errors().first() else { return String::new() };
    let before = source.get(..error.range.start().into()).unwrap_or(source);
    let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
    format!("{}:{column}: {}", before.matches('\n').count() + 1, error.message)
}

/// Unlike a build, formatting takes every file of a folder: tests, tools, and those that an `@if` leaves out.
fn files(input: &str) -> io::Result<Vec<PathBuf>> {
    let path = Path::new(input);
    if input == STANDARD_INPUT || path.is_file() && is_cue(path) {
        return Ok(vec![path.to_owned()]);
    }
    if path.is_file() {
        return Err(io::Error::other("only CUE files can be formatted"));
    }
    let qualified = input.rsplit_once(':').filter(|(_, name)| !name.contains(['/', '\\']));
    let (location, package) = qualified.map_or((input, None), |(location, name)| (location, Some(name)));
    let top = location.strip_suffix("...");
    let mut found = Vec::new();
    let mut pending = vec![Path::new(".").join(top.unwrap_or(location))];
    while let Some(folder) = pending.pop() {
        let mut entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.retain(|entry| entry.file_name().is_some_and(|name| !name.to_string_lossy().starts_with(['.', '_'])));
        entries.sort();
        let (folders, plain): (Vec<_>, Vec<_>) = entries.into_iter().partition(|entry| entry.is_dir());
        found.extend(
            plain.into_iter().filter(|file| is_cue(file) && package.is_none_or(|name| is_in_package(file, name))),
        );
        pending.extend(folders.into_iter().rev().filter(|folder| top.is_some() && belongs_to_module(folder)));
    }
    if found.is_empty() { Err(io::Error::other("there is no CUE file to format here")) } else { Ok(found) }
}

fn is_cue(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cue"))
}

fn is_in_package(file: &Path, name: &str) -> bool {
    let decoded = std::fs::read(file).ok().and_then(|bytes| text::decode(&bytes).ok());
    decoded.is_some_and(|decoded| cue_syntax::header(&decoded.text).package.as_deref() == Some(name))
}

fn belongs_to_module(folder: &Path) -> bool {
    let is_set_apart = folder.ends_with("cue.mod") || folder.ends_with("testdata") || folder.is_symlink();
    let starts_other_module = folder.join("cue.mod").is_dir() && is_inside_module(folder);
    !is_set_apart && !starts_other_module
}

fn is_inside_module(folder: &Path) -> bool {
    std::path::absolute(folder)
        .is_ok_and(|folder| folder.ancestors().skip(1).any(|above| above.join("cue.mod").is_dir()))
}
