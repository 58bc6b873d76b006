//! Values that fail here, but that `cue` looks into all the same, since it never finishes them: expressions, and the
//! fields of imported packages.

use super::disjunction::Choice;
use super::frame::Env;
use super::tasks::{Stage, State, Task, Work};
use super::unify::written_atoms;
use super::vertex::Flag;
use super::{Atom, Class, Eval, Evaluator, Fault, FaultKind, Shown, Side, Stop, V, address, deeper};
use crate::ir::Expr;

/// How far below a struct two literals that clash are looked for.
const CLASH_DEPTH: u32 = 4;

fn is_clash_of(fault: &Fault<'_>, test: impl Fn(Side<'_>) -> bool) -> bool {
    matches!(fault.kind, FaultKind::Conflict(left, right) if test(left) && test(right))
}

impl<'a> Evaluator<'a> {
    /// `cue` reads no further than a literal in a field of an imported package, which nothing else makes it check.
    pub(super) fn imported_literal(&self, vertex: V<'a>) -> Option<Atom<'a>> {
        let atoms = self.is_imported(vertex).then(|| written_atoms(vertex))?;
        atoms.first().copied().filter(|first| atoms.iter().all(|other| other == first))
    }

    /// What a selector or index looks into where the value of `named` has stopped us.
    pub(super) fn unfinished_base(
        &self,
        named: V<'a>,
        operand: &Expr,
        env: Env<'a>,
        stop: Stop<'a>,
    ) -> Eval<'a, V<'a>> {
        let is_of_lengths = |fault: &Fault<'a>| {
            fault.vertex.is(named) && is_clash_of(fault, |side| matches!(side.shown, Shown::List { .. }))
        };
        match stop {
            Stop::Fault(fault) if is_of_lengths(fault) && self.is_imported(named) => Ok(named),
            _ if self.is_nested_call(operand, env) => Err(stop),
            _ => self.without_disjunctions(named, stop),
        }
    }

    /// Whether the fault is only that the struct which `path` looks into is incomplete, as `cue` does not know yet.
    pub(super) fn is_of_unfinished_operand(&self, fault: &Fault<'a>, path: &'a Expr, env: Env<'a>) -> bool {
        let Some(Ok(named)) = path.operands().next().map(|operand| self.vertex_of(operand, env)) else { return false };
        let base = self.open(named);
        fault.class() == Class::Incomplete
            && base.incomplete().is_some_and(|own| std::ptr::eq(own, fault))
            && !self.is_finished(named, base, self.reader(env))
    }

    /// What `cue` has of a struct whose literals clash in a field apart from any arm. It then leaves the disjunctions
    /// alone, and so has not yet heard of the clash when it looks at another field.
    pub(super) fn without_disjunctions(&self, failed: V<'a>, stop: Stop<'a>) -> Eval<'a, V<'a>> {
        let first = self.choices(failed).next().ok_or(stop)?;
        let is_error = matches!(stop, Stop::Fault(fault) if fault.class() == Class::Error);
        if !is_error || !(failed.is_in_expression() || self.is_imported(failed)) || !self.is_outside(failed) {
            return Err(stop);
        }
        self.unless_under_way(address(first), || self.common_part(failed, first)).flatten().ok_or(stop)
    }

    /// The vertex with its disjunctions left undecided, if it has such a clash.
    fn common_part(&self, failed: V<'a>, first: &Choice<'a>) -> Option<V<'a>> {
        let common = self.fork(failed);
        common.set(Flag::NeverShare, true);
        self.expand(common);
        let chooser = self.arena.alloc(Task::new(common, first.conjunct, Work::Choose));
        chooser.state.set(State::Done);
        self.extra(common).chooser.set(Some(chooser));
        while self.run_stages(common, 0, Stage::Eager) {}
        (common.error.get().is_none() && self.has_clashing_field(common, CLASH_DEPTH)).then_some(common)
    }

    fn has_clashing_field(&self, vertex: V<'a>, depth: u32) -> bool {
        let is_of_literals = |fault| is_clash_of(fault, |side| matches!(side.shown, Shown::Atom(_) | Shown::Kinds(_)));
        self.fields(vertex).filter(|field| field.is_regular()).any(|field| {
            if !field.has(Flag::Expanded) {
                self.expand(field);
            }
            field.error.get().is_some_and(is_of_literals)
                || depth > 0 && deeper(|| self.has_clashing_field(field, depth - 1))
        })
    }
}
