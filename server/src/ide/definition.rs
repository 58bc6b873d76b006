//! Go to definition, and to type definition.

use cue_semantics::inspect::{self, Place};
use cue_semantics::ir::Site;
use cue_semantics::load;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::source::Source;
use super::symbol::Symbol;

/// The name at the offset, and every declaration that contributes to it but that very one. Schemas come first.
pub fn definition(source: &Source<'_>, offset: TextSize) -> Option<(TextRange, Vec<Place>)> {
    let token = source.token_at(offset)?;
    let here = (source.file, token.text_range());
    let mut places = match token.parent()?.kind() {
        SyntaxKind::PackageClause => package_clauses(source, source.instance),
        SyntaxKind::LabelledArg => super::functions::labelled_parameters(source, &token),
        _ => match Symbol::of(source, &token)? {
            Symbol::Local(import) if import.token.parent() == token.parent() => {
                let imported = load::resolve_import(source.db, source.instance, source.file, &import.import_path()?)?;
                package_clauses(source, imported)
            }
            // An alias of a field leads to that field too.
            Symbol::Local(binding) => {
                [vec![(source.file, binding.token.text_range())], declarations(source, &token)].concat()
            }
            Symbol::Field(in_scope) => {
                let mut places = declarations(source, &token);
                let label = in_scope.map(|label| (source.file, label.token.text_range()));
                places.extend(label.filter(|label| !places.contains(label)));
                places
            }
            Symbol::Standard { package: None, name } if name.trim_start_matches('_') == "self" => {
                own_struct(source, &token)
            }
            Symbol::Standard { .. } => Vec::new(),
        },
    };
    places.retain(|&place| place != here);
    Some((here.1, places))
}

/// The name or value at the offset, and the definitions that govern it.
pub fn type_definition(source: &Source<'_>, offset: TextSize) -> Option<(TextRange, Vec<Place>)> {
    let token = source.token_at(offset)?;
    let site = source.site(token.text_range()).or_else(|| source.site(token.parent()?.text_range()))?;
    Some((token.text_range(), places(source, inspect::governing_definitions(source.db, source.instance, site))))
}

/// What `self` stands for: the field whose value holds it, or else the brackets or the file.
fn own_struct(source: &Source<'_>, token: &SyntaxToken) -> Vec<Place> {
    use SyntaxKind::*;
    let is_holder = |node: &SyntaxNode| match (node.kind(), node.parent().map(|outer| outer.kind())) {
        (StructLit, Some(Comprehension | Fallback)) | (ListLit, Some(Label)) => false,
        (StructLit | ListLit, _) | (Field, Some(Field)) => true,
        _ => false,
    };
    let Some(holder) = token.parent_ancestors().find(is_holder) else {
        return vec![(source.file, TextRange::default())];
    };
    let outer = holder.ancestors().skip(1).find(|node| !matches!(node.kind(), BinaryExpr | ParenExpr));
    let label = outer.and_then(ast::Field::cast).and_then(|field| field.label());
    let place = label.map(|label| label.range()).or_else(|| Some(holder.first_token()?.text_range()));
    Vec::from_iter(place.map(|range| (source.file, range)))
}

fn declarations(source: &Source<'_>, token: &SyntaxToken) -> Vec<Place> {
    let sites = source.site(token.text_range()).map(|site| inspect::declarations(source.db, source.instance, site));
    places(source, sites.unwrap_or_default())
}

fn places(source: &Source<'_>, sites: Vec<Site>) -> Vec<Place> {
    sites.into_iter().filter_map(|site| inspect::place(source.db, source.instance, site)).collect()
}

