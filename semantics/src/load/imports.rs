//! From an import path to its package.

use std::path::{Path, PathBuf};

use cue_library::stdlib;
use cue_syntax::literal::is_identifier;
use rustc_hash::FxHashSet;

use super::dependencies::{Home, default_major, dependency_roots, indirect_home, listed_home, majors};
use super::folders_below;
use super::package::{VENDOR_FOLDERS, cue_files, homes, library_instance, package_source};
use super::{Extra, Instance, Module, instance_files, module_of, module_root, packages_in};
use crate::db::{Db, File, normalize};
use crate::diagnostics::{Code, Diagnostic, nearest};
use crate::source::header;

/// `path@major:name`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportPath<'a> {
    pub path: &'a str,
    pub major: Option<&'a str>,
    /// The package's name: as given, or else the last element of the path.
    pub name: &'a str,
}

impl<'a> ImportPath<'a> {
    pub fn parse(text: &'a str) -> ImportPath<'a> {
        let (rest, name) = text.rsplit_once(':').map_or((text, None), |(rest, name)| (rest, Some(name)));
        let (path, major) = rest.split_once('@').map_or((rest, None), |(path, major)| (path, Some(major)));
        ImportPath { path, major, name: name.or_else(|| path.rsplit('/').next()).unwrap_or_default() }
    }

    pub fn is_standard(&self) -> bool {
        self.path.split('/').next().is_some_and(|first| !first.is_empty() && !first.contains('.'))
    }

    /// Why `cue` would refuse it. A path must be able to name a folder on every system.
    pub(super) fn problem(&self) -> Option<&'static str> {
        let is_allowed = |char: char| char.is_ascii_alphanumeric() || "-._~+".contains(char);
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_reserved = |part: &str| {
            let stem = part.split('.').next().unwrap_or(part).to_ascii_lowercase();
            matches!(stem.as_bytes(), b"con" | b"prn" | b"aux" | b"nul")
                || matches!(stem.as_bytes(), [b'c', b'o', b'm', b'1'..=b'9'] | [b'l', b'p', b't', b'1'..=b'9'])
                || stem.rsplit_once('~').is_some_and(|short| is_number(short.1))
        };
        if self.major.is_some_and(|major| !major.strip_prefix('v').is_some_and(is_number)) {
            Some("only a major version can follow `@`, as in `@v1`")
        } else if self.path.split('/').any(|part| part.is_empty() || part.ends_with('.')) {
            Some("each part needs a name that does not end in `.`")
        } else if !self.path.chars().all(|char| char == '/' || is_allowed(char)) {
            Some("it can only have ASCII letters, digits and `-._~+`")
        } else {
            self.path.split('/').any(is_reserved).then_some("Windows reserves one of its names")
        }
    }
}

/// Why an import brings nothing, in words for the import's line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportError {
    pub message: String,
    /// An import path that was more likely meant.
    pub suggestion: Option<String>,
}

impl From<String> for ImportError {
    fn from(message: String) -> ImportError {
        ImportError { message, suggestion: None }
    }
}

/// Whether this is about an import that `cue mod tidy` may mend.
pub fn advises_tidy(diagnostic: &Diagnostic) -> bool {
    diagnostic.code == Code::Unresolved && diagnostic.message.contains("run `cue mod tidy`")
}

/// If this is about an import whose module is absent: that module or, where none is listed, what most likely names it.
pub fn absent_module<'a>(db: &'a dyn Db, diagnostic: &Diagnostic) -> Option<&'a str> {
    let message = Some(diagnostic.message.as_str()).filter(|_| diagnostic.code == Code::Unresolved)?;
    let quoted = crate::layout::slice(diagnostic.file.text(db), diagnostic.range);
    let path = ImportPath::parse(quoted.strip_prefix('"')?.strip_suffix('"')?).path;
    let prefixes = path.match_indices('/').filter_map(|slash| path.get(..slash.0)).chain([path]);
    if message.ends_with(UNLISTED) || message.ends_with(NO_MODULE) {
        let is_forge =
            ["github.com/", "gitlab.com/", "bitbucket.org/", "cue.dev/x/"].iter().any(|it| path.starts_with(it));
        return prefixes.take(if is_forge { 3 } else { 1 }).last();
    }
    prefixes.into_iter().find(|prefix| message.ends_with(&not_downloaded(prefix)))
}

