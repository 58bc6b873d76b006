//! Follows a value back to the literals, defaults and conditions that it comes from.

use std::ptr;

use rustc_hash::FxHashSet;

use super::Locator;
use crate::eval::model::{Atom, Binding, Conjunct, Env, Label, Source, V, deeper, is_reference};
use crate::ir::{Clause, Comprehension, DeclKind, Expr, ExprKind, Site};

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
#[derive(Clone, Copy)]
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
}

impl<'a> Locator<'a> {
    pub fn chain(&self, vertex: V<'a>) -> Vec<ChainLink> {
        let mut tracer = Tracer { eval: self, links: Vec::new(), seen: FxHashSet::default() };
        tracer.vertex(vertex, 0);
        tracer.links
    }

    /// The evaluated value, with its default taken.
    fn outcome(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.disjunctions().default_of(self.scheduler().evaluate(vertex)).filter(|value| value.is_concrete())
    }
}

/// The comprehension whose body this frame belongs to.
fn comprehension_of<'a>(frame: Env<'a>) -> Option<&'a Comprehension> {
    let (body, _) = frame.literal()?;
    let (_, outer) = std::iter::successors(frame.parent, |outer| outer.parent).find_map(|outer| outer.literal())?;
    outer.decls.iter().find_map(|decl| match &decl.kind {
        DeclKind::Comprehension(comprehension) if ptr::eq(&comprehension.body, body) => Some(&**comprehension),
        _ => None,
    })
}

