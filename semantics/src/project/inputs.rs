//! The inputs of a command line, read as `cue` reads them.

use std::path::{Path, PathBuf};

use crate::db::{Db, File, Status, normalize};
use crate::ir::Injection;
use crate::load::package::{conditions_among, cue_files, package_source, set_instance};
use crate::load::tags::{Tag, is_variable};
use crate::load::{Extra, Instance, Source, conditions, imports, instance_files, instance_of_files, module_root};
use crate::load::{folders_below, packages_in, transitive_imports};
use crate::source;
use crate::source::header;
use crate::{lower, settings};

#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub instances: Vec<Instance>,
    /// One message for each argument that names nothing usable.
    pub problems: Vec<String>,
    /// The tags that no `@tag` or `@if` takes.
    pub unused_tags: Vec<String>,
}

/// As [`resolve_inputs`], but data files stay apart, as in `cue vet`: first those that are named, then those in the
/// named folders for which the settings have a schema.
pub fn resolve_inputs_and_data(
    db: &dyn Db,
    cwd: &Path,
    arguments: &[String],
    tags: &[String],
) -> (Inputs, Vec<File>, Vec<File>) {
    let here = [".".to_owned()];
    let (mut rest, mut named, mut bound) = (Vec::new(), Vec::new(), Vec::new());
    for argument in if arguments.is_empty() { &here } else { arguments } {
        let path = normalize(&cwd.join(argument));
        let is_data = source::data_format(&path).is_some() && !db.folder(&path).exists(db);
        if is_data && *db.file(&path).status(db) != Status::Missing {
            named.push(db.file(&path));
            continue;
        }
        let folders = folders_named(db, cwd, argument);
        let before = bound.len();
        bound.extend(folders.iter().flat_map(|folder| settings::bound_files(db, folder)));
        if bound.len() == before || packages(db, cwd, argument, tags).is_ok() {
            rest.push(argument.clone());
        }
    }
    (if rest.is_empty() { Inputs::default() } else { resolve_inputs(db, cwd, &rest, tags) }, named, bound)
}

/// How many files the patterns among the arguments pass over for having no package clause.
pub fn count_without_package(db: &dyn Db, cwd: &Path, arguments: &[String]) -> usize {
    let patterns = arguments.iter().filter(|argument| argument.contains("..."));
    let folders = patterns.flat_map(|pattern| folders_named(db, cwd, pattern));
    let files: rustc_hash::FxHashSet<File> =
        folders.flat_map(|folder| cue_files(db, db.folder(&folder))).copied().collect();
    let is_skipped = |&file: &File| {
        header(db, file).package.as_deref().is_none_or(|name| name == "_")
            && settings::set_of(db, file).is_none()
            && !settings::of_file(db, file).excludes(file.path(db))
            && !arguments.iter().any(|argument| normalize(&cwd.join(argument)) == file.path(db))
    };
    files.into_iter().filter(is_skipped).count()
}

/// The folder that `./dir` names, or those that fit a pattern such as `./dir/...` and are not excluded.
fn folders_named(db: &dyn Db, cwd: &Path, location: &str) -> Vec<PathBuf> {
    let Some(wildcard) = location.find("...") else { return vec![normalize(&cwd.join(location))] };
    let last_separator = location.split_at(wildcard).0.rfind(std::path::is_separator);
    let (top, pattern) = location.split_at(last_separator.map_or(0, |at| at + 1));
    let (top, pattern) = (normalize(&cwd.join(top)), pattern.replace(std::path::is_separator, "/"));
    let is_named = |folder: &PathBuf| {
        let steps = Vec::from_iter(folder.strip_prefix(&top).into_iter().flatten().filter_map(|step| step.to_str()));
        !steps.contains(&"testdata") && fits(&steps.join("/"), pattern.trim_end_matches('/'))
    };
    let mut folders = folders_below(db, top.clone());
    folders.retain(|folder| is_named(folder) && !settings::of_folder(db, folder).excludes(folder));
    folders
}

/// `...` stands for any text, and as a whole first or last step also for no step at all.
fn fits(path: &str, pattern: &str) -> bool {
    let wanted = glob::Pattern::new(&glob::Pattern::escape(pattern).replace("...", "*"));
    let spellings = [path.to_owned(), format!("/{path}"), format!("{path}/"), format!("/{path}/")];
    wanted.is_ok_and(|wanted| spellings.iter().any(|spelling| wanted.matches(spelling)))
}

