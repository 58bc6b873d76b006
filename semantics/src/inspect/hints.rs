//! What the text of a field does not show: the facts behind inlay hints.

use cue_syntax::TextRange;

use super::explain::{arbitrary_name, own_value};
use crate::db::Budget;
use crate::db::{Db, File};
use crate::eval::{Access, Arena, Atom, Reader, Value, atom_text, each_route, label_text};
use crate::ir::{Expr, ExprKind, Field};
use crate::load::Instance;
use crate::lower;

/// For all the hints of one screen.
const STEPS: u64 = 2_000_000;
const MOST_VALUE_CHARS: usize = 40;
/// A wider struct is not searched for defaults.
const MOST_FIELDS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hint {
    /// What an expression comes to.
    Computed(String),
    /// The default that it comes to.
    Default(String),
    /// The fields of a struct that no data gives, with the defaults that they take.
    Defaults(Vec<(String, String)>),
    /// Whether a definition is closed.
    Closed(bool),
}

/// For the fields whose labels lie in a range, by the range of the label.
pub fn hints(db: &dyn Db, instance: Instance, file: File, shown: TextRange) -> Vec<(TextRange, Hint)> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, Budget { steps: STEPS, ..Budget::default() });
    let map = lower::source_map(db, instance, file);
    let mut found = Vec::new();
    each_route(lower::file_ir(db, instance, file), &mut |route| {
        let Some(Expr { kind: ExprKind::Struct(literal), .. }) = route.last() else { return };
        for field in &literal.fields {
            let label = map.range(field.site).filter(|&label| shown.intersect(label).is_some());
            let Some(label) = label.filter(|_| Atom::of_literal(&field.value.kind).is_none()) else { continue };
            let probe = eval.probe(instance, &[route, &[&field.value]].concat());
            // What holds in one round of a loop would mislead.
            let host = probe.filter(|probe| !probe.is_first_round).and_then(|probe| probe.host);
            let hint = host.and_then(|host| hint(&eval, &arena, field, host));
            found.extend(hint.filter(|_| eval.exhausted().is_none()).map(|hint| (label, hint)));
            eval.refill();
        }
    });
    found
}

fn hint<'a>(eval: &Reader<'a>, arena: &'a Arena, field: &Field, host: Value<'a>) -> Option<Hint> {
    let value = own_value(eval, host);
    if value.error().is_some() {
        return None;
    }
    match (value.is_struct(), &field.value.kind) {
        (true, _) if field.name.is_definition() => {
            Some(Hint::Closed(eval.would_refuse(value, arbitrary_name(arena)).is_some()))
        }
        (true, _) => Some(defaults(eval, value)).filter(|found| !found.is_empty()).map(Hint::Defaults),
        (false, ExprKind::Disjunction(_)) if host.conjuncts.len() == 1 => None,
        _ => default_text(eval, value).map(Hint::Default).or_else(|| text(value).map(Hint::Computed)),
    }
}

fn defaults<'a>(eval: &Reader<'a>, value: Value<'a>) -> Vec<(String, String)> {
    let is_unwritten = |field: &Value<'a>| {
        field.is_regular() && field.label.is_data() && field.conjuncts.iter().all(|one| one.context.is_schema)
    };
    if value.in_definition || eval.fields(value).nth(MOST_FIELDS).is_some() {
        return Vec::new();
    }
    let fields = eval.fields_as_declared(value).into_iter().filter(is_unwritten);
    fields.filter_map(|field| Some((label_text(field), default_text(eval, eval.evaluate(field))?))).collect()
}

fn default_text<'a>(eval: &Reader<'a>, value: Value<'a>) -> Option<String> {
    text(value.arms().and_then(|_| eval.default_of(value))?)
}

fn text(value: Value<'_>) -> Option<String> {
    Some(atom_text(value.atom().filter(|_| value.arms().is_none())?.0, MOST_VALUE_CHARS))
}
