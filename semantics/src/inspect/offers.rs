//! What could be written at a place: the facts behind completion.

use cue_library::Kinds;
use rustc_hash::{FxHashMap, FxHashSet};

use super::brief::{Briefer, written_kinds};
use super::{quick_reader, route_to};
use crate::db::Db;
use crate::eval::{Arena, Atom, Declaration, Label, Reader, Value, atom_text};
use crate::ir::{Expr, ExprKind, Name, Presence, Site};
use crate::load::Instance;

/// Beyond this many, fields are offered by name alone.
const MOST_DETAILED: usize = 300;
/// A longer value is no choice that anyone would pick from a list.
const MOST_CHOICE_CHARS: usize = 400;

#[derive(Clone, Debug)]
pub struct Member {
    pub name: Name,
    pub presence: Presence,
    /// Data must give it, whichever arm is taken: it has a `!`, or is plain and lacks a value.
    pub is_needed: bool,
    /// Its constraint or value in a few words, unless that costs too much.
    pub detail: Option<String>,
    pub filler: Filler,
    /// A label that declares it, in a schema if there is one.
    pub site: Site,
}

/// What is known of the value that a field will be given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Filler {
    Only(String),
    String,
    Struct,
    List,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub text: String,
    pub is_default: bool,
}

#[derive(Clone, Debug)]
pub enum Selector {
    Field(Name),
    /// What the variable of a `for` stands for.
    AnyMember,
}

/// The fields that can still be given in the struct literal at a site, or in a struct that takes the place of another
/// expression there. The label at `retyped` does not count as written.
pub fn allowed_fields(db: &dyn Db, instance: Instance, site: Site, retyped: Option<Site>) -> Vec<Member> {
    route_to(db, instance, site).map_or_else(Vec::new, |(route, _)| allowed_fields_on(db, instance, &route, retyped))
}

pub(crate) fn allowed_fields_on(
    db: &dyn Db,
    instance: Instance,
    route: &[&Expr],
    retyped: Option<Site>,
) -> Vec<Member> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let Some(candidates) = eval.candidates_at(instance, route) else { return Vec::new() };
    let own = match &candidates.probe.expr.kind {
        ExprKind::Struct(literal) => &*literal.fields,
        _ => &[],
    };
    let written: FxHashSet<&Name> =
        own.iter().filter(|field| Some(field.site) != retyped).map(|field| &field.name).collect();
    let own_sites: FxHashSet<Site> = own.iter().map(|field| field.site).collect();
    let mut arms = Vec::new();
    for value in eval.fitting(&candidates) {
        let mut declared = declared(value);
        declared.retain(|declaration| !own_sites.contains(&declaration.site));
        if declared.is_empty() {
            continue;
        }
        let given: FxHashSet<&Name> = declared.iter().filter(|one| is_given(one)).map(|one| one.name).collect();
        declared.retain(|Declaration { name, .. }| {
            !written.contains(name)
                && !given.contains(name)
                && (!name.is_regular() || eval.would_refuse(value, name).is_none())
        });
        arms.push((value, declared));
    }
    let mut members = merged(&eval, instance.key(db), &arms);
    members.retain(|member| member.detail.as_deref() != Some("_|_"));
    members
}

/// The fields that can be selected from what is at a site, after these selectors, by the package `asking`.
pub fn selectable_fields(
    db: &dyn Db,
    instance: Instance,
    site: Site,
    path: &[Selector],
    asking: Instance,
) -> Vec<Member> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let values = selected(db, &eval, instance, site, path).into_iter().flat_map(|base| eval.alternatives(base));
    let parts = values.flat_map(|value| eval.with_branches(value, None));
    merged(&eval, asking.key(db), &parts.map(|part| (part, declared(part))).collect::<Vec<_>>())
}

/// What may be at a site, after these selectors.
fn selected<'a>(
    db: &'a dyn Db,
    eval: &Reader<'a>,
    instance: Instance,
    site: Site,
    path: &'a [Selector],
) -> Vec<Value<'a>> {
    let Some((route, is_label)) = route_to(db, instance, site) else { return Vec::new() };
    let Some(probe) = eval.probe(instance, &route) else { return Vec::new() };
    let start = if is_label || route.len() == 1 { Vec::from_iter(probe.host) } else { eval.meanings(probe) };
    let values = |bases: Vec<_>| bases.into_iter().flat_map(|base| eval.alternatives(base));
    path.iter().fold(start, |bases, selector| match selector {
        Selector::Field(name) => values(bases).flat_map(|value| eval.fields_named(value, name)).collect(),
        Selector::AnyMember => values(bases).filter_map(|value| eval.typical_member(value)).collect(),
    })
}

/// The values that it is worth comparing what is at a site with: those that any of its declarations lists.
pub fn possible_values(db: &dyn Db, instance: Instance, site: Site, path: &[Selector]) -> Vec<Choice> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for field in selected(db, &eval, instance, site, path) {
        let alone = eval.operands(field).into_iter().map(|operand| eval.stand_in(field, [operand]));
        let texts = alone.chain([field]).flat_map(|value| eval.alternatives(value)).filter_map(literal);
        found.extend(texts.filter(|text| seen.insert(text.clone())).map(|text| Choice { text, is_default: false }));
    }
    found
}

