//! Walks a file's text beside the values that it is unified into.

use std::ptr;

use super::{Dormancy, Suspicion, Trigger};
use crate::eval::disjunction::INDEXED_FROM;
use crate::eval::locate::ANY_LABEL;
use crate::eval::model::{Binding, Conjunct, Env, FaultKind, Label, Link, V, deeper};
use crate::ir::{
    Builtin, Clause, Comprehension, DeclKind, Element, Expr, ExprKind, ListLit, Logic, Name, Presence, StructLit,
};
use crate::load::Instance;

/// Text that may be part of more arms than this is not judged by them.
const MOST_ARMS: usize = 24;
const MOST_SUSPICIONS: usize = 200;

/// Where an expression stands.
#[derive(Clone)]
struct Place<'a> {
    env: Env<'a>,
    /// What it is unified into, one vertex for each arm around it; none for an operand.
    hosts: Vec<V<'a>>,
    /// Those are all, so what each of them refuses is wrong.
    has_all_hosts: bool,
    /// Nothing if today's data reaches it.
    trigger: Option<Trigger<'a>>,
    /// The least that an expression must hold to be worth a visit.
    wanted: Logic,
}

impl<'a> Place<'a> {
    fn operand(&self) -> Place<'a> {
        self.hosted(Vec::new())
    }

    fn hosted(&self, hosts: Vec<V<'a>>) -> Place<'a> {
        Place { hosts, env: self.env, has_all_hosts: self.has_all_hosts, trigger: self.trigger, wanted: self.wanted }
    }

    /// Where a value may stay incomplete, evaluation passes over a selector that finds nothing.
    fn set_aside(self, trigger: Option<Trigger<'a>>) -> Place<'a> {
        Place { trigger: self.trigger.or(trigger), wanted: self.wanted.min(Logic::Plain), ..self }
    }

    /// In a body, even plain data is unchecked.
    fn in_body(self, env: Env<'a>, trigger: Trigger<'a>) -> Place<'a> {
        Place { env, trigger: Some(trigger), wanted: Logic::None, ..self }
    }
}

struct Survey<'a, 'e> {
    eval: &'e Dormancy<'a>,
    found: Vec<Suspicion<'a>>,
}

impl<'a> Dormancy<'a> {
    /// What is suspect in one file of an instance, as far as the budget goes.
    pub fn survey(&self, instance: Instance, file: &'a Expr, wanted: Logic) -> Vec<Suspicion<'a>> {
        let (env, hosts) = (self.program().top_frame(instance), vec![self.program().root(instance)]);
        let mut survey = Survey { eval: self, found: Vec::new() };
        survey.visit(file, &Place { env, hosts, has_all_hosts: true, trigger: None, wanted });
        survey.found
    }

    /// The values that a host is evaluated as: its arms, whether or not they failed.
    fn trials(&self, host: V<'a>, found: &mut Vec<V<'a>>) {
        self.references().unshare(host);
        let value = self.scheduler().evaluate(host);
        let rejected = match (host.split(), host.error.get().map(|fault| fault.kind)) {
            (Some(split), _) => split.rejected,
            (None, Some(FaultKind::NoArm(rejected))) => rejected,
            _ => &[],
        };
        let count = found.len();
        found.extend(rejected.iter().filter_map(|it| Some(it.trial?.0)).filter(|arm| arm.body.get().is_some()));
        match (value.arms(), host.link.get()) {
            (Some(split), _) => found.extend(split.arms.iter().map(|arm| arm.0)),
            (None, Link::None) if found.len() > count => {}
            _ => found.push(value),
        }
    }
}

impl<'a> Survey<'a, '_> {
    fn note(&mut self, suspicion: Option<Suspicion<'a>>) {
        // Once the budget is spent, values lack parts that they have.
        self.found.extend(suspicion.filter(|_| self.eval.exhausted().is_none()));
    }

    fn is_wanted(&self, expr: &Expr, place: &Place<'a>) -> bool {
        (place.wanted == Logic::None || expr.logic() >= place.wanted)
            && self.found.len() < MOST_SUSPICIONS
            && self.eval.spend(1).is_ok()
    }

