//! `limit`: evaluation stopped at a budget.

use crate::check::finding::{Aim, Finding, Mark};
use crate::check::marks::{Scene, subject};
use crate::diagnostics::Code;
use crate::eval::{Fault, Limit, Value, path_text, shorten};

pub(in crate::check) fn finding<'a>(
    scene: Scene<'a, '_>,
    vertex: Value<'a>,
    fault: Option<&'a Fault<'a>>,
    limit: Limit,
) -> Finding {
    let (what, setting) = match limit {
        Limit::Steps => ("takes too many steps", "steps"),
        Limit::Memory => ("takes too much memory", "memory"),
        Limit::Nesting => ("is nested too deeply", "nesting"),
        Limit::Size => ("is too large", "size"),
    };
    let field = vertex.lineage().find(|outer| scene.data_label(outer).is_some()).unwrap_or(vertex);
    let message = format!(
        "{} was not checked in full: it {what}; the setting `budget.{setting}` raises the limit",
        subject(field)
    );
    let own_site =
        fault.map(|fault| fault.origin.expr.site).or(vertex.conjuncts.first().map(|conjunct| conjunct.expr.site));
    let site = own_site.unwrap_or(crate::ir::Site { file: crate::ir::FileId(u32::MAX), key: 0 });
    let mark = Mark { aim: Aim::Exact, ..scene.nearby(vertex, site) };
    Finding {
        path: Some(shorten(&path_text(field), 400)).filter(|path| !path.is_empty()),
        ..Finding::new(Code::Limit, mark, message)
    }
}
