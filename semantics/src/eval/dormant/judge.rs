//! What is wrong however a condition came true. A clash with data or with another branch never is.

use cue_library::Kinds;

use super::{Dormancy, Suspicion, Trigger};
use crate::eval::locate::sought_name;
use crate::eval::model::{
    Atom, ClosednessNode, Env, Label, V, bodies, is_reference, is_surely_struct, is_top, spelt_labels,
};
use crate::ir::{BinaryOp, Builtin, Call, Chain, Comparison, DeclKind, Expr, ExprKind, Name, StructLit};

const MOST_OPERANDS: usize = 32;

/// Whether unifying a body may declare this label.
fn may_spell(body: &Expr, name: &Name) -> bool {
    let ExprKind::Struct(literal) = &body.kind else { return !matches!(body.kind, ExprKind::Bottom) };
    let has_it = |decl: &crate::ir::Decl| match &decl.kind {
        DeclKind::Comprehension(inner) => bodies(inner).any(|body| may_spell(body, name)),
        DeclKind::Embedding(embedded) => may_spell(embedded, name),
        DeclKind::Dynamic(_) | DeclKind::Pattern(_) => true,
    };
    literal.fields_named(name).next().is_some() || literal.ellipsis.is_some() || literal.decls.iter().any(has_it)
}

fn is_embedded_somewhere(literal: &StructLit, is_lost: impl Fn(&Expr) -> bool) -> bool {
    literal.decls.iter().any(|decl| matches!(&decl.kind, DeclKind::Embedding(embedded) if is_lost(embedded)))
}

/// Whether no values of these kinds go together under an operator.
fn is_hopeless(op: BinaryOp, left: Kinds, right: Kinds) -> bool {
    let both = |kinds: Kinds| left.intersects(kinds) && right.intersects(kinds);
    let (is_numeric, is_text) = (both(Kinds::NUMBER), both(Kinds::STRING) || both(Kinds::BYTES));
    let repeats =
        |text: Kinds, count: Kinds| text.intersects(Kinds::STRING | Kinds::BYTES) && count.intersects(Kinds::INT);
    !match op {
        BinaryOp::Compare(Comparison::Equal | Comparison::NotEqual) | BinaryOp::CompareAlike(_) => true,
        BinaryOp::Compare(Comparison::Matches | Comparison::NotMatches) => both(Kinds::STRING | Kinds::BYTES),
        BinaryOp::Add | BinaryOp::Compare(_) => is_numeric || is_text,
        BinaryOp::Multiply => is_numeric || repeats(left, right) || repeats(right, left),
        BinaryOp::Subtract | BinaryOp::Divide => is_numeric,
        BinaryOp::And | BinaryOp::AndThen | BinaryOp::Or | BinaryOp::OrElse => left.intersects(Kinds::BOOL),
    }
}

/// Whether the struct, or one around it, is unified with what we cannot see, such as an absent dependency.
fn has_unknown_part(vertex: V<'_>) -> bool {
    vertex.lineage().any(|outer| outer.incomplete().is_some_and(|fault| fault.class() == crate::eval::Class::Unknown))
}

