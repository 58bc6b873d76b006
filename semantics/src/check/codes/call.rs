//! `invalid`: the arguments of a call do not fit its function's parameters.

use crate::check::finding::{Aim, Finding, Mark, Remedy};
use crate::check::marks::{Scene, reference_text};
use crate::diagnostics::{Code, nearest};
use crate::eval::{CallProblem, Fault, Value, join_some, shorten};
use crate::ir::{ExprKind, Site};

pub(super) fn finding<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    problem: CallProblem<'a>,
) -> Finding {
    let call = fault.origin.expr;
    let callee = if let ExprKind::Call(call) = &call.kind { reference_text(&call.callee) } else { None };
    let callee = callee.map_or("this function".to_owned(), |name| format!("`{name}`"));
    // No argument can mend it, so it is the mistake of whoever wrote the call.
    let mark = |site: Site| if scene.is_own(site) { Mark::exact(site) } else { scene.nearby(anchor, site) };
    let new =
        |site: Site, message: String| Finding { mistake: site.key, ..Finding::new(Code::Invalid, mark(site), message) };
    let quoted = |label: &str| format!("`{}`", shorten(label, 60));
    let (mut finding, remedy) = match problem {
        CallProblem::Missing(parameter) => {
            let name = quoted(parameter.label.as_ref().unwrap_or(&parameter.local).text());
            let finding = new(call.site, format!("this call lacks the argument {name}, which {callee} needs"));
            let label = parameter.label.as_ref().map(|label| label.text().to_owned());
            let value =
                if let ExprKind::Type(kinds) = parameter.constraint.kind { kinds.to_string() } else { "_".into() };
            (
                finding.relate(parameter.site, "the parameter"),
                Some(Remedy::AddArgument { call: call.site, label, value }),
            )
        }
        CallProblem::UnknownLabel(label, known) => {
            let better = nearest(label.name.text(), known.iter().copied());
            let advice = match (better, known) {
                (Some(better), _) => format!("did you mean {}?", quoted(better)),
                (None, []) => "it takes its arguments by position".to_owned(),
                (None, _) => format!("it has {}", join_some(known.iter().map(|label| quoted(label)), ", ", 8)),
            };
            let finding = new(label.site, format!("{callee} has no parameter {}; {advice}", quoted(label.name.text())));
            (finding, better.map(|better| Remedy::Replace { site: label.site, text: better.to_owned() }))
        }
        CallProblem::Repeated(label) => {
            (new(label.site, format!("{} is given twice", quoted(label.name.text()))), None)
        }
        CallProblem::Surplus(argument, most) => {
            let plural = if most == 1 { "" } else { "s" };
            (new(argument.site, format!("{callee} takes {most} argument{plural} by position")), None)
        }
        CallProblem::Struct => {
            let message = format!("{callee} is a struct, which cannot be called; unify it with `&`");
            (new(call.site, message), Some(Remedy::UnifyInstead(call.site)))
        }
    };
    finding.remedies.extend(remedy.filter(|_| finding.mark.aim == Aim::Exact));
    finding
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    fn with_area(rest: &str) -> String {
        format!("@experiment(functions)\n_area: func(width: int, height: int) -> int: width * height\n{rest}")
    }

    #[test]
    fn the_argument_at_fault_is_marked() {
        check(&with_area("a: _area(1, \"2\") //! conflict \"2\" `height` int @2"));
        check(&with_area("a: _area(1, heigth: 2) //! invalid heigth `height`?"));
        check(&with_area("a: _area(1, 2, 3) //! invalid 3 2␣arguments"));
        check(&with_area("a: _area(1, width: 2) //! invalid width twice"));
        check(&with_area("a: _area(1) //! invalid _area(1) `height` @2"));
    }

    #[test]
    fn fixes() {
        fix(&with_area("a: _area(1, heigth: 2)"), "Change", "_area(1, height: 2)");
        fix(&with_area("a: _area(1)"), "Add the argument", "_area(1, height: int)");
        fix(&with_area("#A: n: int\na: #A(n: 1)"), "Rewrite", "a: #A & {n: 1}");
    }
}