    /// The values of the hosts; an operand is its own.
    fn values(&self, expr: &'a Expr, place: &Place<'a>) -> (Vec<V<'a>>, Place<'a>) {
        let mut place = place.clone();
        if place.hosts.is_empty() {
            place.hosts.push(self.eval.references().inline(expr, place.env));
            place.has_all_hosts = true;
        }
        let mut values = Vec::new();
        place.hosts.iter().for_each(|host| self.eval.trials(host, &mut values));
        let is_picked_by_tag = |value: &V<'a>| value.choices().any(|choice| choice.len() >= INDEXED_FROM);
        place.has_all_hosts &= values.len() <= MOST_ARMS && !values.iter().any(is_picked_by_tag);
        values.truncate(if place.has_all_hosts { MOST_ARMS } else { 1 });
        (values, place)
    }

    fn visit(&mut self, expr: &'a Expr, place: &Place<'a>) {
        if self.is_wanted(expr, place) {
            self.judge(expr, place);
            deeper(|| self.descend(expr, place));
        }
    }

    fn judge(&mut self, expr: &'a Expr, place: &Place<'a>) {
        let (eval, env) = (self.eval, place.env);
        // A default may fail by design, as `*given | "fallback"` does. Only its labels must be right.
        let trigger = place.trigger.filter(|trigger| !matches!(trigger, Trigger::IsDefault));
        let own = match &expr.kind {
            ExprKind::Select(select) => eval.judge_selector(expr, &select.operand, env),
            ExprKind::Index(pair) => eval.judge_selector(expr, &pair.0, env),
            ExprKind::Call(call) => trigger.and_then(|trigger| eval.judge_call(expr, call, env, trigger)),
            ExprKind::Binary(chain) => {
                eval.judge_comparison(chain, env).or_else(|| eval.judge_operator(expr, chain, env, trigger?))
            }
            _ => None,
        };
        let as_value = || eval.judge_value(expr, env, &place.hosts, trigger.filter(|_| place.has_all_hosts)?);
        self.note(own.or_else(as_value));
    }

    fn descend(&mut self, expr: &'a Expr, place: &Place<'a>) {
        let (eval, env) = (self.eval, place.env);
        let own_host =
            || if place.hosts.is_empty() { vec![eval.references().inline(expr, env)] } else { place.hosts.clone() };
        match &expr.kind {
            ExprKind::Struct(literal) => self.in_struct(expr, literal, place),
            ExprKind::List(list) => self.in_list(expr, list, place),
            ExprKind::Unify(_) | ExprKind::Open(_) => {
                // The labels of a literal may be refused by the other operands, though it holds only data.
                let wanted = if place.trigger.is_some() { Logic::None } else { place.wanted };
                let inner = Place { wanted, ..place.hosted(own_host()) };
                expr.for_each_child(|operand| self.visit(operand, &inner));
            }
            ExprKind::Call(call) if call.callee.kind == ExprKind::Builtin(Builtin::Close) => {
                call.args.iter().for_each(|argument| self.visit(argument, place));
            }
            ExprKind::Aliased(inner) => {
                let hosts = own_host();
                let Some(&host) = hosts.first() else { return };
                let env = eval.open_frame(env, env.vertex, Binding::Value(host, Label::Inline), env.context);
                self.visit(inner, &Place { env, ..place.hosted(hosts) });
            }
            ExprKind::Disjunction(arms) => {
                for arm in arms.iter() {
                    // An arm that fails is no error, whatever makes it run.
                    let trigger = arm.is_default.then_some(Trigger::IsDefault);
                    self.visit(&arm.value, &Place { trigger, ..place.operand().set_aside(None) });
                }
            }
            ExprKind::Function(function) => {
                function.signature().for_each(|part| self.visit(part, &place.operand().set_aside(None)));
                let (env, host) = eval.functions().imagined_call(function, env);
                let inner = Place { has_all_hosts: true, ..place.hosted(vec![host]).in_body(env, Trigger::Runs) };
                function.body.iter().for_each(|body| self.visit(body, &inner));
            }
            ExprKind::Binary(chain) => {
                // What is compared with `_|_` is meant to fail at times.
                let is_test =
                    chain.rest.iter().map(|step| &step.1).chain([&chain.first]).any(|it| it.kind == ExprKind::Bottom);
                let inner = Place { trigger: place.trigger.filter(|_| !is_test), ..place.operand().set_aside(None) };
                expr.for_each_child(|operand| self.visit(operand, &inner));
            }
            _ => expr.for_each_child(|operand| self.visit(operand, &place.operand())),
        }
    }

