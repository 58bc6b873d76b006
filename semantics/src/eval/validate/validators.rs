//! Constraints that judge a finished value: `matchN`, `matchIf`, and the library's validators.

use cue_library::Data;
use cue_library::stdlib::Body;

use super::Validator;
use super::matching::is_cycle_of;
use super::membership::ByDigest;
use crate::eval::compute::{Invocation, argument_role};
use crate::eval::model::Violation;
use crate::eval::model::{
    Atom, Class, Conjunct, Constraint, Context, Eval, FaultKind, Flag, Operand, Rule, Shown, Side, Source, Stop, Task,
    V, Work, deeper,
};
use crate::ir::Comparison;

enum Verdict<'a> {
    Holds,
    Fails,
    FailsFor(Violation<'a>),
    /// It fails, but more data could mend it.
    FallsShort,
}

impl From<bool> for Verdict<'_> {
    fn from(holds: bool) -> Self {
        if holds { Verdict::Holds } else { Verdict::Fails }
    }
}

impl<'a> Validator<'a> {
    pub(super) fn run_validators(&self, vertex: V<'a>) {
        vertex.extra.get().into_iter().flat_map(|extra| extra.flaws.iter()).for_each(|flaw| self.record(vertex, flaw));
        let is_ready = vertex.is_concrete() && vertex.error.get().is_none() && !vertex.has(Flag::ValidatorsStarted);
        let validators = || vertex.constraints().filter(|constraint| !matches!(constraint.rule, Rule::Bound(..)));
        if !is_ready || validators().next().is_none() || vertex.atom.get().is_none() && vertex.may_lack_parts() {
            return;
        }
        vertex.set(Flag::ValidatorsStarted, true);
        for constraint in validators() {
            let task = self.arena.alloc(Task::new(vertex, constraint.conjunct, Work::Compute));
            match self.scheduler().while_running(task, || self.check(vertex, constraint)) {
                Ok(()) => {}
                Err(Stop::Fault(fault)) => self.record(vertex, fault),
                Err(Stop::Blocked(_)) => vertex.set(Flag::ValidatorsStarted, false),
            }
        }
        if vertex.error.get().is_some() {
            vertex.summary.set(None);
        }
    }

    pub fn validator_accepts(&self, constraint: &'a Constraint<'a>, atom: Atom<'a>) -> bool {
        let subject = self.trial(constraint.conjunct, &[]);
        subject.set(Flag::Expanded, true);
        self.unifier().add_atom(subject, atom, constraint.conjunct);
        self.check(subject, constraint).is_ok()
    }

