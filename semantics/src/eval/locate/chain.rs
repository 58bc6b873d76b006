//! Follows a value back to the literals, defaults and conditions that it comes from.
//!
//! Of a vertex's conjuncts only those count that give its value, and do not merely allow it. A reference leads to its
//! target and to the keys that chose it, a call to its body or its arguments, and any other expression to its operands.

use std::ptr;

use rustc_hash::FxHashSet;

use super::Locator;
use crate::eval::model::{Atom, Binding, Conjunct, Env, Label, Source, V, address, deeper, is_reference};
use crate::ir::{Clause, Comprehension, DeclKind, Element, Expr, ExprKind, Site};

const MOST_LINKS: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    Literal,
    /// An alternative marked `*`, which is in force.
    Default,
    Reference,
    /// An operation, a call or an interpolation.
    Computed,
    /// The condition of an `if` that holds.
    Condition,
    /// The label that a pattern or a loop has bound.
    Label,
    /// A `@tag` or an `@embed`.
    Injected,
}

/// One step of a chain, which lists each before those that it comes from.
#[derive(Clone, Copy, Debug)]
pub struct ChainLink {
    pub depth: usize,
    pub kind: LinkKind,
    pub site: Site,
}

struct Tracer<'a, 'e> {
    eval: &'e Locator<'a>,
    links: Vec<ChainLink>,
    /// The fields and conditions that have been followed. Each is shown once.
    seen: FxHashSet<u64>,
    /// A condition seldom depends on all that stands in a struct or list.
    is_in_condition: bool,
}

impl<'a> Locator<'a> {
    pub fn chain(&self, vertex: V<'a>) -> Vec<ChainLink> {
        let mut tracer = Tracer { eval: self, links: Vec::new(), seen: FxHashSet::default(), is_in_condition: false };
        tracer.vertex(vertex, 0);
        tracer.links
    }

    /// The evaluated value, with its default taken.
    fn outcome(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.disjunctions().default_of(self.scheduler().evaluate(vertex)).filter(|value| value.is_concrete())
    }

    /// The call of the library that made up this conjunct, as part of a list or struct above the vertex.
    fn producer(&self, vertex: V<'a>, made: Conjunct<'a>) -> Option<Conjunct<'a>> {
        let holders = vertex.lineage().skip(1).take_while(|outer| !matches!(outer.label, Label::Package));
        let mut operands = holders.flat_map(|it| it.targets().chain([it])).flat_map(|it| self.operands(it));
        operands.find(|it| it.expr.site == made.expr.site && matches!(it.expr.kind, ExprKind::Call(_)))
    }
}

/// The comprehension whose body this frame belongs to.
fn comprehension_of<'a>(frame: Env<'a>) -> Option<&'a Comprehension> {
    fn search<'a>(expr: &'a Expr, body: &Expr, is_top: bool) -> Option<&'a Comprehension> {
        let is_it = |it: &&'a Comprehension| ptr::eq(&it.body, body);
        let mut found = match &expr.kind {
            ExprKind::Struct(_) if !is_top => return None,
            ExprKind::Struct(literal) => literal.decls.iter().find_map(|decl| match &decl.kind {
                DeclKind::Comprehension(inner) => Some(&**inner).filter(is_it),
                _ => None,
            }),
            ExprKind::List(list) => list.elements.iter().find_map(|element| match element {
                Element::Comprehension(inner) => Some(&**inner).filter(is_it),
                Element::Value(_) => None,
            }),
            _ => None,
        };
        expr.for_each_child(|child| found = found.or_else(|| deeper(|| search(child, body, false))));
        found
    }
    let (outer, _) = frames(frame).skip(1).find_map(|outer| outer.literal())?;
    search(outer, frame.literal()?.0, true)
}