    fn in_struct(&mut self, expr: &'a Expr, literal: &'a StructLit, outer: &Place<'a>) {
        let eval = self.eval;
        let (mut values, mut place) = self.values(expr, outer);
        let frame_in =
            |value: V<'a>| value.literals().find(|frame| frame.literal().is_some_and(|it| ptr::eq(it.1, literal)));
        let frame = values.iter().find_map(|value| frame_in(value));
        // The outline merges plain literals, so those have no frame. Or an arm may have failed before it came to this one.
        let is_merged = place.trigger.is_none()
            && matches!(values.as_slice(), [only] if only.is_struct() && only.error.get().is_none() && !only.has_chosen());
        place.has_all_hosts &= is_merged || values.iter().all(|value| frame_in(value).is_some());
        place.env = match (frame, values.first().filter(|it| it.is_struct() && place.trigger.is_none())) {
            (Some(frame), _) => frame,
            (None, Some(value)) => eval.open_frame(place.env, value, Binding::Struct(expr, literal), place.env.context),
            (None, None) if outer.hosts.is_empty() => return,
            (None, None) => return self.in_struct(expr, literal, &outer.operand()),
        };
        values.retain(|value| frame.is_none() || frame_in(value).is_some());
        for field in &literal.fields {
            let is_data = field.presence == Presence::Regular && field.name.is_regular();
            let trigger = (field.presence != Presence::Regular).then_some(Trigger::IsGiven(field.site));
            let inner = if is_data { place.operand() } else { place.operand().set_aside(trigger) };
            let is_refused = field.presence == Presence::Regular && self.judge_label(field, &values, &place);
            if self.is_wanted(&field.value, &inner) {
                let hosts = values
                    .iter()
                    .filter(|_| !is_refused)
                    .filter_map(|value| eval.locator().any_field(value, &field.name));
                self.visit(&field.value, &Place { hosts: hosts.collect(), ..inner });
            }
        }
        literal.lets.iter().for_each(|value| self.visit(value, &place.operand().set_aside(None)));
        for decl in &literal.decls {
            match &decl.kind {
                DeclKind::Embedding(embedded) => self.visit(embedded, &place),
                DeclKind::Comprehension(comprehension) => {
                    let (env, trigger) = self.in_clauses(comprehension, &place);
                    let hosts = place.hosts.iter().map(|host| eval.assuming(host, comprehension)).collect();
                    self.visit(&comprehension.body, &place.hosted(hosts).in_body(env, trigger));
                    comprehension
                        .fallback
                        .iter()
                        .for_each(|it| self.visit(it, &place.operand().in_body(place.env, Trigger::Runs)));
                }
                DeclKind::Dynamic(field) => {
                    self.visit(&field.label, &place.operand());
                    self.in_any_field(&field.value, &values, place.operand());
                }
                DeclKind::Pattern(pattern) => {
                    self.visit(&pattern.filter, &place.operand());
                    let mut inner = place.operand().set_aside(Some(Trigger::IsGiven(pattern.site)));
                    if pattern.binds {
                        let binding = Binding::Value(eval.variable(None, inner.env), Label::Inline);
                        inner.env = eval.open_frame(inner.env, inner.env.vertex, binding, inner.env.context);
                    }
                    self.in_any_field(&pattern.value, &values, inner);
                }
            }
        }
    }

