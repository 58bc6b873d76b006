//! Hover: what a value is, and why.

use cue_library::stdlib;
use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, ArmState, Cause, Closedness, DefaultState, Description, Place, Role, Shape};
use cue_semantics::inspect::{ChainStep, LinkKind, Structure};
use cue_semantics::ir::{NameKind, Presence};
use cue_semantics::load;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::docs::{Docs, clipped};
use super::lines::{line_number, place_name};
use super::markup::Style;
use super::references::in_scopes;
use super::signatures::Function;
use super::source::Source;
use super::symbol::Symbol;

const MOST_DOCS: usize = 2;
const MOST_SOURCES: usize = 4;

/// The range that is spoken of, and the text.
pub fn hover(source: &Source<'_>, offset: TextSize, style: Style<'_>) -> Option<(TextRange, String)> {
    let token = source.token_at(offset)?;
    let about = |found: Function| format!("{}\n\n{}", style.block(&found.signature), style.text(found.doc));
    let evaluated = |token: &SyntaxToken| evaluated(source, token, style);
    let text = match Symbol::of(source, &token) {
        Some(Symbol::Standard { package, name }) => {
            Function::named(package, &name).map(about).or_else(|| evaluated(&token))
        }
        Some(Symbol::Local(binding)) => match binding.import_path() {
            Some(path) => package(source, &path, style),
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

fn evaluated(source: &Source<'_>, token: &SyntaxToken, style: Style<'_>) -> Option<String> {
    let is_declaration = matches!(token.parent()?.kind(), SyntaxKind::LetClause | SyntaxKind::TryClause);
    let mut description = inspect::describe_site(source.db, source.instance, source.site(subject(token)?)?)?;
    // A type or an operation has no declaration, and the docs of the field around it are not its own.
    if description.path.is_empty() && !is_declaration {
        (description.places, description.place_count) = (Vec::new(), 0);
    }
    if is_declaration || description.path.is_empty() && !description.is_package && token.kind() == SyntaxKind::Ident {
        description.path = token.text().to_owned();
    }
    Some(describe(source.db, &description, style))
}

/// The range of the label or expression that a token speaks for.
fn subject(token: &SyntaxToken) -> Option<TextRange> {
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
    let page = Page { db, style, description };
    let mut paragraphs = vec![page.headline()];
    paragraphs.extend(page.value());
    let notes = page.notes();
    paragraphs.extend((!notes.is_empty()).then(|| notes.join(" ")));
    paragraphs.extend(page.docs());
    paragraphs.extend(page.sources());
    paragraphs.extend(page.places());
    paragraphs.join("\n\n")
}

struct Page<'a> {
    db: &'a Database,
    style: Style<'a>,
    description: &'a Description,
}

impl Page<'_> {
    fn headline(&self) -> String {
        let Description { path, is_package, shape, role, .. } = self.description;
        let name = match path.as_str() {
            "" if *is_package => "The package".to_owned(),
            "" => "This value".to_owned(),
            path => self.style.code(path),
        };
        match shape {
            Shape::Struct(structure) => format!("{name} is {}.", self.closedness(&structure.closedness)),
            Shape::Arms(arms, count) => {
                let live = || arms.iter().filter(|arm| !arm.is_rejected);
                let has_one_default = matches!(self.description.default, Some(DefaultState::InForce(_)));
                let deciding: Vec<_> =
                    live().filter(|arm| arm.is_default || !has_one_default).filter_map(|arm| arm.is_closed).collect();
                match (deciding.as_slice(), has_one_default) {
                    _ if live().next().is_none() => format!("{name} fits none of its {count} alternatives."),
                    ([], _) => format!("{name} is a disjunction."),
                    (&[is_closed], true) => {
                        format!("{name} is {}, as its default alternative is.", self.status(is_closed))
                    }
                    (arms, _) if arms.contains(&false) => {
                        format!("{name} is {}: an alternative of its disjunction takes any field.", self.status(false))
                    }
                    _ => format!("{name} is {}, as each struct among its alternatives is.", self.status(true)),
                }
            }
            Shape::List { len, is_open } => {
                let elements = format!("{len} element{}", if *len == 1 { "" } else { "s" });
                match is_open {
                    true => {
                        format!("{name} is an {} list: it has {elements}, and takes more.", self.style.strong("open"))
                    }
                    false => format!("{name} is a list of {} length: {elements}.", self.style.strong("fixed")),
                }
            }
            Shape::OnlyFit(_) | Shape::Unknown | Shape::Other => {
                role.map_or(name.clone(), |role| format!("{name} is {}.", role_words(role)))
            }
        }
    }

    fn status(&self, is_closed: bool) -> String {
        self.style.strong(if is_closed { "closed" } else { "open" })
    }

    fn closedness(&self, closedness: &Closedness) -> String {
        let reason = match &closedness.cause {
            Cause::ClosedBy(words) => self.style.sentence(words),
            Cause::IsDefinition => "because it is a definition: where it is used, other fields are refused".into(),
            Cause::InDefinition(path) => format!("because it lies within the definition {}", self.style.code(path)),
            Cause::Ellipsis => "because of `...`, which allows any field".into(),
            Cause::PostfixEllipsis => "because a postfix `...` lifts what would close it".into(),
            Cause::Pattern(label) => format!("because the pattern {} allows any field", self.style.code(label)),
            Cause::Validator => "because a validator such as `matchN` judges its fields instead".into(),
            Cause::SyntaxError => "for now, because a syntax error may hide some of its fields".into(),
            Cause::NothingCloses => "because no definition or `close` applies to it".into(),
        };
        let place = closedness.place.map(|place| format!(" ({})", self.link(place))).unwrap_or_default();
        format!("{} {reason}{place}", self.status(closedness.is_closed()))
    }

    fn value(&self) -> Option<String> {
        let code = match &self.description.shape {
            Shape::Unknown => return Some("Its value takes too long to work out here.".to_owned()),
            Shape::Struct(Structure { fields, .. }) if fields.is_empty() => return None,
            Shape::Struct(Structure { fields, field_count, .. }) => {
                let lines = fields.iter().map(|(label, value)| format!("{label}: {value}"));
                lines.chain(remainder(*field_count, fields.len())).collect::<Vec<_>>().join("\n")
            }
            Shape::Arms(arms, count) => {
                arms.iter().map(arm_line).chain(remainder(*count, arms.len())).collect::<Vec<_>>().join("\n")
            }
            _ => self.description.value.clone(),
        };
        Some(self.style.block(&code))
    }

    fn notes(&self) -> Vec<String> {
        let Description { constraint, default, shape, role, is_first_round, .. } = self.description;
        let code = |text: &String| self.style.code(text);
        let mut notes =
            Vec::from_iter(constraint.as_ref().map(|constraint| format!("It must be {}.", code(constraint))));
        notes.extend(default.as_ref().map(|default| match default {
            DefaultState::InForce(value) => format!("The default {} is in force.", code(value)),
            DefaultState::Overridden(value) => format!("The default {} is overridden.", code(value)),
            DefaultState::Cancelled => "Its defaults disagree and cancel out, so it needs a value.".to_owned(),
        }));
        // The headline of a definition says what it is.
        let role = role.filter(|role| role.name != NameKind::Definition);
        match shape {
            Shape::OnlyFit(value) => notes.push(format!("Only {} fits, but `cue` wants it written.", code(value))),
            Shape::Unknown => notes.clear(),
            Shape::Other => {}
            _ => notes.extend(role.filter(|role| !is_plain(*role)).map(|role| format!("It is {}.", role_words(role)))),
        }
        if let Shape::Struct(structure) = shape {
            notes.extend(rule_set(&structure.explicit_open).map(str::to_owned));
        }
        notes.extend(self.description.reason.as_ref().map(|reason| self.style.sentence(reason)));
        notes.extend(is_first_round.then(|| "Shown as in the first round of its loop.".to_owned()));
        notes
    }

    fn docs(&self) -> Vec<String> {
        let (mut docs, mut found) = (Docs::new(self.db), Vec::new());
        for &place in &self.description.places {
            let doc = (found.len() < MOST_DOCS).then(|| docs.at(place)).flatten().map(|doc| self.style.text(&doc));
            found.extend(doc.filter(|doc| !found.contains(doc)));
        }
        found
    }

    /// What a computed value comes from. A literal that stands in the field itself is among its places already.
    fn sources(&self) -> Option<String> {
        let steps = self.description.chain.iter();
        let steps = steps.filter(|step| step.is_source() && step.depth > 0 || step.kind == LinkKind::Condition);
        let worded = |step: &ChainStep| {
            format!("{}{} ({})", link_words(step.kind), self.style.code(&step.text), self.link(step.place))
        };
        let all: Vec<String> = steps.map(worded).collect();
        let more =
            if all.len() > MOST_SOURCES { format!(" and {} more", all.len() - MOST_SOURCES) } else { String::new() };
        let shown = all.get(..all.len().min(MOST_SOURCES)).filter(|shown| !shown.is_empty())?;
        Some(format!("It comes from {}{more}.", shown.join(", ")))
    }

    fn places(&self) -> Option<String> {
        let Description { places, place_count, .. } = self.description;
        let mut links: Vec<String> = places.iter().map(|&place| self.link(place)).collect();
        links.dedup();
        let more = if *place_count > places.len() {
            format!(" and {} more", place_count - places.len())
        } else {
            String::new()
        };
        (!links.is_empty()).then(|| format!("From {}{more}.", links.join(", ")))
    }

    fn link(&self, place: Place) -> String {
        self.style.link(&place_name(self.db, place), place.0, line_number(self.db, place))
    }
}

/// What goes before the text of a step.
pub fn link_words(kind: LinkKind) -> &'static str {
    match kind {
        LinkKind::Default => "the default ",
        LinkKind::Condition => "the condition ",
        LinkKind::Label => "the label ",
        LinkKind::Literal | LinkKind::Reference | LinkKind::Computed | LinkKind::Injected => "",
    }
}

