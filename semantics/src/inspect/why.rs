//! Why a value is what it is, or why it has none.

use super::Place;
use crate::check::{Scene, cause, locate};
use crate::eval::{Class, FaultKind, Gap, Label, LinkKind, Value, path_text, shorten};
use crate::ir::{Clause, DeclKind, Expr, ExprKind, Injection, Name, Presence, Site};
use crate::layout::slice;

/// How many fields that wait for each other are followed.
const MOST_WAITS: usize = 32;

/// One step on the way from a value to its sources. A list of them has each before those that it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainStep {
    pub depth: usize,
    pub kind: LinkKind,
    pub place: Place,
    /// As it is written, on one line and bounded.
    pub text: String,
}

impl ChainStep {
    /// Whether it is text that one would edit to change the value.
    pub fn is_source(&self) -> bool {
        matches!(self.kind, LinkKind::Literal | LinkKind::Default | LinkKind::Label | LinkKind::Injected)
    }
}

fn written(scene: Scene<'_, '_>, site: Site) -> Option<(Place, String)> {
    let (file, range) = locate(scene.db, scene.instance, site)?;
    let words: Vec<&str> = slice(file.text(scene.db), range).lines().map(str::trim).take(20).collect();
    Some(((file, range), shorten(&words.join(" "), 100)))
}

pub(super) fn chain<'a>(scene: Scene<'a, '_>, vertex: Value<'a>) -> Vec<ChainStep> {
    let links = scene.eval.chain(vertex).into_iter();
    links
        .filter_map(|link| {
            written(scene, link.site).map(|(place, text)| ChainStep { depth: link.depth, kind: link.kind, place, text })
        })
        .collect()
}

fn named(vertex: Value<'_>) -> String {
    Some(path_text(vertex))
        .filter(|path| !path.is_empty())
        .map_or("a value".to_owned(), |path| format!("`{}`", shorten(&path, 120)))
}

/// What an incomplete value waits for in the end, as a sentence.
pub(super) fn waits_for<'a>(scene: Scene<'a, '_>, mut gap: Gap<'a>) -> String {
    let eval = scene.eval;
    for _ in 0..MOST_WAITS {
        gap = match gap {
            Gap::Unfilled(field) => {
                return format!("It waits for the required field {}, which nothing gives.", named(field));
            }
            Gap::Fault(fault) => match fault.kind {
                FaultKind::Unfilled(field) => Gap::Unfilled(field),
                FaultKind::NotConcrete(other) => Gap::NotConcrete(other),
                FaultKind::Undefined { base, label: Label::Name(name), .. } if fault.class() == Class::Incomplete => {
                    return format!("It needs `{name}` of {}. {}", named(base), absent(scene, base, name));
                }
                _ => return format!("{} has no value: {}.", named(fault.vertex), cause(scene, fault)),
            },
            Gap::NotConcrete(field) => match (tag_of(scene, field), source_of(scene, field)) {
                (Some(tag), _) => {
                    return format!("It waits for the tag `{tag}` of {}; give it with `-t {tag}=…`.", named(field));
                }
                (None, Some(source)) => source,
                (None, None) if eval.evaluate(field).arms().is_some() => {
                    return format!("{} is an undecided choice: {}.", named(field), eval.render(field, 0));
                }
                (None, None) => {
                    return format!(
                        "Nothing gives {} a value; it is only known to be {}.",
                        named(field),
                        eval.render(field, 0)
                    );
                }
            },
        };
    }
    "It waits for fields that wait for each other.".to_owned()
}

/// The gap of another field that this one only repeats.
fn source_of<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<Gap<'a>> {
    let eval = scene.eval;
    let value = eval.evaluate(field);
    let mut targets = eval.shared_through(field).chain(value.targets());
    let is_field =
        |target: &Value<'a>| !target.in_definition && target.key != field.key && !eval.evaluate(target).is_concrete();
    value.incomplete().map(Gap::Fault).or_else(|| targets.find(is_field).map(Gap::NotConcrete))
}

