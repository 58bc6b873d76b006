//! `self-reference`: `a: a`, where an outer `a` was surely meant. The inner name hides it, so the field says nothing.

use crate::check::finding::{Finding, Mark, Remedy};
use crate::db::{Db, File};
use crate::diagnostics::Code;
use crate::eval::shorten;
use crate::ir::{Comprehension, DeclKind, Element, Expr, ExprKind, Field, StructLit};
use crate::load::Instance;
use crate::lower;

#[salsa::tracked(returns(deref))]
pub(in crate::check) fn findings(db: &dyn Db, instance: Instance, file: File) -> Vec<Finding> {
    let mut search = Search { db, instance, scopes: Vec::new(), found: Vec::new() };
    search.visit(lower::file_ir(db, instance, file), 0);
    search.found
}

enum Scope<'a> {
    /// With how many fields and elements stand above it. An embedded literal has as many as its embedder.
    Struct(&'a StructLit, usize),
    Loop(&'a Comprehension),
}

struct Search<'a> {
    db: &'a dyn Db,
    instance: Instance,
    scopes: Vec<Scope<'a>>,
    found: Vec<Finding>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, expr: &'a Expr, level: usize) {
        match &expr.kind {
            ExprKind::Struct(literal) => self.in_struct(literal, level),
            ExprKind::Unify(_) | ExprKind::Open(_) => expr.for_each_child(|operand| self.visit(operand, level)),
            ExprKind::List(list) => {
                for element in &list.elements {
                    match element {
                        Element::Value(value) => self.visit(value, level + 1),
                        Element::Comprehension(comprehension) => self.in_loop(comprehension, level + 1),
                    }
                }
                list.tail.iter().for_each(|tail| self.visit(tail, level + 1));
            }
            _ => expr.for_each_child(|child| self.visit(child, level + 1)),
        }
    }

    fn in_loop(&mut self, comprehension: &'a Comprehension, level: usize) {
        self.scopes.push(Scope::Loop(comprehension));
        comprehension
            .exprs()
            .for_each(|expr| self.visit(expr, level + usize::from(!std::ptr::eq(expr, &comprehension.body))));
        self.scopes.pop();
    }

    fn in_struct(&mut self, literal: &'a StructLit, level: usize) {
        let names_itself =
            |field: &&Field| matches!(&field.value.kind, ExprKind::Field { up: 0, name } if *name == field.name);
        literal.fields.iter().filter(names_itself).for_each(|field| self.judge(field, level));
        self.scopes.push(Scope::Struct(literal, level));
        literal.fields.iter().map(|field| &field.value).chain(&literal.lets).for_each(|it| self.visit(it, level + 1));
        for decl in &literal.decls {
            match &decl.kind {
                DeclKind::Embedding(embedded) => self.visit(embedded, level),
                DeclKind::Comprehension(comprehension) => self.in_loop(comprehension, level),
                other => other.for_each_expr(|expr| self.visit(expr, level + 1)),
            }
        }
        self.scopes.pop();
    }

    fn judge(&mut self, field: &Field, level: usize) {
        let hidden = self.scopes.iter().rev().find_map(|scope| match scope {
            Scope::Struct(outer, at) => Some((outer.fields_named(&field.name).next()?.site, *at == level)),
            Scope::Loop(comprehension) => {
                Some((comprehension.variables.iter().find(|it| it.0 == field.name)?.1, false))
            }
        });
        // In a struct that is embedded, the inner field is the outer one.
        let is_hiding = match hidden {
            Some((_, is_same_field)) => !is_same_field,
            None => level > 0 && lower::package_names(self.db, self.instance).contains(&field.name),
        };
        if is_hiding {
            let name = shorten(&field.name.to_string(), 60);
            let has_it = |scope: &Scope<'_>| matches!(scope, Scope::Loop(it) if it.variables.iter().any(|it| it.0 == field.name));
            let is_variable = self.scopes.iter().any(has_it);
            let meant = match is_variable {
                true => "the loop variable; give that another name".to_owned(),
                false => format!("the outer `{name}`; give the outer one an alias, or name it with `let`"),
            };
            let message = format!("`{name}` here refers to this very field, not to {meant}");
            let mut finding = Finding::new(Code::SelfReference, Mark::exact(field.value.site), message);
            if !is_variable {
                finding.remedies.push(Remedy::NameOuter(field.value.site));
            }
            self.found
                .push(hidden.into_iter().fold(finding, |finding, hidden| finding.relate(hidden.0, "the outer one")));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    #[test]
    fn needs_an_outer_field_of_that_name() {
        check("name: 1\na: name: name //! self-reference name @1");
        check("a: name: name");
        check("a: [for n in [1] {n: n}] //! self-reference n loop @1");
        check("a: {n: 1, {m: 2} & {n: n}}");
    }

    #[test]
    fn the_outer_field_gets_another_name() {
        fix("name: 1\na: {\n\tname: name\n}", "Refer", "name: 1\nlet outerName = name\na: {\n\tname: outerName\n}");
        fix("a: {n: 1, b: {n: n}}", "Refer", "{n: 1, let outerN = n, b: {n: outerN}}");
    }
}
