//! Folds conjuncts into a vertex. Nothing here evaluates: what needs that is left as a task.

use cue_library::Kinds;
use smallvec::SmallVec;

use super::Unifier;
use crate::eval::model::spells_data;
use crate::eval::model::{
    Atom, Binding, ClosednessKind, Conjunct, Context, FaultKind, Flag, Label, Limit, Link, OpenerKind, Part, Source, V,
    Work, bodies, deeper, embeds, is_reference, is_surely_struct, is_top, repeated_reference, sole_embedding,
};
use crate::eval::reference::is_typed_reference;
use crate::ir::{Builtin, Call, DeclKind, Element, Expr, ExprKind, StructLit};
use crate::lower::Injected;

/// The atoms that stand in a vertex's conjuncts as literals, which `cue` knows before it evaluates anything.
pub fn written_atoms(vertex: V<'_>) -> SmallVec<[Atom<'_>; 2]> {
    let written = vertex.conjuncts.iter().filter(|conjunct| matches!(conjunct.source, Source::Expr));
    let mut open: SmallVec<[&Expr; 8]> = written.map(|conjunct| conjunct.expr).collect();
    let mut atoms = SmallVec::new();
    while let Some(expr) = open.pop() {
        match &expr.kind {
            ExprKind::Unify(operands) => open.extend(operands.iter()),
            ExprKind::Struct(literal) => open.extend(sole_embedding(literal)),
            kind => atoms.extend(Atom::of_literal(kind)),
        }
    }
    atoms
}

impl<'a> Unifier<'a> {
    pub fn expand(&self, vertex: V<'a>) {
        vertex.set(Flag::Expanded, true);
        let count = vertex.conjuncts.len();
        let is_sole = (self.has_sole_conjunct(vertex)
            || self.references().may_repeat_one_reference(vertex)
            || is_typed_reference(vertex))
            && !vertex.has(Flag::NeverShare)
            && !vertex.feeders().any(|feeder| feeder.task.is_live());
        for conjunct in vertex.conjuncts.iter().take(count) {
            if vertex.depth > self.meter.budget.nesting {
                return self.fail(vertex, conjunct.origin(), FaultKind::Limit(Limit::Nesting));
            }
            self.add_to(vertex, conjunct, is_sole);
        }
    }

    /// Whether all conjuncts but one are `_`.
    pub fn has_sole_conjunct(&self, vertex: V<'a>) -> bool {
        vertex.conjuncts.len() == 1 || vertex.conjuncts.iter().filter(|&it| !is_top(it)).take(2).count() == 1
    }

    /// Gives a vertex one more conjunct, even if it has been evaluated already.
    pub(super) fn push_conjunct(&self, vertex: V<'a>, conjunct: Conjunct<'a>) {
        if vertex.has(Flag::Expanded) && self.scheduler().comes_after_test(vertex, conjunct) {
            return;
        }
        vertex.conjuncts.push(self.arena, conjunct);
        if vertex.has(Flag::Expanded) {
            self.add_late(vertex, conjunct);
        }
        self.references().notify_subscribers(vertex, conjunct);
    }

    pub fn add_late(&self, vertex: V<'a>, conjunct: Conjunct<'a>) {
        vertex.lineage().for_each(|outer| outer.summary.set(None));
        vertex.set(Flag::ValidatorsStarted, false);
        if matches!(vertex.link.get(), Link::Shared(_)) {
            return vertex.reset();
        }
        self.disjunctions().undo_split(vertex);
        self.add(vertex, conjunct);
    }

    pub fn add(&self, vertex: V<'a>, conjunct: Conjunct<'a>) {
        self.add_to(vertex, conjunct, false);
    }