    /// Says whether every arm refuses the label.
    fn judge_label(&mut self, field: &'a crate::ir::Field, values: &[V<'a>], place: &Place<'a>) -> bool {
        let eval = self.eval;
        let suspicion = || {
            let trigger = place.trigger.filter(|_| place.has_all_hosts)?;
            let refusers: Vec<_> =
                values.iter().map(|value| eval.sure_refuser(value, &field.name)).collect::<Option<_>>()?;
            let child = eval.unifier().child(values.first()?, &field.name)?;
            Some(Suspicion::Label { site: field.site, field: child, closer: refusers.first()?, trigger })
        };
        let suspicion = suspicion();
        self.note(suspicion);
        suspicion.is_some()
    }

    /// The value of a field whose label is not known: only the patterns for any name apply to it.
    fn in_any_field(&mut self, value: &'a Expr, owners: &[V<'a>], place: Place<'a>) {
        let eval = self.eval;
        if !self.is_wanted(value, &place) {
            return;
        }
        let host = |owner: &V<'a>| {
            let any = eval.unifier().imagined_child(owner, eval.arena.name(Name::regular(ANY_LABEL)));
            self.with_own(any, value, place.env)
        };
        // The label may be that of an optional field, which allows more than the pattern does.
        let mut has_all_hosts = place.has_all_hosts;
        for owner in owners {
            owner.all_declarations(|it| has_all_hosts &= it.presence != Presence::Optional);
        }
        self.visit(value, &Place { hosts: owners.iter().map(host).collect(), has_all_hosts, ..place });
    }

    /// An imagined field or element with this text as its value too.
    fn with_own(&self, imagined: V<'a>, value: &'a Expr, env: Env<'a>) -> V<'a> {
        let others = imagined.conjuncts.iter().filter(|other| other.expr.site != value.site);
        self.eval.locator().stand_in(imagined, others.chain([Conjunct::new(value, env, env.context.inner())]))
    }

    /// Gives the frame of the body, and the clause that most likely keeps it from running.
    fn in_clauses(&mut self, comprehension: &'a Comprehension, place: &Place<'a>) -> (Env<'a>, Trigger<'a>) {
        let (mut inner, mut trigger) = (place.operand().set_aside(None), Trigger::Runs);
        for clause in &comprehension.clauses {
            match clause {
                Clause::If(condition) => {
                    self.visit(condition, &inner);
                    trigger = Trigger::Holds(condition);
                }
                Clause::For(source) => {
                    self.visit(source, &inner);
                    trigger = Trigger::HasMember(source);
                }
                Clause::Let(value) | Clause::TryLet(value) => self.visit(value, &inner),
                Clause::Try => {}
            }
            inner.env = self.eval.past(clause, inner.env);
        }
        (inner.env, trigger)
    }

    fn in_list(&mut self, expr: &'a Expr, list: &'a ListLit, outer: &Place<'a>) {
        let eval = self.eval;
        // Only its other conjuncts can say something of the elements, and its loops may be long.
        let is_alone =
            outer.hosts.iter().all(|host| matches!(&*eval.locator().operands(host), [it] if it.expr.site == expr.site));
        let (mut lists, mut place) = match is_alone && list.tail.is_none() {
            true => (Vec::new(), Place { has_all_hosts: true, ..outer.clone() }),
            false => self.values(expr, outer),
        };
        place.has_all_hosts &= lists.iter().all(|list| list.is_list());
        lists.retain(|list| list.is_list());
        let in_element = |survey: &mut Self, value: &'a Expr, place: Place<'a>| {
            if survey.is_wanted(value, &place) {
                let past_the_end = lists.iter().map(|list| eval.unifier().new_element(list, u32::MAX as usize));
                let hosts = past_the_end.map(|any| survey.with_own(any, value, place.env)).collect();
                survey.visit(value, &Place { hosts, ..place });
            }
        };
        for element in &list.elements {
            match element {
                Element::Value(value) => in_element(self, value, place.operand()),
                Element::Comprehension(comprehension) => {
                    let (env, trigger) = self.in_clauses(comprehension, &place);
                    in_element(self, &comprehension.body, place.operand().in_body(env, trigger));
                    if let Some(fallback) = &comprehension.fallback {
                        in_element(self, fallback, place.operand().in_body(place.env, Trigger::Runs));
                    }
                }
            }
        }
        if let Some(tail) = &list.tail {
            in_element(self, tail, place.operand().set_aside(Some(Trigger::Runs)));
        }
    }
}
