//! Runs only some rounds of a loop.
//!
//! In `{for key, x in source {(key): ...}}` each field comes from the one round that has its label. So a twin of that
//! struct which runs only the rounds of a few labels has those fields just as the whole has them.

use super::Scheduler;
use crate::eval::model::{Binding, Env, Label, V, address};
use crate::ir::{Clause, Comprehension, DeclKind, Expr, ExprKind, Name};

fn sole_declaration(expr: &Expr) -> Option<&DeclKind> {
    let ExprKind::Struct(literal) = &expr.kind else { return None };
    let [only] = &*literal.decls else { return None };
    (literal.fields.is_empty() && !literal.is_broken && !literal.is_partial).then_some(&only.kind)
}

fn is_keyed(comprehension: &Comprehension) -> bool {
    let (Some((Clause::For(_), rest)), Some(DeclKind::Dynamic(field))) =
        (comprehension.clauses.split_first(), sole_declaration(&comprehension.body))
    else {
        return false;
    };
    let lets = rest.iter().filter(|clause| matches!(clause, Clause::Let(_))).count();
    let is_key = |label: &Expr| label.kind == ExprKind::FrameKey { up: 1 + lets as u32 };
    let is_label_the_key = match &field.label.kind {
        ExprKind::Interpolation { bytes: false, parts } => {
            let mut parts = parts.iter().filter(|it| !matches!(&it.kind, ExprKind::String(text) if text.is_empty()));
            parts.next().is_some_and(is_key) && parts.next().is_none()
        }
        _ => is_key(&field.label),
    };
    is_label_the_key
        && comprehension.fallback.is_none()
        && rest.iter().all(|clause| matches!(clause, Clause::Let(_) | Clause::If(_)))
}

impl<'a> Scheduler<'a> {
    /// Whether the field is made of nothing but loops whose keys are its labels.
    pub fn is_keyed_loop(&self, field: V<'a>) -> bool {
        let is_loop = |expr| matches!(sole_declaration(expr), Some(DeclKind::Comprehension(it)) if is_keyed(it));
        matches!(field.label, Label::Name(_))
            && field.feeders().all(|feeder| feeder.task.is_done())
            && self.locator().operands(field).iter().all(|operand| is_loop(operand.expr))
    }

    /// A vertex that has at least these fields of `field`.
    pub fn with_only(&self, field: V<'a>, names: &'a [Name]) -> V<'a> {
        if !self.is_keyed_loop(field) {
            return field;
        }
        let twin = self.fork(field);
        self.state().partial.borrow_mut().insert(address(twin), (field, names));
        twin
    }

    /// The structs from whose fields of the same name a loop has made this field.
    pub fn sources_of(&self, field: V<'a>) -> Vec<V<'a>> {
        let frames = field.conjuncts.iter().flat_map(|it| std::iter::successors(Some(it.env), |frame| frame.parent));
        let source = |frame: Env<'a>| match frame.binding {
            Binding::Value(member, label) if label.key() == field.label.key() => member.parent,
            _ => None,
        };
        frames.filter_map(source).collect()
    }

    /// What `self` means within a vertex.
    pub fn whole_of(&self, vertex: V<'a>) -> V<'a> {
        self.state().partial.borrow().get(&address(vertex)).map_or(vertex, |partial| partial.0)
    }

    /// The labels of the only rounds that the loops of this vertex need to run.
    pub(super) fn wanted_rounds(&self, vertex: V<'a>, clauses: &'a [Clause]) -> Option<&'a [Name]> {
        let names = self.state().partial.borrow().get(&address(vertex))?.1;
        let is_own = |it: &Comprehension| std::ptr::eq(it.clauses.as_slice(), clauses);
        self.agenda(vertex).comprehensions.iter().any(is_own).then_some(names)
    }
}
