//! `not-allowed`: a closed struct refuses a field.

use crate::check::finding::{Finding, Mark, Remedy};
use crate::check::marks::{Scene, reference_text, source_label, subject};
use crate::diagnostics::{Code, nearest};
use crate::eval::{ClosednessKind, ClosednessNode, Label, Value, join_some, shorten};
use crate::ir::ExprKind;
use crate::ir::{Name, Presence, Site};

/// A struct with no more fields than this has them all listed.
const MOST_LISTED: usize = 6;

/// What closed a struct, in words.
pub(crate) struct Closing {
    pub name: String,
    /// Completes "it is closed …".
    pub reason: String,
    pub site: Site,
    /// The reference that brought the definition, if it is embedded under the explicitopen rules.
    pub strict_embedding: Option<Site>,
    pub used_at: Site,
    pub is_embedded: bool,
}

/// Why `parent` refuses a name. `innermost` is the first node that does.
pub(crate) fn closing<'a>(
    scene: Scene<'a, '_>,
    parent: Value<'a>,
    name: &'a Name,
    innermost: &'a ClosednessNode<'a>,
) -> Closing {
    let site = innermost.expr.site;
    // The definitions of a translated JSON Schema are ours, and would tell its user nothing.
    if scene.db.file_by_id(site.file).is_some_and(|file| crate::source::data_format(file.path(scene.db)).is_some()) {
        let (name, reason) = ("the schema".to_owned(), "by its schema".to_owned());
        return Closing { name, reason, site, strict_embedding: None, used_at: site, is_embedded: false };
    }
    let refusers = scene.eval.all_refusers(parent, name);
    let definitions = || refusers.iter().copied().filter(|node| node.kind == ClosednessKind::Definition);
    let is_own = |node: &&'a ClosednessNode<'a>| scene.is_own(node.expr.site);
    // What the user's text names wraps the definitions that it is made of.
    let same_level = || definitions().filter(|node| node.at.is(innermost.at));
    let depth = |node: &&'a ClosednessNode<'a>| node.chain().count();
    let closer = same_level().min_by_key(|node| (!is_own(node), depth(node))).unwrap_or(innermost);
    let definition = closer.embeds.get().unwrap_or(closer);
    let name = reference_text(definition.expr).filter(|_| definition.kind == ClosednessKind::Definition);
    let is_embedded = definition
        .chain()
        .take_while(|node| node.at.is(definition.at))
        .any(|node| node.kind == ClosednessKind::Embedded);
    let embedder = definition.at.embedder(definition.expr);
    let mut reason = match (&name, definition.kind) {
        (Some(name), _) if is_embedded && embedder.is_some() => format!("because it embeds the definition `{name}`"),
        (Some(name), _) => format!("by the definition `{name}`"),
        (None, ClosednessKind::Close) if matches!(definition.expr.kind, ExprKind::Struct(_)) => "by its `#`".to_owned(),
        (None, ClosednessKind::Close) => "by `close`".to_owned(),
        (None, _) => "as a definition is".to_owned(),
    };
    let outer = definitions()
        .filter(|outer| is_own(outer) && !is_own(&definition) && outer.is_above(definition))
        .min_by_key(depth);
    reason.extend(outer.and_then(|outer| reference_text(outer.expr)).map(|outer| format!(", as part of `{outer}`")));
    let declared =
        definition.target.and_then(|target| scene.declarations(target).first().map(|declaration| declaration.site));
    Closing {
        name: name.unwrap_or_else(|| "the closed struct".to_owned()),
        reason,
        site: declared.unwrap_or(definition.expr.site),
        strict_embedding: embedder.filter(|literal| literal.explicit_open).map(|_| definition.expr.site),
        used_at: definition.expr.site,
        is_embedded,
    }
}

/// The nearest definition that a field can be added to so that this node allows it. One that is embedded is no place
/// for its embedder's fields.
fn extensible<'a>(closer: &'a ClosednessNode<'a>) -> &'a ClosednessNode<'a> {
    let groups =
        closer.chain().take_while(|node| node.at.is(closer.at)).filter(|node| node.kind == ClosednessKind::Group);
    let is_defined =
        |group: &&'a ClosednessNode<'a>| group.parent.is_some_and(|outer| outer.kind == ClosednessKind::Definition);
    groups.filter(is_defined).last().and_then(|group| group.parent).unwrap_or(closer)
}

