//! `missing-field`: written data lacks a `!` field.

use crate::check::finding::{Finding, NewField, Remedy};
use crate::check::gaps::Gap;
use crate::check::marks::{Scene, reference_text, source_label, subject};
use crate::diagnostics::Code;
use crate::eval::{Label, Value, atom_text, shorten};
use crate::ir::Presence;

pub(in crate::check) fn finding<'a>(scene: Scene<'a, '_>, gap: &Gap<'a>) -> Finding {
    let declared =
        scene.declarations(gap.field).into_iter().find(|declaration| declaration.presence == Presence::Required);
    let schema = declared
        .and_then(|declared| declared.value.context.closedness?.chain().find_map(|node| reference_text(node.expr)));
    let by = schema.map_or(String::new(), |name| format!(", which `{name}` requires"));
    let wanted = shorten(&scene.eval.render(gap.field, 0), 80);
    let (holder, field) = match gap.holder.is(gap.field) {
        true => (subject(gap.field.parent.unwrap_or(gap.holder)), subject(gap.field)),
        false => (subject(gap.holder), format!("`{}`", gap.relative_path())),
    };
    let adjective = if by.is_empty() { "required " } else { "" };
    let message = format!("{holder} lacks the {adjective}field {field} ({wanted}){by}");
    let mut finding = Finding::new(Code::MissingField, gap.mark, message);
    if let Some(declared) = declared {
        finding = Finding { mistake: declared.site.key, ..finding.relate(declared.site, "required here") };
    }
    finding.remedies = additions(scene, gap);
    finding
}

/// Adds the field, or all that the same struct lacks.
pub(super) fn additions<'a>(scene: Scene<'a, '_>, gap: &Gap<'a>) -> Vec<Remedy> {
    let Some(literal) = gap.literal.filter(|_| gap.field.parent.is_some_and(|parent| parent.is(gap.holder))) else {
        return Vec::new();
    };
    let entry = |field: Value<'a>| match field.label {
        Label::Name(name) if name.is_regular() => Some(new_field(scene, source_label(name), field)),
        _ => None,
    };
    let required =
        scene.eval.fields_as_declared(gap.holder).into_iter().filter(|field| field.presence() == Presence::Required);
    let all: Vec<_> = required.filter_map(entry).take(100).collect();
    let mut remedies = vec![Remedy::AddFields { literal, fields: Vec::from_iter(entry(gap.field)) }];
    if all.len() > 1 && gap.field.presence() == Presence::Required {
        remedies.insert(0, Remedy::AddFields { literal, fields: all });
    }
    remedies
}

/// With the only value that fits, or else its type. A value that we made up could be exported by mistake.
fn new_field<'a>(scene: Scene<'a, '_>, label: String, field: Value<'a>) -> NewField {
    let value = scene.eval.evaluate(field);
    let value = scene.eval.default_of(value).unwrap_or(value);
    if let Some(only) = scene.eval.only_fit(value) {
        return NewField { label, value: only, is_placeholder: false };
    }
    let kinds = scene.eval.kinds_of(value);
    let text = match value.atom() {
        Some((atom, _)) => atom_text(atom, usize::MAX),
        None if kinds == cue_library::Kinds::STRUCT => "{}".to_owned(),
        None if kinds == cue_library::Kinds::LIST => "[]".to_owned(),
        None if kinds.intersects(cue_library::Kinds::STRUCT | cue_library::Kinds::LIST) => "_".to_owned(),
        None => kinds.to_string(),
    };
    NewField { label, value: text, is_placeholder: value.atom().is_none() }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix, titles};

    #[test]
    fn marks_the_data_and_not_the_schema() {
        check("#A: n!: int\na: #A & {} //! missing-field a `n` `#A` @1\nb: [#A & {}] //! missing-field {");
        check("#A: n!: int\nbare: #A\n_hidden: #A & {}");
        check("#A: {n!: int, m?: int}\nbase: #A & {m: 1}\nfull: base & {n: 1}");
    }

    #[test]
    fn fixes() {
        let schema = "#A: {kind!: \"x\", n!: >=2 & <=2, \"a-b\"!: string, m?: int}\n";
        let with = |data: &str| format!("{schema}{data}");
        assert_eq!(titles(&with("a: #A & {}")), ["*Add all 3 required fields", "Add the field `\"a-b\"`"]);
        fix(&with("a: #A & {}"), "Add all", "{\n\tkind: \"x\"\n\tn: 2\n\t\"a-b\": string\n}");
        fix(&with("a: #A & {m: 1}"), "Add the field `kind`", "{m: 1, kind: \"x\"}");
        fix(&with("a: #A\na: m: 1"), "Add the field `n`", "a: {m: 1, n: 2}");
        fix(&with("a: #A & {\n  m: 1 // One.\n}"), "Add the field `n`", "// One.\n  n: 2\n}");
    }
}
