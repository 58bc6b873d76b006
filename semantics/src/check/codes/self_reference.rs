//! `self-reference`: `a: a`, where an outer `a` was surely meant. The inner name hides it, so the field says nothing.

use crate::check::finding::{Finding, Mark, Remedy};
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
            let mut finding = Finding::new(Code::SelfReference, Mark::exact(field.value.site), message);
            finding.remedies.push(Remedy::NameOuter(field.value.site));
            found.push(
                hidden.into_iter().fold(finding, |finding, hidden| finding.relate(hidden.site, "the outer field")),
            );
        }
    }
    outer.push(literal);
    expr.for_each_child(|child| visit(db, instance, child, outer, found));
    outer.pop();
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    #[test]
    fn needs_an_outer_field_of_that_name() {
        check("name: 1\na: name: name //! self-reference name @1");
        check("a: name: name");
    }

    #[test]
    fn the_outer_field_gets_another_name() {
        fix("name: 1\na: {\n\tname: name\n}", "Refer", "name: 1\nlet outerName = name\na: {\n\tname: outerName\n}");
        fix("a: {n: 1, b: {n: n}}", "Refer", "{n: 1, let outerN = n, b: {n: outerN}}");
    }
}