fn tag_of<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<String> {
    scene.eval.operands(field).into_iter().find_map(|operand| match &operand.expr.kind {
        ExprKind::Injected(injection) if let Injection::Tag(body) = &**injection => {
            Some(shorten(body.split(',').next()?.trim(), 60))
        }
        _ => None,
    })
}

/// The clause before a body that would declare the path, which runs from the outside in.
fn guard<'a>(expr: &'a Expr, path: &[&Name], found: Option<&'a Clause>) -> Option<&'a Clause> {
    let Some((name, rest)) = path.split_first() else { return found };
    let ExprKind::Struct(literal) = &expr.kind else { return None };
    let own = found.and_then(|_| literal.fields_named(name).find_map(|field| guard(&field.value, rest, found)));
    own.or_else(|| {
        literal.decls.iter().find_map(|decl| match &decl.kind {
            DeclKind::Comprehension(inner) => {
                let clause = inner.clauses.iter().rfind(|it| matches!(it, Clause::If(_) | Clause::For(_)));
                guard(&inner.body, path, clause.or(found))
            }
            _ => None,
        })
    })
}

/// Why a struct has no such field, as a sentence.
pub(super) fn absent<'a>(scene: Scene<'a, '_>, owner: Value<'a>, name: &'a Name) -> String {
    let mut path = vec![name];
    let mut clause = None;
    for outer in owner.lineage() {
        clause = outer.literals().find_map(|frame| guard(frame.literal()?.0, &path, None));
        match outer.label {
            Label::Name(label) if clause.is_none() => path.insert(0, label),
            _ => break,
        }
    }
    let text = |expr: &Expr| written(scene, expr.site).map_or("…".to_owned(), |found| found.1);
    match (clause, scene.eval.child(owner, name).map(|field| field.presence())) {
        (Some(Clause::If(condition)), _) => {
            format!("It is declared only if `{}`, which does not hold.", text(condition))
        }
        (Some(Clause::For(source)), _) => {
            format!("It is declared only in a loop over `{}`, which yields nothing.", text(source))
        }
        (_, Some(Presence::Optional)) => "It is optional, and nothing gives it.".to_owned(),
        _ => "Nothing declares it.".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use crate::db::Database;
    use crate::inspect::{Explanation, explain, parse_path};
    use crate::load::instance_of;

    fn explained(text: &str, path: &str) -> Explanation {
        let db = Database::from_fixture(text);
        explain(&db, instance_of(&db, db.fixture_file("a.cue")), &[parse_path(path).unwrap()]).remove(0)
    }

    fn chain(text: &str, path: &str) -> String {
        let steps = explained(text, path).chain.into_iter();
        steps.map(|step| format!("{}{:?} {}\n", " ".repeat(step.depth), step.kind, step.text)).collect()
    }

    #[test]
    fn the_chain_leads_to_what_one_would_edit() {
        let template = "#T: {minutes: *1 | int, every: \"\\(minutes)m\"}\na: #T & {minutes: 2}\nb: #T";
        assert_eq!(chain(template, "a.every"), "Computed \"\\(minutes)m\"\n Reference minutes\n  Literal 2\n");
        assert_eq!(chain(template, "b.every"), "Computed \"\\(minutes)m\"\n Reference minutes\n  Default 1\n");
        let looped = "on: true\nall: web: 1\nfor k, _ in all if on {names: (k): k}";
        assert_eq!(chain(looped, "names.web"), "Reference k\n Label web\nCondition on\n Literal true\n");
    }

    #[test]
    fn the_reason_is_the_root_cause() {
        let reason = |text: &str| explained(text, "a").reason.unwrap();
        assert!(reason("a: b + 1\nb: c\nc: int @tag(count)").contains("the tag `count` of `c`"));
        assert!(reason("a: \"\\(b.c)\"\nb: c!: int").contains("required field `b.c`"));
        assert!(reason("a: b\nb: 1 | 2").contains("`b` is an undecided choice"));
        assert!(reason("on: false\nif on {a: 1}").contains("only if `on`"));
        assert_eq!(explained("a: 1", "a").reason, None);
    }
}