fn is_plain(role: Role) -> bool {
    role.name == NameKind::Regular && role.presence == Presence::Regular && role.is_exported
}

fn role_words(role: Role) -> &'static str {
    match (role.name, role.presence, role.is_exported) {
        (NameKind::Definition, ..) => "a definition, which is not exported",
        (NameKind::HiddenDefinition, ..) => "a hidden definition: private to its package, and not exported",
        (NameKind::Hidden, ..) => "a hidden field: private to its package, and not exported",
        (_, Presence::Optional, _) => "an optional field, exported only if data gives it",
        (_, Presence::Required, _) => "a required field, which data must give",
        (_, Presence::Regular, true) => "a data field, which is exported",
        (_, Presence::Regular, false) => "a data field, exported only where what holds it is used",
    }
}

fn rule_set(explicit_open: &[bool]) -> Option<&'static str> {
    match explicit_open {
        [] => None,
        [true] => Some("Embedding follows the explicitopen rules here: it is plain unification."),
        [false] => Some("Embedding follows the classic rules here: a struct may add fields beside what it embeds."),
        _ => Some("Embedding follows the explicitopen rules in some of its files, and the classic rules in others."),
    }
}

fn arm_line(arm: &ArmState) -> String {
    let status = match arm.is_closed {
        _ if arm.is_rejected => " // ruled out",
        Some(true) => " // closed",
        Some(false) => " // open",
        None => "",
    };
    format!("{}{}{status}", if arm.is_default { "*" } else { "" }, arm.value)
}

fn remainder(count: usize, shown: usize) -> Option<String> {
    (count > shown).then(|| format!("// and {} more", count - shown))
}

#[cfg(test)]
mod tests;
