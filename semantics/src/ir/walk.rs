//! Walks over expressions.

use super::{Clause, Comprehension, DeclKind, Element, Expr, ExprKind};

impl Comprehension {
    /// The expressions of its clauses, its body and its fallback, in source order.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let clauses = self.clauses.iter().filter_map(|clause| match clause {
            Clause::For(expr) | Clause::If(expr) | Clause::Let(expr) | Clause::TryLet(expr) => Some(expr),
            Clause::Try => None,
        });
        clauses.chain([&self.body]).chain(&self.fallback)
    }
}

impl DeclKind {
    pub fn for_each_expr<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            DeclKind::Dynamic(field) => [&field.label, &field.value].into_iter().for_each(visit),
            DeclKind::Pattern(pattern) => [&pattern.filter, &pattern.value].into_iter().for_each(visit),
            DeclKind::Embedding(expr) => visit(expr),
            DeclKind::Comprehension(comprehension) => comprehension.exprs().for_each(visit),
        }
    }
}

impl Expr {
    /// Visits the expressions that stand directly in this one.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Interpolation { parts, .. } | ExprKind::Unify(parts) => parts.iter().for_each(visit),
            ExprKind::Struct(literal) => {
                literal.fields.iter().map(|field| &field.value).chain(&literal.lets).for_each(&mut visit);
                literal.decls.iter().for_each(|decl| decl.kind.for_each_expr(&mut visit));
            }
            ExprKind::List(list) => {
                for element in &list.elements {
                    match element {
                        Element::Value(expr) => visit(expr),
                        Element::Comprehension(comprehension) => comprehension.exprs().for_each(&mut visit),
                    }
                }
                list.tail.iter().for_each(visit);
            }
            ExprKind::Aliased(inner)
            | ExprKind::Attempt(inner)
            | ExprKind::Open(inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Bound(_, inner) => visit(inner),
            ExprKind::Select(select) => visit(&select.operand),
            ExprKind::Index(pair) => [&pair.0, &pair.1].into_iter().for_each(visit),
            ExprKind::Slice(slice) => [&slice.operand].into_iter().chain(&slice.low).chain(&slice.high).for_each(visit),
            ExprKind::Call(call) => [&call.callee].into_iter().chain(&call.args).for_each(visit),
            ExprKind::Binary(chain) => {
                [&chain.first].into_iter().chain(chain.rest.iter().map(|pair| &pair.1)).for_each(visit)
            }
            ExprKind::Function(function) => function.signature().chain(&function.body).for_each(visit),
            ExprKind::Disjunction(arms) => arms.iter().map(|arm| &arm.value).for_each(visit),
            _ => {}
        }
    }

    /// About how many values it spells out.
    pub fn weight(&self) -> u32 {
        if let ExprKind::Struct(literal) = &self.kind {
            return literal.weight;
        }
        let mut sum = 0u32;
        self.for_each_child(|child| sum = sum.saturating_add(child.weight()));
        sum.max(1)
    }
}