    fn check(&self, vertex: V<'a>, constraint: &'a Constraint<'a>) -> Eval<'a, ()> {
        let (expr, env) = (constraint.conjunct.expr, constraint.conjunct.env);
        let subject = vertex.atom.get().map_or(Operand::Vertex(vertex), |(atom, _)| Operand::Atom(atom));
        let verdict = match constraint.rule {
            Rule::Bound(..) => Verdict::Holds,
            Rule::Compare(op, other) => {
                (self.disjunctions().operands_equal(subject, Operand::Vertex(other), expr, env)?
                    == (op == Comparison::Equal))
                    .into()
            }
            Rule::Library(member, args) => {
                let args = [&[subject], args].concat();
                for (param, arg) in member.member.params.iter().zip(&args).skip(1) {
                    if matches!(arg, Operand::Atom(atom) if !atom.kinds().intersects(param.kinds)) {
                        self.calculator().require_kinds(*arg, expr, env, param.kinds, &argument_role(member, param))?;
                    }
                }
                let written = self.unifier().kinds_side(vertex).map(|side| side.origin.expr);
                match self
                    .unless_recurring(expr, env, written, || self.judge(Invocation { member, args: &args, expr, env }))
                {
                    Err(Stop::Fault(fault))
                        if matches!(fault.kind, FaultKind::Invalid(_)) && std::ptr::eq(fault.origin.expr, expr) =>
                    {
                        Verdict::Fails
                    }
                    verdict => verdict?,
                }
            }
            Rule::MatchN { wanted, schemas } => {
                return self.matching(vertex, constraint, || self.match_n(vertex, constraint, wanted, schemas));
            }
            Rule::MatchIf(schemas) => {
                return self.matching(vertex, constraint, || self.match_if(vertex, constraint, schemas));
            }
        };
        match verdict {
            Verdict::Holds => Ok(()),
            Verdict::FallsShort => Err(self.stop(expr, env, FaultKind::Unmet(constraint))),
            Verdict::FailsFor(violation) => {
                let value = self.value_side(vertex).unwrap_or(constraint.side());
                Err(Stop::Fault(self.fault(vertex, value.origin, FaultKind::Violation(constraint, violation))))
            }
            Verdict::Fails => {
                let value = self.value_side(vertex).unwrap_or(constraint.side());
                Err(Stop::Fault(self.fault(vertex, value.origin, FaultKind::Conflict(constraint.side(), value))))
            }
        }
    }

    /// A concrete value and where it was written.
    pub fn value_side(&self, vertex: V<'a>) -> Option<Side<'a>> {
        let side = self.unifier().kinds_side(vertex)?;
        Some(if vertex.atom.get().is_some() { side } else { Side { shown: Shown::Value(vertex), ..side } })
    }

    /// A validator that was called as a function. Some answer `false`; most fail instead.
    pub fn judge_call(&self, call: Invocation<'a, '_>) -> Eval<'a, bool> {
        match self.unless_recurring(call.expr, call.env, None, || self.judge(call))? {
            Verdict::Holds => Ok(true),
            _ if matches!(call.member.member.name, "Contains" | "IsSorted") => Ok(false),
            Verdict::FallsShort if call.member.member.name == "Validate" => {
                Err(self.stop(call.expr, call.env, FaultKind::Incomplete("the document lacks a required field")))
            }
            _ if call.member.member.name.contains("Validate") => {
                Err(self.invalid(call.expr, call.env, format!("{:?} fails", call.member)))
            }
            _ => Ok(false),
        }
    }

    fn judge(&self, call: Invocation<'a, '_>) -> Eval<'a, Verdict<'a>> {
        let Invocation { member, args, expr, env } = call;
        if !matches!(member.member.body, Body::Evaluator) {
            return Ok((self.calculator().call_on_data(call)? == Data::Bool(true)).into());
        }
        let at = Conjunct::new(expr, env, Context::default());
        let limit = |operand: &Operand<'a>| self.calculator().small_int(*operand).unwrap_or(i64::MAX);
        let falls_short_if = |may_grow: bool| if may_grow { Verdict::FallsShort } else { Verdict::Fails };
        Ok(match (member.member.name, args) {
            ("MaxItems", [Operand::Vertex(list), most]) => (list.list_len() as i64 <= limit(most)).into(),
            ("MinItems", [Operand::Vertex(list), least]) if list.list_len() as i64 >= limit(least) => Verdict::Holds,
            ("MinItems", [Operand::Vertex(list), _]) => falls_short_if(list.is_open_list()),
            ("MaxFields", [Operand::Vertex(fields), most]) => {
                (self.calculator().data_field_count(fields) as i64 <= limit(most)).into()
            }
            ("MinFields", [Operand::Vertex(fields), least])
                if self.calculator().data_field_count(fields) as i64 >= limit(least) =>
            {
                Verdict::Holds
            }
            ("MinFields", [Operand::Vertex(fields), least]) => {
                falls_short_if(self.could_have_fields(fields, limit(least)))
            }
            ("UniqueItems", [Operand::Vertex(list)]) => self.judge_unique(call, list)?,
            ("Contains", [Operand::Vertex(list), wanted]) => self.contains(call, list, *wanted)?.into(),
            ("IsSorted", [Operand::Vertex(list), Operand::Vertex(comparer)]) => {
                self.calculator().require_comparer(call, comparer)?;
                for (earlier, later) in self.unifier().elements(list).zip(self.unifier().elements(list).skip(1)) {
                    if self.calculator().is_less(call, comparer, later, earlier)? {
                        return Ok(Verdict::Fails);
                    }
                }
                Verdict::Holds
            }
            ("MatchN", [Operand::Vertex(list), Operand::Vertex(wanted), Operand::Vertex(schema)]) => {
                let mut matched = 0;
                for element in self.unifier().elements(list) {
                    matched +=
                        usize::from(self.mismatch(at, at.with_source(Source::Vertex(element)), schema)?.is_none());
                }
                self.unifier().accepts(self.scheduler().evaluate(wanted), self.calculator().integer(matched)).into()
            }
            (_, [Operand::Atom(text), Operand::Vertex(schema)]) => self.judge_document(call, *text, schema)?,
            _ => return Err(self.stop(expr, env, FaultKind::Unknown)),
        })
    }

    fn could_have_fields(&self, vertex: V<'a>, count: i64) -> bool {
        let mut names = rustc_hash::FxHashSet::default();
        vertex.all_declarations(|declaration| names.extend(Some(declaration.name).filter(|name| name.is_regular())));
        names.len() as i64 >= count || vertex.patterns().next().is_some() || !vertex.is_marked_closed()
    }

    fn judge_unique(&self, call: Invocation<'a, '_>, list: V<'a>) -> Eval<'a, Verdict<'a>> {
        let mut atoms = rustc_hash::FxHashMap::default();
        let mut others = ByDigest::default();
        let mut verdict = Verdict::Holds;
        for element in self.unifier().elements(list) {
            if let Ok(Operand::Atom(atom)) = self.calculator().value_of(element, call.expr, call.env) {
                let by_value = match atom {
                    Atom::Number(number) => Atom::Number(self.arena.number(number.canonical())),
                    other => other,
                };
                if let Some(twin) = atoms.insert(by_value, element) {
                    return Ok(if self.scheduler().evaluate(element).arms().is_some() {
                        Verdict::FallsShort
                    } else {
                        Verdict::FailsFor(Violation::Twins(twin, element))
                    });
                }
                continue;
            }
            let alike = others.entry(self.disjunctions().data_digest(element)).or_default();
            if let Some(twin) = alike.iter().copied().find(|other| self.disjunctions().is_same_data(other, element)) {
                if self.is_final(element) {
                    return Ok(Verdict::FailsFor(Violation::Twins(twin, element)));
                }
                verdict = Verdict::FallsShort;
            } else {
                alike.push(element);
            }
        }
        Ok(verdict)
    }

    /// Whether no unification could change the value.
    fn is_final(&self, vertex: V<'a>) -> bool {
        let value = self.scheduler().evaluate(vertex);
        let mut has_optional = false;
        value.all_declarations(|declaration| {
            has_optional |= self
                .unifier()
                .child(value, declaration.name)
                .is_some_and(|field| !field.is_regular() && self.scheduler().evaluate(field).error.get().is_none())
        });
        let mut parts =
            self.unifier().fields(value).filter(|field| field.label.is_data()).chain(self.unifier().elements(value));
        value.atom.get().is_some()
            || value.is_concrete()
                && value.is_closed_somehow()
                && !has_optional
                && parts.all(|part| deeper(|| self.is_final(part)))
    }

    /// `json.Validate`, `yaml.Validate` and `yaml.ValidatePartial`.
    fn judge_document(&self, call: Invocation<'a, '_>, text: Atom<'a>, schema: V<'a>) -> Eval<'a, Verdict<'a>> {
        let Invocation { member, expr, env, .. } = call;
        let text = match text {
            Atom::Bytes(bytes) => String::from_utf8_lossy(bytes),
            Atom::String(text) => text.into(),
            _ => return Ok(Verdict::Fails),
        };
        let is_json = member.package == "encoding/json";
        let documents = if is_json {
            cue_library::json::parse(&text).map(|data| vec![data])
        } else {
            cue_library::yaml::parse_stream(&text)
        };
        for document in documents.map_err(|error| self.stop(expr, env, self.library_fault(&error)))? {
            let at = Conjunct::new(expr, env, Context::default());
            let value = at.part(self.arena.expr(self.calculator().data_expr(&document, expr.site, false)));
            let trial = self.trial(at, &[Source::Vertex(schema)]);
            trial.conjuncts.push(self.arena, value);
            let summary = self.validate(trial);
            let unknown = summary.incomplete.filter(|fault| fault.class() == Class::Unknown);
            if let Some(unknown) = summary.error.filter(|fault| is_cycle_of(fault, expr)).or(unknown) {
                return Err(Stop::Fault(unknown));
            }
            let is_whole = match member.member.name {
                "ValidatePartial" => true,
                _ if is_json => summary.unfilled.is_none(),
                _ => self.calculator().require_data(trial, expr, env).is_ok(),
            };
            if let Some(error) = summary.error {
                return Ok(Verdict::FailsFor(Violation::Encoded(error)));
            } else if !is_whole {
                return Ok(if is_json { Verdict::FallsShort } else { Verdict::Fails });
            }
        }
        Ok(Verdict::Holds)
    }
}
