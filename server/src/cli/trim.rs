//! `cue-analyzer trim`

use std::io::IsTerminal;

use cue_semantics::db::File;
use cue_semantics::diagnostics::Severity;
use cue_semantics::load::{self, Instance};
use cue_semantics::trim::{TooCostly, Trimmer};
use cue_semantics::{settings, source};

use super::replace::Pending;
use super::report::{Reporter, printable, relative};
use super::{Failure, InputArguments, Loaded, complain, counted, note, print};
use crate::ide::{self, workspace};

#[derive(clap::Args)]
pub struct Arguments {
    /// Change nothing; list the files that have something to remove, and fail if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    input: InputArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let loaded = arguments.input.load()?;
    let db = &*loaded.db;
    let (mut trimmer, mut taken, mut has_failed) = (Trimmer::new(db), Vec::new(), loaded.is_partial);
    for &package in &loaded.instances {
        let mut files = own_files(&loaded, package);
        files.retain(|&file| !taken.contains(&db.real_path(file)));
        taken.extend(files.iter().map(|&file| db.real_path(file)));
        let users = || [loaded.instances.clone(), workspace::packages_around(db, package)].concat();
        if has_errors(&loaded, package) {
            has_failed = true;
        } else if let Err(TooCostly(user)) = trimmer.add(package, &files, || workspace::seeing(db, users(), &files)) {
            let folder = relative(user.folder(db).unwrap_or(&loaded.cwd), &loaded.cwd);
            complain(&format!("./{}: it is too costly to export, so what it uses is not trimmed", folder.display()));
            has_failed = true;
        }
    }
    let (mut files, mut lines) = (0, 0);
    for (file, text) in trimmer.texts() {
        let name = relative(file.path(db), &loaded.cwd).display().to_string();
        if arguments.check {
            print(&format!("{}\n", printable(&name)))?;
        } else if let Err(error) = Pending::new(db, file, &text).and_then(|pending| pending.write()) {
            complain(&format!("{name}: {error}"));
            has_failed = true;
            continue;
        }
        files += 1;
        lines += file.text(db).lines().count().saturating_sub(text.lines().count());
    }
    let verb = if arguments.check { "to remove" } else { "removed" };
    note(&format!("{} {verb}, in {}\n", counted(lines, "line"), counted(files, "file")));
    if has_failed || arguments.check && files > 0 { Err(Failure::Reported) } else { Ok(()) }
}

/// A file of a folder above belongs to other packages too, and is trimmed only if its own folder is named.
fn own_files(Loaded { db, .. }: &Loaded, package: Instance) -> Vec<File> {
    let is_named = matches!(package.source(&**db), load::Source::Files(_));
    let is_own = |file: &File| {
        let path = file.path(&**db);
        (is_named || path.parent() == package.folder(&**db))
            && source::data_format(path).is_none()
            && !settings::of_file(&**db, *file).excludes(path)
            && !workspace::is_dependency(db, package, *file)
    };
    load::instance_files(&**db, package).iter().copied().filter(is_own).collect()
}

/// Prints them. A package with an error has no export to keep.
fn has_errors(loaded: &Loaded, package: Instance) -> bool {
    let mut found = ide::diagnostics::of_instances(&loaded.db, &[package], false, &|_, _| {});
    found.retain(|diagnostic| diagnostic.severity == Severity::Error);
    let mut reporter = Reporter::new(&loaded.db, &loaded.cwd, std::io::stderr().is_terminal());
    found.iter().for_each(|diagnostic| note(&reporter.text(diagnostic)));
    !found.is_empty()
}
