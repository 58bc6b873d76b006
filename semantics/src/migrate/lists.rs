//! Turns `+` and `*` on lists, which `cue` no longer has at any language version, into calls of the library.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, TextRange, literal};

use super::Change;
use super::drafts::changed;
use crate::db::{Database, Db, File};
use crate::inspect::{self, Shape};
use crate::layout::{line_break, slice};
use crate::load::{self, ImportPath};
use crate::{lower, source};

const PACKAGE: &str = "list";
/// A sum of sums shows as lists only once the inner ones are calls.
const MOST_ROUNDS: usize = 16;

/// Rewrites the files of a scratch database, and gives for each the changes of each round.
pub(super) fn rewrite(scratch: &mut Database, files: &[File]) -> Vec<Vec<Vec<Change>>> {
    let mut histories = vec![Vec::new(); files.len()];
    for _ in 0..MOST_ROUNDS {
        let rounds: Vec<Vec<Change>> = files.iter().map(|&file| changes(scratch, file)).collect();
        if rounds.iter().all(Vec::is_empty) {
            break;
        }
        for ((&file, history), round) in files.iter().zip(&mut histories).zip(rounds).filter(|it| !it.1.is_empty()) {
            let (path, text) = (file.path(scratch).to_owned(), changed(file, file.text(scratch), round.clone()));
            scratch.set_unsaved(&path, Some(text.into()));
            history.push(round);
        }
    }
    histories
}

/// For the outermost operations on lists, in order.
fn changes(db: &dyn Db, file: File) -> Vec<Change> {
    let (chains, text) = (arithmetic(db, file), file.text(db));
    if chains.is_empty() {
        return Vec::new();
    }
    let (source, instance) = (source::parsed(db, file).file(), load::instance_of(db, file));
    let is_list = |operand: TextRange| {
        let sites = lower::source_map(db, instance, file).sites_with_range(operand);
        let shape = sites.first().and_then(|&site| inspect::describe_site(db, instance, site));
        shape.is_some_and(|it| matches!(it.shape, Shape::List { .. }))
    };
    let (mut found, mut package) = (Vec::new(), None);
    let mut last = TextRange::default();
    for chain in chains {
        if last.contains_range(chain.range) {
            continue;
        }
        let list = chain.literal.or_else(|| chain.operands.iter().position(|operand| operand.1.is_some_and(is_list)));
        let Some(list) = list else { continue };
        last = chain.range;
        let (name, _) = package.get_or_insert_with(|| package_name(db, instance, &source, text));
        found.extend(if chain.is_sum { chain.as_concat(name, text) } else { chain.as_repeat(name, list, text) });
    }
    found.splice(0..0, package.and_then(|package| package.1));
    found.sort_by_key(|change| change.0.start());
    found
}

/// Operands that are all joined by `+`, or all by `*`.
#[derive(PartialEq, Eq)]
struct Chain {
    range: TextRange,
    is_sum: bool,
    /// Each with the range within its parentheses, if it could be a list.
    operands: Vec<(TextRange, Option<TextRange>)>,
    operators: Vec<TextRange>,
    /// An operand that is written as a list.
    literal: Option<usize>,
}

/// The chains that could be of lists, the outer before the inner.
#[salsa::tracked(returns(deref))]
fn arithmetic(db: &dyn Db, file: File) -> Vec<Chain> {
    source::parsed(db, file)
        .syntax()
        .descendants()
        .filter_map(|node| Chain::of(&ast::BinaryExpr::cast(node)?))
        .collect()
}

