//! Unifies functions and function types.

use cue_library::Kinds;

use super::Functions;
use crate::eval::model::{Callable, Conjunct, Context, Env, Eval, FaultKind, FunctionPart, Label, V, Vertex, address};
use crate::ir::{Builtin, Expr, ExprKind, Function, LibraryMember, Parameter, Presence, mix};

/// A function literal with the frame that it captured.
#[derive(Clone, Copy)]
pub(super) struct Closure<'a> {
    pub function: &'a Function,
    pub env: Env<'a>,
}

impl<'a> Closure<'a> {
    pub fn of(part: &FunctionPart<'a>) -> Option<Closure<'a>> {
        let Callable::Literal(function) = part.callable else { return None };
        Some(Closure { function, env: part.conjunct.env })
    }

    /// Its parameter that goes with the one at `index` of `other`: by place, or by label if either has no place.
    pub fn partner(self, other: &Function, index: usize) -> Option<&'a Parameter> {
        let (theirs, own) = (other.parameters.get(index)?, &self.function.parameters);
        let has_place = |it: &Parameter| it.presence == Presence::Regular;
        let by_label = own.iter().find(|it| it.label == theirs.label && !(has_place(it) && has_place(theirs)));
        by_label.filter(|_| theirs.label.is_some()).or(own.get(index).filter(|it| has_place(it) && has_place(theirs)))
    }
}

fn name(parameter: &Parameter) -> String {
    format!("`{}`", parameter.label.as_ref().unwrap_or(&parameter.local).text())
}

impl<'a> Functions<'a> {
    pub fn add_literal(&self, vertex: V<'a>, conjunct: Conjunct<'a>, function: &'a Function) -> Eval<'a, ()> {
        self.add_function(vertex, conjunct, Callable::Literal(function))?;
        for (parameter, default) in function.parameters.iter().filter_map(|it| Some((it, it.default.as_ref()?))) {
            let alone =
                self.unified(conjunct.env, &[(&parameter.constraint, conjunct.env)], Some((default, conjunct.env)));
            // It is the literal's mistake, and a call that gives the argument does not meet it.
            let is_known = || {
                self.scheduler()
                    .evaluate(self.references().inline(&parameter.constraint, conjunct.env))
                    .incomplete()
                    .is_none()
            };
            let error = self.validator().validate(alone).error;
            let error = error.or_else(|| self.validator().failed_requirement(alone, false));
            if let Some(error) = error.filter(|_| is_known()) {
                self.extra(vertex).flaws.push(self.arena, error);
            }
        }
        Ok(())
    }

    /// A predeclared or library name that stands without a call. It may be a constant or a validator.
    pub fn add_builtin(&self, vertex: V<'a>, conjunct: Conjunct<'a>, builtin: Builtin) -> Eval<'a, ()> {
        match builtin {
            Builtin::Library(member) if self.calculator().add_library_value(vertex, conjunct, member) => Ok(()),
            _ => self.add_function(vertex, conjunct, Callable::Builtin(builtin)),
        }
    }

    pub(super) fn add_function(&self, vertex: V<'a>, conjunct: Conjunct<'a>, callable: Callable<'a>) -> Eval<'a, ()> {
        self.unifier().add_kinds(vertex, Kinds::FUNCTION, conjunct);
        let new = self.arena.alloc(FunctionPart { callable, conjunct });
        if vertex.functions().any(|old| self.is_same_function(old, new)) {
            return Ok(());
        }
        let problem = vertex.functions().find_map(|old| self.mismatch(old, new));
        self.extra(vertex).functions.push(self.arena, new);
        problem.map_or(Ok(()), |problem| Err(self.invalid(conjunct.expr, conjunct.env, problem)))
    }

    /// Each arm of a disjunction makes its calls anew. Their keys must agree, or a disjunction in a body would be a new
    /// one in each arm, without end.
    pub(super) fn blank(&self, env: Env<'a>, purpose: usize) -> V<'a> {
        self.arena.alloc(Vertex::new(Some(env.vertex), Label::Inline, mix(mix(env.key, purpose as u64), u64::MAX)))
    }

    /// A value apart from any field: constraints, and data for them.
    pub(super) fn unified(
        &self,
        env: Env<'a>,
        constraints: &[(&'a Expr, Env<'a>)],
        data: Option<(&'a Expr, Env<'a>)>,
    ) -> V<'a> {
        let vertex = self.blank(env, data.map_or(0, |data| address(data.0)).wrapping_add(1));
        let schemas = constraints.iter().map(|&(expr, env)| Conjunct::new(expr, env, Context::default().as_schema()));
        let data = data.map(|(expr, env)| Conjunct::new(expr, env, Context::default()));
        schemas.chain(data).for_each(|conjunct| vertex.conjuncts.push(self.arena, conjunct));
        vertex
    }

    /// One literal is the same function wherever it captures equal values.
    fn is_same_function(&self, left: &FunctionPart<'a>, right: &FunctionPart<'a>) -> bool {
        let (one, other) = (left.conjunct, right.conjunct);
        match (left.callable, right.callable) {
            (Callable::Builtin(left), Callable::Builtin(right)) => left == right,
            _ if one.expr.site != other.expr.site => false,
            _ => one.env.identity == other.env.identity || self.captures_alike(one.expr, 0, one.env, other.env),
        }
    }

    /// Whether the names in `expr` that lead out of the `inner` frames around it have equal values in both.
    fn captures_alike(&self, expr: &'a Expr, inner: u32, left: Env<'a>, right: Env<'a>) -> bool {
        let value = |env: Env<'a>, up: u32| match &expr.kind {
            ExprKind::Field { name, .. } => self.unifier().child(env.up(up).vertex, name),
            _ => self.references().frame_value(env.up(up)),
        };
        if let ExprKind::Field { up, .. } | ExprKind::FrameValue { up } = expr.kind {
            let pair = up.checked_sub(inner).and_then(|up| value(left, up).zip(value(right, up)));
            let is_same =
                |(left, right)| self.unless_under_way(address(left), || self.disjunctions().is_same_arm(left, right));
            return pair.and_then(is_same).unwrap_or(true);
        }
        let mut is_alike = true;
        expr.for_each_child(|child| {
            let opens_frame = match &expr.kind {
                ExprKind::Function(function) => function.body.as_ref().is_some_and(|body| std::ptr::eq(body, child)),
                kind => matches!(kind, ExprKind::Struct(_) | ExprKind::Aliased(_)),
            };
            let inner = inner + u32::from(opens_frame);
            is_alike = is_alike && crate::eval::deeper(|| self.captures_alike(child, inner, left, right));
        });
        is_alike
    }