impl<'a> Tracer<'a, '_> {
    /// Says whether there is room for what it comes from.
    fn add(&mut self, depth: usize, kind: LinkKind, site: Site) -> bool {
        let has_room = self.links.len() < MOST_LINKS && self.eval.spend(1).is_ok();
        self.links.extend(has_room.then_some(ChainLink { depth, kind, site }));
        has_room
    }

    fn vertex(&mut self, vertex: V<'a>, depth: usize) {
        let eval = self.eval;
        let Some(value) =
            eval.outcome(vertex).filter(|_| self.links.len() < MOST_LINKS && self.seen.insert(vertex.key))
        else {
            return;
        };
        let Some((atom, _)) = value.atom.get() else {
            let parts = eval.order().fields_as_declared(value).into_iter().filter(|field| field.label.is_data());
            return parts
                .chain(eval.unifier().elements(value))
                .take(MOST_LINKS)
                .for_each(|part| deeper(|| self.vertex(part, depth)));
        };
        let is_default = eval.scheduler().evaluate(vertex).arms().is_some();
        for operand in eval.operands(vertex) {
            let count = self.links.len();
            self.conjunct(operand, value, atom, is_default, depth);
            if self.links.len() > count {
                self.conditions(operand.env, depth);
            }
        }
    }

    /// Follows a conjunct if it gives the atom, and does not merely allow it.
    fn conjunct(&mut self, conjunct: Conjunct<'a>, value: V<'a>, atom: Atom<'a>, is_default: bool, depth: usize) {
        let eval = self.eval;
        let gives_it = |other: V<'a>| {
            let is_final = is_default || eval.scheduler().evaluate(other).arms().is_none();
            is_final && eval.outcome(other).and_then(|it| it.atom.get()).is_some_and(|it| it.0 == atom)
        };
        let (expr, env) = (conjunct.expr, conjunct.env);
        match (conjunct.source, &expr.kind) {
            (Source::Vertex(other) | Source::Data(other), _) => deeper(|| self.vertex(other, depth)),
            (_, ExprKind::Struct(literal)) => {
                let frame = value.literals().find(|frame| frame.literal().is_some_and(|it| ptr::eq(it.1, &**literal)));
                for (decl, frame) in literal.decls.iter().flat_map(|decl| Some(decl).zip(frame)) {
                    if let DeclKind::Embedding(embedded) = &decl.kind {
                        self.expr(embedded, frame, depth);
                    }
                }
            }
            _ if eval.references().vertex_of(expr, env).is_ok_and(gives_it) => self.expr(expr, env, depth),
            _ => {}
        }
    }

    fn expr(&mut self, expr: &'a Expr, env: Env<'a>, depth: usize) {
        let eval = self.eval;
        match &expr.kind {
            kind if Atom::of_literal(kind).is_some() => _ = self.add(depth, LinkKind::Literal, expr.site),
            ExprKind::Injected(_) => _ = self.add(depth, LinkKind::Injected, expr.site),
            ExprKind::Disjunction(arms) => {
                for arm in arms.iter().filter(|arm| arm.is_default) {
                    if self.add(depth, LinkKind::Default, arm.value.site) && Atom::of_literal(&arm.value.kind).is_none()
                    {
                        deeper(|| self.expr(&arm.value, env, depth + 1));
                    }
                }
            }
            ExprKind::FrameKey { up } => self.label(expr, env.up(*up), depth),
            ExprKind::Unify(_) | ExprKind::Struct(_) | ExprKind::List(_) => {
                self.vertex(eval.references().inline(expr, env), depth)
            }
            ExprKind::Builtin(_)
            | ExprKind::Type(_)
            | ExprKind::Bound(..)
            | ExprKind::Bottom
            | ExprKind::Function(_) => {}
            _ if is_reference(expr) => {
                let target = eval.references().vertex_of(expr, env).ok().filter(|it| !it.is_function());
                if let Some(target) = target.filter(|_| self.add(depth, LinkKind::Reference, expr.site)) {
                    deeper(|| self.vertex(target, depth + 1));
                }
            }
            kind => {
                // The text between interpolations is shown with the whole.
                let is_piece = |part: &Expr| {
                    matches!(kind, ExprKind::Interpolation { .. }) && Atom::of_literal(&part.kind).is_some()
                };
                if self.add(depth, LinkKind::Computed, expr.site) {
                    expr.for_each_child(|part| {
                        if !is_piece(part) {
                            deeper(|| self.expr(part, env, depth + 1))
                        }
                    });
                }
            }
        }
    }

    /// A bound label comes from where its field is declared.
    fn label(&mut self, expr: &'a Expr, frame: Env<'a>, depth: usize) {
        let (owner, label) = match frame.binding {
            Binding::Value(member, label) => (member.parent, label),
            Binding::Matched(label) => (Some(frame.vertex), label),
            _ => return,
        };
        let mut declared = None;
        if let (Some(owner), Label::Name(name)) = (owner, label) {
            self.eval.unifier().declarations(owner, name, |declaration| declared = declared.or(Some(declaration.site)));
        }
        if let Some(site) = declared.filter(|_| self.add(depth, LinkKind::Reference, expr.site)) {
            self.add(depth + 1, LinkKind::Label, site);
        }
    }

    /// The `if` clauses of the bodies that a conjunct stands in.
    fn conditions(&mut self, env: Env<'a>, depth: usize) {
        for frame in std::iter::successors(Some(env), |frame| frame.parent) {
            let Some((comprehension, mut env)) = comprehension_of(frame).zip(frame.parent) else { continue };
            for clause in comprehension.clauses.iter().rev() {
                match clause {
                    Clause::If(condition)
                        if self.seen.insert(condition.site.key)
                            && self.add(depth, LinkKind::Condition, condition.site) =>
                    {
                        match condition.kind {
                            ExprKind::Binary(_) | ExprKind::Unary(..) => condition.for_each_child(|part| {
                                if Atom::of_literal(&part.kind).is_none() {
                                    self.expr(part, env, depth + 1)
                                }
                            }),
                            _ => self
                                .eval
                                .references()
                                .vertex_of(condition, env)
                                .into_iter()
                                .for_each(|it| self.vertex(it, depth + 1)),
                        }
                    }
                    Clause::If(_) | Clause::Try => {}
                    Clause::For(_) | Clause::Let(_) | Clause::TryLet(_) => env = env.up(1),
                }
            }
        }
    }
}
