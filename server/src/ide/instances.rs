//! The instances of templates and the rounds of loops, across the packages of a module.

use cue_semantics::inspect::{self, Instances, Wanted};
use cue_semantics::lower;
use cue_syntax::ast::{self, AstNode, LabelKind};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::source::Source;
use super::workspace;

/// A package with more text than this is not searched while a hover waits.
const MOST_AWAITED_BYTES: usize = 500_000;

fn is_definition(label: &ast::Label) -> bool {
    matches!(label.kind(), Some(LabelKind::Ident(name)) if name.text().trim_start_matches('_').starts_with('#'))
}

/// Whether what stands in it may end up in several places.
fn is_template(node: &SyntaxNode) -> bool {
    match ast::Field::cast(node.clone()).and_then(|field| field.label()?.kind()) {
        Some(LabelKind::Ident(name)) => name.text().starts_with(['#', '_']),
        Some(LabelKind::Pattern(_)) => true,
        Some(_) => false,
        None if node.kind() == SyntaxKind::Comprehension => {
            node.children().any(|it| it.kind() == SyntaxKind::ForClause)
        }
        None => matches!(node.kind(), SyntaxKind::Ellipsis | SyntaxKind::FuncBody),
    }
}

/// The label of the field at an offset, if that lies in a template or a loop of the user's own.
pub fn subject(source: &Source<'_>, offset: TextSize) -> Option<TextRange> {
    use SyntaxKind::{BinaryExpr, Interpolation, Label, Literal, ParenExpr, UnaryExpr};
    let mut around = source.token_at(offset)?.parent_ancestors();
    let field =
        around.find(|it| !matches!(it.kind(), Label | Literal | Interpolation | BinaryExpr | UnaryExpr | ParenExpr))?;
    let is_own = !workspace::is_dependency(source.db, source.instance, source.file);
    Some(ast::Field::cast(field.clone())?.label()?.range())
        .filter(|_| is_own && field.ancestors().any(|it| is_template(&it)))
}

pub fn is_large(source: &Source<'_>) -> bool {
    lower::text_size(source.db, source.instance) > MOST_AWAITED_BYTES
}

/// It evaluates every package that can see the file, unless nothing has changed since it last did.
pub fn of_label(source: &Source<'_>, label: TextRange, wanted: Wanted) -> Option<Instances> {
    let packages = workspace::users(source.db, source.instance, source.file);
    inspect::instances(source.db, source.instance, source.site(label)?, &packages, wanted)
}

/// The labels of the definitions at the top of a file.
pub fn lenses(source: &Source<'_>) -> Vec<TextRange> {
    let labels = source.root().children().filter_map(|node| ast::Field::cast(node)?.label()).filter(is_definition);
    let is_own = !workspace::is_dependency(source.db, source.instance, source.file);
    labels.filter(|_| is_own).map(|label| label.range()).collect()
}

/// `3 instances`
pub fn counted(instances: &Instances) -> String {
    match (instances.count, instances.is_partial) {
        (0, false) => "no instances".to_owned(),
        (0, true) => "too many values to search for instances".to_owned(),
        (1, false) => "1 instance".to_owned(),
        (count, false) => format!("{count} instances"),
        (count, true) => format!("{count} or more instances"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    fn found(text: &str, wanted: Wanted) -> Option<(Fixture, Instances)> {
        let fixture = Fixture::new(text);
        let instances = of_label(&fixture.source(), subject(&fixture.source(), fixture.offset)?, wanted)?;
        Some((fixture, instances))
    }

    fn values(text: &str) -> String {
        let groups = found(text, Wanted::Groups).unwrap().1.groups.into_iter();
        Vec::from_iter(groups.map(|it| format!("{}×{} {}", it.count, it.value.unwrap_or_default(), it.path))).join(", ")
    }

    #[test]
    fn a_field_has_a_value_in_each_instance_and_round() {
        assert_eq!(values("#T: {n: int, $0m: n * 2}\na: #T & {n: 1}\nb: #T & {n: 2}\nc: #T & {n: 1}"), "2×2 a, 1×4 b");
        assert_eq!(values("l: [for x in [1, 2] {$0m: x}]"), "1×1 l.0.m, 1×2 l.1.m");
        assert_eq!(values("all: [N=string]: $0name: N\nall: {a: {}, b: {}}"), "1×\"a\" all.a, 1×\"b\" all.b");
        assert_eq!(values("#F: {n: int, $0out: n + 1}\na: (#F & {n: 1}).out"), "1×2 a");
        assert!(found("$0a: 1", Wanted::Groups).is_none());
    }

    #[test]
    fn a_definition_counts_its_instances_in_every_package() {
        let (fixture, instances) = found(
            &format!(
                "{MODULE}-- s/s.cue --\npackage s\n$0#T: n: *1 | int\n#U: #T\n\
             -- a.cue --\npackage p\nimport \"m.test/s\"\n«a»: s.#T & {{n: 2}}\n«b»: s.#U\nagain: [a]\n\
             -- q/q.cue --\npackage q\nimport \"m.test/s\"\nall: [string]: s.#T\nall: «c»: {{}}\ngathered: all & {{}}"
            ),
            Wanted::Places,
        )
        .unwrap();
        assert_eq!(counted(&instances), "3 instances");
        assert!(fixture.marked.iter().all(|place| instances.places.contains(place)), "{:?}", instances.places);
        assert_eq!(lenses(&fixture.source()).len(), 2);
    }
}
