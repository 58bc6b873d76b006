//! Calls into the standard library, and those of its functions that take values which need not be concrete.

use cue_library::stdlib::{Body, ELEMENT_SIZE, Param, with_size_budget};
use cue_library::{Data, Kinds};

use super::Calculator;
use super::data::Purpose;
use crate::eval::model::{
    Atom, Conjunct, Context, Env, Eval, FaultKind, Flag, Label, Operand, Rule, Source, Stop, V, address, deeper,
};
use crate::eval::reference::first_of_references;
use crate::ir::{Expr, ExprKind, LibraryMember, Name};

/// A call under way.
#[derive(Clone, Copy)]
pub struct Invocation<'a, 'b> {
    pub member: LibraryMember,
    pub args: &'b [Operand<'a>],
    pub expr: &'a Expr,
    pub env: Env<'a>,
}

pub fn argument_role(member: LibraryMember, param: &Param) -> String {
    format!("the argument `{}` of {member:?}", param.name)
}

impl<'a> Calculator<'a> {
    pub(super) fn add_library_call(
        &self,
        vertex: V<'a>,
        conjunct: Conjunct<'a>,
        member: LibraryMember,
        args: &[&'a Expr],
    ) -> Eval<'a, ()> {
        let (expr, env) = (conjunct.expr, conjunct.env);
        let key = (address(expr), env.identity);
        let known = self.state().calls.borrow().get(&key).copied();
        if let Some(result) = known {
            self.unifier().add(vertex, conjunct.part(result));
            return Ok(());
        }
        let params = member.member.params;
        if let (true, Some((subject, rest))) =
            (member.member.is_validator() && args.len() + 1 == params.len(), params.split_first())
        {
            let args = self.arguments(member, rest, args, env)?;
            self.unifier().add_constraint(
                vertex,
                Rule::Library(member, self.arena.slice(&args)),
                subject.kinds,
                conjunct,
            );
            return Ok(());
        }
        let is_callable = !matches!(member.member.body, Body::Constant(_) | Body::Source);
        if !is_callable
            || args.len() > params.len()
            || params.iter().skip(args.len()).any(|param| param.default.is_none())
        {
            return Err(self.wrong_count(expr, env, args.len()));
        }
        let args = self.arguments(member, params, args, env)?;
        if args.iter().any(|arg| matches!(arg, Operand::Vertex(arg) if self.holds_reference_to(arg, vertex))) {
            return Err(self.stop(expr, env, FaultKind::StructuralCycle));
        }
        let call = Invocation { member, args: &args, expr, env };
        let result = match member.member.body {
            Body::Evaluator if member.member.result == Kinds::BOOL => Data::Bool(self.validator().judge_call(call)?),
            Body::Evaluator => {
                let elements = self.rearrange(call)?;
                self.spend(elements.len()).map_err(|limit| self.stop(expr, env, limit))?;
                self.unifier().add_list_of(vertex, conjunct, elements.into_iter().map(Source::Vertex));
                return Ok(());
            }
            _ => self.call_on_data(call)?,
        };
        // What is decoded is as closed as the text that it comes from.
        let is_extensible = matches!(&expr.kind, ExprKind::Call(call) if call.extends_lists)
            && !member.member.name.starts_with("Unmarshal");
        let result = self.arena.expr(self.data_expr(&result, expr.site, is_extensible));
        self.state().calls.borrow_mut().insert(key, result);
        self.unifier().add(vertex, conjunct.part(result));
        Ok(())
    }

    /// As in `args: list.Concat([args, more])`, where the result would be part of its own argument.
    fn holds_reference_to(&self, argument: V<'a>, result: V<'a>) -> bool {
        let names_result = |part: V<'a>| first_of_references(part).is_some_and(|it| it.names_own_field(result));
        matches!(argument.label, Label::Inline)
            && argument.conjuncts.iter().all(|it| matches!(it.expr.kind, ExprKind::List(_) | ExprKind::Struct(_)))
            && self.unifier().elements(argument).chain(self.unifier().fields(argument)).any(names_result)
    }

    /// Adds a member that stands without a call, if it can.
    pub fn add_library_value(&self, vertex: V<'a>, conjunct: Conjunct<'a>, member: LibraryMember) -> bool {
        match (member.member.body, member.member.params) {
            (Body::Constant(value), _) => self
                .unifier()
                .add(vertex, conjunct.part(self.arena.expr(self.data_expr(&value(), conjunct.expr.site, false)))),
            (_, [subject]) if member.member.is_validator() => {
                self.unifier().add_constraint(vertex, Rule::Library(member, &[]), subject.kinds, conjunct)
            }
            _ => return false,
        }
        true
    }