impl<'a> Dormancy<'a> {
    /// Whether some branch, computed label or lost embedding may yet declare the field: below `closer`, if given.
    pub(super) fn may_be_declared(&self, owner: V<'a>, name: &Name, closer: Option<&'a ClosednessNode<'a>>) -> bool {
        let counts = |frame: &Env<'a>| closer.is_none_or(|closer| closer.is_served_by(frame.context.closedness));
        let in_literal = |frame: Env<'a>| {
            let Some((_, literal)) = frame.literal() else { return false };
            let has_it = |decl: &crate::ir::Decl| match &decl.kind {
                DeclKind::Comprehension(inner) => bodies(inner).any(|body| may_spell(body, name)),
                DeclKind::Dynamic(_) => owner.incomplete().is_some(),
                DeclKind::Embedding(_) | DeclKind::Pattern(_) => false,
            };
            let is_lost = |_: &Expr| {
                owner.incomplete().is_some_and(|fault| !is_reference(fault.origin.expr) || fault.vertex.is(owner))
            };
            literal.is_broken
                || literal.decls.iter().any(has_it)
                || closer.is_none() && is_embedded_somewhere(literal, is_lost)
        };
        let is_present =
            |shape: &Expr| owner.literals().any(|frame| frame.literal().is_some_and(|it| it.0.site == shape.site));
        let from_outside = |shape: &'a Expr| {
            let mut is_spelt = closer.is_none() && is_reference(shape);
            spelt_labels(shape, &mut |label| is_spelt |= label == name);
            is_spelt && !is_present(shape)
        };
        let is_undecided = owner.choices().any(|choice| choice.chosen.get().is_none());
        is_undecided
            || owner.literals().filter(counts).any(in_literal)
            || self.order().announced(owner).into_iter().any(from_outside)
    }

    /// The node that refuses a field of `owner`, whichever branches of the schema are taken.
    pub(super) fn sure_refuser(&self, owner: V<'a>, name: &'a Name) -> Option<&'a ClosednessNode<'a>> {
        let is_unknown = has_unknown_part(owner);
        let refusers =
            self.closedness().all_refusers(owner, name).into_iter().filter(|_| name.is_regular() && !is_unknown);
        refusers.into_iter().find(|closer| !self.may_be_declared(owner, name, Some(closer)))
    }

    /// The operands of a field that are no data by themselves, unified; without the text `except`.
    fn constraint_of(&self, field: V<'a>, except: Option<&Expr>) -> Option<V<'a>> {
        let alone =
            |operands: &[_]| self.scheduler().evaluate(self.locator().stand_in(field, operands.iter().copied()));
        let mut operands = self.locator().operands(field);
        operands.truncate(MOST_OPERANDS);
        operands.retain(|&operand| {
            let is_other = except.is_none_or(|own| own.site != operand.expr.site) && !is_top(operand);
            is_other && {
                let value = alone(&[operand]);
                let is_data = value.atom.get().is_some() && value.arms().is_none()
                    || value.body.get().is_some() && !operand.context.is_schema && !is_reference(operand.expr);
                !is_data && self.calculator().require_sound(value).is_ok()
            }
        });
        Some(alone(&operands)).filter(|value| !operands.is_empty() && self.calculator().require_sound(value).is_ok())
    }

    /// The kinds that an expression has whatever the data.
    fn sure_kinds(&self, expr: &'a Expr, env: Env<'a>) -> Option<Kinds> {
        Some(match &expr.kind {
            ExprKind::Interpolation { bytes, .. } => {
                if *bytes {
                    Kinds::BYTES
                } else {
                    Kinds::STRING
                }
            }
            ExprKind::Struct(literal) if is_surely_struct(literal) => Kinds::STRUCT,
            ExprKind::List(_) => Kinds::LIST,
            ExprKind::Call(call) => match call.callee.kind {
                ExprKind::Builtin(Builtin::Library(it)) if it.member.params.len() == call.args.len() => {
                    it.member.result
                }
                ExprKind::Builtin(Builtin::Len) => Kinds::INT,
                _ => return None,
            },
            ExprKind::Field { .. } | ExprKind::Select(_) => {
                let fields = self.named(expr, env).filter(|fields| fields.are_all)?.values.into_iter();
                let kinds = fields.map(|field| Some(self.functions().kinds_of(self.constraint_of(field, None)?)));
                kinds.reduce(|left, right| Some(left? | right?))??
            }
            kind => Atom::of_literal(kind)?.kinds(),
        })
    }

    /// `hosts` are the fields that `expr` is a value of, one for each arm around it.
    pub(super) fn judge_value(
        &self,
        expr: &'a Expr,
        env: Env<'a>,
        hosts: &[V<'a>],
        trigger: Trigger<'a>,
    ) -> Option<Suspicion<'a>> {
        let (atom, field) =
            (Atom::of_literal(&expr.kind), *hosts.first().filter(|it| self.locator().operands(it).len() > 1)?);
        let kinds = self.sure_kinds(expr, env)?;
        let refusal = |host: &V<'a>| {
            let constraint = self.constraint_of(host, Some(expr))?;
            let fits_kind = self.functions().kinds_of(constraint).intersects(kinds);
            // A sentence where no string belongs is an error message, put there to fail.
            let is_message = matches!(atom, Some(Atom::String(text)) if text.split(' ').count() > 2)
                || matches!(&expr.kind, ExprKind::Interpolation { parts, .. } if parts.iter().any(|it| matches!(&it.kind, ExprKind::String(text) if text.split(' ').count() > 2)));
            let fits = fits_kind && atom.is_none_or(|atom| self.unifier().accepts(constraint, atom));
            (!fits && !is_message).then_some(constraint)
        };
        let constraint = *hosts.iter().map(refusal).collect::<Option<Vec<_>>>()?.first()?;
        Some(Suspicion::Value { expr, kinds, field, constraint, trigger })
    }

    pub(super) fn judge_call(
        &self,
        expr: &'a Expr,
        call: &'a Call,
        env: Env<'a>,
        trigger: Trigger<'a>,
    ) -> Option<Suspicion<'a>> {
        let ExprKind::Builtin(Builtin::Library(member)) = call.callee.kind else { return None };
        let (all, count) = (member.member.params, call.args.len());
        let params = all
            .get(usize::from(member.member.is_validator() && count + 1 == all.len())..)
            .filter(|_| call.labels.is_empty())?;
        if count > params.len() || params.iter().skip(count).any(|param| param.default.is_none()) {
            return Some(Suspicion::Call { expr, member, index: None, trigger });
        }
        let misfits = |(arg, param): &(&'a Expr, &cue_library::stdlib::Param)| {
            param.kinds != Kinds::ANY && self.sure_kinds(arg, env).is_some_and(|kinds| !kinds.intersects(param.kinds))
        };
        let (place, (expr, _)) = call.args.iter().zip(params).enumerate().find(|it| misfits(&it.1))?;
        Some(Suspicion::Call { expr, member, index: Some(place + all.len() - params.len()), trigger })
    }

    pub(super) fn judge_operator(
        &self,
        expr: &'a Expr,
        chain: &'a Chain,
        env: Env<'a>,
        trigger: Trigger<'a>,
    ) -> Option<Suspicion<'a>> {
        let (op, right) = chain.rest.first()?;
        let is_checked = is_hopeless(*op, Kinds::NULL, Kinds::NULL);
        let kinds = [self.sure_kinds(&chain.first, env).filter(|_| is_checked)?, self.sure_kinds(right, env)?];
        is_hopeless(*op, kinds[0], kinds[1]).then_some(Suspicion::Operator { expr, op: *op, kinds, trigger })
    }

    /// A comparison with a value of another kind asks for the kind, and is fair.
    pub(super) fn judge_comparison(&self, chain: &'a Chain, env: Env<'a>) -> Option<Suspicion<'a>> {
        let [(BinaryOp::Compare(op) | BinaryOp::CompareAlike(op), right)] = chain.rest.as_slice() else { return None };
        let (subject, literal) = if is_reference(right) { (right, &chain.first) } else { (&chain.first, right) };
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        let atom = Atom::of_literal(&literal.kind).filter(|it| {
            is_equality && is_reference(subject) && matches!(it, Atom::String(text) if !text.is_empty())
        })?;
        let refusal = |field: V<'a>| {
            let constraint = self.constraint_of(field, None).filter(|it| it.arms().is_some())?;
            let has_kind = self.functions().kinds_of(constraint).intersects(atom.kinds());
            (has_kind && !self.unifier().accepts(constraint, atom)).then_some(constraint)
        };
        let fields = self.named(subject, env).filter(|fields| fields.are_all)?.values;
        let constraint = *fields.into_iter().map(refusal).collect::<Option<Vec<_>>>()?.first()?;
        Some(Suspicion::Comparison { subject, literal, constraint })
    }

    pub(super) fn judge_selector(&self, expr: &'a Expr, operand: &'a Expr, env: Env<'a>) -> Option<Suspicion<'a>> {
        let name = self.arena.name(sought_name(expr)?);
        let mut shapes = self.shapes(operand, env)?;
        shapes.values.retain(|value| value.is_struct());
        let may_have_it = |owner: &V<'a>| {
            self.locator().any_field(owner, name).is_some()
                || !self.unifier().imagined_child(owner, name).conjuncts.is_empty()
                || owner.openers().next().is_some()
                || self.may_be_declared(owner, name, None)
        };
        if shapes.values.is_empty() || shapes.values.iter().any(may_have_it) {
            return None;
        }
        let is_sealed = |owner: &V<'a>| {
            let is_package = matches!(operand.kind, ExprKind::Import { .. }) && matches!(owner.label, Label::Package);
            // What embeds the definition that both stand in may add to it.
            let own_definition =
                || owner.lineage().find(|it| it.label.is_definition()).is_some_and(|it| self.stands_in(env, it));
            is_package
                || name.is_regular()
                    && !has_unknown_part(owner)
                    && owner.is_marked_closed()
                    && (owner.has_closers() || !own_definition())
        };
        let is_sealed = shapes.are_all && shapes.values.iter().all(is_sealed);
        Some(Suspicion::Selector { expr, owners: self.arena.slice(&shapes.values), is_sealed })
    }

    /// Whether a frame stands in this definition, or in a scratch copy of it.
    fn stands_in(&self, env: Env<'a>, definition: V<'a>) -> bool {
        env.vertex.lineage().any(|outer| outer.depth == definition.depth && outer.label.key() == definition.label.key())
    }
}