    pub fn add_to(&self, vertex: V<'a>, conjunct: Conjunct<'a>, is_sole: bool) {
        if let Err(limit) = self.spend(1) {
            return self.fail(vertex, conjunct.origin(), limit);
        }
        match conjunct.source {
            Source::Expr => {}
            Source::Vertex(_) => return self.scheduler().schedule(vertex, conjunct, Work::Reference { is_sole }),
            Source::Data(_) => return self.scheduler().schedule(vertex, conjunct, Work::Compute),
        }
        let expr = conjunct.expr;

        if let Some(atom) = Atom::of_literal(&expr.kind) {
            return self.add_atom(vertex, atom, conjunct);
        }
        match &expr.kind {
            ExprKind::Type(Kinds::ANY) => {
                vertex.set(Flag::HasTop, true);
                self.closedness().add_top(vertex, conjunct.context);
                conjunct.context.closedness.into_iter().for_each(|node| node.note_top(vertex));
            }
            ExprKind::Type(kinds) => self.add_kinds(vertex, *kinds, conjunct),
            ExprKind::Struct(literal) => deeper(|| self.add_struct(vertex, conjunct, literal)),
            ExprKind::List(list) => {
                self.add_kinds(vertex, Kinds::LIST, conjunct);
                let is_plain = list.elements.iter().all(|element| matches!(element, Element::Value(_)));
                if !is_plain || self.add_list_literal(vertex, conjunct, list).is_err() {
                    self.scheduler().schedule(vertex, conjunct, Work::List(list));
                }
            }
            ExprKind::Unify(operands) if let Some(only) = repeated_reference(operands) => {
                operands.iter().filter(|it| !is_reference(it)).for_each(|top| self.add(vertex, conjunct.part(top)));
                self.add_to(vertex, conjunct.part(only), is_sole)
            }
            ExprKind::Unify(operands) => deeper(|| {
                let context = conjunct.context;
                let is_opened = context.closedness.is_some_and(|node| node.is_opened);
                let context = if is_opened {
                    self.closedness().under(vertex, context, ClosednessKind::Conjunction, expr)
                } else {
                    context
                };
                let is_sole = is_sole && self.references().may_repeat_one_reference(vertex);
                operands.iter().for_each(|it| self.add_to(vertex, Conjunct::new(it, conjunct.env, context), is_sole));
            }),
            ExprKind::Disjunction(arms) => {
                deeper(|| self.disjunctions().add_disjunction(vertex, conjunct, arms.into(), is_sole))
            }
            ExprKind::Bound(op, operand) => match Atom::of_literal(&operand.kind) {
                Some(atom) => self.add_bound(vertex, *op, atom, conjunct),
                None => self.scheduler().schedule(vertex, conjunct, Work::Compute),
            },
            ExprKind::Aliased(inner) => {
                let env =
                    self.open_frame(conjunct.env, vertex, Binding::Value(vertex, Label::Inline), conjunct.context);
                deeper(|| self.add(vertex, Conjunct::new(inner, env, conjunct.context)));
            }
            ExprKind::Open(inner) => {
                let context = self.closedness().under(vertex, conjunct.context, ClosednessKind::Open, expr);
                deeper(|| self.add(vertex, Conjunct::new(inner, conjunct.env, context)));
            }
            ExprKind::Deferred(deferred) => match self.program().load_deferred(conjunct.env, expr, *deferred) {
                Some(loaded) => self.add_to(vertex, conjunct.part(loaded), is_sole),
                None => self.fail(vertex, conjunct.origin(), FaultKind::Unknown),
            },
            ExprKind::Injected(injection) => match self.program().load_injected(conjunct.env, expr, injection) {
                Injected::Value(value) => self.add(vertex, conjunct.part(value)),
                Injected::Unset => {}
                Injected::Failed => self.fail(vertex, conjunct.origin(), FaultKind::Unknown),
            },
            ExprKind::Call(call) if self.add_closing_call(vertex, conjunct, call) => {}
            ExprKind::Broken => self.fail(vertex, conjunct.origin(), FaultKind::Unknown),
            ExprKind::Bottom => self.fail(vertex, conjunct.origin(), FaultKind::Invalid("`_|_` allows no value here")),
            _ if is_reference(expr) => self.scheduler().schedule(vertex, conjunct, Work::Reference { is_sole }),
            _ => self.scheduler().schedule(vertex, conjunct, Work::Compute),
        }
    }