fn package_clauses(source: &Source<'_>, instance: load::Instance) -> Vec<Place> {
    let clause = |&file: &cue_semantics::db::File| {
        Some((file, cue_syntax::parse(file.text(source.db)).file().package()?.name()?.text_range()))
    };
    load::instance_files(source.db, instance).iter().filter_map(clause).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    #[track_caller]
    fn check(text: &str) {
        let fixture = Fixture::new(text);
        assert_eq!(definition(&fixture.source(), fixture.offset).unwrap_or_default().1, fixture.marked, "{text}");
    }

    #[test]
    fn a_label_leads_to_its_other_declarations() {
        check("#A: «p»?: int\nx: «p»: >0\nx: #A & {$0p: 1}");
        check("a: «[string]»: int\na: $0b: 1");
        check("a: [string]: «p»: int\na: b: $0p: 1");
        check("#A: [...{«p»: int}]\nx: #A & [{$0p: 1}]");
        check("#A: «p»: int\nx: [string]: #A\nx: [=~\"a\"]: $0p: 1");
        check("#A: «p»: int\nx: #A & {if false {$0p: 1}}");
        check("x: matchN(1, [{«p»: int}, null]) & {$0p: 1}");
    }

    #[test]
    fn a_tag_chooses_the_arm_even_beside_a_mistake() {
        let arms = "#A: {k: \"a\", p: int}\n#B: {k: \"b\", «p»: int}\n";
        check(&format!("{arms}x: (#A | #B) & {{k: \"b\", $0p: 1}}"));
        check(&format!("{arms}x: (#A | #B) & {{k: \"b\", $0p: 1, wrong: 1}}"));
    }

    #[test]
    fn references_lead_through_values() {
        check("a: {«b»: 1}\nc: a\nd: \"\\(c.$0b)\"");
        check("a: {«\"b-c\"»: 1}\nd: a[$0\"b-c\"]");
        check("a: {«b»: 1} | {«b»: 2}\nd: a.$0b");
        check("#A: {on: bool, if on {b: «c»: 1}, d: b.c}\ne: #A.b.$0c");
        check("#A: {b?: {«c»: 1}, d: b, e: d.$0c}");
        check("#A: {l: [...{«c»: 1}], for x in l {(x.$0c): 1}}");
        check("#A: «b»?: int\n#B: {#A, if false {«b»: 1, c: $0b}}");
        check("a: {«X»=«\"b-c\"»: 1, d: $0X}");
        check("k: \"b\"\na: «(k)»: 1\nc: a.$0b");
    }

    #[test]
    fn local_names_need_no_evaluation() {
        check("let «L» = 1\na: {b: $0L}");
        check("a: [«N»=string]: {b: $0N}");
        check("for k, «v» in {} if $0v {}");
        check("«a»: 1\nif $0a");
    }

    #[test]
    fn self_leads_to_its_struct() {
        check("a: «b»: {n: 1} & {m: $0self.n}");
        check("«a»: b: $0self.c");
        check("a: [«{»n: 1, m: $0self.n}]");
    }

    #[test]
    fn packages() {
        let schema =
            |name, field| format!("{MODULE}-- s/s.cue --\npackage {name}\n{field}: 1\n-- a.cue --\npackage p\n");
        check(&format!("{}import \"m.test/s\"\na: s.$0#A", schema("s", "«#A»")));
        check(&format!("{}import $0\"m.test/s\"\na: s.#A", schema("«s»", "#A")));
        check("-- a.cue --\npackage p\nb: $0a\n-- b.cue --\npackage p\n«a»: 1");
    }

    #[test]
    fn every_label_of_a_path_in_a_large_package() {
        let fields: String = (0..700).map(|index| format!("«a»: f{index}: 1\n")).collect();
        check(&format!("{fields}b: $0a"));
    }

    #[test]
    fn the_type_is_the_nearest_definition() {
        for text in [
            "«#A»: p: int\n$0x: #A & {p: 1}",
            "«#A»: p: int\nx: #A & {$0p: 1}",
            "«#P»: >0\n#A: p: #P\nx: #A & {p: $01}",
        ] {
            let fixture = Fixture::new(text);
            assert_eq!(type_definition(&fixture.source(), fixture.offset).unwrap().1, fixture.marked, "{text}");
        }
    }
}
