//! What can follow an operand: a selector, an index, or a value to compare it with.

use cue_library::stdlib::{self, Body};
use cue_semantics::inspect::{self, Selector};
use cue_semantics::ir::Site;
use cue_semantics::load::{self, Instance};
use cue_semantics::lower;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, literal};

use super::names::function;
use super::{Item, ItemKind, fields};
use crate::ide::missing_import::MissingImport;
use crate::ide::scopes::{Binding, BindingKind};
use crate::ide::signatures::Function;
use crate::ide::source::Source;
use crate::ide::symbol::imported_path;

/// How many variables are followed to their sources.
const MOST_DETOURS: usize = 8;

/// A value, by a place that the IR has and the selectors from there.
struct Location {
    instance: Instance,
    site: Site,
    path: Vec<Selector>,
}

/// What can follow `operand.`
pub(super) fn members(source: &Source<'_>, operand: &ast::Expr) -> Vec<Item> {
    if let Some(path) = imported_path(source, operand) {
        return package_members(source, &path);
    }
    if let Some(missing) = MissingImport::of(source, operand) {
        let with_import = |item| Item { import: Some(missing.edit(source)), ..item };
        return package_members(source, &missing.path).into_iter().map(with_import).collect();
    }
    let found = locate(source, operand, MOST_DETOURS).map(|place| selectable(source, &place)).unwrap_or_default();
    if found.is_empty() { of_instances(source, operand).unwrap_or_default() } else { found }
}

/// What can follow `operand[`
pub(super) fn keys(source: &Source<'_>, operand: &ast::Expr) -> Vec<Item> {
    let is_regular = |item: &Item| item.kind == ItemKind::Field && !item.label.starts_with('_');
    let quoted = |item: Item| {
        let label = if item.label.starts_with('"') { item.label } else { literal::quote(&item.label) };
        Item { text: label.clone(), label, ..item }
    };
    members(source, operand).into_iter().filter(is_regular).map(quoted).collect()
}

/// What can follow `operand ==`
pub(super) fn possible_values(source: &Source<'_>, operand: &ast::Expr) -> Vec<Item> {
    let found = locate(source, operand, MOST_DETOURS)
        .map(|at| inspect::possible_values(source.db, at.instance, at.site, &at.path));
    found.into_iter().flatten().map(fields::choice_item).collect()
}

/// Text that is not in the IR, such as the clauses of a comprehension that has no body yet, is found through scopes.
fn locate(source: &Source<'_>, operand: &ast::Expr, detours: usize) -> Option<Location> {
    let own = |site| Location { instance: source.instance, site, path: Vec::new() };
    // Parentheses have no site of their own.
    let inner = |node: &SyntaxNode| node.first_child().filter(|_| node.kind() == SyntaxKind::ParenExpr);
    let nodes = std::iter::successors(Some(operand.syntax().clone()), inner);
    let mut sites = nodes.filter_map(|node| source.site(node.text_range()));
    if let Some(site) = sites.find(|&site| inspect::is_in_program(source.db, source.instance, site)) {
        return Some(own(site));
    }
    let ((token, path), detours) = (chain(source, operand)?, detours.checked_sub(1)?);
    let start = match source.scopes.resolve(&token) {
        Some(import) if import.kind == BindingKind::Import => top_of_package(source, &import.import_path()?)?,
        Some(Binding { kind: BindingKind::Let | BindingKind::Variable, token }) => {
            match ast::Clause::cast(token.parent()?)? {
                ast::Clause::Let(clause) => locate(source, &clause.value()?, detours)?,
                ast::Clause::For(clause) if clause.value() == Some(token) => {
                    locate(source, &clause.source()?, detours)?.then([Selector::AnyMember])
                }
                _ => return None,
            }
        }
        Some(label) => own(source.site(label.token.text_range())?),
        None => own(source.root_site()).then([Selector::Field(source.name(token.text())?)]),
    };
    Some(start.then(path))
}

impl Location {
    fn then(mut self, more: impl IntoIterator<Item = Selector>) -> Location {
        self.path.extend(more);
        self
    }
}

/// The name that an operand begins with, and the selectors after it.
fn chain(source: &Source<'_>, operand: &ast::Expr) -> Option<(SyntaxToken, Vec<Selector>)> {
    let (mut first, mut path) = (operand.clone(), Vec::new());
    while let ast::Expr::Selector(selector) = first {
        path.insert(0, Selector::Field(source.name(selector.name()?.text())?));
        first = selector.operand()?;
    }
    let ast::Expr::Name(name) = first else { return None };
    Some((name.token()?, path))
}

/// For a template's parameter that has no type: the fields of what the package gives it.
fn of_instances(source: &Source<'_>, operand: &ast::Expr) -> Option<Vec<Item>> {
    const MOST_FILES: usize = 8;
    const MOST_INSTANCES: usize = 16;
    let (db, instance, (token, path)) = (source.db, source.instance, chain(source, operand)?);
    let label = source.scopes.resolve(&token).filter(|binding| binding.kind == BindingKind::Field)?.token;
    let template = label.parent_ancestors().filter_map(ast::Field::cast).nth(1)?.label()?.name()?;
    let (name, own) = (source.name(label.text())?, source.site(label.text_range())?);
    let files = load::instance_files(db, instance).iter().filter(|file| file.text(db).contains(&template));
    let search = inspect::Search { name: &name, rival: None, is_casual: true };
    let meetings = files.take(MOST_FILES).flat_map(|&file| inspect::meetings_in_file(db, instance, file, search));
    let given = meetings.filter(|met| met.labels.contains(&own)).flat_map(|met| met.labels).filter(|&site| site != own);
    Some(
        given
            .take(MOST_INSTANCES)
            .flat_map(|site| selectable(source, &Location { instance, site, path: path.clone() }))
            .collect(),
    )
}

fn selectable(source: &Source<'_>, Location { instance, site, path }: &Location) -> Vec<Item> {
    let mut members = inspect::selectable_fields(source.db, *instance, *site, path, source.instance);
    members.iter_mut().for_each(|member| member.is_needed = false);
    fields::member_items(source.db, *instance, &members)
}

fn top_of_package(source: &Source<'_>, import: &str) -> Option<Location> {
    let (db, instance) = (source.db, load::resolve_import(source.db, source.instance, source.file, import)?);
    lower::preload(db, instance);
    let site = lower::file_ir(db, instance, *load::instance_files(db, instance).first()?).site;
    Some(Location { instance, site, path: Vec::new() })
}

fn package_members(source: &Source<'_>, import: &str) -> Vec<Item> {
    let Some(package) = stdlib::package(import) else {
        return top_of_package(source, import).map(|top| selectable(source, &top)).unwrap_or_default();
    };
    let item = |member: &stdlib::Member| {
        let item = function(member.name, Function::of_member(import, member));
        match member.body {
            Body::Constant(_) => Item { kind: ItemKind::Constant, ..item },
            Body::Source => Item { kind: ItemKind::Definition, ..item },
            _ => item,
        }
    };
    package.members.iter().map(item).collect()
}