/// Reads `.`, `./dir`, `./dir:name`, `./...`, import paths, and files, which together form one instance.
pub fn resolve_inputs(db: &dyn Db, cwd: &Path, arguments: &[String], tags: &[String]) -> Inputs {
    let mut inputs = Inputs::default();
    let mut files = Vec::new();
    let here = [".".to_owned()];
    for argument in if arguments.is_empty() { &here } else { arguments } {
        let path = normalize(&cwd.join(argument));
        let is_cue = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cue"));
        let outcome = if (is_cue || source::data_format(&path).is_some()) && !db.folder(&path).exists(db) {
            let file = db.file(&path);
            let exists = *file.status(db) != Status::Missing;
            files.extend(Some(file).filter(|file| exists && !files.contains(file)));
            if exists { Ok(Vec::new()) } else { Err("there is no such file".to_owned()) }
        } else {
            packages(db, cwd, argument, tags)
        };
        match outcome {
            Ok(found) => {
                if found.len() > 1 && !argument.contains("...") {
                    inputs.problems.push(several_packages(db, argument, &found));
                }
                inputs.instances.extend(found);
            }
            Err(problem) => inputs.problems.push(format!("{argument}: {problem}")),
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    inputs.instances.retain(|&instance| seen.insert(instance));
    let named = files.iter().flat_map(|&file| &header(db, file).attributes).cloned().collect::<Vec<_>>();
    if !files.is_empty() {
        add_files(db, &mut inputs, files, tags);
    }
    if inputs.problems.is_empty() {
        let unused = tags.iter().filter(|tag| !is_variable(tag) && !conditions::mentioned(&named).contains(tag));
        let unused = unused.filter(|tag| !inputs.instances.iter().any(|&instance| uses_tag(db, instance, tag)));
        inputs.unused_tags = unused.cloned().collect();
    }
    inputs
}

fn several_packages(db: &dyn Db, argument: &str, found: &[Instance]) -> String {
    let name = |instance: &Instance| match instance.source(db) {
        Source::Package { name, .. } => Some(format!("`{argument}:{name}`")),
        _ => None,
    };
    let choices: Vec<String> = found.iter().filter_map(name).collect();
    format!("{argument}: this folder holds several packages; choose from {}", choices.join(", "))
}

fn add_files(db: &dyn Db, inputs: &mut Inputs, mut files: Vec<File>, tags: &[String]) {
    let tags = &files.first().map_or_else(Vec::new, |&file| settings::of_file(db, file).tags_with(tags));
    // `cue` leaves these out even when they are named. Named alone, they are surely meant, with their package.
    let is_aside = |file: &File| {
        file.path(db).to_str().is_some_and(|path| path.ends_with("_test.cue") || path.ends_with("_tool.cue"))
    };
    if !files.iter().all(is_aside) {
        files.retain(|file| !is_aside(file));
    } else if let ([], Some(&first)) = (inputs.instances.as_slice(), files.first()) {
        inputs.instances.push(crate::load::instance_of(db, first));
    }
    files.retain(|&file| conditions::hold(&header(db, file).attributes, &conditions_among(tags)));
    let mut names: Vec<&str> = files.iter().filter_map(|&file| header(db, file).package.as_deref()).collect();
    names.retain(|&name| name != "_");
    names.dedup();
    if let [first, second, ..] = names.as_slice() {
        return inputs.problems.push(format!("the files belong to two packages, `{first}` and `{second}`"));
    }
    // Files beside one package join it.
    if let &[package] = inputs.instances.as_slice() {
        files.retain(|file| !instance_files(db, package).contains(file));
        files.splice(0..0, instance_files(db, package).iter().copied());
        inputs.instances.clear();
    }
    inputs.instances.push(instance_of_files(db, files, tags));
}

fn packages(db: &dyn Db, cwd: &Path, argument: &str, tags: &[String]) -> Result<Vec<Instance>, String> {
    let qualified = argument.rsplit_once(':').filter(|parts| !parts.1.contains(['/', '\\']));
    let (location, name) = qualified.map_or((argument, None), |(location, name)| (location, Some(name)));
    let in_folder = |folder: &Path| in_folder(db, folder, name, tags);
    if location.contains("...") {
        let found: Vec<Instance> =
            folders_named(db, cwd, location).iter().flat_map(|folder| in_folder(folder)).collect();
        return if found.is_empty() {
            Err("there is no CUE package in or below this folder".into())
        } else {
            Ok(found)
        };
    }
    let folder = normalize(&cwd.join(location));
    if !db.folder(&folder).exists(db) {
        if *db.file(&folder).status(db) != Status::Missing {
            return Err("this is neither a folder that can be read nor a CUE, JSON, YAML or TOML file".into());
        }
        if location.starts_with(['.', '/']) || imports::ImportPath::parse(argument).is_standard() {
            return Err("there is no such folder".into());
        }
        let tags = settings::of_folder(db, cwd).tags_with(tags);
        let found = imports::locate(db, module_root(db, cwd).as_deref(), None, &conditions_among(&tags), argument);
        let found = found.map_err(|error| error.message)?;
        return Ok(vec![Instance::of(
            db,
            found.source(db).clone(),
            found.main_module(db).clone(),
            found.conditions(db),
            &tags,
        )]);
    }
    // Of several packages, a folder's name picks its namesake.
    let last = Path::new(location).file_name().and_then(|last| last.to_str());
    let is_namesake =
        |package: &Instance| matches!(package.source(db), Source::Package { name, .. } if Some(name.as_str()) == last);
    let found = in_folder(&folder);
    match (found.iter().copied().find(is_namesake).map_or(found, |namesake| vec![namesake]), name) {
        (found, _) if !found.is_empty() => Ok(found),
        (_, Some(name)) => Err(format!("no file that is built in this folder has `package {name}`")),
        _ => match cue_files(db, db.folder(&folder)) {
            [] => Err("there is no CUE file in this folder".into()),
            _ => Err("no file here is built as a package; name the files, or give them a package clause".into()),
        },
    }
}

/// The packages of a folder, or the sets of the settings that take their place.
fn in_folder(db: &dyn Db, folder: &Path, name: Option<&str>, tags: &[String]) -> Vec<Instance> {
    let tags = settings::of_folder(db, folder).tags_with(tags);
    let conditions = conditions_among(&tags);
    let names = name.map_or_else(|| packages_in(db, folder, &conditions), |name| vec![name.to_owned()]);
    let package = |name: &String| {
        let source = package_source(db, folder, name, Extra::None);
        Instance::of(db, source, module_root(db, folder), &conditions, &tags)
    };
    let own_files = cue_files(db, db.folder(folder)).iter().filter(|_| name.is_none());
    let mut found: Vec<Instance> = own_files.filter_map(|&file| set_instance(db, file, &tags)).collect();
    found.dedup();
    let is_apart = |file: &File| {
        found.is_empty() || file.path(db).parent() == Some(folder) && settings::set_of(db, *file).is_none()
    };
    let packages = names.iter().map(package).filter(|&package| instance_files(db, package).iter().any(is_apart));
    found.extend(packages.collect::<Vec<_>>());
    found
}

fn uses_tag(db: &dyn Db, instance: Instance, tag: &String) -> bool {
    let files = instance_files(db, instance);
    let mut injections = files.iter().flat_map(|&file| &lower::first_pass(db, instance, file).injections);
    let is_injected = injections.any(|found| {
        matches!(&found.injection, Injection::Tag(body) if Tag::parse(body).is_ok_and(|declared| declared.given(tag).is_some()))
    });
    // A file that the tag excludes is no longer among the instance's own.
    let folders =
        std::iter::once(&instance).chain(transitive_imports(db, instance)).filter_map(|found| found.folder(db));
    let levels = folders.flat_map(|folder| {
        let root = module_root(db, folder).unwrap_or_else(|| folder.to_owned());
        folder.ancestors().take_while(move |level| level.starts_with(&root))
    });
    let mut neighbours = levels.flat_map(|level| cue_files(db, db.folder(level)));
    is_injected || neighbours.any(|&file| conditions::mentioned(&header(db, file).attributes).contains(tag))
}