    fn arguments(
        &self,
        member: LibraryMember,
        params: &[Param],
        args: &[&'a Expr],
        env: Env<'a>,
    ) -> Eval<'a, Vec<Operand<'a>>> {
        let takes_schemas =
            matches!(member.member.body, Body::Evaluator) && !matches!(member.member.name, "Contains" | "FlattenN");
        let argument = |(param, arg): (&Param, &'a Expr)| {
            if takes_schemas
                && (param.kinds == Kinds::ANY || member.member.name == "MatchN" && param.kinds != Kinds::LIST)
            {
                return Ok(Operand::Vertex(self.references().inline(arg, env)));
            }
            let operand = self.operand(arg, env)?;
            // `cue` looks at a validator's arguments only once there is a value to judge.
            let is_for_later = params.len() < member.member.params.len() && matches!(operand, Operand::Atom(_));
            if operand.kinds().intersects(param.kinds) || is_for_later {
                return self.require_concrete(operand, arg, env);
            }
            self.require_kinds(operand, arg, env, param.kinds, &argument_role(member, param))
        };
        params.iter().zip(args.iter().copied()).map(argument).collect()
    }

    pub fn call_on_data(&self, call: Invocation<'a, '_>) -> Eval<'a, Data> {
        let Invocation { member, args, expr, env } = call;
        for operand in args.iter().filter(|_| !member.member.is_validator()) {
            if let Operand::Vertex(vertex) = operand {
                vertex.set(Flag::IsOnlyRead, !vertex.is_rooted());
            }
        }
        let purpose = if member.package == "encoding/yaml" { Purpose::Encode } else { Purpose::Compute };
        let to_data = |operand: &Operand<'a>| match *operand {
            Operand::Atom(atom) => Ok(atom.to_data()),
            Operand::Vertex(vertex) => self.settled_data(vertex, purpose, expr, env).map_err(|stop| {
                let wanted = member.member.element_kinds();
                let misfit =
                    self.unifier().elements(vertex).map(|element| self.scheduler().evaluate(element)).find(|element| {
                        // A body that is not known yet may be anything.
                        let kinds = if element.may_lack_parts() { element.kinds.get() } else { element.kinds() };
                        !kinds.intersects(wanted)
                    });
                misfit.map_or(stop, |misfit| {
                    self.invalid(
                        expr,
                        env,
                        format!("{member:?} needs a list of {wanted}, not of {}", self.renderer().describe(misfit)),
                    )
                })
            }),
        };
        let mut data = args.iter().map(to_data).collect::<Eval<'a, Vec<Data>>>()?;
        data.extend(member.member.params.iter().skip(args.len()).filter_map(|param| Some(param.default?())));
        let Body::Function(function) = member.member.body else { return Err(self.stop(expr, env, FaultKind::Unknown)) };
        let most = usize::try_from(self.meter.budget.size).unwrap_or(usize::MAX);
        let run = || cue_library::interruptible(&|| self.db.unwind_if_revision_cancelled(), || function(&data));
        let result = with_size_budget(most, run).map_err(|error| match self.library_fault(&error) {
            FaultKind::Invalid(message) => self.invalid(expr, env, format!("{member:?} fails: {message}")),
            other => self.stop(expr, env, other),
        })?;
        let size = |data: &Data| match data {
            Data::String(text) => text.len(),
            Data::Bytes(bytes) => bytes.len(),
            Data::List(items) => items.len().saturating_mul(ELEMENT_SIZE),
            _ => 0,
        };
        let work = data.iter().chain([&result]).map(size).sum::<usize>() / 64;
        self.spend(work).map_err(|limit| self.stop(expr, env, limit))?;
        Ok(result)
    }

    /// The functions of `list` that only pick or reorder elements.
    fn rearrange(&self, call: Invocation<'a, '_>) -> Eval<'a, Vec<V<'a>>> {
        let Invocation { member, args, expr, env } = call;
        let [Operand::Vertex(list), rest @ ..] = args else {
            return Err(self.invalid(expr, env, format!("{member:?} needs a list")));
        };
        self.require_kinds(Operand::Vertex(list), expr, env, Kinds::LIST, "the first argument")?;
        self.require_no_error(list)?;
        let mut items: Vec<V<'a>> = self.unifier().elements(list).collect();
        let index = |operand: &Operand<'a>| {
            let index = self.small_int(*operand).and_then(|index| usize::try_from(index).ok());
            index.ok_or_else(|| self.invalid(expr, env, format!("{member:?} needs an index that is not negative")))
        };
        match (member.member.name, rest) {
            ("Reverse", []) => items.reverse(),
            ("Take", [count]) => items.truncate(index(count)?),
            ("Drop", [count]) => drop(items.drain(..index(count)?.min(items.len()))),
            ("Slice", [low, high]) => {
                let slice = items.get(index(low)?..index(high)?);
                items = slice.ok_or_else(|| self.invalid(expr, env, "these slice bounds are out of range"))?.to_vec();
            }
            ("Repeat", [count]) => {
                let count = self.repeat_count(self.small_int(*count)).map_err(|kind| self.stop(expr, env, kind))?;
                self.reserve_elements(items.len().saturating_mul(count))
                    .map_err(|limit| self.stop(expr, env, limit))?;
                items = items.repeat(count);
            }
            ("Concat", []) => {
                for item in std::mem::take(&mut items) {
                    let inner = self.require_kinds(
                        self.value_of(item, expr, env)?,
                        expr,
                        env,
                        Kinds::LIST,
                        "each element given to list.Concat",
                    )?;
                    if let Operand::Vertex(inner) = inner {
                        self.reserve_elements(items.len() + inner.list_len())
                            .map_err(|limit| self.stop(expr, env, limit))?;
                        items.extend(self.unifier().elements(inner));
                    }
                }
            }
            ("FlattenN", [depth]) => {
                items.clear();
                self.flatten(call, list, self.small_int(*depth).unwrap_or(-1), &mut items)?;
            }
            ("Sort" | "SortStable", [Operand::Vertex(comparer)]) => {
                self.require_comparer(call, comparer)?;
                items = self.sort(call, &items, comparer)?;
            }
            _ => return Err(self.stop(expr, env, FaultKind::Unknown)),
        }
        Ok(items)
    }

    pub fn require_no_error(&self, vertex: V<'a>) -> Eval<'a, ()> {
        self.validator().validate(vertex).error.map_or(Ok(()), |error| Err(Stop::Fault(error)))
    }

    fn flatten(&self, call: Invocation<'a, '_>, list: V<'a>, depth: i64, items: &mut Vec<V<'a>>) -> Eval<'a, ()> {
        for element in self.unifier().elements(list) {
            self.spend(1).map_err(|limit| self.stop(call.expr, call.env, limit))?;
            let value = self.scheduler().evaluate(element);
            self.scheduler().require_settled(value)?;
            self.require_sound(value)?;
            match self.disjunctions().default_of(value).filter(|inner| inner.is_list() && depth != 0) {
                Some(inner) => deeper(|| self.flatten(call, inner, depth.saturating_sub(1), items))?,
                None => items.push(element),
            }
        }
        Ok(())
    }

    /// A merge sort of our own: a user's comparer need not be a total order, which the standard sort may panic on.
    fn sort(&self, call: Invocation<'a, '_>, items: &[V<'a>], comparer: V<'a>) -> Eval<'a, Vec<V<'a>>> {
        if items.len() < 2 {
            return Ok(items.to_vec());
        }
        let (left, right) = items.split_at(items.len() / 2);
        let mut left = self.sort(call, left, comparer)?.into_iter().peekable();
        let mut right = self.sort(call, right, comparer)?.into_iter().peekable();
        let mut merged = Vec::with_capacity(items.len());
        while let (Some(first), Some(second)) = (left.peek(), right.peek()) {
            merged.extend(if self.is_less(call, comparer, second, first)? { right.next() } else { left.next() });
        }
        merged.extend(left.chain(right));
        Ok(merged)
    }

    pub fn require_comparer(&self, call: Invocation<'a, '_>, comparer: V<'a>) -> Eval<'a, ()> {
        let value = self.scheduler().evaluate(comparer);
        self.require_concrete(Operand::Vertex(value), call.expr, call.env)?;
        let lacks = |label: &&str| self.unifier().child(value, self.arena.name(Name::regular(*label))).is_none();
        match ["less", "x", "y"].into_iter().find(lacks) {
            Some(label) => Err(self.invalid(call.expr, call.env, format!("a comparer needs a field `{label}`"))),
            None => Ok(()),
        }
    }

    /// The comparer's `less`, with the two values as its `x` and `y`.
    pub fn is_less(&self, call: Invocation<'a, '_>, comparer: V<'a>, x: V<'a>, y: V<'a>) -> Eval<'a, bool> {
        let Invocation { expr, env, .. } = call;
        let at = Conjunct::new(expr, env, Context::default());
        let name = |text: &str| self.arena.name(Name::regular(text));
        let trial = self.validator().trial(at, &[Source::Vertex(comparer)]);
        self.unifier().expand(trial);
        for (label, value) in [("x", x), ("y", y)] {
            self.unifier().add_field(trial, name(label), at.with_source(Source::Vertex(value)));
        }
        let less = self.unifier().child(self.scheduler().evaluate(trial), name("less"));
        let less = less.ok_or_else(|| self.invalid(expr, env, "a comparer needs a field `less`"))?;
        let less =
            self.require_kinds(self.value_of(less, expr, env)?, expr, env, Kinds::BOOL, "a comparer's `less`")?;
        Ok(matches!(less, Operand::Atom(Atom::Bool(true))))
    }
}