/// The concrete values that fit in place of the expression at a site or, if that is a list, at its end.
pub fn choices(db: &dyn Db, instance: Instance, site: Site) -> Vec<Choice> {
    route_to(db, instance, site).map_or_else(Vec::new, |(route, _)| choices_on(db, instance, &route))
}

pub(crate) fn choices_on(db: &dyn Db, instance: Instance, route: &[&Expr]) -> Vec<Choice> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let Some(candidates) = eval.candidates_at(instance, route) else { return Vec::new() };
    let mut found: Vec<Choice> = Vec::new();
    let hosts = match candidates.probe.expr.kind {
        ExprKind::List(_) => eval.element_hosts(&candidates, Label::Inline),
        _ => candidates.hosts.clone(),
    };
    for host in hosts {
        let constraint = eval.evaluate(eval.without_route(host, &candidates));
        let default = constraint.arms().and_then(|_| eval.default_of(constraint));
        for arm in eval.alternatives(constraint) {
            let texts = match literal(arm) {
                None if arm.kinds() == Kinds::BOOL => vec!["true".to_owned(), "false".to_owned()],
                text => Vec::from_iter(text),
            };
            found.extend(
                texts.into_iter().map(|text| Choice { text, is_default: default.is_some_and(|it| it.is(arm)) }),
            );
        }
    }
    found.sort_by_key(|choice| !choice.is_default);
    let mut seen = FxHashSet::default();
    found.retain(|choice| seen.insert(choice.text.clone()));
    found
}

fn literal(value: Value<'_>) -> Option<String> {
    let (atom, _) = value.atom().filter(|_| value.error().is_none() && value.arms().is_none())?;
    Some(atom_text(atom, usize::MAX)).filter(|text| text.len() <= MOST_CHOICE_CHARS)
}

fn declared<'a>(value: Value<'a>) -> Vec<Declaration<'a>> {
    let mut found = Vec::new();
    value.all_declarations(|declaration| found.push(declaration));
    found.sort_by_key(|declaration| !declaration.value.context.is_schema);
    found
}

/// Whether data at this very path already gives the field its final value.
fn is_given(declaration: &Declaration<'_>) -> bool {
    let value = declaration.value;
    !value.context.is_schema && value.context.via.is_none() && Atom::of_literal(&value.expr.kind).is_some()
}

/// One member for each name in any of the arms that the package with this key can spell.
fn merged<'a>(eval: &Reader<'a>, package: u64, arms: &[(Value<'a>, Vec<Declaration<'a>>)]) -> Vec<Member> {
    let mut members: Vec<(Member, usize)> = Vec::new();
    let mut positions: FxHashMap<&Name, usize> = FxHashMap::default();
    for (value, declarations) in arms {
        let mut seen = FxHashSet::default();
        for declaration in declarations.iter().filter(|declaration| seen.insert(declaration.name)) {
            let name = declaration.name;
            if !name.is_regular() && *name != Name::identifier(name.text(), package) {
                continue;
            }
            let field = eval.child(value, name).filter(|_| members.len() < MOST_DETAILED);
            let member = member(eval, declaration, field);
            let position = *positions.entry(name).or_insert(members.len());
            match members.get_mut(position) {
                Some((known, needed_in)) => {
                    *needed_in += usize::from(member.is_needed);
                    known.widen(member);
                }
                None => members.push((member.clone(), usize::from(member.is_needed))),
            }
        }
    }
    members.into_iter().map(|(member, needed_in)| Member { is_needed: needed_in == arms.len(), ..member }).collect()
}

fn member<'a>(eval: &Reader<'a>, declaration: &Declaration<'a>, field: Option<Value<'a>>) -> Member {
    let presence = field.map_or(declaration.presence, |field| field.presence());
    let written = field.and_then(|field| written_kinds(eval, field));
    let value = field.filter(|_| written.is_none()).map(|field| eval.evaluate(field));
    let value = value.filter(|_| eval.exhausted().is_none());
    let kinds = written.or(value.map(|value| value.kinds()));
    let lacks_value = value.is_some_and(|value| {
        value.incomplete().is_none() && !eval.default_of(value).is_some_and(|default| default.is_concrete())
    });
    Member {
        name: declaration.name.clone(),
        presence,
        is_needed: presence == Presence::Required
            || presence == Presence::Regular && declaration.name.is_regular() && lacks_value,
        detail: field.and_then(|field| Briefer { eval, from: None }.brief(field)),
        filler: match (value.and_then(literal), kinds) {
            (Some(text), _) => Filler::Only(text),
            (_, Some(Kinds::STRUCT)) => Filler::Struct,
            (_, Some(Kinds::STRING)) => Filler::String,
            (_, Some(Kinds::LIST)) => Filler::List,
            _ => Filler::Unknown,
        },
        site: declaration.site,
    }
}

impl Member {
    /// Takes in the same field of another arm.
    fn widen(&mut self, other: Member) {
        const MOST_DETAIL_BYTES: usize = 80;
        if self.filler != other.filler {
            self.filler = Filler::Unknown;
        }
        if let (Some(known), Some(more)) = (&mut self.detail, other.detail)
            && !known.split(" | ").any(|arm| arm == more)
            && *known != more
            && !known.ends_with('…')
        {
            known.push_str(" | ");
            known.push_str(if known.len() + more.len() < MOST_DETAIL_BYTES { &more } else { "…" });
        }
    }
}