const UNLISTED: &str = "no dependency provides it; run `cue mod tidy`";
const NO_MODULE: &str = "outside a module; run `cue mod init`";

fn not_downloaded(module: &str) -> String {
    format!("its module {module:?} is not on this machine; run `cue mod tidy` to download it")
}

/// The package that an import in this instance means. `None` if it is missing or imports this one in turn.
pub fn resolve_import(db: &dyn Db, instance: Instance, _importer: File, path: &str) -> Option<Instance> {
    find_import(db, instance, path.to_owned()).as_ref().ok().copied()
}

#[salsa::tracked]
pub fn find_import(db: &dyn Db, instance: Instance, path: String) -> Result<Instance, ImportError> {
    let target = locate_from(db, instance, &path)?;
    if target == instance || transitive_imports(db, target).contains(&instance) {
        return Err(format!("import cycle: {path:?} imports this package in turn").into());
    }
    Ok(target)
}

#[salsa::tracked(returns(deref))]
fn direct_imports(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let mut paths: Vec<&String> =
        instance_files(db, instance).iter().flat_map(|&file| &header(db, file).imports).collect();
    paths.sort_unstable();
    paths.dedup();
    paths.into_iter().filter_map(|path| locate_from(db, instance, path).ok()).collect()
}

/// Every package that an instance reaches by imports; itself too, if it is on a cycle.
#[salsa::tracked(returns(deref))]
pub fn transitive_imports(db: &dyn Db, instance: Instance) -> Vec<Instance> {
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![instance]);
    while let Some(importer) = pending.pop() {
        for &imported in direct_imports(db, importer).iter().filter(|&&imported| seen.insert(imported)) {
            found.push(imported);
            pending.push(imported);
        }
    }
    found
}

fn locate_from(db: &dyn Db, instance: Instance, path: &str) -> Result<Instance, ImportError> {
    if let Some(schema) = super::package::imported_schema(db, path) {
        return Ok(schema);
    }
    locate(db, instance.main_module(db).as_deref(), instance.folder(db), instance.conditions(db), path)
}

pub(crate) fn locate(
    db: &dyn Db,
    main_root: Option<&Path>,
    importer: Option<&Path>,
    conditions: &[String],
    text: &str,
) -> Result<Instance, ImportError> {
    let import = ImportPath::parse(text);
    if import.path.starts_with(['.', '/']) {
        return Err(format!("{text:?} is a file path; an import begins with a module's path").into());
    }
    if let Some(problem) = import.problem() {
        return Err(format!("{text:?} is not a valid import path: {problem}").into());
    }
    if import.is_standard() {
        return stdlib::package(text).map(|found| library_instance(db, found.path)).ok_or_else(|| not_standard(text));
    }
    let Some(main) = main_root.and_then(|root| module_of(db, root)).filter(|main| main.has_file) else {
        return Err(format!("cannot import {text:?} {NO_MODULE}").into());
    };
    let own = importer.and_then(|folder| module_of(db, folder)).unwrap_or(main);
    let folder = find_folder(db, main, own, import).map_err(|message| names_file(import).unwrap_or(message.into()))?;
    let is_in_main = module_root(db, &folder).as_deref() == main_root && !folder.starts_with(main.root.join("cue.mod"));
    let conditions = if is_in_main { conditions } else { &[] };
    let homes = homes(db, &folder);
    let mut names: Vec<String> = homes.iter().flat_map(|home| packages_in(db, &home.0, conditions)).collect();
    if is_identifier(import.name) && names.iter().any(|name| name == import.name) {
        let source = package_source(db, &folder, import.name, Extra::None);
        return Ok(Instance::of(db, source, Some(main.root.clone()), conditions, &[]));
    }
    names.truncate(5);
    let unqualified = text.rsplit_once(':').map_or(text, |parts| parts.0);
    let suggestion = names.first().map(|name| format!("{unqualified}:{name}"));
    let message = match &suggestion {
        Some(better) => format!(
            "{unqualified:?} holds no package `{}`, but `{}`; write {better:?}",
            import.name,
            names.join("`, `")
        ),
        None => format!("no file that is built in {unqualified:?} has `package {}`", import.name),
    };
    Err(ImportError { message, suggestion })
}

