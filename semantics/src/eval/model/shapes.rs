//! What an expression shows of its value without being evaluated.

use cue_library::Kinds;

use super::{Conjunct, Source};
use crate::ir::{Comprehension, Decl, DeclKind, Expr, ExprKind, Name, Presence, StructLit};

pub fn bodies(comprehension: &Comprehension) -> impl Iterator<Item = &Expr> {
    std::iter::once(&comprehension.body).chain(&comprehension.fallback)
}

/// Whether unifying this may touch fields that it does not spell out.
pub fn is_wild(shape: &Expr) -> bool {
    let ExprKind::Struct(literal) = &shape.kind else { return true };
    literal.decls.iter().any(|decl| match &decl.kind {
        DeclKind::Comprehension(comprehension) => bodies(comprehension).any(is_wild),
        _ => true,
    })
}

/// Visits what `shape` spells out for the field `name`.
pub fn shapes_at<'a>(shape: &'a Expr, name: &Name, visit: &mut dyn FnMut(&'a Expr)) {
    let ExprKind::Struct(literal) = &shape.kind else { return };
    let literal: &StructLit = literal;
    literal.fields_named(name).for_each(|field| visit(&field.value));
    for decl in &literal.decls {
        if let DeclKind::Comprehension(comprehension) = &decl.kind {
            bodies(comprehension).for_each(|body| shapes_at(body, name, visit));
        }
    }
}

/// Visits the labels that a literal spells out for its own level, in source order.
pub fn spelt_labels<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Name)) {
    let literal = match &expr.kind {
        ExprKind::Struct(literal) => literal,
        ExprKind::Unify(_) | ExprKind::Open(_) => return expr.for_each_child(|inner| spelt_labels(inner, visit)),
        _ => return,
    };
    let mut fields = literal.fields.iter();
    let mut seen = 0;
    for decl in &literal.decls {
        fields.by_ref().take((decl.after_fields - seen) as usize).for_each(|field| visit(&field.name));
        seen = decl.after_fields;
        match &decl.kind {
            DeclKind::Comprehension(comprehension) => spelt_labels(&comprehension.body, visit),
            DeclKind::Embedding(embedded) => spelt_labels(embedded, visit),
            DeclKind::Dynamic(_) | DeclKind::Pattern(_) => {}
        }
    }
    fields.for_each(|field| visit(&field.name));
}

/// Whether the expression names a vertex that exists apart from it.
pub fn is_reference(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Field { .. }
            | ExprKind::Let { .. }
            | ExprKind::FrameValue { .. }
            | ExprKind::DynamicField { .. }
            | ExprKind::Import { .. }
            | ExprKind::Select(_)
            | ExprKind::Index(_)
            | ExprKind::Attempt(_)
    )
}

pub fn is_top(conjunct: Conjunct<'_>) -> bool {
    matches!((conjunct.source, &conjunct.expr.kind), (Source::Expr, ExprKind::Type(Kinds::ANY)))
}

pub fn embeds(literal: &StructLit) -> bool {
    literal.decls.iter().any(|decl| matches!(decl.kind, DeclKind::Embedding(_) | DeclKind::Comprehension(_)))
}

/// A literal is a struct unless it embeds something and has no data of its own, as in `{3, #unit: "m"}`.
pub fn is_surely_struct(literal: &StructLit) -> bool {
    !embeds(literal) || literal.is_partial || has_data(literal)
}

fn has_data(literal: &StructLit) -> bool {
    literal.has_regular_name
        && literal.fields.iter().any(|field| field.name.is_regular() && field.presence != Presence::Optional)
}

pub fn spells_data(body: &Expr) -> bool {
    let has_one = |decl: &Decl| match &decl.kind {
        DeclKind::Comprehension(inner) => bodies(inner).any(spells_data),
        DeclKind::Embedding(inner) => spells_data(inner),
        _ => false,
    };
    matches!(&body.kind, ExprKind::Struct(literal) if has_data(literal) || literal.decls.iter().any(has_one))
}

/// The `x.y` of `x.y & x.y` or `x.y & _`.
pub fn repeated_reference(operands: &[Expr]) -> Option<&Expr> {
    let is_same_path = |mut left: &Expr, mut right: &Expr| loop {
        match (&left.kind, &right.kind) {
            (ExprKind::Select(one), ExprKind::Select(other)) if one.name == other.name => {
                (left, right) = (&one.operand, &other.operand);
            }
            (ExprKind::Index(one), ExprKind::Index(other)) if one.1.kind == other.1.kind => {
                (left, right) = (&one.0, &other.0)
            }
            (one @ (ExprKind::Field { .. } | ExprKind::Import { .. }), other) => return one == other,
            _ => return false,
        }
    };
    let mut named = operands.iter().filter(|operand| operand.kind != ExprKind::Type(Kinds::ANY));
    let first = named.next().filter(|first| is_reference(first))?;
    named.all(|other| is_same_path(first, other)).then_some(first)
}

/// The `x` of a literal `{x}`.
pub fn sole_embedding(literal: &StructLit) -> Option<&Expr> {
    match &*literal.decls {
        [decl]
            if literal.fields.is_empty() && literal.ellipsis.is_none() && !literal.is_broken && !literal.is_partial =>
        {
            match &decl.kind {
                DeclKind::Embedding(expr) => Some(expr),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether a path spells out a definition.
pub fn names_definition(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.kind {
            ExprKind::Field { name, .. } => return name.is_definition(),
            ExprKind::Select(select) if select.name.is_definition() => return true,
            ExprKind::Select(select) => &select.operand,
            ExprKind::Index(pair) => &pair.0,
            ExprKind::Attempt(inner) => inner,
            _ => return false,
        }
    }
}
