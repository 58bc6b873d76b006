//! The parameters of the function that a call names. Evaluation finds the function; where the call is too broken for
//! that, the callee's name does.

use cue_semantics::db::File;
use cue_semantics::inspect::{self, Place};
use cue_semantics::load;
use cue_semantics::source::Feature;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::completion::{Item, ItemKind};
use super::definition::definition;
use super::docs;
use super::source::{Source, slice};
use super::symbol::Symbol;

/// A function's literal, or one of its types.
pub struct Declared {
    pub file: File,
    pub literal: ast::FuncLit,
}

pub struct Callee {
    /// The one with a body first.
    pub declared: Vec<Declared>,
    /// Those that no partial application has given.
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub label: Option<String>,
    /// As it is declared, on one line.
    pub text: String,
    pub has_position: bool,
    /// Nothing for the library.
    pub place: Option<Place>,
}

fn label_of(parameter: &ast::Param) -> Option<SyntaxToken> {
    parameter.name().filter(|name| name.text() != "_")
}

impl Declared {
    /// The literals that make the function of an expression, and the parameters that it has been given.
    pub fn behind(source: &Source<'_>, expr: &SyntaxNode) -> (Vec<Declared>, Vec<bool>) {
        let inner = |it: &SyntaxNode| Some(ast::ParenExpr::cast(it.clone())?.inner()?.syntax().clone());
        let site = std::iter::successors(Some(expr.clone()), inner).last().and_then(|it| source.site(it.text_range()));
        let pieces = site.and_then(|site| inspect::function_at(source.db, source.instance, site)).unwrap_or_default();
        let places = pieces.literals.iter().filter_map(|&site| inspect::place(source.db, source.instance, site));
        let declared = |place: Place| {
            let literal = covering(source, place)?.find_map(ast::FuncLit::cast)?;
            Some(Declared { file: place.0, literal })
        };
        (places.filter_map(declared).collect(), pieces.given)
    }

    fn named(source: &Source<'_>, name: &SyntaxToken) -> Option<Declared> {
        definition(source, name.text_range().start())?.1.into_iter().find_map(|place| {
            let is_holder =
                |it: &SyntaxNode| matches!(it.kind(), SyntaxKind::Field | SyntaxKind::LetClause | SyntaxKind::Param);
            let literal = covering(source, place)?.find(is_holder)?.children().find_map(ast::FuncLit::cast)?;
            Some(Declared { file: place.0, literal })
        })
    }

    /// Where it declares this label.
    pub fn label(&self, text: &str) -> Option<Place> {
        let name = self.literal.params().filter_map(|it| label_of(&it)).find(|name| name.text() == text)?;
        Some((self.file, name.text_range()))
    }
}

fn covering(source: &Source<'_>, (file, range): Place) -> Option<impl Iterator<Item = SyntaxNode> + use<>> {
    let root = cue_semantics::source::parsed(source.db, file).syntax();
    root.text_range().contains_range(range).then(|| root.covering_element(range).ancestors())
}

impl Callee {
    pub fn of(source: &Source<'_>, call: &ast::CallExpr) -> Option<Callee> {
        let (callee, name) = call.callee().and_then(|it| Some((it.syntax().clone(), it.syntax().last_token()?)))?;
        if let Some(Symbol::Standard { package, name }) = Symbol::of(source, &name) {
            let member = cue_library::stdlib::package(package?)?.member(&name)?;
            let parameters = member.labels(package?)?.into_iter().zip(member.params).map(|(label, param)| Parameter {
                label: Some(label.to_owned()),
                text: format!("{label}: {}", param.kinds),
                has_position: true,
                place: None,
            });
            return Some(Callee { declared: Vec::new(), parameters: parameters.collect() });
        }
        let (mut declared, given) = Declared::behind(source, &callee);
        if declared.is_empty() {
            declared.push(Declared::named(source, &name)?);
        }
        let own = declared.first()?;
        // A type may give a place its label.
        let label_at = |index: usize| {
            let mut twins = declared.iter().filter_map(|it| it.literal.params().nth(index));
            twins.find_map(|it| label_of(&it).filter(|_| it.marker().is_none()))
        };
        let open = own.literal.params().enumerate().filter(|it| given.get(it.0) != Some(&true));
        let parameters = open.map(|(index, it)| Parameter {
            label: label_of(&it).or_else(|| label_at(index)).map(|name| name.text().to_owned()),
            text: one_line(it.syntax()),
            has_position: it.marker().is_none(),
            place: Some((own.file, it.range())),
        });
        Some(Callee { parameters: parameters.collect(), declared })
    }

