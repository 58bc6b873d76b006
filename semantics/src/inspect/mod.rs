//! Questions about values: what `explain`, `export` and the editor features ask of the evaluator.

mod brief;
mod causes;
mod closed;
mod closedness;
mod describe;
mod explain;
mod hints;
mod instances;
mod names;
mod offers;
mod partial;
mod path;
mod redundant;
mod why;

use cue_library::Data;

pub use crate::eval::{FunctionPieces, LinkKind};
pub use closedness::{Cause, Closedness};
pub use describe::{
    ArmState, DefaultState, Description, Place, Role, Shape, Structure, describe_fully, describe_path, describe_site,
};
pub use explain::{Explanation, Status, explain};
pub use hints::{Hint, hints};
pub use instances::{InstanceGroup, Instances, Wanted, instances};
pub use names::{
    Meeting, Search, declarations, function_at, governing_definitions, meetings_in_file, meetings_in_package,
};
pub use offers::{Choice, Filler, Member, Selector, allowed_fields, choices, possible_values, selectable_fields};
pub(crate) use offers::{allowed_fields_on, choices_on};
pub use partial::partial_export;
pub use path::{Step, parse_path};
pub(crate) use redundant::{Redundant, redundant_fields};
pub use why::{ChainStep, origins};

use crate::check;
use crate::db::Budget;
use crate::db::Db;
use crate::diagnostics::{Diagnostic, Severity};
use crate::eval::{Access, Arena, Reader, Value, route};
use crate::ir::{Expr, Site};
use crate::load::Instance;
use crate::lower;

/// What a request may spend while the user waits with a finger on the keys.
const QUICK_STEPS: u64 = 150_000;

fn quick_reader<'a>(db: &'a dyn Db, arena: &'a Arena) -> Reader<'a> {
    Reader::new(db, arena, Access::Outline, Budget { steps: QUICK_STEPS, ..Budget::default() })
}

fn route_to(db: &dyn Db, instance: Instance, site: Site) -> Option<(Vec<&Expr>, bool)> {
    lower::roots(db, instance, db.file_by_id(site.file)?).iter().find_map(|root| route(root, site))
}

/// A site may have a range and yet have been dropped with the broken text around it.
pub fn is_in_program(db: &dyn Db, instance: Instance, site: Site) -> bool {
    route_to(db, instance, site).is_some()
}

/// Where a site of the instance, or of a package that it imports, stands in the text.
pub fn place(db: &dyn Db, instance: Instance, site: Site) -> Option<Place> {
    check::locate(db, instance, site)
}

/// The data of a package, or of an expression in it; or else what stands in the way.
pub fn export(db: &dyn Db, instance: Instance, expression: Option<&Expr>) -> Result<Data, Vec<Diagnostic>> {
    let mut found = lower::instance_diagnostics(db, instance);
    found.retain(|diagnostic| diagnostic.severity == Severity::Error);
    if !found.is_empty() {
        return Err(found);
    }
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    let value = expression.map_or_else(|| eval.root(instance), |expr| eval.in_package(instance, expr));
    export_value(db, &eval, instance, value)
}

/// The same for the field whose label is at a site.
pub fn export_site(db: &dyn Db, instance: Instance, site: Site) -> Option<Result<Data, Vec<Diagnostic>>> {
    let (route, _) = route_to(db, instance, site)?;
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    let value = eval.admitted(eval.probe(instance, &route)?.host?);
    Some(export_value(db, &eval, instance, value))
}

/// The same for the field at a path. `None` if there is none.
pub fn export_path(db: &dyn Db, instance: Instance, path: &[Step]) -> Option<Result<Data, Vec<Diagnostic>>> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    match explain::follow(db, &eval, &arena, instance, path) {
        Ok(value) => Some(export_value(db, &eval, instance, value)),
        Err(Status::Absent) => None,
        Err(_) => Some(Err(export(db, instance, None).err().unwrap_or_default())),
    }
}

fn export_value<'a>(
    db: &'a dyn Db,
    eval: &Reader<'a>,
    instance: Instance,
    value: Value<'a>,
) -> Result<Data, Vec<Diagnostic>> {
    let data = eval.export(value).ok().filter(|_| eval.failed_requirement(value, true).is_none());
    data.ok_or_else(|| {
        let found = check::export_diagnostics(db, eval, instance, value);
        causes::lead_with_roots(check::Scene::new(db, eval, instance), value, found)
    })
}