fn frames(env: Env<'_>) -> impl Iterator<Item = Env<'_>> {
    std::iter::successors(Some(env), |frame| frame.parent)
}

fn is_literal(expr: &Expr) -> bool {
    Atom::of_literal(&expr.kind).is_some()
}

impl<'a> Tracer<'a, '_> {
    /// Says whether there is room for what it comes from.
    fn add(&mut self, depth: usize, kind: LinkKind, site: Site) -> bool {
        let has_room = self.links.len() < MOST_LINKS && self.eval.spend(1).is_ok();
        self.links.extend(has_room.then_some(ChainLink { depth, kind, site }));
        has_room
    }

    fn vertex(&mut self, vertex: V<'a>, depth: usize) {
        let (eval, before) = (self.eval, self.links.len());
        let Some(value) = eval.outcome(vertex).filter(|_| before < MOST_LINKS) else { return };
        if self.is_in_condition && value.atom.get().is_none() || !self.seen.insert(address(vertex) as u64) {
            return;
        }
        let Some((atom, origin)) = value.atom.get() else {
            let parts = eval.order().fields_as_declared(value).into_iter().filter(|field| field.label.is_data());
            return parts
                .chain(eval.unifier().elements(value))
                .take(MOST_LINKS)
                .for_each(|part| deeper(|| self.vertex(part, depth)));
        };
        for operand in eval.operands(vertex) {
            self.conjunct(operand, vertex, atom, depth);
        }
        // No conjunct gives it alone: the others have chosen it among alternatives.
        if self.links.len() == before && is_literal(origin.expr) && self.seen.insert(origin.expr.site.key) {
            self.add(depth, LinkKind::Literal, origin.expr.site);
        }
    }

    /// Follows a conjunct if it gives the atom, and then the conditions that it stands under.
    fn conjunct(&mut self, conjunct: Conjunct<'a>, vertex: V<'a>, atom: Atom<'a>, depth: usize) {
        let (eval, before) = (self.eval, self.links.len());
        let is_choice = |it: V<'a>| eval.scheduler().evaluate(it).arms().is_some();
        let gives_it = |other: V<'a>| {
            (is_choice(vertex) || !is_choice(other))
                && eval.outcome(other).and_then(|it| it.atom.get()).is_some_and(|it| it.0 == atom)
        };
        let (expr, env) = (conjunct.expr, conjunct.env);
        let conditions = self.claim_conditions(env);
        match (conjunct.source, &expr.kind) {
            (Source::Vertex(other) | Source::Data(other), _) => deeper(|| self.vertex(other, depth)),
            (_, ExprKind::Struct(_)) => self.embeddings(conjunct, vertex, atom, depth),
            _ if is_literal(expr)
                && let Some(call) = eval.producer(vertex, conjunct) =>
            {
                self.expr(call.expr, call.env, depth)
            }
            _ if eval.references().vertex_of(expr, env).is_ok_and(gives_it) => self.expr(expr, env, depth),
            _ => {}
        }
        let (has_given, was_in_condition) =
            (self.links.len() > before, std::mem::replace(&mut self.is_in_condition, true));
        for (condition, env) in conditions {
            match has_given {
                true => self.step(LinkKind::Condition, condition, env, depth),
                false => _ = self.seen.remove(&condition.site.key),
            }
        }
        self.is_in_condition = was_in_condition;
    }

    /// What a literal embeds, and the bodies in it that are taken.
    fn embeddings(&mut self, braces: Conjunct<'a>, vertex: V<'a>, atom: Atom<'a>, depth: usize) {
        let is_own = |frame: Env<'a>| frame.literal().is_some_and(|it| ptr::eq(it.0, braces.expr));
        let alone = self.eval.references().inline(braces.expr, braces.env);
        let holder =
            [vertex, alone].into_iter().filter_map(|it| self.eval.outcome(it)).find(|it| it.literals().any(is_own));
        for frame in holder.into_iter().flat_map(|it| it.literals()).filter(|&frame| frames(frame).any(is_own)) {
            for decl in frame.literal().into_iter().flat_map(|it| &it.1.decls) {
                match &decl.kind {
                    DeclKind::Embedding(embedded) if !matches!(embedded.kind, ExprKind::Struct(_)) => {
                        deeper(|| self.conjunct(Conjunct::new(embedded, frame, frame.context), vertex, atom, depth))
                    }
                    _ => {}
                }
            }
        }
    }

    fn expr(&mut self, expr: &'a Expr, env: Env<'a>, depth: usize) {
        let eval = self.eval;
        let kind = match &expr.kind {
            _ if is_literal(expr) => LinkKind::Literal,
            ExprKind::Injected(_) => LinkKind::Injected,
            ExprKind::Disjunction(arms) => {
                for arm in arms.iter().filter(|arm| arm.is_default) {
                    self.step(LinkKind::Default, &arm.value, env, depth);
                }
                return;
            }
            ExprKind::Unify(_) | ExprKind::Struct(_) | ExprKind::List(_) => {
                return self.vertex(eval.references().inline(expr, env), depth);
            }
            ExprKind::Builtin(_)
            | ExprKind::Type(_)
            | ExprKind::Bound(..)
            | ExprKind::Bottom
            | ExprKind::Function(_) => {
                return;
            }
            ExprKind::FrameKey { .. } => LinkKind::Reference,
            _ if is_reference(expr) => match eval.references().vertex_of(expr, env) {
                Ok(target) if !eval.scheduler().evaluate(target).is_function() => LinkKind::Reference,
                _ => return,
            },
            _ => LinkKind::Computed,
        };
        self.step(kind, expr, env, depth);
    }

    /// One link, and below it what its expression comes from.
    fn step(&mut self, kind: LinkKind, expr: &'a Expr, env: Env<'a>, depth: usize) {
        if self.add(depth, kind, expr.site) {
            deeper(|| self.operands(expr, env, depth + 1));
        }
    }

    fn operands(&mut self, expr: &'a Expr, env: Env<'a>, depth: usize) {
        let eval = self.eval;
        match &expr.kind {
            ExprKind::FrameKey { up } => self.label(env.up(*up), depth),
            ExprKind::Unify(_) | ExprKind::Struct(_) | ExprKind::List(_) | ExprKind::Disjunction(_) => {
                self.expr(expr, env, depth)
            }
            ExprKind::Call(_) if let Some(result) = eval.functions().value_of_call(expr, env) => {
                self.vertex(result, depth)
            }
            _ if is_reference(expr) => {
                eval.references().vertex_of(expr, env).into_iter().for_each(|target| self.vertex(target, depth));
                self.keys(expr, env, depth);
            }
            kind => {
                // These are shown with the whole.
                let hides_literals = self.is_in_condition || matches!(kind, ExprKind::Interpolation { .. });
                expr.for_each_child(|part| {
                    if !(hides_literals && is_literal(part)) {
                        self.expr(part, env, depth)
                    }
                });
            }
        }
    }

    /// The computed indexes in a path.
    fn keys(&mut self, path: &'a Expr, env: Env<'a>, depth: usize) {
        match &path.kind {
            ExprKind::Select(select) => deeper(|| self.keys(&select.operand, env, depth)),
            ExprKind::Index(pair) => {
                deeper(|| self.keys(&pair.0, env, depth));
                if !is_literal(&pair.1) {
                    self.expr(&pair.1, env, depth);
                }
            }
            _ => {}
        }
    }

    /// A bound label comes from where its field is declared.
    fn label(&mut self, frame: Env<'a>, depth: usize) {
        let (owner, name) = match frame.binding {
            Binding::Value(member, Label::Name(name)) if let Some(owner) = member.parent => (owner, name),
            Binding::Matched(Label::Name(name)) => (frame.vertex, name),
            _ => return,
        };
        let mut all = Vec::new();
        self.eval.unifier().declarations(owner, name, |declaration| all.push(declaration));
        let Some(declared) = all.iter().min_by_key(|it| it.value.context.is_schema) else { return };
        let mut decls = declared.value.env.literal().into_iter().flat_map(|it| &it.1.decls);
        let computed = decls.find_map(|decl| match &decl.kind {
            DeclKind::Dynamic(field) if field.site == declared.site => Some(&field.label),
            _ => None,
        });
        if self.add(depth, LinkKind::Label, declared.site)
            && let Some(label) = computed
        {
            deeper(|| self.operands(label, declared.value.env, depth + 1));
        }
    }

    /// The `if` clauses of the bodies that a conjunct stands in, but for those that are shown elsewhere.
    fn claim_conditions(&mut self, env: Env<'a>) -> Vec<(&'a Expr, Env<'a>)> {
        let mut found = Vec::new();
        for frame in frames(env) {
            let Some((comprehension, mut env)) = comprehension_of(frame).zip(frame.parent) else { continue };
            for clause in comprehension.clauses.iter().rev() {
                match clause {
                    Clause::If(condition) if self.seen.insert(condition.site.key) => found.push((condition, env)),
                    Clause::If(_) | Clause::Try => {}
                    Clause::For(_) | Clause::Let(_) | Clause::TryLet(_) => env = env.up(1),
                }
            }
        }
        found
    }
}