pub(super) fn findings<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    field: Value<'a>,
    closer: &'a ClosednessNode<'a>,
) -> Vec<Finding> {
    if let (Some(list), Label::Index(index)) = (field.parent, field.label) {
        return vec![surplus_element(scene, anchor, list, field, index, closer)];
    }
    let (Some(parent), Label::Name(name)) = (field.parent, field.label) else { return Vec::new() };
    let eval = scene.eval;
    // The definition knows nothing of the parent either, which only some other pattern let in.
    let is_named = |it: &crate::eval::Declaration<'a>| closer.is_served_by(it.value.context.closedness);
    let declared = scene.declarations(parent);
    if eval.closed_literal(parent, closer).is_none()
        && parent.depth > closer.at.depth
        && !declared.is_empty()
        && !declared.iter().any(is_named)
    {
        return findings(scene, anchor, parent, closer);
    }
    let closing = closing(scene, parent, name, closer);
    let allowed = if scene.is_terse { Vec::new() } else { allowed_names(scene, parent, name) };
    let suggestion = meant(parent, name, &allowed).map(Name::regular);
    let advice = match (&suggestion, closing.strict_embedding) {
        _ if field.conjuncts.iter().any(|conjunct| conjunct.names_own_field(field)) => {
            ", and a field that only refers to itself is not declared".to_owned()
        }
        (Some(better), _) => format!("; did you mean `{}`?", shorten(&better.to_string(), 60)),
        (None, Some(_)) => format!("; embed it as `{}...` to add fields", closing.name),
        (None, None) if scene.is_terse => String::new(),
        (None, None) => listing(scene, parent, &allowed),
    };
    let label = shorten(&name.to_string(), 60);
    let message = format!("field `{label}` is not allowed: the struct is closed {}{advice}", closing.reason);
    let refusers = eval.all_refusers(parent, name);
    let owner = extensible(refusers.into_iter().max_by_key(|node| node.chain().count()).unwrap_or(closer));
    let schema = eval.closed_literal(parent, owner);
    let declarations: Vec<_> =
        scene.declarations(field).into_iter().filter(|declaration| declaration.presence == field.presence()).collect();
    let mistake =
        declarations.iter().fold(closer.expr.site.key, |sum, declaration| sum.wrapping_add(declaration.site.key));
    let data = declarations.iter().filter(|declaration| {
        // What a pattern or a list's tail adds is as much the user's slip as data is. A definition is not.
        let mut closers = declaration.value.context.closedness.into_iter().flat_map(ClosednessNode::chain);
        let is_defined =
            declaration.value.context.is_schema && closers.any(|node| node.kind == ClosednessKind::Definition);
        (!is_defined || declaration.presence == Presence::Required) && scene.is_own(declaration.site)
    });
    let mut marks: Vec<Mark> = data.map(|declaration| Mark::exact(declaration.site)).take(16).collect();
    let is_exact = !marks.is_empty();
    if let (false, Some(declaration)) = (is_exact, declarations.first()) {
        marks.push(scene.nearby(anchor, declaration.site));
    }
    let finding = |mark: Mark| {
        let mut finding = Finding { mistake, ..Finding::new(Code::NotAllowed, mark, message.clone()) };
        finding = finding.relate(closing.site, format!("closed {}", closing.reason));
        if let Some(literal) = schema.filter(|_| !closer.at.is(parent)) {
            finding = finding.relate(literal, "its fields are declared here");
        }
        if closing.is_embedded {
            finding = finding.relate(closing.used_at, "embedded here");
        }
        if !is_exact {
            return declarations
                .iter()
                .take(1)
                .fold(finding, |finding, declared| finding.relate(declared.site, "the field comes from here"));
        }
        let remedies = &mut finding.remedies;
        remedies
            .extend(suggestion.as_ref().map(|better| Remedy::Replace { site: mark.site, text: source_label(better) }));
        remedies.extend(closing.strict_embedding.map(Remedy::OpenEmbedding));
        remedies.push(Remedy::RemoveField(mark.site));
        if let Some(literal) = schema {
            let value = eval.evaluate(field).kinds().to_string();
            let value = match value.as_str() {
                "struct" => "{...}".to_owned(),
                "list" => "[...]".to_owned(),
                _ => value,
            };
            let owner = reference_text(owner.expr).filter(|_| owner.kind == ClosednessKind::Definition);
            let schema = owner.map_or_else(|| "the closed struct".to_owned(), |name| format!("`{name}`"));
            remedies.push(Remedy::Declare { literal, schema: schema.clone(), label: source_label(name), value });
            remedies.push(Remedy::Open { literal, schema });
        }
        finding
    };
    marks.into_iter().map(finding).collect()
}

