//! Why a value is what it is, or why it has none.

use super::Place;
use crate::check::{Scene, cause, locate};
use crate::db::{Db, is_built_in};
use crate::eval::{ChainLink, Class, FaultKind, Gap, Label, LinkKind, Value, path_text, shorten};
use crate::ir::{Clause, DeclKind, Expr, ExprKind, Injection, Name, Presence, Site};
use crate::layout::slice;
use crate::load::Instance;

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

/// The steps that give the value itself and come from nothing else. Those that only decide a condition are left out.
pub fn origins(chain: &[ChainStep]) -> impl Iterator<Item = &ChainStep> {
    let mut condition = None;
    let next_depths = chain.iter().skip(1).map(|next| next.depth).chain([0]);
    chain.iter().zip(next_depths).filter_map(move |(step, next_depth)| {
        condition = condition.filter(|&depth| depth < step.depth);
        condition = condition.or((step.kind == LinkKind::Condition).then_some(step.depth));
        (condition.is_none() && step.is_source() && next_depth <= step.depth).then_some(step)
    })
}

fn written(db: &dyn Db, instance: Instance, site: Site) -> Option<(Place, String)> {
    let (file, range) = locate(db, instance, site).filter(|place| !is_built_in(place.0.path(db)))?;
    let words: Vec<&str> = slice(file.text(db), range).lines().map(str::trim).take(20).collect();
    Some(((file, range), shorten(&words.join(" "), 100)))
}

pub(super) fn chain<'a>(scene: Scene<'a, '_>, vertex: Value<'a>) -> Vec<ChainStep> {
    placed(scene.db, scene.instance, &scene.eval.chain(vertex))
}

pub(super) fn placed(db: &dyn Db, instance: Instance, links: &[ChainLink]) -> Vec<ChainStep> {
    let step = |link: &ChainLink| {
        written(db, instance, link.site).map(|(place, text)| ChainStep {
            depth: link.depth,
            kind: link.kind,
            place,
            text,
        })
    };
    links.iter().filter_map(step).collect()
}

fn named(vertex: Value<'_>) -> String {
    Some(path_text(vertex))
        .filter(|path| !path.is_empty())
        .map_or("a value".to_owned(), |path| format!("`{}`", shorten(&path, 120)))
}

/// What an incomplete value waits for in the end.
pub(super) struct Root<'a> {
    pub field: Value<'a>,
    /// Where that is declared, or asked for.
    pub site: Option<Site>,
    pub is_tag: bool,
    /// A sentence without its capital and its full stop.
    pub words: String,
}

impl<'a> Root<'a> {
    /// Whether it says more than that this field has no value.
    pub fn is_news_at(&self, field: Value<'a>) -> bool {
        self.is_tag || self.field.key != field.key
    }

    pub fn sentence(&self) -> String {
        let mut chars = self.words.chars();
        chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).chain(['.']).collect()
    }
}

pub(super) fn waits_for<'a>(scene: Scene<'a, '_>, gap: Gap<'a>) -> String {
    root(scene, gap).sentence()
}

pub(super) fn root<'a>(scene: Scene<'a, '_>, mut gap: Gap<'a>) -> Root<'a> {
    let at = |field: Value<'a>, words: String| {
        let declared = || scene.declarations(field).first().map(|it| it.site);
        let site = scene.data_label(field).map(|it| it.site).or_else(declared);
        Root { field, site: site.or_else(|| Some(field.conjuncts.first()?.expr.site)), is_tag: false, words }
    };
    let mut waits = 0;
    loop {
        waits += 1;
        gap = match gap {
            Gap::Unfilled(field) => return at(field, format!("nothing gives the required field {}", named(field))),
            Gap::Fault(fault) => match fault.kind {
                FaultKind::Unfilled(field) => Gap::Unfilled(field),
                // A field that only names a definition is one with it, so the reference tells more.
                FaultKind::NotConcrete(other) if other.in_definition && !fault.vertex.in_definition => {
                    let site = fault.origin.expr.site;
                    let name = written(scene.db, scene.instance, site).map_or(named(other), |it| format!("`{}`", it.1));
                    return Root { field: other, site: Some(site), is_tag: false, words: lacking(scene, &name, other) };
                }
                FaultKind::NotConcrete(other) => Gap::NotConcrete(other),
                FaultKind::Undefined { base, label: Label::Name(name), .. } if fault.class() == Class::Incomplete => {
                    match base.incomplete().filter(|_| waits < MOST_WAITS) {
                        Some(earlier) => Gap::Fault(earlier),
                        None => {
                            let words = format!("{} has no field `{name}`. {}", named(base), absent(scene, base, name));
                            let root = at(fault.vertex, words.trim_end_matches('.').to_owned());
                            return Root { site: Some(fault.origin.expr.site), ..root };
                        }
                    }
                }
                _ => return at(fault.vertex, format!("{} has no value: {}", named(fault.vertex), cause(scene, fault))),
            },
            Gap::NotConcrete(field) if waits > MOST_WAITS => {
                return at(field, format!("{} waits for fields that wait for each other", named(field)));
            }
            Gap::NotConcrete(field) => match (tag_of(scene, field), source_of(scene, field)) {
                (Some((tag, site)), _) => {
                    let words = format!("the tag `{tag}` of {} is not set; give it with `-t {tag}=…`", named(field));
                    return Root { field, site: Some(site), is_tag: true, words };
                }
                _ if field.presence() == Presence::Required => Gap::Unfilled(field),
                (None, Some(source)) => source,
                (None, None) => return at(field, lacking(scene, &named(field), field)),
            },
        };
    }
}

