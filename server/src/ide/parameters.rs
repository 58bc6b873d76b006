//! The occurrences of a parameter's label: its declaration, its uses in the body, the labels in calls, and the same
//! label in the function's types. A parameter that has an alias is known to its body by that, which is a local name.

use std::collections::HashSet;

use cue_semantics::db::File;
use cue_semantics::inspect::Place;
use cue_semantics::load::Instance;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken};

use super::functions::{Declared, call_of_label, labelled_parameters};
use super::source::{Source, tokens};
use super::usages::{Family, Usage};
use super::workspace;

/// The parameter that a token is the label of, or that it names in the body.
fn declaration(source: &Source<'_>, token: &SyntaxToken) -> Option<ast::Param> {
    let name = match token.parent().filter(|_| token.kind() == SyntaxKind::Ident && token.text() != "_")?.kind() {
        SyntaxKind::NameRef => source.scopes.resolve(token)?.token,
        SyntaxKind::SelectorExpr => return selected_from_self(token),
        _ => token.clone(),
    };
    ast::Param::cast(name.parent()?)
}

/// Directly in a body, `self` is the struct of the parameters.
fn selected_from_self(name: &SyntaxToken) -> Option<ast::Param> {
    use SyntaxKind::{Field, FuncBody, ListLit, StructLit};
    ast::SelectorExpr::cast(name.parent()?)?.operand().filter(|operand| operand.syntax().text() == "self")?;
    let body = name.parent_ancestors().find(|it| matches!(it.kind(), Field | FuncBody | ListLit | StructLit))?;
    let mut parameters = ast::FuncLit::cast(body.parent()?).filter(|_| body.kind() == FuncBody)?.params();
    parameters.find(|it| it.alias().is_none() && it.name().is_some_and(|own| own.text() == name.text()))
}

pub fn is_label(source: &Source<'_>, token: &SyntaxToken) -> bool {
    call_of_label(token).is_some() || declaration(source, token).is_some()
}

/// Each occurrence of the name in a file, with the parameters that it stands for.
fn groups(source: &Source<'_>, name: &str) -> Vec<Vec<Usage>> {
    let group = |token: SyntaxToken| {
        let own = declaration(source, &token);
        let declared: Vec<Place> = match own.as_ref().and_then(ast::Param::name) {
            Some(first) if first != token => vec![(source.file, first.text_range())],
            Some(_) => {
                let literal = token.parent_ancestors().find_map(ast::FuncLit::cast)?;
                Declared::behind(source, literal.syntax()).0.iter().filter_map(|it| it.label(name)).collect()
            }
            None => call_of_label(&token).map(|_| labelled_parameters(source, &token))?,
        };
        let is_declaration = token.parent()?.kind() == SyntaxKind::Param;
        let declared = declared.into_iter().map(|place| Usage { place, is_declaration: true });
        Some(declared.chain([Usage { place: (source.file, token.text_range()), is_declaration }]).collect())
    };
    tokens(source.root()).filter(|token| token.text() == name).filter_map(group).collect()
}

/// Those that are connected with the token, in these files.
pub fn usages(source: &Source<'_>, token: &SyntaxToken, files: &[(Instance, File)]) -> Vec<Usage> {
    let holders = files.iter().filter(|it| it.1.text(source.db).contains(token.text()));
    let mut rest = Vec::from_iter(holders.flat_map(|it| groups(&Source::new(source.db, it.0, it.1), token.text())));
    let (mut places, mut found) = (HashSet::from([(source.file, token.text_range())]), Vec::new());
    while let Some(index) = rest.iter().position(|group| group.iter().any(|it| places.contains(&it.place))) {
        let group = rest.swap_remove(index);
        places.extend(group.iter().map(|usage| usage.place));
        found.extend(group);
    }
    found.sort_by_key(|usage| (usage.place.0.path(source.db), usage.place.1.start()));
    found.dedup();
    found
}

/// Throughout the module.
pub fn family(source: &Source<'_>, token: &SyntaxToken) -> Family {
    let db = source.db;
    let mut candidates = workspace::neighbours(db, source.instance);
    let usages = usages(source, token, &candidates);
    let holders = Vec::from_iter(usages.iter().map(|usage| usage.place.0));
    let packages = workspace::seeing(db, candidates.iter().map(|it| it.0).collect(), &holders);
    candidates.retain(|it| packages.contains(&it.0));
    let surroundings = workspace::surroundings(db, source.instance.folder(db), &source.roots);
    Family {
        usages,
        rival: None,
        packages,
        files: candidates.iter().map(|it| it.1).collect(),
        surroundings,
        is_whole: true,
    }
}