fn surplus_element<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    list: Value<'a>,
    element: Value<'a>,
    index: u32,
    closer: &'a ClosednessNode<'a>,
) -> Finding {
    let name = reference_text(closer.expr).filter(|_| closer.kind == ClosednessKind::Definition);
    let reason = name.map_or("by `close`".to_owned(), |name| format!("by the definition `{name}`"));
    let message = format!(
        "element {index} is not allowed: {} is closed {reason}; end its list in `...` to let it grow",
        subject(list)
    );
    let mark =
        element.conjuncts.first().map_or(Mark::exact(closer.expr.site), |first| scene.blame(anchor, first.origin()));
    Finding::new(Code::NotAllowed, mark, message).relate(closer.expr.site, format!("closed {reason}"))
}

/// The name that a refused one is a misspelling of. One that is written beside it cannot be meant.
fn meant<'a>(parent: Value<'a>, refused: &Name, names: &[&'a Name]) -> Option<&'a str> {
    let literals = parent.literals().filter_map(|frame| Some(frame.literal()?.1));
    let own: Vec<_> =
        literals.filter_map(|literal| Some((literal, literal.fields_named(refused).next()?.site))).collect();
    // The outline merges the literals of several files into one.
    let is_beside = |name: &Name| {
        own.iter().any(|(literal, site)| literal.fields_named(name).any(|field| field.site.file == site.file))
    };
    nearest(refused.text(), names.iter().filter(|name| !is_beside(name)).map(|name| name.text()))
}

/// Whether the struct has a refused field, which may be meant as one that it lacks.
pub(in crate::check) fn has_stray_field<'a>(scene: Scene<'a, '_>, parent: Value<'a>) -> bool {
    scene.eval.fields(parent).any(|field| {
        matches!(field.label, Label::Name(name) if name.is_regular()
            && !field.is_admitted()
            && scene.eval.would_refuse(parent, name).is_some())
    })
}

fn allowed_names<'a>(scene: Scene<'a, '_>, parent: Value<'a>, refused: &Name) -> Vec<&'a Name> {
    let mut names: Vec<&'a Name> = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    parent.all_declarations(|declaration| {
        if declaration.name.is_regular() && declaration.name != refused && seen.insert(declaration.name) {
            names.push(declaration.name);
        }
    });
    names.retain(|name| scene.eval.would_refuse(parent, name).is_none());
    names
}

