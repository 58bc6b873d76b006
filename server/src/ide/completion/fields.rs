//! The fields and values that a schema allows.

use cue_semantics::db::{Database, Db};
use cue_semantics::inspect::{self, Filler, Member};
use cue_semantics::ir::{Name, Presence, Site};
use cue_semantics::load::Instance;
use cue_syntax::{TextSize, literal};

use super::{Item, ItemKind, snippet_text};
use crate::ide::docs::{self, Allowance};
use crate::ide::source::Source;

/// For a label that has its colon.
pub(super) fn labels(source: &Source<'_>, literal: Option<Site>, label: Option<Site>) -> Vec<Item> {
    member_items(source.db, source.instance, &allowed(source, literal, label))
}

/// Whole declarations, to be inserted at `start`, and one that holds all that are needed.
pub(super) fn declarations(source: &Source<'_>, literal: Option<Site>, start: TextSize) -> Vec<Item> {
    let members = allowed(source, literal, None);
    let needed = members.get(..members.partition_point(|member| member.is_needed)).unwrap_or_default();
    let mut found = with_colons(source, &members);
    if needed.len() > 1 {
        found.insert(needed.len(), all_needed(needed, source.indentation(start)));
    }
    found
}

/// For `a: b: 1`.
pub(super) fn inner_fields(source: &Source<'_>, value: Site) -> Vec<Item> {
    with_colons(source, &allowed(source, Some(value), None))
}

pub(super) fn choices(source: &Source<'_>, site: Site) -> Vec<Item> {
    inspect::choices(source.db, source.instance, site).into_iter().map(choice_item).collect()
}

pub fn choice_item(choice: inspect::Choice) -> Item {
    Item { detail: choice.is_default.then(|| "default".to_owned()), ..Item::new(choice.text, ItemKind::Choice) }
}

/// The members by name, with their constraints and docs.
pub fn member_items(db: &Database, instance: Instance, members: &[Member]) -> Vec<Item> {
    let mut allowance = Allowance::default();
    let item = |member: &Member| {
        let is_read = db.file_by_id(member.site.file).is_some_and(|file| allowance.covers(db, file));
        let place = is_read.then(|| inspect::place(db, instance, member.site)).flatten();
        let presence = match member.presence {
            _ if member.is_needed => Some("(required)"),
            Presence::Optional => Some("(optional)"),
            _ => None,
        };
        let detail: Vec<&str> = member.detail.as_deref().into_iter().chain(presence).collect();
        let kind = if member.name.is_definition() { ItemKind::Definition } else { ItemKind::Field };
        Item {
            detail: (!detail.is_empty()).then(|| detail.join(" ")),
            doc: place.and_then(|place| docs::at(db, place)),
            ..Item::new(label(&member.name), kind)
        }
    };
    members.iter().map(item).collect()
}

/// The needed first; helper fields last.
fn allowed(source: &Source<'_>, literal: Option<Site>, retyped: Option<Site>) -> Vec<Member> {
    let Some(site) = literal else { return Vec::new() };
    let mut members = inspect::allowed_fields(source.db, source.instance, site, retyped);
    members.sort_by_key(|member| (!member.is_needed, !member.name.is_regular()));
    members
}

fn with_colons(source: &Source<'_>, members: &[Member]) -> Vec<Item> {
    let declare = |(item, member): (Item, &Member)| match &member.filler {
        Filler::Only(value) => Item { text: format!("{}: {value}", item.label), ..item },
        _ => Item { text: format!("{}: ", item.label), ..item },
    };
    member_items(source.db, source.instance, members).into_iter().zip(members).map(declare).collect()
}

fn all_needed(members: &[Member], indent: &str) -> Item {
    let (mut names, mut plain, mut snippet) = (Vec::new(), Vec::new(), Vec::new());
    for (member, stop) in members.iter().zip(1..) {
        let name = label(&member.name);
        let (value, to_fill) = match &member.filler {
            Filler::Only(value) => (value.as_str(), snippet_text(value)),
            Filler::String => ("_", format!("\"${stop}\"")),
            Filler::Struct => ("{}", format!("{{${stop}}}")),
            Filler::List => ("[]", format!("[${stop}]")),
            Filler::Unknown => ("_", format!("${{{stop}:_}}")),
        };
        plain.push(format!("{name}: {value}"));
        snippet.push(format!("{}: {to_fill}", snippet_text(&name)));
        names.push(name);
    }
    Item {
        detail: Some(names.join(", ")),
        text: plain.join(&format!("\n{indent}")),
        // A client indents the lines of a snippet itself.
        snippet: Some(snippet.join("\n")),
        ..Item::new("required fields", ItemKind::Template)
    }
}

fn label(name: &Name) -> String {
    if name.is_regular() { literal::quote_label(name.text()) } else { name.text().to_owned() }
}