    /// Adds `close({...})` without evaluating the literal first, where that cannot tell.
    fn add_closing_call(&self, vertex: V<'a>, conjunct: Conjunct<'a>, call: &'a Call) -> bool {
        let (ExprKind::Builtin(Builtin::Close), [argument]) = (&call.callee.kind, call.args.as_slice()) else {
            return false;
        };
        let ExprKind::Struct(literal) = &argument.kind else { return false };
        let is_plain = literal.decls.iter().all(|decl| matches!(decl.kind, DeclKind::Pattern(_)));
        if is_plain {
            let context = self.closedness().under(vertex, conjunct.context, ClosednessKind::Close, conjunct.expr);
            let context = Context { generation: context.generation.saturating_add(1), ..context };
            self.add(vertex, Conjunct::new(argument, conjunct.env, context));
        }
        is_plain
    }

    fn add_struct(&self, vertex: V<'a>, conjunct: Conjunct<'a>, literal: &'a StructLit) {
        let mut context = conjunct.context;
        let is_file = matches!(conjunct.env.binding, Binding::Package)
            && !matches!(vertex.label, Label::Inline)
            && context.closedness.is_some_and(|node| node.kind == ClosednessKind::Group && node.at.key == vertex.key);
        if literal.is_closed {
            context = self.closedness().under(vertex, context, ClosednessKind::Close, conjunct.expr);
        }
        if embeds(literal) && !literal.explicit_open && !is_file {
            context = self.closedness().under(vertex, context, ClosednessKind::Group, conjunct.expr);
        }
        if let Some(node) = context.closedness {
            node.note_struct(vertex);
        }
        let frame = self.open_frame(conjunct.env, vertex, Binding::Struct(conjunct.expr, literal), context);
        if is_surely_struct(literal) {
            self.add_kinds(vertex, Kinds::STRUCT, conjunct);
        }
        if let Some(site) = literal.ellipsis {
            self.closedness().add_opener(vertex, context, OpenerKind::Ellipsis, site);
        } else if literal.is_broken {
            self.closedness().add_opener(vertex, context, OpenerKind::Broken, conjunct.expr.site);
        }
        if literal.is_partial {
            self.add_blinkers(vertex);
        }
        self.add_part(vertex, Part::Literal(frame, self.order().arrival(vertex, context)));
        let inner = Conjunct::new(conjunct.expr, frame, context);
        let assumed = (literal.decls.len() > 1).then(|| self.dormancy().assumed_in(vertex)).flatten();
        let is_ruled_out = |it| assumed.is_some_and(|assumed| !assumed.iter().any(|one| std::ptr::eq(*one, it)));
        self.tally(literal.decls.len() / 16);
        for decl in &literal.decls {
            match &decl.kind {
                DeclKind::Dynamic(field) => {
                    self.scheduler().schedule(vertex, inner.part(&field.label), Work::Dynamic(field))
                }
                DeclKind::Pattern(pattern) => self.add_pattern(vertex, inner.part(&pattern.filter), pattern),
                DeclKind::Comprehension(comprehension) => {
                    if !vertex.has(Flag::MayHaveFields) && bodies(comprehension).any(spells_data) {
                        vertex.set(Flag::MayHaveFields, true);
                    }
                    // A scratch copy is made for each of many conditions, so it must not pay for the others.
                    if vertex.has(Flag::MayHaveFields) && is_ruled_out(&**comprehension) {
                        continue;
                    }
                    self.scheduler().schedule(
                        vertex,
                        inner.part(&comprehension.body),
                        Work::Comprehension(comprehension),
                    );
                }
                DeclKind::Embedding(expr) => {
                    let context = self.embedded(vertex, context, literal, expr);
                    self.add(vertex, Conjunct::new(expr, frame, context));
                }
            }
        }
    }

    /// The context of a value that `literal` embeds, a comprehension's body included.
    pub fn embedded(&self, vertex: V<'a>, context: Context<'a>, literal: &StructLit, value: &'a Expr) -> Context<'a> {
        if literal.explicit_open {
            context
        } else {
            self.closedness().under(vertex, context, ClosednessKind::Embedded, value)
        }
    }
}
