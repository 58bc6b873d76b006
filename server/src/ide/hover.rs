//! Hover: what a value is, and why.

mod page;
mod places;

use std::cmp::Reverse;

use cue_library::stdlib;
use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, Description, InstanceGroup, Instances, LinkKind};
use cue_semantics::load;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::docs::{self, clipped};
use super::functions::{Callee, call_of_label, one_line};
use super::markup::Style;
use super::references::in_scopes;
use super::signatures::Function;
use super::source::{self, Source};
use super::symbol::Symbol;
use super::why::link_words;
use places::{Links, short_path};

const MOST_INSTANCES: usize = 5;

/// Paragraphs. The instances take longer to find, and go between the two parts.
#[derive(Default)]
pub struct Text {
    head: Vec<String>,
    tail: Vec<String>,
}

impl Text {
    pub fn with(self, instances: Option<String>) -> String {
        Vec::from_iter(self.head.into_iter().chain(instances).chain(self.tail)).join("\n\n")
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text { head: vec![text], tail: Vec::new() }
    }
}

/// The range that is spoken of, and the text.
pub fn hover(source: &Source<'_>, offset: TextSize, style: Style<'_>) -> Option<(TextRange, Text)> {
    let token = source.token_at(offset)?;
    let about = |found: Function| Text::from(format!("{}\n\n{}", style.block(&found.signature), style.text(found.doc)));
    let evaluated = |token: &SyntaxToken| evaluated(source, token, style);
    let text = match Symbol::of(source, &token) {
        _ if token.kind() == SyntaxKind::Ident
            && let Some(text) = parameter(source, &token, style) =>
        {
            Some(text.into())
        }
        Some(Symbol::Standard { package, name }) => {
            Function::named(package, &name).map(about).or_else(|| evaluated(&token))
        }
        Some(Symbol::Local(binding)) => match binding.import_path() {
            Some(path) => package(source, &path, style).map(Text::from),
            // A loop's variable has a value only where it is used.
            None => evaluated(&token).or_else(|| {
                let first_use =
                    in_scopes(source, &Symbol::Local(binding)).into_iter().find(|usage| !usage.is_declaration)?;
                evaluated(&source.token_at(first_use.place.1.start())?)
            }),
        },
        // A reference in text that does not parse still has its declaration.
        Some(Symbol::Field(Some(label))) => evaluated(&token).or_else(|| evaluated(&label.token)),
        _ => evaluated(&token),
    };
    Some((token.text_range(), text?))
}

/// What this file alone says of a name, while the rest of a large package is still unread.
pub fn as_written(source: &Source<'_>, offset: TextSize, style: Style<'_>) -> Option<(TextRange, Text)> {
    let token = source.token_at(offset)?;
    let field = token.parent_ancestors().find_map(ast::Field::cast)?;
    let line = source::slice(source.text(), field.range()).lines().next()?;
    let doc = ast::doc_comment(field.syntax()).map(|doc| style.text(&clipped(&doc)));
    let head = std::iter::once(style.block(&clipped(line))).chain(doc).collect();
    let tail = vec!["The package is still being read; hover again for the value.".to_owned()];
    Some((token.text_range(), Text { head, tail }))
}

fn evaluated(source: &Source<'_>, token: &SyntaxToken, style: Style<'_>) -> Option<Text> {
    let is_declaration = matches!(token.parent()?.kind(), SyntaxKind::LetClause | SyntaxKind::TryClause);
    let mut description = inspect::describe_site(source.db, source.instance, source.site(subject(token)?)?)?;
    // A type or an operation has no declaration, and the docs of the field around it are not its own.
    if description.path.is_empty() && !is_declaration {
        (description.places, description.place_count) = (Vec::new(), 0);
    }
    if is_declaration || description.path.is_empty() && !description.is_package && token.kind() == SyntaxKind::Ident {
        description.path = token.text().to_owned();
    }
    Some(page::text(source.db, &description, style))
}

