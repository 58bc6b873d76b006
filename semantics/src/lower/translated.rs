//! The CUE that stands for a schema, with positions in the schema's own file.

use super::Lowered;
use super::lowerer::Lowerer;
use crate::db::Db;
use crate::load::{self, Instance};
use crate::schema::Part;

pub(super) fn lower<'db>(db: &'db dyn Db, instance: Instance, part: &'db Part) -> Lowered {
    let mut lowerer = Lowerer::new(db, instance, part.file, None);
    lowerer.text = &part.text;
    let mut lowered = lowerer.file();
    lowered.ranges.move_all(|range| part.origins.of(range));
    for diagnostic in &mut lowered.diagnostics {
        (diagnostic.range, diagnostic.related, diagnostic.fixes) = (part.origins.of(diagnostic.range), vec![], vec![]);
    }
    let problems = load::translation(db, instance).into_iter().flat_map(|translation| &translation.problems);
    lowered.diagnostics.extend(problems.filter(|problem| problem.file == part.file).cloned());
    lowered
}
