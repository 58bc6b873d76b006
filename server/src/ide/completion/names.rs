//! Names in scope, and packages.

use cue_library::stdlib;
use cue_semantics::db::Db;
use cue_semantics::diagnostics::Edit;
use cue_semantics::ir::Name;
use cue_semantics::load::{self, ImportPath};
use cue_semantics::lower::{self, PREDECLARED};
use cue_semantics::source::Feature;
use cue_syntax::ast;
use cue_syntax::{SyntaxKind, SyntaxNode, literal};

use super::{Item, ItemKind};
use crate::ide::missing_import::{self, MissingImport};
use crate::ide::scopes::{Binding, BindingKind};
use crate::ide::signatures::Function;
use crate::ide::source::Source;
use crate::ide::{docs, workspace};

/// The innermost first; then those of the package, of the language, and of standard packages not yet imported.
pub(super) fn in_scope(source: &Source<'_>, node: &SyntaxNode) -> Vec<Item> {
    let mut items = Vec::new();
    for scope in source.scopes.around(node) {
        items.extend(scope.iter().filter_map(|(name, bindings)| Some(bound(name, bindings.first()?))));
    }
    source.load();
    let mut shared: Vec<&str> = lower::package_names(source.db, source.instance).iter().map(Name::text).collect();
    shared.sort_unstable();
    items.extend(shared.into_iter().map(|name| Item::new(name, field_kind(name))));
    let has_self = load::dialect(source.db, source.instance, source.file).has(Feature::AliasV2);
    items.extend(PREDECLARED.iter().filter(|&&name| name != "self" || has_self).map(|&name| {
        Function::named(None, name).map_or_else(|| Item::new(name, ItemKind::Type), |found| function(name, found))
    }));
    items.extend(["true", "false", "null"].map(|word| Item::new(word, ItemKind::Keyword)));
    let is_missing = |import: &MissingImport| !items.iter().any(|item| item.label == import.name);
    for import in Vec::from_iter(missing_import::of_siblings(source).into_iter().filter(is_missing)) {
        let (detail, edit) = (Some(format!("import {}", import.spec())), Some(import.edit(source)));
        items.push(Item { detail, import: edit, ..Item::new(import.name, ItemKind::Package) });
    }
    for package in stdlib::packages() {
        items.push(Item {
            detail: Some(format!("import {:?}", package.path)),
            doc: Some(package.doc.to_owned()),
            import: Some(import_edit(source, package.path)),
            ..Item::new(ImportPath::parse(package.path).name, ItemKind::Package)
        });
    }
    items
}

pub(super) fn keywords(node: &SyntaxNode) -> Vec<Item> {
    let is_at_top = !node.ancestors().any(|outer| outer.kind() == SyntaxKind::StructLit);
    let header = ["import", "package"].into_iter().filter(|_| is_at_top);
    ["for", "if", "let"].into_iter().chain(header).map(|word| Item::new(word, ItemKind::Keyword)).collect()
}

pub(super) fn import_paths(source: &Source<'_>) -> Vec<Item> {
    let item = |path: &str| Item::new(literal::quote(path), ItemKind::Package);
    let standard =
        stdlib::packages().iter().map(|package| Item { doc: Some(package.doc.to_owned()), ..item(package.path) });
    workspace::importable(source, None).iter().map(|path| item(path)).chain(standard).collect()
}

/// Those of the file's folder and of the folders above it in the module, and then the folder's own name.
pub(super) fn package_names(source: &Source<'_>) -> Vec<Item> {
    let Some(folder) = source.file.path(source.db).parent() else { return Vec::new() };
    let top = source.instance.main_module(source.db).as_deref().unwrap_or(folder);
    let files = folder.ancestors().take_while(|level| level.starts_with(top)).flat_map(|level| {
        let entries = source.db.folder(level).entries(source.db).iter();
        entries.map(|entry| level.join(&entry.name)).filter(|path| workspace::is_cue(path))
    });
    let others = files.map(|path| source.db.file(&path)).filter(|&file| file != source.file);
    let names = others.filter_map(|file| cue_semantics::source::header(source.db, file).package.clone());
    let own = folder.file_name().map(|name| name.to_string_lossy().replace(['-', '.'], "_"));
    names
        .chain(own)
        .filter(|name| literal::is_identifier(name))
        .map(|name| Item::new(name, ItemKind::Package))
        .collect()
}

fn import_edit(source: &Source<'_>, path: &str) -> Edit {
    let (range, text) = lower::import_edit(&source.tree, path);
    source.edit(range, text)
}

fn bound(name: &str, binding: &Binding) -> Item {
    let kind = match binding.kind {
        BindingKind::Field => field_kind(name),
        BindingKind::Import => ItemKind::Package,
        BindingKind::Alias | BindingKind::Let | BindingKind::Variable => ItemKind::Variable,
    };
    let declaration =
        binding.token.parent_ancestors().find(|node| matches!(node.kind(), SyntaxKind::Field | SyntaxKind::LetClause));
    let doc = declaration.filter(|_| binding.kind != BindingKind::Variable).and_then(|node| ast::doc_comment(&node));
    Item { detail: binding.import_path(), doc: doc.map(|doc| docs::clipped(&doc)), ..Item::new(name, kind) }
}

fn field_kind(name: &str) -> ItemKind {
    if name.contains('#') { ItemKind::Definition } else { ItemKind::Variable }
}

pub(super) fn function(name: &str, function: Function) -> Item {
    Item { detail: Some(function.signature), doc: Some(function.doc.to_owned()), ..Item::new(name, ItemKind::Function) }
}