/// The range of the label or expression that a token speaks for.
pub(super) fn subject(token: &SyntaxToken) -> Option<TextRange> {
    let parent = token.parent()?;
    let label_of = |field: SyntaxNode| Some(ast::Field::cast(field)?.label()?.range());
    let inside = |expr: ast::Expr| {
        let unwrap = |expr: &ast::Expr| if let ast::Expr::Paren(paren) = expr { paren.inner() } else { None };
        std::iter::successors(Some(expr), unwrap).last().map(|expr| expr.range())
    };
    match parent.kind() {
        SyntaxKind::Field if token.kind() == SyntaxKind::Colon => None,
        SyntaxKind::Field => label_of(parent),
        SyntaxKind::PrefixAlias | SyntaxKind::PostfixAlias => parent.ancestors().find_map(label_of),
        SyntaxKind::LetClause => inside(ast::LetClause::cast(parent)?.value()?),
        SyntaxKind::TryClause => inside(ast::TryClause::cast(parent)?.value()?),
        SyntaxKind::ArgList => Some(parent.parent()?.text_range()),
        SyntaxKind::Literal => {
            // A value tells more through its field, whose constraint and docs apply to it.
            let is_operator = |node: &SyntaxNode| {
                matches!(node.kind(), SyntaxKind::UnaryExpr | SyntaxKind::BinaryExpr | SyntaxKind::ParenExpr)
            };
            let outer = parent.ancestors().skip(1).find(|node| !is_operator(node))?;
            let is_element = outer.kind() == SyntaxKind::ListLit;
            label_of(outer).or(is_element.then(|| parent.text_range()))
        }
        SyntaxKind::StructLit | SyntaxKind::ListLit if token.kind() == SyntaxKind::Comma => None,
        SyntaxKind::Ellipsis => parent.parent().map(|literal| literal.text_range()),
        SyntaxKind::Label | SyntaxKind::PackageClause => Some(parent.text_range()),
        _ => inside(ast::Expr::cast(parent)?),
    }
}

fn package(source: &Source<'_>, path: &str, style: Style<'_>) -> Option<String> {
    let db = source.db;
    let imported = load::resolve_import(db, source.instance, source.file, path)?;
    let clause_doc = |&file: &File| ast::doc_comment(cue_syntax::parse(file.text(db)).file().package()?.syntax());
    let written = || load::instance_files(db, imported).iter().take(20).find_map(clause_doc);
    let doc = stdlib::package(path).map(|package| package.doc.to_owned()).or_else(written);
    let import = style.block(&format!("import {}", cue_syntax::literal::quote(path)));
    Some(doc.map_or(import.clone(), |doc| format!("{import}\n\n{}", style.text(&clipped(&doc)))))
}

pub fn describe(db: &Database, description: &Description, style: Style<'_>) -> String {
    page::text(db, description, style).with(None)
}

/// The declaration of the parameter that a label names, or that a token declares.
fn parameter(source: &Source<'_>, token: &SyntaxToken, style: Style<'_>) -> Option<String> {
    let (text, has_position, place) = match ast::Param::cast(token.parent()?) {
        Some(own) => (one_line(own.syntax()), own.marker().is_none(), Some((source.file, own.range()))),
        None => {
            let mut callee = Callee::of(source, &call_of_label(token)?)?;
            let found = callee.parameters.swap_remove(callee.index_of(token.text())?);
            (found.text, found.has_position, found.place)
        }
    };
    let ways = match (has_position, token.text()) {
        (_, "_") => "by position",
        (true, _) => "by position or by label",
        (false, _) => "by label",
    };
    let headline = format!("{} is a parameter, given {ways}.", style.code(token.text()));
    let doc = place.and_then(|place| docs::at(source.db, place)).map(|doc| style.text(&doc));
    Some(Vec::from_iter([headline, style.block(&text)].into_iter().chain(doc)).join("\n\n"))
}

/// The values that a field of a template takes, each with where it does and what it comes from.
pub fn instances(source: &Source<'_>, found: &Instances, style: Style<'_>) -> Option<String> {
    let groups = found.groups.get(..found.groups.len().min(MOST_INSTANCES)).filter(|groups| !groups.is_empty())?;
    // What tells an instance from the others is likelier to stand outside the template.
    let origin = |group: &'_ InstanceGroup| {
        let origins = inspect::origins(&group.chain).filter(|step| step.depth > 0 || step.place.0 != source.file);
        origins
            .min_by_key(|step| (step.place.0 == source.file, step.kind == LinkKind::Default, Reverse(step.depth)))
            .cloned()
    };
    let named = groups.iter().flat_map(|group| origin(group).map(|step| step.place).into_iter().chain([group.place]));
    let links = Links::new(source.db, style, Some(source.file), named);
    let line = |group: &InstanceGroup| {
        let value = group.value.as_ref().map_or(String::new(), |value| format!("{} in ", style.code(value)));
        let others = if group.count > 1 { format!(" and {} more", group.count - 1) } else { String::new() };
        let from = origin(group).map_or(String::new(), |step| {
            format!(", from {}{} ({})", link_words(step.kind), style.code(&step.text), links.to(step.place))
        });
        format!("- {value}{} ({}){others}{from}", style.code(&short_path(&group.path)), links.to(group.place))
    };
    let rest = found.count.saturating_sub(groups.iter().map(|group| group.count).sum());
    let lines = groups.iter().map(line).chain((rest > 0).then(|| format!("- and {rest} more")));
    Some(format!("It has {}:\n{}", super::instances::counted(found), Vec::from_iter(lines).join("\n")))
}

#[cfg(test)]
mod tests;
