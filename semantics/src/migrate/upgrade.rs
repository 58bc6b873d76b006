//! Moves modules, and files outside any, to a newer language version.

use std::path::{Path, PathBuf};

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, TextRange};
use rustc_hash::FxHashSet;

use super::baseline::Baseline;
use super::drafts::{Draft, Drafts, changed};
use super::search::Search;
use super::{Change, Outcome, Progress, hints, is_program, lists, obstacle, once_each, unreadable};
use crate::db::{Database, Db, EntryKind, File, in_parallel};
use crate::diagnostics::{Diagnostic, Severity};
use crate::layout::{declaration_lines, line_break, text_start};
use crate::load::{self, Authority, Instance, Module};
use crate::lower;
use crate::source::{self, Dialect, Feature, Version, aliases};

/// Whether the file, or its module, has an older language version than this.
fn is_upgradable(db: &dyn Db, file: File, target: Version) -> bool {
    is_program(db, file) && load::language_version(db, load::instance_of(db, file), file).0 < target
}

/// Whether an upgrade would change this very file, as far as its own fields show.
pub fn would_upgrade_text(db: &dyn Db, instance: Instance, file: File, target: Version) -> bool {
    let is_module_file = module_around(db, file).is_some_and(|module| module.file(db) == file);
    let has_alias = || source::parsed(db, file).syntax().descendants().any(|it| it.kind() == SyntaxKind::PrefixAlias);
    is_upgradable(db, file, target) && (is_module_file || has_alias() || !hints(db, instance, file).is_empty())
}

