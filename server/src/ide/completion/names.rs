//! Names in scope, what can be selected from them, and packages.

use cue_library::stdlib::{self, Body};
use cue_semantics::diagnostics::Edit;
use cue_semantics::inspect;
use cue_semantics::ir::{Name, Site};
use cue_semantics::load::{self, ImportPath, Instance};
use cue_semantics::lower::{self, PREDECLARED};
use cue_semantics::source::Feature;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, literal};

use super::{Item, ItemKind, fields};
use crate::ide::missing_import::MissingImport;
use crate::ide::scopes::{Binding, BindingKind};
use crate::ide::signatures::Function;
use crate::ide::source::Source;
use crate::ide::symbol::imported_path;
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

/// What can follow `operand.`
pub(super) fn members(source: &Source<'_>, operand: &ast::Expr) -> Vec<Item> {
    if let Some(path) = imported_path(source, operand) {
        return package_members(source, &path, &[]);
    }
    if let Some(missing) = MissingImport::of(source, operand) {
        let import = missing.edit(source);
        return package_members(source, &missing.path, &[])
            .into_iter()
            .map(|item| Item { import: Some(import.clone()), ..item })
            .collect();
    }
    match source.site(operand.range()) {
        Some(site) => selectable(source, source.instance, site, &[]),
        None => by_scopes(source, operand).unwrap_or_default(),
    }
}

/// For text that is not in the IR, such as the condition of an `if` that has no body yet.
fn by_scopes(source: &Source<'_>, operand: &ast::Expr) -> Option<Vec<Item>> {
    let (mut first, mut path) = (operand.clone(), Vec::new());
    while let ast::Expr::Selector(selector) = first {
        path.insert(0, source.name(selector.name()?.text())?);
        first = selector.operand()?;
    }
    let ast::Expr::Name(name) = first else { return None };
    let token = name.token()?;
    let site = match source.scopes.resolve(&token) {
        Some(import) if import.kind == BindingKind::Import => {
            return Some(package_members(source, &import.import_path()?, &path));
        }
        Some(Binding { kind: BindingKind::Let, token }) => {
            source.site(ast::LetClause::cast(token.parent()?)?.value()?.range())?
        }
        Some(label) => source.site(label.token.text_range())?,
        None => {
            path.insert(0, source.name(token.text())?);
            source.root_site()
        }
    };
    Some(selectable(source, source.instance, site, &path))
}

fn selectable(source: &Source<'_>, instance: Instance, site: Site, path: &[Name]) -> Vec<Item> {
    let mut members = inspect::selectable_fields(source.db, instance, site, path, source.instance);
    members.iter_mut().for_each(|member| member.is_needed = false);
    fields::member_items(source.db, instance, &members)
}

fn package_members(source: &Source<'_>, import: &str, path: &[Name]) -> Vec<Item> {
    if let Some(package) = stdlib::package(import).filter(|_| path.is_empty()) {
        let item = |member: &stdlib::Member| {
            let item = function(member.name, Function::of_member(import, member));
            match member.body {
                Body::Constant(_) => Item { kind: ItemKind::Constant, ..item },
                Body::Source => Item { kind: ItemKind::Definition, ..item },
                _ => item,
            }
        };
        return package.members.iter().map(item).collect();
    }
    let Some(imported) = load::resolve_import(source.db, source.instance, source.file, import) else {
        return Vec::new();
    };
    lower::preload(source.db, imported);
    let root =
        load::instance_files(source.db, imported).first().map(|&file| lower::file_ir(source.db, imported, file).site);
    root.map(|site| selectable(source, imported, site, path)).unwrap_or_default()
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

fn function(name: &str, function: Function) -> Item {
    Item { detail: Some(function.signature), doc: Some(function.doc.to_owned()), ..Item::new(name, ItemKind::Function) }
}
