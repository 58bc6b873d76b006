//! Whether a value matches a schema, found by unifying the two apart from both: `matchN` and `matchIf`.

use cue_library::Kinds;

use super::Validator;
use crate::eval::model::{
    Class, Conjunct, Constraint, Context, Env, Eval, Fault, FaultKind, Flag, Label, Operand, Rejected, Source, Stop, V,
    address, is_reference,
};
use crate::ir::{Expr, Presence};

/// Whether the fault is this validator's own endless recursion, which is no mere mismatch.
pub(super) fn is_cycle_of(fault: &Fault<'_>, validator: &Expr) -> bool {
    matches!(fault.kind, FaultKind::StructuralCycle) && std::ptr::eq(fault.origin.expr, validator)
}

impl<'a> Validator<'a> {
    /// A vertex of its own for unifying values that exist already.
    pub fn trial(&self, at: Conjunct<'a>, sources: &[Source<'a>]) -> V<'a> {
        let trial = self.references().blank_trial(at.env);
        trial.set(Flag::NeverShare, true);
        for source in sources {
            let context = Context { via: at.context.via, ..Context::default() };
            let context = if matches!(source, Source::Data(_)) { context } else { context.as_schema() };
            trial.conjuncts.push(self.arena, Conjunct { source: *source, context, ..at });
        }
        trial
    }

    /// Why a value and a schema do not make a final value, if they do not.
    pub(super) fn mismatch(
        &self,
        at: Conjunct<'a>,
        value: Conjunct<'a>,
        schema: V<'a>,
    ) -> Eval<'a, Option<(V<'a>, &'a Fault<'a>)>> {
        let trial = self.trial(at, &[Source::Vertex(schema)]);
        trial.conjuncts.push(self.arena, Conjunct { context: Context::default(), ..value });
        let summary = self.validate(trial);
        if let Some(cycle) = summary.error.filter(|fault| is_cycle_of(fault, at.expr)) {
            return Err(Stop::Fault(cycle));
        }
        let unfilled =
            || self.surely_unfilled(trial).map(|field| self.fault(field, at.origin(), FaultKind::Unfilled(field)));
        let broken = || summary.unfilled.and_then(|_| self.failed_requirement(trial, false));
        match (summary.error.or_else(broken), summary.blocker, summary.incomplete) {
            (None, Some(task), _) if !task.forced.get() => Err(Stop::Blocked(task)),
            (None, _, Some(fault)) if fault.class() == Class::Unknown => Err(Stop::Fault(fault)),
            (error, _, incomplete) => {
                Ok(error.or(incomplete).or_else(unfilled).map(|fault| (self.scheduler().evaluate(trial), fault)))
            }
        }
    }

    /// Runs a match unless the value fails by itself.
    pub(super) fn matching(
        &self,
        vertex: V<'a>,
        constraint: &'a Constraint<'a>,
        work: impl FnOnce() -> Eval<'a, ()>,
    ) -> Eval<'a, ()> {
        if self
            .unifier()
            .fields(vertex)
            .filter(|field| field.is_regular())
            .chain(self.unifier().elements(vertex))
            .any(|child| self.validate(self.calculator().admitted(child)).error.is_some())
        {
            return Ok(());
        }
        self.unless_recurring(
            constraint.conjunct.expr,
            constraint.conjunct.env,
            self.unifier().kinds_side(vertex).map(|side| side.origin.expr),
            work,
        )
    }

    /// A schema that brings the very data that it is judged on would go on for ever. It shows as one validator meeting
    /// one piece of text again and again.
    pub(super) fn unless_recurring<T>(
        &self,
        validator: &'a Expr,
        env: Env<'a>,
        data: Option<&'a Expr>,
        work: impl FnOnce() -> Eval<'a, T>,
    ) -> Eval<'a, T> {
        const MOST_RECURRENCES: usize = 3;
        let key = (address(validator), data.map_or(0, address));
        if self.state().matching.borrow().iter().rev().take(256).filter(|other| **other == key).count()
            >= MOST_RECURRENCES
        {
            return Err(self.stop(validator, env, FaultKind::StructuralCycle));
        }
        self.state().matching.borrow_mut().push(key);
        let outcome = work();
        self.state().matching.borrow_mut().pop();
        outcome
    }

    pub(super) fn match_n(
        &self,
        vertex: V<'a>,
        constraint: &'a Constraint<'a>,
        wanted: V<'a>,
        schemas: V<'a>,
    ) -> Eval<'a, ()> {
        let at = constraint.conjunct;
        let written = self.scheduler().evaluate(schemas);
        if self.calculator().require_sound(written).is_ok()
            && self.disjunctions().default_of(written).is_none_or(|it| it.kinds() == Kinds::ANY)
        {
            let message =
                format!("the second argument of `matchN` must be a list, not {}", self.renderer().describe(written));
            return Err(self.invalid(at.expr, at.env, message));
        }
        let schemas = self.calculator().value_of(schemas, at.expr, at.env)?;
        let Operand::Vertex(schemas) = self.calculator().require_kinds(
            schemas,
            at.expr,
            at.env,
            Kinds::LIST,
            "the second argument of `matchN`",
        )?
        else {
            return Ok(());
        };
        let wanted = self.scheduler().evaluate(wanted);
        self.calculator().require_sound(wanted)?;
        let (mut matched, mut possible, mut rejected) = (0, 0, Vec::new());
        let names_vertex = |it: Conjunct<'a>| {
            is_reference(it.expr)
                && self.references().vertex_of(it.expr, it.env).is_ok_and(|named| named.key == vertex.key)
        };
        for schema in self.unifier().elements(schemas) {
            if schema.conjuncts.iter().all(names_vertex) {
                matched += 1;
                continue;
            }
            match self.mismatch(at, at.with_source(Source::Data(vertex)), schema)? {
                None => matched += 1,
                Some(trial) => {
                    possible += u32::from(trial.1.class() == Class::Incomplete);
                    rejected.push(Rejected {
                        arm: schema.conjuncts.first().map_or(at.expr, |arm| arm.expr),
                        trial: Some(trial),
                    });
                }
            }
        }
        let is_wanted = |count: u32| self.unifier().accepts(wanted, self.calculator().integer(count as usize));
        if is_wanted(matched) {
            return Ok(());
        }
        let is_final = !(matched + 1..=matched + possible).any(is_wanted);
        let kind = FaultKind::WrongMatches { matched, wanted, rejected: self.arena.slice(&rejected), is_final };
        Err(Stop::Fault(self.fault(vertex, at.origin(), kind)))
    }

    pub(super) fn match_if(
        &self,
        vertex: V<'a>,
        constraint: &'a Constraint<'a>,
        [condition, then, otherwise]: [V<'a>; 3],
    ) -> Eval<'a, ()> {
        let at = constraint.conjunct;
        let data = at.with_source(Source::Data(vertex));
        if let Some(error) = self.scheduler().evaluate(condition).error.get() {
            return Err(Stop::Fault(error));
        }
        let schema = match self.mismatch(at, data, condition)? {
            None => then,
            Some(_) => otherwise,
        };
        let Some(trial) = self.mismatch(at, data, schema)? else { return Ok(()) };
        let rejected = self
            .arena
            .slice(&[Rejected { arm: schema.conjuncts.first().map_or(at.expr, |arm| arm.expr), trial: Some(trial) }]);
        let kind =
            FaultKind::WrongMatches { matched: 0, wanted: schema, rejected, is_final: trial.1.class() == Class::Error };
        Err(Stop::Fault(self.fault(vertex, at.origin(), kind)))
    }

    /// Unifies only the data of `source`.
    pub fn add_data_of(&self, vertex: V<'a>, conjunct: Conjunct<'a>, source: V<'a>) -> Eval<'a, ()> {
        let value = self.scheduler().evaluate(source);
        let value = self.disjunctions().default_of(value).unwrap_or(value);
        if let Some((atom, origin)) = value.atom.get().filter(|_| value.arms().is_none()) {
            self.unifier().add_atom_from(vertex, atom, origin, conjunct);
            return Ok(());
        }
        if let Some(fault) = value.incomplete() {
            self.record(vertex, fault);
        }
        let written = self.unifier().kinds_side(value).map_or(conjunct.expr, |side| side.origin.expr);
        let at = Conjunct { expr: written, ..conjunct };
        if value.is_list() {
            // An element still lacks what it lacked, though a field does not.
            let source =
                |it: V<'a>| if self.validate(it).unfilled.is_some() { Source::Vertex(it) } else { Source::Data(it) };
            self.unifier().add_list_from(vertex, at, self.unifier().elements(value).map(source), value.is_open_list());
        } else if value.is_struct() {
            self.unifier().add_kinds(vertex, Kinds::STRUCT, at);
            self.body(vertex).has_struct.set(true);
            for field in self
                .order()
                .fields_as_declared(value)
                .into_iter()
                .filter(|field| field.presence.get() == Presence::Regular)
            {
                if let (Label::Name(name), true) = (field.label, field.label.is_data()) {
                    self.unifier().add_field(
                        vertex,
                        name,
                        Conjunct { source: Source::Data(field), context: at.context.inner(), ..at },
                    );
                }
            }
        } else {
            self.unifier().add(vertex, conjunct.with_source(Source::Vertex(source)));
        }
        Ok(())
    }
}
