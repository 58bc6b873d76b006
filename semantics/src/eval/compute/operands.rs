//! Evaluates expressions whose value is needed, as opposed to those that are unified.

use cue_library::{Kinds, Number};
use smallvec::SmallVec;

use super::Calculator;
use crate::eval::model::{
    Atom, Binding, Class, Conjunct, Env, Eval, Fault, FaultKind, Flag, Label, Operand, Rule, Shown, Source, Stop, Task,
    V, Work, deeper,
};
use crate::eval::reference::dynamic_field;
use crate::eval::unify::written_atoms;
use crate::ir::{Comparison, Expr, ExprKind, Slice};

/// Each run of bytes that are not UTF-8 becomes one replacement character.
fn replace_invalid(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for (index, chunk) in bytes.utf8_chunks().enumerate() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() && (index == 0 || !chunk.valid().is_empty()) {
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    text
}

impl<'a> Calculator<'a> {
    /// Unifies an expression that has to be evaluated first.
    pub fn add_computed(&self, vertex: V<'a>, conjunct: Conjunct<'a>) -> Eval<'a, ()> {
        let (expr, env) = (conjunct.expr, conjunct.env);
        if let Source::Data(source) = conjunct.source {
            return self.validator().add_data_of(vertex, conjunct, source);
        }
        match &expr.kind {
            ExprKind::Call(_) if let Some(atom) = self.program().frozen_result(vertex) => {
                self.unifier().add_atom(vertex, atom, conjunct)
            }
            ExprKind::Call(call) => self.functions().add_call(vertex, conjunct, call)?,
            ExprKind::Builtin(builtin) => self.functions().add_builtin(vertex, conjunct, *builtin)?,
            ExprKind::Function(function) => self.functions().add_literal(vertex, conjunct, function)?,
            ExprKind::Slice(slice) => self.add_slice(vertex, conjunct, slice)?,
            ExprKind::Bound(op, operand) => {
                match self.refuse_type(operand, env).and_then(|()| self.bound_operand(vertex, operand, env))? {
                    Operand::Atom(atom) => self.unifier().add_bound(vertex, *op, atom, conjunct),
                    Operand::Vertex(other) if matches!(op, Comparison::Equal | Comparison::NotEqual) => {
                        self.unifier().add_constraint(vertex, Rule::Compare(*op, other), other.kinds(), conjunct);
                    }
                    Operand::Vertex(_) => {
                        return Err(self.invalid(expr, env, "a struct or list cannot be a bound of this kind"));
                    }
                }
            }
            ExprKind::Binary(_) if self.computes_own_arm(vertex, conjunct) => {
                return Err(self.stop(expr, env, FaultKind::Incomplete("it is computed from its own disjunction")));
            }
            _ => match self.compute(expr, env) {
                Some(atom) => self.unifier().add_atom(vertex, atom?, conjunct),
                None => return Err(self.stop(expr, env, FaultKind::Unknown)),
            },
        }
        Ok(())
    }

    /// As in `n: 1 | 2, n: n + 1`. The operand is the whole disjunction, and not the arm that is being tried.
    fn computes_own_arm(&self, vertex: V<'a>, operation: Conjunct<'a>) -> bool {
        let mut names_vertex = false;
        if vertex.has(Flag::IsArm) && operation.context.within == 0 && written_atoms(vertex).is_empty() {
            operation.expr.for_each_child(|operand| {
                names_vertex |= matches!(operand.kind, ExprKind::Field { .. })
                    && self.references().vertex_of(operand, operation.env).is_ok_and(|named| named.key == vertex.key)
            });
        }
        names_vertex
    }

    /// Two fields that bound each other are each at fault, rather than one inheriting the other's error.
    fn bound_operand(&self, bounded: V<'a>, operand: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        self.concrete(operand, env).or_else(|stop| {
            let Stop::Fault(Fault { vertex: other, kind: FaultKind::Conflict(..), .. }) = stop else { return Err(stop) };
            let names = |expr: &'a Expr, env: Env<'a>, field: V<'a>| self.references().vertex_of(expr, env).is_ok_and(|it| it.is(field));
            let is_mutual = other.constraints().any(|constraint| {
                matches!(&constraint.conjunct.expr.kind, ExprKind::Bound(_, by) if names(by, constraint.conjunct.env, bounded))
            });
            let atom = other.atom.get().filter(|_| is_mutual && names(operand, env, other));
            atom.map(|(atom, _)| Operand::Atom(atom)).ok_or(stop)
        })
    }

    /// The value of an expression that can only give an atom; nothing for any other.
    pub fn compute(&self, expr: &'a Expr, env: Env<'a>) -> Option<Eval<'a, Atom<'a>>> {
        Some(match &expr.kind {
            ExprKind::Interpolation { bytes, parts } => deeper(|| self.interpolate(expr, *bytes, parts, env)),
            ExprKind::Unary(op, operand) => {
                self.refuse_type(operand, env).and_then(|()| deeper(|| self.unary(expr, *op, operand, env)))
            }
            ExprKind::Binary(chain) => deeper(|| self.binary(expr, chain, env)),
            ExprKind::FrameKey { up } => match env.up(*up).binding {
                Binding::Value(_, Label::Name(name)) | Binding::Matched(Label::Name(name)) => {
                    Ok(Atom::String(name.text()))
                }
                Binding::Value(_, Label::Index(index)) | Binding::Matched(Label::Index(index)) => {
                    Ok(self.integer(index as usize))
                }
                _ => return None,
            },
            ExprKind::DynamicLabel { up, index } => {
                let frame = env.up(*up);
                self.unifier().dynamic_name(dynamic_field(frame, *index)?, frame).map(|name| Atom::String(name.text()))
            }
            kind => Ok(Atom::of_literal(kind)?),
        })
    }

    pub fn integer(&self, value: usize) -> Atom<'a> {
        Atom::Number(self.arena.number(Number::from(i64::try_from(value).unwrap_or(i64::MAX))))
    }

    /// Passes on the fault of an evaluated vertex, if it has one.
    pub fn require_sound(&self, vertex: V<'a>) -> Eval<'a, ()> {
        vertex.error.get().or(vertex.incomplete()).map_or(Ok(()), |fault| Err(Stop::Fault(fault)))
    }

    /// An expression's value with its default taken. It need not be concrete.
    pub fn operand(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        match self.compute(expr, env) {
            Some(atom) => atom.map(Operand::Atom),
            None if let Some((atom, _)) = self.program().frozen_selection(expr, env) => Ok(Operand::Atom(atom)),
            None => self.value_of(self.references().vertex_of(expr, env)?, expr, env),
        }
    }

    pub fn value_of(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        let value = self.sound_value_of(vertex, expr, env);
        self.scheduler().note_read_default(vertex);
        value
    }

    fn sound_value_of(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        // A condition that has to wait leaves its own struct incomplete, and so unchecked.
        let is_awaited = || {
            vertex.parent.is_some_and(|parent| parent.is_busy())
                && self
                    .disjunctions()
                    .default_of(self.scheduler().evaluate(vertex))
                    .is_none_or(|value| !value.is_concrete())
        };
        if vertex.is_rooted() && !self.program().is_imported(vertex) && !is_awaited() {
            self.admitted(vertex);
        }
        if let Some(error) = vertex.error.get() {
            return Err(Stop::Fault(error));
        }
        let value = self.disjunctions().pick_default(self.scheduler().evaluate(vertex), expr, env)?;
        match (value.atom.get(), value.error.get()) {
            (_, Some(error)) => Err(Stop::Fault(error)),
            (Some((atom, _)), None) => {
                self.validator().run_through_validators(value);
                // An atom is final even while more is to be checked against it, which is what resolves cycles.
                // The conditions of its own struct see it sooner still, before the rest turns out incomplete.
                let is_early = || value.lineage().skip(1).any(|outer| outer.is_busy());
                value
                    .error
                    .get()
                    .or(value.incomplete().filter(|fault| !matches!(fault.kind, FaultKind::Circular) && !is_early()))
                    .map_or(Ok(Operand::Atom(atom)), |fault| Err(Stop::Fault(fault)))
            }
            (None, None) => {
                // Braces alone make no struct of a value that is still being computed.
                let is_shapeless =
                    |task: &Task<'a>| value.kinds.get() == Kinds::ANY && matches!(task.work, Work::Compute);
                let holds_up = |task: &&'a Task<'a>| !task.forced.get() || !value.is_concrete() || is_shapeless(task);
                if let Some(task) = value.shape_blocker().filter(holds_up) {
                    return Err(Stop::Blocked(task));
                }
                self.require_sound(value)?;

                // The one arm that was left has been taken on trust.
                if value.has_chosen() && value.is_in_expression() && self.validator().is_outside(value) {
                    self.require_no_error(value)?;
                }
                Ok(Operand::Vertex(value))
            }
        }
    }

    /// The vertex, once its parent's closedness has been applied to it.
    pub fn admitted(&self, vertex: V<'a>) -> V<'a> {
        if let Some(parent) = vertex.parent.filter(|parent| parent.incomplete().is_none()) {
            self.closedness().admit(parent, vertex);
        }
        vertex
    }

    pub(super) fn concrete(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        self.require_concrete(self.operand(expr, env)?, expr, env)
    }

    /// A type that is written as the operand of a bound or a sign can never become concrete.
    fn refuse_type(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        match expr.kind {
            ExprKind::Type(kinds) if kinds != Kinds::ANY => {
                Err(self.invalid(expr, env, format!("this needs a concrete value, but `{kinds}` is a type")))
            }
            _ => Ok(()),
        }
    }

    pub fn require_concrete(&self, operand: Operand<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        match operand {
            Operand::Vertex(vertex) if !vertex.is_concrete() => {
                Err(self.stop(expr, env, FaultKind::NotConcrete(vertex)))
            }
            _ => Ok(operand),
        }
    }

    /// A concrete value of one of these kinds. One of another kind is an error even if it is not concrete.
    pub fn concrete_as(&self, expr: &'a Expr, env: Env<'a>, kinds: Kinds, role: &str) -> Eval<'a, Operand<'a>> {
        self.require_kinds(self.operand(expr, env)?, expr, env, kinds, role)
    }

    pub fn require_kinds(
        &self,
        operand: Operand<'a>,
        expr: &'a Expr,
        env: Env<'a>,
        kinds: Kinds,
        role: &str,
    ) -> Eval<'a, Operand<'a>> {
        if !operand.kinds().intersects(kinds) {
            return Err(self.invalid(
                expr,
                env,
                format!("{role} must be {kinds}, not {}", self.describe_operand(operand)),
            ));
        }
        self.require_concrete(operand, expr, env)
    }

    /// A struct or list.
    pub fn container(&self, expr: &'a Expr, env: Env<'a>, kinds: Kinds, role: &str) -> Eval<'a, V<'a>> {
        match self.concrete_as(expr, env, kinds, role)? {
            Operand::Vertex(vertex) => Ok(vertex),
            Operand::Atom(_) => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    pub fn describe_operand(&self, operand: Operand<'a>) -> String {
        match operand {
            Operand::Atom(atom) => self.renderer().show(Shown::Atom(atom)),
            Operand::Vertex(vertex) => self.renderer().describe(vertex),
        }
    }

    fn interpolate(&self, expr: &'a Expr, is_bytes: bool, parts: &'a [Expr], env: Env<'a>) -> Eval<'a, Atom<'a>> {
        let mut text = SmallVec::<[u8; 128]>::new();
        let printable = Kinds::BOOL | Kinds::NUMBER | Kinds::STRING | Kinds::BYTES;
        let mut pending = None;
        for part in parts {
            match self.concrete_as(part, env, printable, "an interpolated value") {
                Ok(Operand::Atom(Atom::String(piece))) => text.extend_from_slice(piece.as_bytes()),
                Ok(Operand::Atom(Atom::Bytes(piece))) => text.extend_from_slice(piece),
                Ok(Operand::Atom(Atom::Number(number))) => text.extend_from_slice(number.to_string().as_bytes()),
                Ok(Operand::Atom(Atom::Bool(value))) => text.extend_from_slice(value.to_string().as_bytes()),
                Ok(_) => {}
                // A later part may be an error, which outweighs this.
                Err(Stop::Fault(fault)) if fault.class() == Class::Incomplete => pending = pending.or(Some(fault)),
                Err(stop) => return Err(stop),
            }
            self.reserve(text.len()).map_err(|limit| self.stop(expr, env, limit))?;
        }
        match pending {
            Some(fault) => Err(Stop::Fault(fault)),
            None if is_bytes => Ok(Atom::Bytes(self.arena.slice(&text))),
            None if let Ok(text) = str::from_utf8(&text) => Ok(Atom::String(self.arena.str(text))),
            None => Ok(Atom::String(self.arena.str(&replace_invalid(&text)))),
        }
    }

    fn add_slice(&self, vertex: V<'a>, conjunct: Conjunct<'a>, slice: &'a Slice) -> Eval<'a, ()> {
        let (expr, env) = (conjunct.expr, conjunct.env);
        let whole = self.operand(&slice.operand, env)?;
        if matches!(whole, Operand::Vertex(open) if !open.is_concrete()) {
            let message = format!("a sliced value must be concrete, not {}", self.describe_operand(whole));
            return Err(self.invalid(&slice.operand, env, message));
        }
        let whole = self.require_kinds(whole, &slice.operand, env, Kinds::LIST | Kinds::BYTES, "a sliced value")?;
        let len = match whole {
            Operand::Atom(Atom::Bytes(bytes)) => bytes.len(),
            Operand::Vertex(list) => list.list_len(),
            Operand::Atom(_) => 0,
        };
        let end = |end: &'a Option<Expr>, default: usize| {
            let Some(end) = end else { return Ok(default) };
            let index = self.small_int(self.concrete_as(end, env, Kinds::INT, "a slice index")?);
            let index = index.and_then(|index| usize::try_from(index).ok()).filter(|&index| index <= len);
            index.ok_or_else(|| {
                self.invalid(end, env, format!("this slice index is out of range for a length of {len}"))
            })
        };
        let (low, high) = (end(&slice.low, 0)?, end(&slice.high, len)?);
        if low > high {
            return Err(self.invalid(expr, env, format!("this slice starts at {low}, after its end at {high}")));
        }
        match whole {
            Operand::Vertex(list) => self.unifier().add_list_of(
                vertex,
                conjunct,
                self.unifier().elements(list).take(high).skip(low).map(Source::Vertex),
            ),
            Operand::Atom(Atom::Bytes(bytes)) => {
                self.unifier().add_atom(vertex, Atom::Bytes(bytes.get(low..high).unwrap_or_default()), conjunct)
            }
            Operand::Atom(_) => {}
        }
        Ok(())
    }

    pub fn small_int(&self, operand: Operand<'a>) -> Option<i64> {
        match operand {
            Operand::Atom(Atom::Number(number)) => number.to_i64(),
            _ => None,
        }
    }
}
