//! `cycle`: a value that contains itself.

use crate::check::finding::{Finding, Mark};
use crate::check::marks::{Scene, reference_text};
use crate::diagnostics::Code;
use crate::eval::{Fault, Value};

pub(super) fn finding<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, fault: &'a Fault<'a>) -> Finding {
    let reference = fault.origin.expr;
    let name = reference_text(reference).map_or("this value".to_owned(), |text| format!("`{text}`"));
    let message = format!(
        "{name} contains itself here, so it would never end; make the field optional, or give it another alternative such as `null`"
    );
    let mark =
        if scene.is_own(reference.site) { Mark::exact(reference.site) } else { scene.nearby(anchor, reference.site) };
    let finding = Finding::new(Code::Cycle, mark, message).relate(reference.site, "the reference that recurs");
    Finding { mistake: reference.site.key, is_echo: fault.origin.via.is_some(), ..finding }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn only_a_value_that_cannot_end_is_marked() {
        check("a: b: a //! cycle a itself");
        check("#L: {next?: #L, other: *null | #L}\nl: #L & {next: {}}");
    }
}
