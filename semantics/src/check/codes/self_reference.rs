//! `self-reference`: `a: a`, where an outer `a` was surely meant. The inner name hides it, so the field says nothing.

use crate::check::finding::{Finding, Mark};
use crate::db::{Db, File};
use crate::diagnostics::Code;
use crate::eval::shorten;
use crate::ir::{Expr, ExprKind, StructLit};
use crate::load::Instance;
use crate::lower;

#[salsa::tracked(returns(deref))]
pub(in crate::check) fn findings(db: &dyn Db, instance: Instance, file: File) -> Vec<Finding> {
    let mut found = Vec::new();
    visit(db, instance, lower::file_ir(db, instance, file), &mut Vec::new(), &mut found);
    found
}

fn visit<'a>(
    db: &dyn Db,
    instance: Instance,
    expr: &'a Expr,
    outer: &mut Vec<&'a StructLit>,
    found: &mut Vec<Finding>,
) {
    let ExprKind::Struct(literal) = &expr.kind else {
        return expr.for_each_child(|child| visit(db, instance, child, outer, found));
    };
    for field in &literal.fields {
        if !matches!(&field.value.kind, ExprKind::Field { up: 0, name } if *name == field.name) {
            continue;
        }
        let hidden = outer.iter().rev().find_map(|scope| scope.fields_named(&field.name).next());
        if hidden.is_some() || !outer.is_empty() && lower::package_names(db, instance).contains(&field.name) {
            let name = shorten(&field.name.to_string(), 60);
            let message = format!(
                "`{name}` here refers to this very field, not to the outer `{name}`; give the outer one an alias, or name it with `let`"
            );
            let finding = Finding::new(Code::SelfReference, Mark::exact(field.value.site), message);
            found.push(
                hidden.into_iter().fold(finding, |finding, hidden| finding.relate(hidden.site, "the outer field")),
            );
        }
    }
    outer.push(literal);
    expr.for_each_child(|child| visit(db, instance, child, outer, found));
    outer.pop();
}
