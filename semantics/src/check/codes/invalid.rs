//! `invalid`: an operator, a builtin or `error()` fails.

use crate::check::finding::Finding;
use crate::check::finding::Mark;
use crate::check::marks::Scene;
use crate::diagnostics::Code;
use crate::eval::{Fault, Value, shorten};
use crate::ir::{BinaryOp, Expr, ExprKind, Site};
use crate::load::ImportPath;
use crate::source;

pub(super) fn finding<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, fault: &'a Fault<'a>, message: &str) -> Finding {
    let (expr, site) = (fault.origin.expr, fault.origin.expr.site);
    if let Some((name, field)) = hidden_import(scene, fault) {
        let message =
            format!("`{name}` here is the field, which hides the import of that name; give the import an alias");
        return Finding::new(Code::Invalid, Mark::exact(site), message).relate(field, "the field");
    }
    let mark = if fails_for_everyone(expr) && scene.is_own(site) {
        Mark::exact(site)
    } else {
        scene.blame(anchor, fault.origin)
    };
    Finding {
        mistake: site.key,
        ..Finding::new(Code::Invalid, mark, shorten(message, 400)).relate(site, "it fails here")
    }
}

/// Whether it is arithmetic on a list or a struct that is written right there, which no data can mend.
fn fails_for_everyone(expr: &Expr) -> bool {
    let ExprKind::Binary(chain) = &expr.kind else { return false };
    let is_arithmetic =
        |op: BinaryOp| matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide);
    let mut operands = chain.rest.iter().map(|step| &step.1).chain([&chain.first]);
    chain.rest.iter().all(|step| is_arithmetic(step.0))
        && operands.any(|it| matches!(it.kind, ExprKind::List(_) | ExprKind::Struct(_)))
}

/// The name and label of the field that a selector looks into, if the file imports a package of that name.
fn hidden_import<'a>(scene: Scene<'a, '_>, fault: &'a Fault<'a>) -> Option<(&'a str, Site)> {
    let ExprKind::Select(select) = &fault.origin.expr.kind else { return None };
    let ExprKind::Field { name, .. } = &select.operand.kind else { return None };
    let file = scene.db.file_by_id(select.name_site.file).filter(|_| scene.is_own(select.name_site))?;
    source::header(scene.db, file).imports.iter().find(|path| ImportPath::parse(path).name == name.text())?;
    let field = fault.vertex.lineage().find_map(|outer| scene.eval.child(outer, name))?;
    Some((name.text(), scene.declarations(field).first()?.site))
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn operators_builtins_and_error() {
        check("a: 1 / 0 //! invalid 1␣/␣0 zero");
        check("a: error(\"no\") //! invalid error(\"no\") no");
        check("#A: {n: int, m: 1 / n}\na: #A & {n: 0} //! invalid a @1");
    }

    #[test]
    fn what_fails_for_every_user_is_marked_in_the_template() {
        check(
            "#A: {l: [...int], m: [0] + l} //! invalid [0]␣+␣l list.Concat\na: #A & {l: [1]}\nb: #A & {l: [2]}\nc: a.m",
        );
        check("a: [string]: {s: string, n: s + 1} //! invalid s␣+␣1 @2\na: b: s: \"x\"\na: c: s: \"y\"");
        let template = "-- t/t.cue --\npackage t\n#T: {n: int, m: 1 / 0} //! invalid 1␣/␣0";
        check(&format!("{}-- a.cue --\nimport \"m.test/t\"\na: t.#T & {{n: 1}}\n{template}", crate::testing::MODULE));
    }

    #[test]
    fn a_field_that_hides_an_import_is_named() {
        check("import \"list\"\na: list.Sum([])\nb: {list: 1, n: list.Max([1])} //! invalid list.Max hides @3");
    }
}
