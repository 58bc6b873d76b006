//! The data of a package that may not export as a whole, to compare before and after a change.

use cue_library::Data;

use crate::db::Db;
use crate::eval::{Access, Arena, Label, Reader, Value};
use crate::ir::Presence;
use crate::load::Instance;

const MOST_DEPTH: usize = 100;

/// The export, with a description in place of each value that is not concrete. `None` if it costs too much.
pub fn partial_export(db: &dyn Db, instance: Instance) -> Option<Data> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    Some(partial(&eval, eval.root(instance), 0)).filter(|_| eval.exhausted().is_none())
}

fn partial<'a>(eval: &Reader<'a>, vertex: Value<'a>, depth: usize) -> Data {
    if let Ok(data) = eval.export(vertex) {
        return data;
    }
    let value = eval.evaluate(vertex);
    let value = eval.default_of(value).unwrap_or(value);
    let has_parts = depth < MOST_DEPTH && value.arms().is_none() && value.error().is_none();
    let field = |field: Value<'a>| match field.label {
        Label::Name(name) if name.is_regular() && field.presence() != Presence::Optional => {
            Some((name.text().into(), partial(eval, field, depth + 1)))
        }
        _ => None,
    };
    if has_parts && value.is_struct() {
        let mut fields: Vec<(std::sync::Arc<str>, Data)> = eval.fields(value).filter_map(field).collect();
        fields.sort_by(|left, right| left.0.cmp(&right.0));
        Data::Struct(fields)
    } else if has_parts && value.is_list() {
        eval.elements(value).map(|element| partial(eval, element, depth + 1)).collect()
    } else {
        eval.render(vertex, 1).into_bytes().into()
    }
}
