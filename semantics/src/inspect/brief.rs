//! A field in a few words, for lists of many fields: it evaluates no more than it shows.

use cue_library::Kinds;

use crate::check::reference_text;
use crate::eval::{Conjunct, Reader, Value};
use crate::ir::{Deferred, ExprKind, Presence};

/// Nothing once the budget is spent.
pub(super) fn brief<'a>(eval: &Reader<'a>, field: Value<'a>) -> Option<String> {
    let is_reference =
        |operand: &&Conjunct<'a>| matches!(operand.expr.kind, ExprKind::Field { .. } | ExprKind::Select(_));
    let operands = eval.operands(field);
    // The name of a struct's schema says more than `{…}`.
    let schema = operands.iter().find(is_reference).and_then(|operand| reference_text(operand.expr));
    if written_kinds(eval, field) == Some(Kinds::STRUCT) {
        return schema.or_else(|| Some("{…}".into()));
    }
    let value = eval.evaluate(field);
    let text = schema.clone().filter(|_| value.is_struct()).unwrap_or_else(|| eval.render(field, 0));
    if eval.exhausted().is_some() { schema } else { Some(text) }
}

/// A struct or a list, if the field's text alone tells so.
pub(super) fn written_kinds<'a>(eval: &Reader<'a>, field: Value<'a>) -> Option<Kinds> {
    eval.operands(field).iter().find_map(|operand| match &operand.expr.kind {
        ExprKind::Deferred(Deferred::Node(_)) => Some(Kinds::STRUCT),
        ExprKind::Struct(literal) => {
            let is_data = |field: &crate::ir::Field| field.name.is_regular() && field.presence != Presence::Optional;
            literal.fields.iter().any(is_data).then_some(Kinds::STRUCT)
        }
        ExprKind::List(_) => Some(Kinds::LIST),
        _ => None,
    })
}