fn listing<'a>(scene: Scene<'a, '_>, parent: Value<'a>, allowed: &[&Name]) -> String {
    let names = allowed.iter().map(|name| format!("`{}`", shorten(&name.to_string(), 40)));
    let patterns = parent
        .patterns()
        .filter_map(|(_, filter)| filter)
        .map(|filter| format!("`[{}]`", scene.eval.render(filter, 0)));
    match join_some(patterns.chain(names), ", ", MOST_LISTED) {
        list if list.is_empty() => ", and allows no fields".to_owned(),
        list => format!(", and allows {list}"),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check, fix, titles};

    #[test]
    fn says_what_closed_the_struct() {
        check("#A: port?: int\na: #A & {prot: 1} //! not-allowed prot `#A` `port`? @1");
        check("a: close({x: 1}) & {y: 1} //! not-allowed y `close` allows␣`x`");
        check("#A: {}\nb: {#A}\nc: b & {y: 1} //! not-allowed y embeds @2");
        check("@experiment(explicitopen)\n#A: {}\nb: {#A, y: 1} //! not-allowed y `#A...`");
    }

    #[test]
    fn names_the_definition_that_the_users_text_names() {
        let schemas = "#T: {kind?: string}\n#Base: {#T, spec?: #Spec}\n#Spec: {}\n";
        check(&format!("{schemas}a: #Base & {{y: 1}} //! not-allowed y `#Base` -#T"));
        check(&format!("{schemas}#Mine: #Base & {{kind: \"X\"}}\na: #Mine & {{y: 1}} //! not-allowed y `#Mine`"));
        fix(
            &format!("@version(v0.17.0)\na: #Base & {{y: 1}}\n{schemas}"),
            "Declare `y` in `#Base`",
            "#Spec, y?: int}\n#Spec: {}\n",
        );
        let with = |data: &str| {
            let library = format!("-- cue.mod/gen/v.test/s/s.cue --\npackage s\n{schemas}");
            format!("{MODULE}-- a.cue --\nimport base \"v.test/s\"\n{data}\n{library}")
        };
        check(&with("a: base.#Base & {y: 1} //! not-allowed y `base.#Base` -#T"));
        check(&with("a: base.#Base & {spec: y: 1} //! not-allowed y `#Spec`,␣as␣part␣of␣`base.#Base`"));
    }

    #[test]
    fn one_mistake_is_marked_once_and_in_few_words() {
        check("#A: {}\nl: [...#A]\nl: [...{y: 1}] //! not-allowed y\nl: [{}, {}]");
        check("#A: {port: int, m: 1}\na: #A & {prot: 1} //! not-allowed prot");
        check("#A: {}\na: #A & {y: 1} //! not-allowed y\nb: a\nc: [a, b]");
        let wide: String = (0..500).map(|index| format!("field{index}?: int\n")).collect();
        check(&format!("#A: {{\n{wide}}}\na: #A & {{y: 1}} //! not-allowed y field0 -field10"));
    }

    #[test]
    fn fixes() {
        let typo = "#A: {\n\tport?: int // The port.\n}\na: #A & {\n\tprot: 1\n}\n";
        assert_eq!(
            titles(typo),
            ["*Change to `port`", "Remove the field `prot`", "Declare `prot` in `#A`", "Open `#A` with `...`"]
        );
        fix(typo, "Change", "{\n\tport: 1\n}\n");
        fix(typo, "Remove", "a: #A & {\n}\n");
        fix(typo, "Declare", "// The port.\n\tprot?: int\n}\na: #A & {\n\tprot: 1\n}\n");
        fix("a: #A & {y: [1]}\n#A: x?: int", "Declare", "#A: {x?: int, y?: [...]}");
        fix("a: #A & {y: 1}\r\n#A: {\r\n}", "Open", "#A: {\r\n\t...\r\n}");
        fix("#A: x?: int\na: #A & {x: 1, y: 2}", "Remove", "{x: 1}");
        fix("#A: {}\na: #A\na: y: 1", "Remove", "a: {}");
        fix("@experiment(explicitopen)\n#A: {}\nb: {#A, y: 1}", "Embed", "{#A..., y: 1}");
    }

    #[test]
    fn a_broken_dependency_is_marked_where_it_is_named() {
        let library = "-- cue.mod/gen/v.test/s/s.cue --\npackage s\n#A: {}\n#Broken: #A & {y: 1}";
        check(&format!(
            "{MODULE}-- a.cue --\nimport \"v.test/s\"\n#Mine: s.#Broken //! not-allowed #Mine `y`\n{library}"
        ));
    }

    #[test]
    fn a_dependency_is_not_edited() {
        let files =
            "-- a.cue --\nimport \"v.test/s\"\na: s.#A & {y: 1}\n-- cue.mod/gen/v.test/s/s.cue --\npackage s\n#A: {}";
        assert_eq!(titles(&format!("{MODULE}{files}")), ["*Remove the field `y`"]);
    }
}
