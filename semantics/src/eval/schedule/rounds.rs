//! Runs only some rounds of a loop.
//!
//! In `{for key, x in source {(key): ...}}` each field comes from the one round that has its label. So a twin of that
//! struct which runs only the rounds of a few labels has those fields just as the whole has them.
//!
//! A *listing*, such as `[for app in apps for object in app.objects {object}]`, only lines up fields that stand
//! elsewhere. Its twin has the elements of a few rounds, though at other indexes.

use super::Scheduler;
use crate::eval::model::{Binding, Conjunct, Env, Label, Source, V, Work, address, is_reference};
use crate::ir::{Clause, Comprehension, DeclKind, Deferred, Element, Expr, ExprKind, Name};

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

/// Whether the expression is a loop's variable, or a path of regular labels from one.
fn is_part_of_member(mut expr: &Expr) -> bool {
    while let ExprKind::Select(select) = &expr.kind
        && select.name.is_regular()
    {
        expr = &select.operand;
    }
    matches!(expr.kind, ExprKind::FrameValue { .. })
}

/// The clauses of a listing.
fn listing(expr: &Expr) -> Option<&[Clause]> {
    let ExprKind::List(list) = &expr.kind else { return None };
    let ([Element::Comprehension(only)], None) = (list.elements.as_slice(), &list.tail) else { return None };
    let (Clause::For(source), rest) = only.clauses.split_first()? else { return None };
    let goes_within =
        |it: &Clause| matches!(it, Clause::If(_)) || matches!(it, Clause::For(it) if is_part_of_member(it));
    let is_member = matches!(sole_declaration(&only.body), Some(DeclKind::Embedding(it)) if is_part_of_member(it));
    (is_reference(source) && is_member && only.fallback.is_none() && rest.iter().all(goes_within))
        .then_some(&only.clauses)
}

impl<'a> Scheduler<'a> {
    /// The one conjunct of a field that is nothing but a listing.
    fn only_listing(&self, field: V<'a>) -> Option<(Conjunct<'a>, &'a [Clause])> {
        let only =
            field.conjuncts.first().filter(|it| field.conjuncts.len() == 1 && matches!(it.source, Source::Expr))?;
        let may_be = matches!(only.expr.kind, ExprKind::List(_) | ExprKind::Deferred(Deferred::Fragment))
            && matches!(field.label, Label::Name(_))
            && field.feeders().all(|feeder| feeder.task.is_done());
        Some((only, listing(may_be.then(|| self.program().written(only))??)?))
    }

    pub fn is_listing(&self, field: V<'a>) -> bool {
        self.only_listing(field).is_some()
    }

    /// The plain struct whose fields a listing goes through.
    pub fn listed_struct(&self, field: V<'a>) -> Option<V<'a>> {
        let (only, [Clause::For(source), ..]) = self.only_listing(field)? else { return None };
        let source = self.evaluate(self.references().named_by(only.part(source))?);
        let is_plain = source.is_struct() && source.error.get().is_none() && source.constraints().next().is_none();
        (is_plain && !source.may_lack_parts()).then_some(source)
    }

    /// Whether the field is made of nothing but loops whose keys are its labels.
    pub fn is_keyed_loop(&self, field: V<'a>) -> bool {
        let is_loop = |expr| matches!(sole_declaration(expr), Some(DeclKind::Comprehension(it)) if is_keyed(it));
        matches!(field.label, Label::Name(_))
            && field.feeders().all(|feeder| feeder.task.is_done())
            && self.locator().operands(field).iter().all(|operand| is_loop(operand.expr))
    }

    /// A vertex that has at least these fields of `field` or, of a listing, what their rounds give.
    pub fn with_only(&self, field: V<'a>, names: &'a [Name]) -> V<'a> {
        if !self.is_keyed_loop(field) && !self.is_listing(field) {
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
        let names_of = |twin: V<'a>| Some(self.state().partial.borrow().get(&address(twin))?.1);
        if let Some(task) = self.running.get().filter(|task| matches!(task.work, Work::List(_))) {
            return names_of(task.vertex)
                .filter(|_| listing(task.conjunct.expr).is_some_and(|own| std::ptr::eq(own, clauses)));
        }
        let names = names_of(vertex)?;
        let is_own = |it: &Comprehension| std::ptr::eq(it.clauses.as_slice(), clauses);
        self.agenda(vertex).comprehensions.iter().any(is_own).then_some(names)
    }
}
