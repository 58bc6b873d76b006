//! The preset `host: "kubevela"`: what KubeVela gives its CUE files, and which of them it builds together.
//!
//! An addon is a folder with a `template.cue`. That file is built with the addon's `parameter.cue`, and with the files
//! of `package main` below `resources`. A definition, and any other file without a package clause, is built alone.

use std::path::Path;

use crate::db::{Db, File, Folder, Host};
use crate::load;
use crate::source::header;

const PARAMETERS: &str = "parameter.cue";

pub(super) fn provide(host: &mut Host) {
    host.names.extend(["context", "parameter"].map(|name| (name.to_owned(), String::new())));
    host.packages.extend(["vela".to_owned(), "kube".to_owned()]);
    host.shared_file = Some(PARAMETERS);
}

/// The files of the addon that this one is built in, if there is one.
pub(super) fn addon_of(db: &dyn Db, file: File) -> Option<&[File]> {
    let folders = || file.path(db).ancestors().skip(1);
    let above_resources = folders().filter(|folder| folder.ends_with("resources")).filter_map(Path::parent);
    let mut addons = folders().take(1).chain(above_resources).map(|root| addon_files(db, db.folder(root)));
    addons.find(|files| files.contains(&file))
}

#[salsa::tracked(returns(deref))]
fn addon_files(db: &dyn Db, root: Folder) -> Vec<File> {
    let is_named = |file: &File, name: &str| file.path(db).ends_with(name);
    let is_main = |file: &File| header(db, *file).package.as_deref() == Some("main");
    let is_template = |file: &File| is_named(file, "template.cue");
    let top = load::cue_files(db, root);
    if !top.iter().any(is_template) {
        return Vec::new();
    }
    let folders = load::folders_below(db, root.path(db).join("resources"));
    let resources = folders.iter().flat_map(|folder| load::cue_files(db, db.folder(folder)));
    let own = top.iter().filter(|file| is_template(file) || is_named(file, PARAMETERS));
    own.chain(resources.filter(|file| is_main(file) || is_named(file, PARAMETERS))).copied().collect()
}