impl Chain {
    fn of(node: &ast::BinaryExpr) -> Option<Chain> {
        let kind = node.operators().next()?.kind();
        if !matches!(kind, SyntaxKind::Plus | SyntaxKind::Star) || node.operators().any(|it| it.kind() != kind) {
            return None;
        }
        let bare = |operand: &ast::Expr| {
            let inner = |outer: &ast::Expr| if let ast::Expr::Paren(paren) = outer { paren.inner() } else { None };
            std::iter::successors(Some(operand.clone()), inner).last()
        };
        let may_be_list = |it: &ast::Expr| !matches!(it, ast::Expr::Literal(_) | ast::Expr::Interpolation(_));
        let operands: Vec<_> =
            node.operands().map(|it| (it.range(), bare(&it).filter(may_be_list).map(|it| it.range()))).collect();
        let is_sum = kind == SyntaxKind::Plus;
        let is_possible =
            if is_sum { operands.iter().all(|it| it.1.is_some()) } else { operands.iter().any(|it| it.1.is_some()) };
        is_possible.then(|| Chain {
            range: node.range(),
            is_sum,
            operands,
            operators: node.operators().map(|operator| operator.text_range()).collect(),
            literal: node.operands().position(|it| matches!(bare(&it), Some(ast::Expr::List(_)))),
        })
    }

    fn as_concat(&self, package: &str, text: &str) -> Vec<Change> {
        let commas = self.operands.iter().zip(&self.operators).map(|(left, &operator)| {
            let is_spaced = text.get(operator.end().into()..).is_some_and(|rest| rest.starts_with(char::is_whitespace));
            (TextRange::new(left.0.end(), operator.end()), if is_spaced { "," } else { ", " }.to_owned())
        });
        let opening = (TextRange::empty(self.range.start()), format!("{package}.Concat(["));
        [opening].into_iter().chain(commas).chain([(TextRange::empty(self.range.end()), "])".into())]).collect()
    }

    fn as_repeat(&self, package: &str, list: usize, text: &str) -> Vec<Change> {
        let Some(&(place, _)) = self.operands.get(list) else { return Vec::new() };
        let counts = self.operands.iter().filter(|it| it.0 != place).map(|it| slice(text, it.0));
        vec![
            (TextRange::new(self.range.start(), place.start()), format!("{package}.Repeat(")),
            (TextRange::new(place.end(), self.range.end()), format!(", {})", counts.collect::<Vec<_>>().join(" * "))),
        ]
    }
}

/// A name for the package that nothing hides, and the import that it needs.
fn package_name(
    db: &dyn Db,
    instance: load::Instance,
    source: &ast::SourceFile,
    text: &str,
) -> (String, Option<Change>) {
    let name_of = |spec: &ast::ImportSpec| {
        spec.alias().map(|it| it.text().to_owned()).or_else(|| Some(ImportPath::parse(&spec.path()?).name.to_owned()))
    };
    let is_declared = |name: &str| {
        let tokens = source.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
        let mut owners = tokens.filter(|token| token.text() == name).filter_map(|token| token.parent());
        let only_names = [SyntaxKind::NameRef, SyntaxKind::SelectorExpr, SyntaxKind::ImportSpec];
        owners.any(|owner| !only_names.contains(&owner.kind()))
    };
    let own = source.imports().filter(|spec| spec.path().is_some_and(|path| path == PACKAGE));
    if let Some(name) = own.filter_map(|spec| name_of(&spec)).find(|name| !is_declared(name)) {
        return (name, None);
    }
    let is_free = |name: &String| {
        !is_declared(name)
            && source.imports().all(|spec| name_of(&spec).as_ref() != Some(name))
            && lower::package_names(db, instance).iter().all(|other| other.text() != name)
    };
    let mut names = std::iter::successors(Some(PACKAGE.to_owned()), |name| Some(format!("{name}_")));
    let name = names.find(is_free).unwrap_or_default();
    let (place, mut inserted) = lower::import_edit(source, PACKAGE);
    if name != PACKAGE {
        let path = literal::quote(PACKAGE);
        inserted = inserted.replace(&path, &format!("{name} {path}"));
    }
    (name, Some((place, inserted.replace("\r\n", "\n").replace('\n', line_break(text)))))
}
