//! `invalid`: an operator, a builtin or `error()` fails.

use crate::check::finding::Finding;
use crate::check::marks::Scene;
use crate::diagnostics::Code;
use crate::eval::{Fault, V, shorten};

pub(super) fn finding<'a>(scene: Scene<'a, '_>, anchor: V<'a>, fault: &'a Fault<'a>, message: &str) -> Finding {
    let site = fault.origin.expr.site;
    let finding = Finding::new(Code::Invalid, scene.blame(anchor, fault.origin), shorten(message, 400))
        .relate(site, "it fails here");
    Finding { mistake: site.key, ..finding }
}