    pub fn index_of(&self, label: &str) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.label.as_deref() == Some(label))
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

/// How many arguments without a label a comma or a line break has ended before the offset.
pub fn position_at(source: &Source<'_>, call: &ast::CallExpr, offset: TextSize) -> usize {
    let is_ended = |argument: &ast::Expr| {
        let end = argument.range().end();
        end < offset && slice(source.text(), TextRange::new(end, offset)).contains([',', '\n'])
    };
    call.args().filter(is_ended).count()
}

/// The call to which a token is the label of an argument.
pub fn call_of_label(token: &SyntaxToken) -> Option<ast::CallExpr> {
    let argument = ast::LabelledArg::cast(token.parent()?).filter(|it| it.name().as_ref() == Some(token))?;
    argument.syntax().ancestors().find_map(ast::CallExpr::cast)
}

/// The parameters that the label of an argument names.
pub fn labelled_parameters(source: &Source<'_>, label: &SyntaxToken) -> Vec<Place> {
    let callee = call_of_label(label).and_then(|call| Callee::of(source, &call));
    callee.iter().flat_map(|callee| &callee.declared).filter_map(|it| it.label(label.text())).collect()
}

/// The labels that an argument may begin with at this offset.
pub fn label_items(source: &Source<'_>, offset: TextSize) -> Option<Vec<Item>> {
    let call = call_around(source, offset)?;
    let is_word = |char: char| char.is_alphanumeric() || char == '_';
    let start = TextSize::of(source.text().get(..offset.into())?.trim_end_matches(is_word));
    let (before, list) = (source.solid_token_from(source.tokens_at(start).next())?, call.arg_list()?);
    let end = before.text_range().end().min(start);
    let ends_argument =
        list.syntax().children().any(|it| it.text_range().end() == end && before.kind() != SyntaxKind::Colon);
    let begins_argument = before.parent().as_ref() == Some(list.syntax())
        || ends_argument && slice(source.text(), TextRange::new(end, start)).contains('\n');
    if !begins_argument || !load::dialect(source.db, source.instance, source.file).has(Feature::Functions) {
        return None;
    }
    let given = Vec::from_iter(call.labelled_args().filter_map(|it| it.name()));
    let item = |parameter: Parameter| {
        let label = parameter.label.filter(|label| given.iter().all(|it| it.text() != label))?;
        Some(Item {
            text: format!("{label}: "),
            detail: Some(parameter.text),
            doc: parameter.place.and_then(|place| docs::at(source.db, place)),
            ..Item::new(format!("{label}:"), ItemKind::Field)
        })
    };
    Some(
        Callee::of(source, &call)?
            .parameters
            .into_iter()
            .skip(position_at(source, &call, start))
            .filter_map(item)
            .collect(),
    )
}

