//! Calls: which argument goes to which parameter, and the value of the body.

use cue_library::Kinds;

use super::Functions;
use super::signature::Closure;
use crate::eval::model::Constraint;
use crate::eval::model::Fault;
use crate::eval::model::{
    Activation, Binding, CallProblem, Callable, Class, Conjunct, Context, Declaration, Env, Eval, FaultKind, Flag,
    Operand, Rule, Source, Stop, V, address,
};
use crate::ir::{Builtin, Call, Expr, ExprKind, Function, Name, Parameter, Presence};

/// `cue` takes a third call of a function within its own for a structural cycle.
const MOST_NESTED_CALLS: usize = 2;

/// A function with a body, and its types.
struct Callee<'a> {
    own: Closure<'a>,
    types: Vec<Closure<'a>>,
}

/// For each parameter of a callee, its argument so far.
type Arguments<'a> = Vec<Option<Conjunct<'a>>>;

impl<'a> Callee<'a> {
    fn of(value: V<'a>) -> Option<Callee<'a>> {
        let (types, own): (Vec<_>, Vec<_>) =
            value.functions().filter_map(Closure::of).partition(|it| it.function.body.is_none());
        Some(Callee { own: *own.first()?, types })
    }

    /// The parameter at `index` as the function and each of its types declare it.
    fn declarations(&self, index: usize) -> impl Iterator<Item = (&'a Parameter, Env<'a>)> {
        let own = self.own.function.parameters.get(index).map(|parameter| (parameter, self.own.env));
        let others = self.types.iter().filter_map(move |it| Some((it.partner(self.own.function, index)?, it.env)));
        own.into_iter().chain(others)
    }

    fn label(&self, index: usize) -> Option<&'a Name> {
        self.declarations(index).find_map(|it| it.0.label.as_ref())
    }

    fn default(&self, index: usize) -> Option<Conjunct<'a>> {
        self.declarations(index)
            .find_map(|(it, env)| Some(Conjunct::new(it.default.as_ref()?, env, Context::default())))
    }

    fn results(&self) -> Vec<(&'a Expr, Env<'a>)> {
        self.types.iter().chain([&self.own]).filter_map(|it| Some((it.function.result.as_ref()?, it.env))).collect()
    }
}

/// The calls that lead to a frame, the innermost first.
fn activations<'a>(env: Env<'a>) -> impl Iterator<Item = &'a Activation<'a>> {
    let nearest = |env: Env<'a>| {
        std::iter::successors(Some(env), |frame| frame.parent).find_map(|frame| match frame.binding {
            Binding::Call(activation) => Some(activation),
            _ => None,
        })
    };
    std::iter::successors(nearest(env), move |activation| nearest(activation.caller))
}

/// A validator that is only named can still be called; one that is the result of a call cannot.
fn is_bare_name(constraint: &Constraint<'_>) -> bool {
    matches!((constraint.rule, &constraint.conjunct.expr.kind), (Rule::Library(_, []), ExprKind::Builtin(_)))
}

