//! `cue-analyzer fmt`

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use cue_library::text;
use cue_semantics::db::normalize;
use cue_semantics::formatting;
use cue_syntax::Layout;

use super::replace::replace;
use super::report::printable;
use super::{Failure, complain, open, print};

const STANDARD_INPUT: &str = "-";

#[derive(clap::Args)]
pub struct Arguments {
    /// Change nothing; list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
    /// The version of `cue fmt` to format as. Without it, the settings, the module and its files tell
    #[arg(long, value_parser = layouts())]
    layout: Option<Layout>,
    /// `.` (the default), `./dir`, `./dir:name`, `./...`, files, or `-` for standard input
    #[arg(value_name = "INPUT", default_value = ".")]
    inputs: Vec<String>,
}

fn layouts() -> impl TypedValueParser<Value = Layout> {
    PossibleValuesParser::new(Layout::ALL.map(Layout::name)).try_map(|name| Layout::named(&name).ok_or("unknown"))
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut problems = Vec::new();
    let mut seen = HashSet::new();
    let mut paths = Vec::from_iter(arguments.inputs.iter().flat_map(|input| files(input, &mut problems)));
    paths.retain(|path| seen.insert(path.clone()));
    problems.iter().for_each(|problem| complain(problem));
    let (db, cwd) = open()?;
    // All are settled before the first file changes.
    let mut layouts = HashMap::new();
    let mut layout_of = |path: &Path| {
        let folder = normalize(&cwd.join(path).join(".."));
        *layouts.entry(folder).or_insert_with_key(|folder| formatting::layout_in(&*db, folder))
    };
    let work = Vec::from_iter(paths.iter().map(|path| (path, arguments.layout.unwrap_or_else(|| layout_of(path)))));
    let mut has_failed = !problems.is_empty();
    for failure in work.into_iter().filter_map(|(path, layout)| format_file(path, layout, arguments.check).err()) {
        has_failed = true;
        if let Failure::Input(message) = failure {
            complain(&message);
        }
    }
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn format_file(path: &Path, layout: Layout, only_checks: bool) -> Result<(), Failure> {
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
    let formatted = cue_syntax::format(&source, layout)
        .ok_or_else(|| Failure::Input(format!("{name}:{}", first_error(&source))))?;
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
fn files(input: &str, problems: &mut Vec<String>) -> Vec<PathBuf> {
    let path = Path::new(input);
    if input == STANDARD_INPUT || path.is_file() && is_cue(path) {
        return vec![path.to_owned()];
    }
    if path.is_file() {
        problems.push(format!("{input}: only CUE files can be formatted"));
        return Vec::new();
    }
    let qualified = input.rsplit_once(':').filter(|(_, name)| !name.contains(['/', '\\']));
    let (location, package) = qualified.map_or((input, None), |(location, name)| (location, Some(name)));
    let top = location.strip_suffix("...");
    let (mut found, known_problems) = (Vec::new(), problems.len());
    let mut pending = vec![Path::new(".").join(top.unwrap_or(location))];
    while let Some(folder) = pending.pop() {
        let entries = visible_entries(&folder).unwrap_or_else(|error| {
            problems.push(format!("{}: {error}", folder.components().collect::<PathBuf>().display()));
            Vec::new()
        });
        let (folders, plain): (Vec<_>, Vec<_>) = entries.into_iter().partition(|entry| entry.is_dir());
        found.extend(
            plain.into_iter().filter(|file| is_cue(file) && package.is_none_or(|name| is_in_package(file, name))),
        );
        pending.extend(folders.into_iter().rev().filter(|folder| top.is_some() && belongs_to_module(folder)));
    }
    if found.is_empty() && problems.len() == known_problems {
        problems.push(format!("{input}: there is no CUE file to format here"));
    }
    found
}

fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| entry.file_name().is_some_and(|name| !name.to_string_lossy().starts_with(['.', '_'])));
    entries.sort();
    Ok(entries)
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
