//! `cycle`: a value that contains itself.

use crate::check::finding::Finding;
use crate::check::marks::{Scene, reference_text};
use crate::diagnostics::Code;
use crate::eval::{Fault, V};

pub(super) fn finding<'a>(scene: Scene<'a, '_>, anchor: V<'a>, fault: &'a Fault<'a>) -> Finding {
    let reference = fault.origin.expr;
    let name = reference_text(reference).map_or("this value".to_owned(), |text| format!("`{text}`"));
    let message = format!(
        "{name} contains itself here, so it would never end; make the field optional, or give it another arm such as `null`"
    );
    let finding = Finding::new(Code::Cycle, scene.blame(anchor, fault.origin), message)
        .relate(reference.site, "the reference that recurs");
    Finding { mistake: reference.site.key, ..finding }
}