impl<'a> Functions<'a> {
    pub fn add_call(&self, vertex: V<'a>, conjunct: Conjunct<'a>, call: &'a Call) -> Eval<'a, ()> {
        if let ExprKind::Builtin(builtin) = call.callee.kind {
            return self.add_builtin_call(vertex, conjunct, builtin, call);
        }
        let value = self.callee(vertex, conjunct, call)?;
        let (value, earlier) = match value.functions().find(|part| !part.is_type()).map(|part| part.callable) {
            Some(Callable::Builtin(builtin)) => return self.add_builtin_call(vertex, conjunct, builtin, call),
            Some(Callable::Partial(function, earlier)) => (function, earlier),
            Some(Callable::Literal(_)) => (value, &[][..]),
            None => {
                return match value.constraints().next().map(|constraint| constraint.rule) {
                    Some(Rule::Library(member, [])) => {
                        self.add_builtin_call(vertex, conjunct, Builtin::Library(member), call)
                    }
                    _ => Err(self.not_callable(conjunct, "a function type has no body, so it")),
                };
            }
        };
        let callee = Callee::of(value).ok_or_else(|| self.stop(conjunct.expr, conjunct.env, FaultKind::Unknown))?;
        let arguments = self.bind(&callee, earlier, conjunct, call)?;
        if call.is_partial {
            return self.add_function(vertex, conjunct, Callable::Partial(value, self.arena.slice(&arguments)));
        }
        match self.result(&callee, &arguments, conjunct) {
            Ok(result) => self.unifier().add(vertex, conjunct.with_source(Source::Vertex(result))),
            Err(stop) => {
                // What cannot be computed yet is still of its declared kind.
                if matches!(stop, Stop::Fault(fault) if fault.class() != Class::Error) {
                    let context = conjunct.context.as_schema();
                    callee
                        .results()
                        .into_iter()
                        .for_each(|it| self.unifier().add(vertex, Conjunct::new(it.0, it.1, context)));
                }
                return Err(stop);
            }
        }
        Ok(())
    }

    /// The value that is called: a function, a function type, or a validator of the library.
    fn callee(&self, vertex: V<'a>, conjunct: Conjunct<'a>, call: &'a Call) -> Eval<'a, V<'a>> {
        let (expr, env) = (&call.callee, conjunct.env);
        let named = self.references().vertex_of(expr, env)?;
        let value = self.scheduler().evaluate(named);
        let is_flaw = |error: &&Fault<'a>| self.extra(value).flaws.iter().any(|flaw| std::ptr::eq(flaw, *error));
        // A literal that is called where it stands has no field to fail in.
        if let (ExprKind::Function(_), Some(flaw)) = (&expr.kind, self.extra(value).flaws.first()) {
            return Err(Stop::Fault(flaw));
        }
        if value.is_function() && value.error.get().is_some_and(|error| is_flaw(&error)) {
            return Ok(value);
        }
        let operand = self.calculator().value_of(named, expr, env)?;
        match operand {
            Operand::Vertex(value) if value.is_function() => return Ok(value),
            Operand::Vertex(value) if value.constraints().any(is_bare_name) => {
                return Ok(value);
            }
            Operand::Vertex(value) if value.kinds().intersects(Kinds::FUNCTION) => {
                return Err(self.stop(expr, env, FaultKind::NotConcrete(value)));
            }
            // It is taken for what was meant, so that the editor still knows the fields.
            Operand::Vertex(value)
                if value.is_struct() && !call.labels.is_empty() && call.labels.len() == call.args.len() =>
            {
                self.unifier().add(vertex, conjunct.part(expr));
                let inner = Conjunct { context: conjunct.context.inner(), ..conjunct };
                for (label, value) in call.labels.iter().zip(&call.args) {
                    self.declare(vertex, &label.name, label.site, Presence::Regular, inner.part(value));
                }
                return Err(self.stop(conjunct.expr, env, FaultKind::BadCall(CallProblem::Struct)));
            }
            _ => {}
        }
        Err(self.invalid(expr, env, format!("{} is not a function", self.calculator().describe_operand(operand))))
    }

    fn add_builtin_call(
        &self,
        vertex: V<'a>,
        conjunct: Conjunct<'a>,
        builtin: Builtin,
        call: &'a Call,
    ) -> Eval<'a, ()> {
        if call.is_partial {
            return Err(self.invalid(conjunct.expr, conjunct.env, "a built-in function cannot be applied in part"));
        }
        let arguments = match call.labels.is_empty() {
            true => call.args.iter().collect(),
            false => self.library_arguments(conjunct, builtin, call)?,
        };
        self.calculator().add_builtin_call(vertex, conjunct, builtin, &arguments)
    }

    /// The arguments of a call with labels, in the order of the parameters.
    fn library_arguments(&self, at: Conjunct<'a>, builtin: Builtin, call: &'a Call) -> Eval<'a, Vec<&'a Expr>> {
        let labels = match builtin {
            Builtin::Library(member) => member.member.labels(member.package).unwrap_or_default(),
            _ => Vec::new(),
        };
        let problem = |problem| self.stop(at.expr, at.env, FaultKind::BadCall(problem));
        let mut ordered = vec![None; labels.len()];
        for (place, (label, argument)) in call.arguments().enumerate() {
            let index = label.map_or(Some(place), |label| labels.iter().position(|it| *it == label.name.text()));
            match (index.and_then(|index| ordered.get_mut(index)), label) {
                (Some(Some(_)), Some(label)) => return Err(problem(CallProblem::Repeated(label))),
                (Some(slot), _) => *slot = Some(argument),
                (None, Some(label)) => {
                    return Err(problem(CallProblem::UnknownLabel(label, self.arena.slice(&labels))));
                }
                (None, None) => {}
            }
        }
        let lacking = |label: &&str| self.invalid(at.expr, at.env, format!("this call lacks the argument `{label}`"));
        ordered.into_iter().zip(&labels).map(|(argument, label)| argument.ok_or_else(|| lacking(label))).collect()
    }