fn lacking<'a>(scene: Scene<'a, '_>, name: &str, field: Value<'a>) -> String {
    let known = shorten(&scene.eval.render(field, 0), 120);
    match scene.eval.evaluate(field).arms() {
        Some(_) => format!("{name} is an undecided choice: {known}"),
        None => format!("nothing gives {name} a value; it is only known to be {known}"),
    }
}

/// The exported field that a hidden one is a copy of, since a struct above it is.
fn original<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<Value<'a>> {
    let eval = scene.eval;
    let mut path = Vec::new();
    for (inner, outer) in field.lineage().zip(field.lineage().skip(1)).filter(|_| !field.has_data_path()) {
        let Label::Name(name) = inner.label else { break };
        path.push(name);
        let within = |top| path.iter().rev().try_fold(top, |it, name| eval.child(eval.evaluate(it), name));
        let mut twins = outer.targets().filter(|&it| it.has_data_path()).filter_map(within);
        if let Some(twin) = twins.find(|&it| it.has_data_path() && !eval.evaluate(it).is_concrete()) {
            return Some(twin);
        }
    }
    None
}

/// The gap of another field that this one only repeats.
fn source_of<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<Gap<'a>> {
    let eval = scene.eval;
    let value = eval.evaluate(field);
    // Each arm of a choice has taken in the references anew.
    let arms = value.arms().into_iter().flat_map(|split| split.arms).map(|arm| arm.0);
    let mut targets = eval.shared_through(field).chain(arms.chain([value]).flat_map(|it| it.targets()));
    let is_field =
        |target: &Value<'a>| !target.in_definition && target.key != field.key && !eval.evaluate(target).is_concrete();
    value
        .incomplete()
        .map(Gap::Fault)
        .or_else(|| targets.find(is_field).or_else(|| original(scene, field)).map(Gap::NotConcrete))
}

fn tag_of<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<(String, Site)> {
    scene.eval.operands(field).into_iter().find_map(|operand| match &operand.expr.kind {
        ExprKind::Injected(injection) if let Injection::Tag(body) = &**injection => {
            Some((shorten(body.split(',').next()?.trim(), 60), operand.expr.site))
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
    let text = |expr: &Expr| written(scene.db, scene.instance, expr.site).map_or("…".to_owned(), |found| found.1);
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
    fn keys_branches_and_calls_are_followed() {
        assert_eq!(
            chain("env: \"dev\"\n_size: dev: 1\na: _size[env]", "a"),
            "Reference _size[env]\n Literal 1\n Reference env\n  Literal \"dev\"\n"
        );
        assert_eq!(
            chain("n: 2\na: [if n > 1 {\"big\"}, \"small\"][0]", "a").split_once('\n').unwrap().1,
            " Literal \"big\"\n Condition n > 1\n  Reference n\n   Literal 2\n"
        );
        let split = chain("import \"strings\"\ns: \"x-y\"\n_all: strings.Split(s, \"-\")\na: _all[0]", "a");
        assert!(split.contains("Computed strings.Split(s, \"-\")\n  Reference s\n   Literal \"x-y\""), "{split}");
        assert_eq!(
            chain("@experiment(functions)\n_f: func(n: int, unused: int): n + 1\na: _f(2, 3)", "a"),
            "Computed _f(2, 3)\n Computed n + 1\n  Reference n\n   Literal 2\n  Literal 1\n"
        );
    }

    #[test]
    fn labels_defaults_and_chosen_alternatives() {
        assert_eq!(
            chain("n: \"x\"\n_all: (n): 1\na: [for k, _ in _all {k}]", "a.0"),
            "Reference k\n Label (n)\n  Literal \"x\"\n"
        );
        assert_eq!(chain("n: 1\na: *n | int", "a"), "Default n\n Literal 1\n");
        assert_eq!(chain("a: (*1 | 2) & >1", "a"), "Literal 2\n");
    }

    #[test]
    fn the_reason_is_the_root_cause() {
        let reason = |text: &str| explained(text, "a").reason.unwrap();
        assert!(reason("a: b + 1\nb: c\nc: int @tag(count)").starts_with("The tag `count` of `c` is not set"));
        assert!(reason("a: \"\\(b.c)\"\nb: c!: int").contains("required field `b.c`"));
        assert!(reason("a: b\nb: 1 | 2").contains("`b` is an undecided choice"));
        assert!(reason("on: false\nif on {a: 1}").contains("only if `on`"));
        assert_eq!(explained("a: 1", "a").reason, None);
    }
}