/// The labels of the parameters that arguments are given to by position, unless the argument spells it.
pub fn parameter_hints(source: &Source<'_>, shown: TextRange) -> Vec<(TextSize, String)> {
    let nodes = source.root().descendants().filter(|node| shown.intersect(node.text_range()).is_some());
    let mut found = Vec::new();
    for call in nodes.filter_map(ast::CallExpr::cast).filter(|call| call.args().next().is_some()) {
        // The library's label for a lone argument tells nothing, and a validator's arguments begin with the second.
        let is_telling = |it: &Callee| {
            let count = call.args().count() + call.labelled_args().count();
            !it.declared.is_empty() || count > 1 && count == it.parameters.len()
        };
        let parameters = Callee::of(source, &call).filter(is_telling).into_iter().flat_map(|it| it.parameters);
        for (argument, parameter) in call.args().zip(parameters.filter(|it| it.has_position)) {
            let is_spelt = |label: &String| argument.syntax().last_token().is_some_and(|last| last.text() == label);
            found.extend(
                parameter.label.filter(|it| !is_spelt(it)).map(|it| (argument.range().start(), format!("{it}:"))),
            );
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::ide::testing::Fixture;
    use crate::ide::{definition, signatures};

    fn with_area(rest: &str) -> Fixture {
        Fixture::new(&format!(
            "@experiment(functions)\nimport \"strings\"\n// In pixels.\n\
             _area: func(width: int, «height»: int = 1) -> int: width * height\n{rest}"
        ))
    }

    fn active(rest: &str) -> String {
        let fixture = with_area(rest);
        let help = signatures::help(&fixture.source(), fixture.offset).unwrap();
        help.signatures[0].parameters[help.argument].clone()
    }

    fn labels(rest: &str) -> String {
        let fixture = with_area(rest);
        let items = crate::ide::completion::complete(&fixture.source(), fixture.offset).unwrap_or_default().1;
        items.into_iter().filter(|item| item.label.ends_with(':')).map(|item| item.label).collect()
    }

    #[test]
    fn a_half_typed_call_has_help() {
        let fixture = with_area("a: _area(2, $0");
        let help = signatures::help(&fixture.source(), fixture.offset).unwrap();
        assert_eq!(
            (&*help.signatures[0].text, &*help.doc),
            ("_area(width: int, height: int = 1) -> int", "In pixels.")
        );
        for call in ["_area(2, $0", "_area(2, $0\nb: 1", "_area(height: $0", "_area(\n2\n$0\n)", "_area(1, ...)($0)"] {
            assert_eq!(active(&format!("a: {call}")), "height: int = 1", "{call}");
        }
        assert_eq!(active("a: strings.Repeat(count: $0)"), "count: int");
    }

    #[test]
    fn the_open_labels_are_offered_where_an_argument_begins() {
        assert_eq!(labels("a: _area($0"), "width:height:");
        assert_eq!(labels("a: _area(2, h$0)"), "height:");
        assert_eq!(labels("a: _area(\n\theight: 1\n\t$0\n)"), "width:");
        assert_eq!(labels("_same: _area\na: _same(1, $0)"), "height:");
        assert_eq!(labels("a: strings.Repeat(\"a\", $0)"), "count:");
        assert_eq!(labels("a: _area([1, $0])") + &labels("a: _area({b: 1, $0})") + &labels("a: _area(width: $0)"), "");
    }

    #[test]
    fn a_label_leads_to_its_parameter() {
        for call in ["_area($0height: 3, width: 2)", "_area(1, ...)($0height: 3)", "{f: _area}.f(1, $0height: 3)"] {
            let fixture = with_area(&format!("a: {call}"));
            assert_eq!(definition::definition(&fixture.source(), fixture.offset).unwrap().1, fixture.marked, "{call}");
        }
    }

    #[test]
    fn arguments_by_position_are_named() {
        let fixture = with_area(
            "height: 3\na: _area(2, height)\nb: _area(2, ...)(4)\nc: strings.Repeat(strings.ToUpper(\"a\"), 2)$0",
        );
        let mut hints = super::parameter_hints(&fixture.source(), fixture.source().root().text_range());
        hints.sort();
        assert_eq!(String::from_iter(hints.into_iter().map(|hint| hint.1)), "width:width:height:s:count:");
    }
}