    fn bind(
        &self,
        callee: &Callee<'a>,
        earlier: &[Option<Conjunct<'a>>],
        at: Conjunct<'a>,
        call: &'a Call,
    ) -> Eval<'a, Arguments<'a>> {
        let parameters = &callee.own.function.parameters;
        let mut bound: Arguments<'a> =
            (0..parameters.len()).map(|index| earlier.get(index).copied().flatten()).collect();
        let is_free = |index: &usize| earlier.get(*index).is_none_or(Option::is_none);
        let has_place = |index: &usize| callee.declarations(*index).all(|it| it.0.presence == Presence::Regular);
        let places: Vec<usize> = (0..parameters.len()).filter(is_free).filter(has_place).collect();
        let problem = |problem| self.stop(at.expr, at.env, FaultKind::BadCall(problem));
        for (place, (label, argument)) in call.arguments().enumerate() {
            let index = match label {
                None => *places.get(place).ok_or_else(|| problem(CallProblem::Surplus(argument, places.len())))?,
                Some(label) => {
                    (0..parameters.len()).find(|&it| callee.label(it) == Some(&label.name)).ok_or_else(|| {
                        let known: Vec<_> =
                            (0..parameters.len()).filter_map(|it| Some(callee.label(it)?.text())).collect();
                        problem(CallProblem::UnknownLabel(label, self.arena.slice(&known)))
                    })?
                }
            };
            let context = Context { via: at.context.via, is_schema: at.context.is_schema, ..Context::default() };
            let old = bound.get_mut(index).and_then(|slot| slot.replace(Conjunct::new(argument, at.env, context)));
            if let Some(label) = label.filter(|_| old.is_some()) {
                return Err(problem(CallProblem::Repeated(label)));
            }
        }
        for (index, (slot, parameter)) in bound.iter_mut().zip(parameters).enumerate().filter(|_| !call.is_partial) {
            *slot = slot.or_else(|| callee.default(index));
            if slot.is_none() && parameter.presence != Presence::Optional {
                return Err(problem(CallProblem::Missing(parameter)));
            }
        }
        Ok(bound)
    }

    fn declare(&self, vertex: V<'a>, name: &'a Name, site: crate::ir::Site, presence: Presence, value: Conjunct<'a>) {
        self.unifier().add_declaration(vertex, Declaration { name, site, presence, value, after_own_reads: None });
    }

    /// The frame of a body. A parameter without an argument is only its constraints.
    fn frame(&self, callee: &Callee<'a>, arguments: &[Option<Conjunct<'a>>], caller: Env<'a>, call: usize) -> Env<'a> {
        let parameters = self.blank(caller, call);
        parameters.set(Flag::Expanded, true);
        for (index, own) in callee.own.function.parameters.iter().enumerate() {
            let presence = if own.presence == Presence::Optional { own.presence } else { Presence::Regular };
            for (declared, env) in callee.declarations(index) {
                let constraint = Conjunct::new(&declared.constraint, env, Context::default().as_schema());
                self.declare(parameters, &own.local, declared.site, presence, constraint);
            }
            if let Some(argument) = arguments.get(index).copied().flatten() {
                self.declare(parameters, &own.local, own.site, Presence::Regular, argument);
            }
        }
        let activation = self.arena.alloc(Activation { function: callee.own.function, caller });
        self.open_frame(callee.own.env, parameters, Binding::Call(activation), Context::default())
    }

    /// The frame of a body that nothing calls, and the vertex that the body is unified into.
    pub fn imagined_call(&self, function: &'a Function, env: Env<'a>) -> (Env<'a>, V<'a>) {
        let callee = Callee { own: Closure { function, env }, types: Vec::new() };
        let frame = self.frame(&callee, &[], env, address(function));
        (frame, self.unified(frame, &callee.results(), function.body.as_ref().map(|body| (body, frame))))
    }

    /// The body as a call of a function literal has evaluated it.
    pub fn value_of_call(&self, call: &'a Expr, env: Env<'a>) -> Option<V<'a>> {
        self.scheduler().evaluate(self.references().inline(call, env));
        self.state().results.borrow().get(&(address(call), env.identity)).copied()
    }

    fn result(&self, callee: &Callee<'a>, arguments: &[Option<Conjunct<'a>>], at: Conjunct<'a>) -> Eval<'a, V<'a>> {
        let (function, key) = (callee.own.function, (address(at.expr), at.env.identity));
        if let Some(result) = self.state().results.borrow().get(&key) {
            return Ok(result);
        }
        self.spend(8).map_err(|limit| self.stop(at.expr, at.env, limit))?;
        if activations(at.env).filter(|outer| std::ptr::eq(outer.function, function)).count() >= MOST_NESTED_CALLS {
            return Err(self.stop(at.expr, at.env, FaultKind::StructuralCycle));
        }
        // A call that its own argument needs would otherwise start anew for ever.

        let outcome = self.unless_under_way(crate::ir::mix(key.0 as u64, key.1 as u64) as usize, || {
            let frame = self.frame(callee, arguments, at.env, key.0);
            // An argument that cannot be computed yet does not hide a conflict in the others, or in the body.
            let mut pending = None;
            for parameter in self.unifier().fields(frame.vertex) {
                self.require_whole(parameter)?;
                match self.calculator().require_sound(self.scheduler().evaluate(parameter)) {
                    Err(Stop::Fault(fault)) if fault.class() == Class::Incomplete => pending = pending.or(Some(fault)),
                    outcome => outcome?,
                }
            }
            let result = self.unified(frame, &callee.results(), function.body.as_ref().map(|body| (body, frame)));
            self.require_whole(result)?;
            pending.map_or(Ok(result), |fault| Err(Stop::Fault(fault)))
        });
        let result = outcome.unwrap_or_else(|| Err(self.stop(at.expr, at.env, FaultKind::StructuralCycle)))?;
        self.state().results.borrow_mut().insert(key, result);
        Ok(result)
    }

    /// A conflict at any depth fails the call.
    fn require_whole(&self, vertex: V<'a>) -> Eval<'a, ()> {
        let summary = self.validator().validate(vertex);
        match (summary.error, summary.blocker) {
            (Some(error), _) => Err(Stop::Fault(error)),
            (None, Some(task)) if !task.forced.get() => Err(Stop::Blocked(task)),
            _ => Ok(()),
        }
    }
}