/// How an instance would import the nearest package of this name: from its module, or else from what that depends on.
/// With a `member`, only a package that seems to declare it will do.
pub(crate) fn import_path_of(db: &dyn Db, instance: Instance, name: &str, member: Option<&str>) -> Option<String> {
    // Of a dependency, only a folder of that name or of a version's is opened, so the search reads few files.
    let is_likely = |folder: &&PathBuf| {
        let last = folder.file_name().and_then(|last| last.to_str()).unwrap_or_default();
        last == name || last.strip_prefix('v').is_some_and(|rest| rest.starts_with(|char: char| char.is_ascii_digit()))
    };
    let (own, main) = (instance.folder(db)?, module_of(db, instance.main_module(db).as_ref()?)?);
    let search = |(root, prefix): (PathBuf, &str)| {
        let folders = folders_below(db, root.clone());
        let candidates = folders
            .iter()
            .filter(|&folder| folder != own && (*folder == root || root == main.root || is_likely(&folder)));
        let holding = candidates.filter(|folder| packages_in(db, folder, &[]).iter().any(|other| other == name));
        let declares = |file: &File, member: &str| {
            file.text(db)
                .lines()
                .any(|line| line.strip_prefix(member).is_some_and(|rest| rest.starts_with([':', '?', '!'])))
        };
        let holding = holding.filter(|folder| {
            member.is_none_or(|member| cue_files(db, db.folder(folder)).iter().any(|it| declares(it, member)))
        });
        let nearest = holding.min_by_key(|folder| own.ancestors().position(|level| folder.starts_with(level)))?;
        let inside = nearest.strip_prefix(&root).ok()?.to_str()?.replace('\\', "/");
        let path = format!("{prefix}/{inside}").trim_matches('/').to_owned();
        Some(if ImportPath::parse(&path).name == name { path } else { format!("{path}:{name}") })
    };
    let itself = (!main.path.is_empty()).then(|| (main.root.clone(), main.path.as_str()));
    let vendored = VENDOR_FOLDERS.map(|kind| (main.root.join("cue.mod").join(kind), ""));
    let downloaded = dependency_roots(db, main).into_iter().map(|(path, root)| (root, path));
    itself.into_iter().chain(vendored).chain(downloaded).find_map(search)
}

fn names_file(import: ImportPath<'_>) -> Option<ImportError> {
    let (folder, _) = import.path.strip_suffix(".cue")?.rsplit_once('/')?;
    let is_implied = import.name.ends_with(".cue") || ImportPath::parse(folder).name == import.name;
    let better = if is_implied { folder.to_owned() } else { format!("{folder}:{}", import.name) };
    Some(ImportError {
        message: format!("an import names a package, not a file; write {better:?}"),
        suggestion: Some(better),
    })
}

fn not_standard(text: &str) -> ImportError {
    let paths = || stdlib::packages().iter().map(|package| package.path);
    let suggestion = paths().find(|path| path.rsplit('/').next() == Some(text)).or_else(|| nearest(text, paths()));
    let hint = suggestion.map(|path| format!("; did you mean {path:?}?")).unwrap_or_default();
    let message = format!("the standard library has no package {text:?}{hint}");
    ImportError { message, suggestion: suggestion.map(str::to_owned) }
}