    /// Why two different parts cannot be one value.
    fn mismatch(&self, old: &FunctionPart<'a>, new: &FunctionPart<'a>) -> Option<String> {
        let (kind, other) = if old.is_type() { (old, new) } else { (new, old) };
        let Some(kind) = Closure::of(kind).filter(|_| kind.is_type()) else {
            return Some("two different functions cannot be unified".to_owned());
        };
        match (other.callable, Closure::of(other)) {
            (_, Some(closure)) => self.misfit(kind, closure).or_else(|| unpartnered(closure, kind)),
            (Callable::Builtin(Builtin::Library(member)), _) => self.library_misfit(kind, member),
            (Callable::Partial(..), _) => Some("a partly applied function fits no function type".to_owned()),
            _ => None,
        }
    }

    fn misfit(&self, kind: Closure<'a>, other: Closure<'a>) -> Option<String> {
        let value = |expr: &'a Expr, closure: Closure<'a>| self.references().inline(expr, closure.env);
        let has_body = other.function.body.is_some();
        for (index, wanted) in kind.function.parameters.iter().enumerate() {
            let Some(own) = other.partner(kind.function, index) else { continue };
            if wanted.label.is_some() && own.label.is_some() && wanted.label != own.label {
                return Some(format!("one parameter cannot be called both {} and {}", name(wanted), name(own)));
            } else if has_body && wanted.presence == Presence::Regular && own.presence != Presence::Regular {
                return Some(format!("the type lets {} be given by position, but the function does not", name(own)));
            }
            let defaults = wanted.default.as_ref().zip(own.default.as_ref());
            if defaults.is_some_and(|it| !self.disjunctions().is_same_arm(value(it.0, kind), value(it.1, other))) {
                return Some(format!("{} has two different defaults", name(own)));
            }
            let (promised, taken) = (value(&wanted.constraint, kind), value(&own.constraint, other));
            if has_body && !self.subsumes(taken, promised) {
                let (promised, taken) = (self.renderer().describe(promised), self.renderer().describe(taken));
                return Some(format!("the type lets {} be {promised}, but the function takes only {taken}", name(own)));
            }
        }
        let result = |it: Closure<'a>| it.function.result.as_ref().map(|result| value(result, it));
        let given = || result(other).unwrap_or_else(|| self.references().blank_trial(other.env));
        match result(kind).filter(|wanted| has_body && !self.subsumes(wanted, given())) {
            Some(wanted) => Some(format!(
                "the type wants a result of {}, but the function declares {}",
                self.renderer().describe(wanted),
                self.renderer().describe(given())
            )),
            None => unpartnered(kind, other),
        }
    }

    fn library_misfit(&self, kind: Closure<'a>, member: LibraryMember) -> Option<String> {
        let kinds = |expr: &'a Expr| self.kinds_of(self.references().inline(expr, kind.env));
        let (wanted, params) = (&kind.function.parameters, member.member.params);
        let least = params.iter().filter(|param| param.default.is_none()).count();
        let fits = (least <= wanted.len() || kind.function.is_open)
            && wanted.iter().skip(params.len()).all(Parameter::may_be_left_out)
            && wanted.iter().zip(params).all(|(wanted, own)| own.kinds.contains(kinds(&wanted.constraint)))
            && kind.function.result.as_ref().is_none_or(|result| kinds(result).intersects(member.member.result));
        (!fits).then(|| format!("{member:?} does not have this function type"))
    }

    pub(super) fn not_callable(&self, call: Conjunct<'a>, what: &str) -> crate::eval::model::Stop<'a> {
        self.stop(call.expr, call.env, FaultKind::Invalid(self.arena.str(&format!("{what} cannot be called"))))
    }
}

/// The complaint about a parameter that only `own` has, and that a call must give.
fn unpartnered(own: Closure<'_>, other: Closure<'_>) -> Option<String> {
    let mut parameters = own.function.parameters.iter().enumerate().filter(|_| !other.function.is_open);
    let (_, lone) =
        parameters.find(|(index, it)| !it.may_be_left_out() && other.partner(own.function, *index).is_none())?;
    Some(format!("only one of the two signatures has the parameter {}, and it has no default", name(lone)))
}
