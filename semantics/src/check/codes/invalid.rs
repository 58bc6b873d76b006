//! `invalid`: an operator, a builtin or `error()` fails.

use crate::check::finding::Finding;
use crate::check::marks::Scene;
use crate::diagnostics::Code;
use crate::eval::{Fault, Value, shorten};

pub(super) fn finding<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, fault: &'a Fault<'a>, message: &str) -> Finding {
    let site = fault.origin.expr.site;
    let finding = Finding::new(Code::Invalid, scene.blame(anchor, fault.origin), shorten(message, 400))
        .relate(site, "it fails here");
    Finding { mistake: site.key, ..finding }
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
}