/// `own` is the module in which the import is written.
fn find_folder(db: &dyn Db, main: &Module, own: &Module, import: ImportPath<'_>) -> Result<PathBuf, String> {
    let mut search = Search { db, main, own, import, found: Vec::new(), reason: None };
    let vendored = normalize(&main.root.join("cue.mod").join("gen").join(import.path));
    if let Some((home, _)) = homes(db, &vendored).iter().find(|home| has_files(db, &home.0)) {
        let place = home.strip_prefix(&main.root).unwrap_or(home).display().to_string().replace('\\', "/");
        search.found.push((vendored, place));
    }
    search.in_modules(|path, major| listed_home(main, path, major));
    if search.found.is_empty() && search.reason.is_none() {
        search.in_modules(|path, major| indirect_home(db, main, path, major));
    }
    match search.found.as_slice() {
        [(only, _)] => Ok(only.clone()),
        [] => {
            let reason = search.reason.as_deref().unwrap_or(UNLISTED);
            Err(format!("cannot find the package {:?}: {reason}", import.path))
        }
        [(_, one), (_, other), ..] => Err(format!("{:?} is ambiguous: it is in {one} and in {other}", import.path)),
    }
}

fn has_files(db: &dyn Db, folder: &Path) -> bool {
    !cue_files(db, db.folder(folder)).is_empty()
}

struct Search<'a> {
    db: &'a dyn Db,
    main: &'a Module,
    own: &'a Module,
    import: ImportPath<'a>,
    /// Each folder that has the package, and its place in words.
    found: Vec<(PathBuf, String)>,
    /// Why a module that might have had it does not.
    reason: Option<String>,
}

impl Search<'_> {
    /// Looks in each module whose path begins the import's.
    fn in_modules(&mut self, home_of: impl Fn(&str, &str) -> Option<Home>) {
        let (db, import) = (self.db, self.import);
        for prefix in std::iter::successors(Some(import.path), |prefix| Some(prefix.rsplit_once('/')?.0)) {
            let Some(root) = self.root_of(prefix, &home_of) else { continue };
            let folder = normalize(&root.join(import.path.get(prefix.len()..).unwrap_or_default().trim_matches('/')));
            let is_foreign = |inner: &Module| inner.has_file && inner.root != root && inner.root.starts_with(&root);
            if has_files(db, &folder) && !module_of(db, &folder).is_some_and(is_foreign) {
                self.found.push((folder, format!("the module {prefix:?}")));
            } else {
                let advice = "if another provides it, run `cue mod tidy`";
                self.reason.get_or_insert(format!("the module {prefix:?} has no CUE files in that folder; {advice}"));
            }
        }
    }

    fn root_of(&mut self, path: &str, home_of: impl Fn(&str, &str) -> Option<Home>) -> Option<PathBuf> {
        let (main, own, major) = (self.main, self.own, self.import.major);
        let is_named = |module: &&Module| module.path == path && major.is_none_or(|major| major == module.major);
        if let Some(module) = [own, main].into_iter().find(is_named) {
            return Some(module.root.clone());
        }
        let listed = if own.root == main.root { &main.dependencies } else { &own.published };
        let major = major.or_else(|| default_major(listed, path)).or_else(|| default_major(&main.dependencies, path));
        if major.is_none() && majors(listed, path).len() > 1 {
            let advice = "name one in the import, or give one `default: true` in module.cue";
            self.reason = Some(format!("several major versions of {path:?} are listed; {advice}"));
        }
        let home = home_of(path, major?)?;
        home.ready_root(self.db).or_else(|| {
            self.reason = Some(match home {
                Home::Folder(_) => format!("the folder that replaces {path:?} does not exist"),
                _ => not_downloaded(path),
            });
            None
        })
    }
}