/// Moves the whole module of each instance, as all its files share one version. The rewrites are the best that could be
/// found, and the obstacles say where they change the meaning.
pub fn upgrade(db: &Database, instances: &[Instance], target: Version, progress: Progress<'_>) -> Outcome {
    let scope = Scope::of(db, instances, target);
    let mut obstacles = Vec::new();
    let mut files = once_each(db, scope.files.iter().copied());
    files.retain(|&file| {
        let problem = unreadable(db, file);
        let said = |(range, reason)| obstacle(file, range, format!("this file cannot be moved: {reason}"));
        obstacles.extend(problem.clone().map(said));
        problem.is_none()
    });

    let mut scratch = db.scratch();
    let copies: Vec<File> = files.iter().map(|file| scratch.file(file.path(db))).collect();
    let histories = lists::rewrite(&mut scratch, &copies);
    let drafts = files.iter().zip(&copies).zip(histories).map(|((&file, &copy), history)| {
        let mut draft = draft(&scratch, file, copy, target);
        draft.history = history;
        draft
    });
    let drafts = drafts.collect();
    let mut drafts = Drafts::new(db, scratch, drafts);
    let baseline = Baseline::take(&mut drafts, &scope.instances, progress);
    let errors_before = static_errors(&drafts.scratch, &copies);

    let module_files: Vec<(File, String)> = scope.modules.iter().map(|it| raised(db, it, target)).collect();
    for (file, text) in &module_files {
        drafts.scratch.set_unsaved(file.path(db), Some(text.as_str().into()));
    }
    crate::db::set_from_command_line(&mut drafts.scratch, &format!(r#"{{"languageVersion": "{target}"}}"#));
    drafts.write_all();
    for loss in Search::new(&baseline, progress).run(&mut drafts) {
        let (file, range) = drafts.place(loss.draft, loss.literal);
        obstacles.push(obstacle(file, range, format!("this cannot keep its meaning: in {target} {}", loss.message)));
    }
    let errors = files.iter().zip(errors_before).zip(static_errors(&drafts.scratch, &copies));
    for ((&file, before), after) in errors {
        let new = after.into_iter().find(|message| !before.contains(message));
        let said = |error| obstacle(file, TextRange::default(), format!("{target} would refuse this file: {error}"));
        obstacles.extend(new.map(said));
    }

    let mut outcome = drafts.outcome(obstacles);
    let foreign = outcome.rewrites.extract_if(.., |rewrite| !scope.owns(db, rewrite.0));
    let said = |(file, _)| {
        let message = "this file must change, but it is a link to one outside the module, which is left alone";
        obstacle(file, TextRange::default(), message.to_owned())
    };
    outcome.obstacles.extend(foreign.map(said));
    outcome.rewrites.extend(module_files.into_iter().filter(|(file, text)| **file.text(db) != *text));
    outcome
}

/// All that one upgrade covers.
struct Scope<'db> {
    modules: Vec<&'db Module>,
    files: FxHashSet<File>,
    instances: Vec<Instance>,
}

impl<'db> Scope<'db> {
    fn of(db: &'db Database, named: &[Instance], target: Version) -> Scope<'db> {
        let own_files = |instance: &Instance| load::instance_files(db, *instance).iter().copied();
        let mut modules: Vec<&Module> =
            named.iter().flat_map(own_files).filter_map(|it| module_around(db, it)).collect();
        modules.sort_by_key(|module| &module.root);
        modules.dedup_by_key(|module| &module.root);
        modules.retain(|module| module.language <= Some(target) && !load::is_downloaded(db, &module.root));

        let found = modules.iter().flat_map(|module| files_of_module(db, &module.root));
        let mut instances: Vec<Instance> =
            named.iter().copied().chain(found.map(|it| load::instance_of(db, it))).collect();
        let mut seen = FxHashSet::default();
        instances.retain(|&instance| seen.insert(instance));

        let is_covered = |file: &File| {
            let (version, authority) = load::language_version(db, load::instance_of(db, *file), *file);
            match module_around(db, *file) {
                _ if !is_program(db, *file) || version > target => false,
                Some(module) => modules.contains(&module) && authority == Authority::Module && module.file(db) != *file,
                None => true,
            }
        };
        // An import can lead behind a link, where the walk does not go.
        let imported = instances.iter().flat_map(|&it| load::transitive_imports(db, it)).filter(|&&it| seen.insert(it));
        let files = instances.iter().chain(imported).flat_map(own_files).filter(is_covered).collect();
        Scope { modules, files, instances }
    }

    /// Whether writing the file changes nothing that another module relies on.
    fn owns(&self, db: &Database, file: File) -> bool {
        let real = db.real_path(file);
        let is_within = |module: &&Module| {
            let own = db.real_path(module.file(db));
            let home = real.parent().and_then(|folder| load::module_of(db, folder));
            own.parent().is_some_and(|cue_mod| real.starts_with(cue_mod))
                || home.is_some_and(|home| db.real_path(home.file(db)) == own)
        };
        real == file.path(db) || module_around(db, file).is_none() || self.modules.iter().any(is_within)
    }
}

fn module_around(db: &dyn Db, file: File) -> Option<&Module> {
    load::module_of(db, file.path(db).parent()?).filter(|module| module.has_file)
}

/// Also those in `testdata`, in folders that begin with `_`, and the vendored ones: all can be imported.
fn files_of_module(db: &Database, root: &Path) -> Vec<File> {
    let vendored = load::VENDOR_FOLDERS.map(|kind| root.join("cue.mod").join(kind));
    let (mut files, mut pending): (_, Vec<PathBuf>) = (Vec::new(), vendored.into_iter().chain([root.into()]).collect());
    while let Some(path) = pending.pop() {
        db.stop_if_cancelled();
        let folder = db.folder(&path);
        if path == root || folder.entries(db).iter().all(|entry| entry.name != "cue.mod") {
            files.extend(load::cue_files(db, folder));
            let inner = folder.entries(db).iter().filter(|entry| entry.kind == EntryKind::Folder);
            let visible = inner.filter(|entry| !entry.name.starts_with('.') && entry.name != "cue.mod");
            pending.extend(visible.map(|entry| path.join(&entry.name)));
        }
    }
    files
}

fn raised(db: &dyn Db, module: &Module, target: Version) -> (File, String) {
    let file = module.file(db);
    (file, changed(file, file.text(db), [module.language_change(db, target)]))
}

/// `copy` is the file in the scratch database.
fn draft(scratch: &Database, file: File, copy: File, target: Version) -> Draft {
    let (instance, text, new) = (load::instance_of(scratch, copy), copy.text(scratch), Dialect::of_version(target));
    let source = source::parsed(scratch, copy).file();
    let mut fixed = Vec::from_iter(version_attribute(scratch, instance, copy, target));
    fixed.extend(source.leading_attributes().filter_map(|attribute| without_stable(&attribute, text, new)));

    let is_self_taken = || lower::package_names(scratch, instance).iter().any(|name| name.text() == "self");
    let prefixes = source.syntax().descendants().filter_map(ast::PrefixAlias::cast);
    let mut seen = FxHashSet::default();
    let postfixes = prefixes.filter(|_| new.has(Feature::AliasV2));
    let postfixes = postfixes.filter_map(|alias| aliases::to_postfix_beside(&alias, text, is_self_taken()));
    let postfixes: Vec<Change> = postfixes.filter(|changes| seen.insert(changes.clone())).flatten().collect();

    let is_delicate = !postfixes.is_empty();
    let mut draft = Draft::new(scratch, file, copy, [fixed, postfixes].concat());
    draft.is_delicate = is_delicate;
    if new.has(Feature::ExplicitOpen) { draft } else { draft.keeping_embeddings() }
}

/// Outside a module, a file has to state its version wherever something else would state the old one.
fn version_attribute(db: &dyn Db, instance: Instance, file: File, target: Version) -> Option<Change> {
    let (attribute, text) = (format!("@version({target})"), file.text(db));
    match load::language_version(db, instance, file) {
        (version, _) if version == target => None,
        (_, Authority::Module) => None,
        (_, Authority::Syntax) if target == Version::CURRENT => None,
        (_, Authority::Attribute) => {
            let mut attributes = source::parsed(db, file).file().leading_attributes();
            Some((attributes.find(|it| it.name_and_body().0 == "version")?.range(), attribute))
        }
        _ => Some((TextRange::empty(text_start(text)), format!("{attribute}{0}{0}", line_break(text)))),
    }
}

/// Takes out of an `@experiment` the names that the new version has unasked.
fn without_stable(attribute: &ast::Attribute, text: &str, new: Dialect) -> Option<Change> {
    let (_, body) = Some(attribute.name_and_body()).filter(|parts| parts.0 == "experiment")?;
    let is_stable =
        |entry: &str| Feature::experiments().any(|(feature, name, _)| name == entry.trim() && new.has(feature));
    if !body.split(',').any(is_stable) {
        return None;
    }
    let kept = body.split(',').filter(|entry| !is_stable(entry)).collect::<Vec<_>>().join(",");
    if !kept.trim().is_empty() {
        return Some((attribute.range(), format!("@experiment({})", kept.trim())));
    }
    // The blank line that set it off goes with it.
    let lines = declaration_lines(text, attribute.range());
    let (above, below) = (text.get(..lines.start().into())?, text.get(lines.end().into()..)?);
    let is_apart = above.is_empty() || above.ends_with(&line_break(text).repeat(2));
    let blank = if is_apart && below.starts_with(line_break(text)) { line_break(text) } else { "" };
    Some((TextRange::new(lines.start(), lines.end() + cue_syntax::TextSize::of(blank)), String::new()))
}

/// For each file, what `cue` would reject in it before it evaluates.
fn static_errors(db: &Database, files: &[File]) -> Vec<Vec<String>> {
    let errors = |db: &Database, file: &File| -> Vec<String> {
        let found: &[Diagnostic] = lower::static_diagnostics(db, load::instance_of(db, *file), *file);
        found.iter().filter(|it| it.severity == Severity::Error).map(|it| it.message.clone()).collect()
    };
    in_parallel(db, files, 4, |db, file| drop(errors(db, file)));
    files.iter().map(|file| errors(db, file)).collect()
}
