//! Filling in the fields that a struct must still be given.

use cue_semantics::inspect::{self, Filler, Member};
use cue_semantics::layout;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, literal};

use super::refactoring::{Kind, Promise, Refactoring, around};
use crate::ide::source::Source;

pub(super) fn fill_in(source: &Source<'_>, selection: TextRange) -> Option<Refactoring> {
    let literal = around(source, selection).find_map(ast::StructLit::cast)?;
    let mut members = inspect::allowed_fields(source.db, source.instance, source.site(literal.range())?, None);
    members.retain(|member| member.is_needed && member.name.is_regular());
    let label = |member: &Member| literal::quote_label(member.name.text());
    let attempt = |value: &dyn Fn(&Member) -> &str| {
        let fields = Vec::from_iter(members.iter().map(|member| format!("{}: {}", label(member), value(member))));
        let changes = layout::append(source.text(), literal.syntax(), &fields)?;
        Some(changes.into_iter().map(|(range, text)| source.edit(range, text)).collect())
    };
    let title = match members.as_slice() {
        [] => return None,
        [only] => format!("Fill in the required field `{}`", label(only)),
        all => format!("Fill in {} required fields", all.len()),
    };
    let attempts = [attempt(&placeholder), attempt(&|_| "_")].into_iter().flatten().collect();
    Some(Refactoring { title, kind: Kind::Rewrite, promise: Promise::NoConflict, attempts })
}

/// Never a value that we made up, which could be exported by mistake.
fn placeholder(member: &Member) -> &str {
    match (&member.filler, member.detail.as_deref()) {
        (Filler::Only(value), _) => value,
        (Filler::Struct, _) => "{}",
        (Filler::List, _) => "[]",
        (_, Some(kind @ ("string" | "int" | "number" | "float" | "bool" | "bytes"))) => kind,
        _ => "_",
    }
}
