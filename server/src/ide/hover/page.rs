//! The words of a hover. Status, value and docs come first, since an editor shows only a dozen lines unscrolled.

use cue_semantics::db::Database;
use cue_semantics::inspect::{ArmState, Cause, ChainStep, Closedness, DefaultState, Description, LinkKind, Place};
use cue_semantics::inspect::{Role, Shape, Structure};
use cue_semantics::ir::{NameKind, Presence};

use super::Text;
use super::places::{Links, short_path};
use crate::ide::docs;
use crate::ide::markup::Style;
use crate::ide::why::link_words;

const MOST_DOCS: usize = 2;
const MOST_SOURCES: usize = 4;

pub fn text(db: &Database, description: &Description, style: Style<'_>) -> Text {
    let Description { places, chain, shape, home, .. } = description;
    let closedness = match shape {
        Shape::Struct(Structure { closedness, .. }) | Shape::List { closedness, .. } => closedness.place,
        _ => None,
    };
    let named = places.iter().copied().chain(chain.iter().map(|step| step.place)).chain(closedness);
    let page = Page { db, style, description, links: Links::new(db, style, *home, named) };
    let (value, notes) = (page.value(), Some(page.notes().join(" ")).filter(|notes| !notes.is_empty()));
    // A list of fields would push the docs out of sight.
    let (value, fields) = if matches!(shape, Shape::Struct(_)) { (None, value) } else { (value, None) };
    let head = [page.headline()].into_iter().chain(value).chain(page.docs()).chain(notes).chain(page.sources());
    let tail = page.rule_set().into_iter().chain(page.places());
    Text { head: head.chain(fields).collect(), tail: tail.collect() }
}

struct Page<'a> {
    db: &'a Database,
    style: Style<'a>,
    description: &'a Description,
    links: Links<'a>,
}

impl Page<'_> {
    fn headline(&self) -> String {
        let Description { path, is_package, shape, role, .. } = self.description;
        let name = match path.as_str() {
            "" if *is_package => "The package".to_owned(),
            "" => "This value".to_owned(),
            path => self.style.code(&short_path(path)),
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
            Shape::List { len, closedness } => {
                let plural = if *len == 1 { "" } else { "s" };
                format!("{name}, a list of {len} element{plural}, is {}.", self.closedness(closedness))
            }
            Shape::OnlyFit(_) | Shape::Unknown | Shape::Other => {
                role.and_then(role_words).map_or(name.clone(), |words| format!("{name} is {words}."))
            }
        }
    }

    fn status(&self, is_closed: bool) -> String {
        self.style.strong(if is_closed { "closed" } else { "open" })
    }

    fn closedness(&self, closedness: &Closedness) -> String {
        let is_list = matches!(self.description.shape, Shape::List { .. });
        let reason = match &closedness.cause {
            Cause::IsDefinition if is_list => "because it is a definition: where it is used, more are refused".into(),
            Cause::Ellipsis if is_list => "because of `...`, which allows more".into(),
            Cause::NothingCloses if is_list => {
                "because of openlists: no definition, `close` or `#` applies to it".into()
            }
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
            _ => notes.extend(role.and_then(role_words).map(|words| format!("It is {words}."))),
        }
        notes.extend(self.description.reason.as_ref().map(|reason| self.style.sentence(reason)));
        notes.extend(is_first_round.then(|| "Shown as in the first round of its loop.".to_owned()));
        notes
    }

    fn rule_set(&self) -> Option<String> {
        let Shape::Struct(structure) = &self.description.shape else { return None };
        let words = match structure.explicit_open.as_slice() {
            [] => return None,
            [true] => "the explicitopen rules here: it is plain unification",
            [false] => "the classic rules here: a struct may add fields beside what it embeds",
            _ => "the explicitopen rules in some of its files, and the classic rules in others",
        };
        Some(format!("Embedding follows {words}."))
    }

    fn docs(&self) -> Vec<String> {
        let mut found = Vec::new();
        for doc in self.description.places.iter().filter_map(|&place| docs::at(self.db, place)) {
            found.extend(Some(self.style.text(&doc)).filter(|doc| found.len() < MOST_DOCS && !found.contains(doc)));
        }
        found
    }

    /// What a computed value comes from. A literal that stands in the field itself is among its places already.
    fn sources(&self) -> Option<String> {
        let chain = &self.description.chain;
        let origins = cue_semantics::inspect::origins(chain).filter(|step| step.depth > 0);
        let steps = origins.chain(chain.iter().filter(|step| step.kind == LinkKind::Condition));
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
        self.links.to(place)
    }
}

/// Nothing for a plain field of data.
fn role_words(role: Role) -> Option<&'static str> {
    Some(match (role.name, role.presence) {
        (NameKind::Definition, _) => "a definition, which is not exported",
        (NameKind::HiddenDefinition, _) => "a hidden definition: private to its package, and not exported",
        (NameKind::Hidden, _) => "a hidden field: private to its package, and not exported",
        (_, Presence::Optional) => "an optional field, exported only if data gives it",
        (_, Presence::Required) => "a required field, which data must give",
        (_, Presence::Regular) => return None,
    })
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
