//! The parameters of the function that a call names, as its declaration spells them. They are found by the callee's
//! name alone, so a call that is half typed has them too.

use cue_semantics::db::File;
use cue_semantics::inspect::Place;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::completion::{Item, ItemKind};
use super::definition::definition;
use super::source::Source;
use super::symbol::Symbol;

pub struct Declared {
    file: File,
    pub literal: ast::FuncLit,
}

impl Declared {
    pub fn of(source: &Source<'_>, call: &ast::CallExpr) -> Option<Declared> {
        let (_, places) = definition(source, call.callee()?.syntax().last_token()?.text_range().start())?;
        places.into_iter().find_map(|(file, label)| {
            let root = cue_semantics::source::parsed(source.db, file).syntax();
            let name = root.text_range().contains_range(label).then(|| root.covering_element(label))?;
            let holder = name
                .ancestors()
                .find(|it| matches!(it.kind(), SyntaxKind::Field | SyntaxKind::LetClause | SyntaxKind::Param))?;
            Some(Declared { file, literal: holder.children().find_map(ast::FuncLit::cast)? })
        })
    }

    /// The index of the parameter with this label.
    pub fn index_of(&self, label: &str) -> Option<usize> {
        self.literal.params().position(|parameter| parameter.name().is_some_and(|name| name.text() == label))
    }
}

pub fn one_line(node: &SyntaxNode) -> String {
    node.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The innermost call whose brackets hold the offset.
pub fn call_around(source: &Source<'_>, offset: TextSize) -> Option<ast::CallExpr> {
    let is_around = |list: &SyntaxNode| {
        let is_closed = list.last_child_or_token().is_some_and(|last| last.kind() == SyntaxKind::RParen);
        list.kind() == SyntaxKind::ArgList && (offset < list.text_range().end() || !is_closed)
    };
    let arguments = source.solid_token_from(source.tokens_at(offset).next())?.parent_ancestors().find(is_around)?;
    ast::CallExpr::cast(arguments.parent()?)
}

/// The parameter that the label of an argument names.
pub fn labelled_parameter(source: &Source<'_>, label: &SyntaxToken) -> Option<Place> {
    let call = label.parent_ancestors().find_map(ast::CallExpr::cast)?;
    let declared = Declared::of(source, &call)?;
    Some((declared.file, declared.literal.params().nth(declared.index_of(label.text())?)?.name()?.text_range()))
}

/// The labels that an argument may begin with at this offset.
pub fn label_items(source: &Source<'_>, offset: TextSize) -> Option<Vec<Item>> {
    let call = call_around(source, offset)?;
    let before =
        source.text().get(..offset.into())?.trim_end_matches(|it: char| it.is_alphanumeric() || it == '_').trim_end();
    let has_labels = cue_semantics::load::dialect(source.db, source.instance, source.file)
        .has(cue_semantics::source::Feature::Functions);
    let all: Vec<(String, String)> = match Symbol::of(source, &call.callee()?.syntax().last_token()?)? {
        _ if !has_labels || !before.ends_with(['(', ',']) => return None,
        Symbol::Standard { package, name } => {
            let member = cue_library::stdlib::package(package?)?.member(&name)?;
            let labels = member.labels(package?)?.into_iter().zip(member.params);
            labels.map(|(label, param)| (label.to_owned(), param.kinds.to_string())).collect()
        }
        _ => {
            let entry = |it: ast::Param| {
                (it.name().map_or("_".to_owned(), |name| name.text().to_owned()), one_line(it.syntax()))
            };
            Declared::of(source, &call)?.literal.params().map(entry).collect()
        }
    };
    let by_position = call.args().filter(|argument| argument.range().end() < offset).count();
    let is_given = |label: &str| call.labelled_args().any(|it| it.name().is_some_and(|name| name.text() == label));
    let open = all.into_iter().skip(by_position).filter(|(label, _)| label != "_" && !is_given(label));
    Some(
        open.map(|(label, detail)| Item {
            text: format!("{label}: "),
            detail: Some(detail),
            ..Item::new(format!("{label}:"), ItemKind::Field)
        })
        .collect(),
    )
}

/// The names of the parameters that arguments are given to by position, unless the argument spells it.
pub fn parameter_hints(source: &Source<'_>, shown: TextRange) -> Vec<(TextSize, String)> {
    let calls = source
        .root()
        .descendants()
        .filter(|node| shown.intersect(node.text_range()).is_some())
        .filter_map(ast::CallExpr::cast);
    let mut found = Vec::new();
    for call in calls.filter(|call| call.args().next().is_some()) {
        let names =
            Declared::of(source, &call).into_iter().flat_map(|declared| declared.literal.params()).map(|it| it.name());
        for (argument, name) in call.args().zip(names).filter_map(|pair| Some((pair.0, pair.1?))) {
            let is_spelt = argument.syntax().last_token().is_some_and(|last| last.text() == name.text());
            found.extend(
                (!is_spelt && name.text() != "_").then(|| (argument.range().start(), format!("{}:", name.text()))),
            );
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::ide::testing::Fixture;
    use crate::ide::{completion, definition, signatures};

    fn with_area(rest: &str) -> Fixture {
        Fixture::new(&format!(
            "@experiment(functions)\n_area: func(width: int, «height»: int = 1) -> int: width * height\n{rest}"
        ))
    }

    #[test]
    fn a_half_typed_call_has_help_and_labels() {
        let fixture = with_area("a: _area(2, $0");
        let help = signatures::help(&fixture.source(), fixture.offset).unwrap();
        assert_eq!(help.signatures[0].text, "_area(width: int, height: int = 1) -> int");
        assert_eq!(help.signatures[0].parameters[help.argument], "height: int = 1");
        let fixture = with_area("a: _area(2, h$0)");
        assert_eq!(completion::complete(&fixture.source(), fixture.offset).unwrap().1[0].text, "height: ");
    }

    #[test]
    fn a_label_leads_to_its_parameter() {
        let fixture = with_area("a: _area($0height: 3, width: 2)");
        assert_eq!(definition::definition(&fixture.source(), fixture.offset).unwrap().1, fixture.marked);
        assert_eq!(signatures::help(&fixture.source(), fixture.offset).unwrap().argument, 1);
    }

    #[test]
    fn arguments_by_position_are_named() {
        let fixture = with_area("height: 3\na: _area(2, height)$0");
        let hints = super::parameter_hints(&fixture.source(), fixture.source().root().text_range());
        assert_eq!(Vec::from_iter(hints.iter().map(|hint| hint.1.as_str())), ["width:"]);
    }
}
