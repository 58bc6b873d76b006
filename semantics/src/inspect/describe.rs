//! Why a value is what it is: the facts behind hover.

use cue_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::brief::{Briefer, Viewpoint};
use super::closedness::Closedness;
use super::explain::{Status, arbitrary_name, follow, own_value, unreached};
use super::names::labels_at_same_path;
use super::why::{self, ChainStep};
use super::{Step, parse_path, quick_reader, route_to};
use crate::check::{Scene, locate};
use crate::db::Budget;
use crate::db::{Db, File};
use crate::eval::{ANY_LABEL, Access, Arena, Class, Gap, Label, Reader, Value, join_some, label_text, shorten};
use crate::ir::{DeclKind, Deferred, Expr, ExprKind, NameKind, Presence, Site};
use crate::load::{self, Instance};

const MOST_FIELDS: usize = 9;
const MOST_ARMS: usize = 8;
const MOST_PLACES: usize = 8;

pub type Place = (File, TextRange);

#[derive(Clone, Debug)]
pub struct Description {
    /// Empty for the package and for a value that is no field.
    pub path: String,
    pub is_package: bool,
    /// The file from which it is seen.
    pub home: Option<File>,
    pub role: Option<Role>,
    /// On one line, and bounded.
    pub value: String,
    /// What the other declarations demand of a concrete scalar.
    pub constraint: Option<String>,
    pub default: Option<DefaultState>,
    pub shape: Shape,
    /// The first few declarations, and how many there are.
    pub places: Vec<Place>,
    pub place_count: usize,
    /// It stands in a loop, and is shown as in the first round.
    pub is_first_round: bool,
    /// Where a scalar comes from.
    pub chain: Vec<ChainStep>,
    /// Why it has no value, if that lies in another field.
    pub reason: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Role {
    pub name: NameKind,
    pub presence: Presence,
}

#[derive(Clone, Debug)]
pub enum DefaultState {
    InForce(String),
    Overridden(String),
    /// Several disagree, so none counts.
    Cancelled,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Struct(Structure),
    List {
        len: usize,
        closedness: Closedness,
    },
    /// A disjunction with a struct among its arms, and how many arms it has.
    Arms(Vec<ArmState>, usize),
    /// Bounds that leave one number, though `cue` does not conclude it.
    OnlyFit(String),
    /// Evaluating it would take too long.
    Unknown,
    Other,
}

#[derive(Clone, Debug)]
pub struct Structure {
    pub closedness: Closedness,
    /// Whether embedding follows the explicitopen rules, in each way that its literals have it. The classic
    /// rules, which are the default, count only where something is embedded.
    pub explicit_open: Vec<bool>,
    /// Labels with their `?` or `!`, and values: required first, then data, patterns and optional ones.
    pub fields: Vec<(String, String)>,
    pub field_count: usize,
}

#[derive(Clone, Debug)]
pub struct ArmState {
    pub value: String,
    pub is_default: bool,
    pub is_rejected: bool,
    pub is_closed: Option<bool>,
}

/// The field whose label is at a site, or what the expression there stands for.
pub fn describe_site(db: &dyn Db, instance: Instance, site: Site) -> Option<Description> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    Describer::new(Scene::new(db, &eval, instance), &arena, db.file_by_id(site.file)).at(site).map(|found| found.0)
}

/// The same for a user who will wait, and with the chain of a struct or list too.
pub fn describe_fully(db: &dyn Db, instance: Instance, site: Site) -> Option<Description> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, instance.options(db).budget);
    let scene = Scene::new(db, &eval, instance);
    let (description, vertex) = Describer::new(scene, &arena, db.file_by_id(site.file)).at(site)?;
    let reason = description.reason.or_else(|| Some(why::waits_for(scene, eval.export(vertex).err()?)));
    Some(Description { chain: why::chain(scene, vertex), reason, ..description })
}

pub fn describe_path(db: &dyn Db, instance: Instance, path: &[Step]) -> Option<Description> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, Budget::default());
    let vertex = follow(db, &eval, &arena, instance, path).ok()?;
    let home = load::instance_files(db, instance).last().copied();
    // `explain` has a reason of its own.
    Some(Description { reason: None, ..Describer::new(Scene::new(db, &eval, instance), &arena, home).describe(vertex) })
}

pub(super) struct Describer<'a, 'e> {
    pub scene: Scene<'a, 'e>,
    pub arena: &'a Arena,
    pub briefer: Briefer<'a, 'e>,
}

impl<'a, 'e> Describer<'a, 'e> {
    fn new(scene: Scene<'a, 'e>, arena: &'a Arena, home: Option<File>) -> Self {
        let from = home.map(|file| Viewpoint { db: scene.db, instance: scene.instance, file });
        Describer { scene, arena, briefer: Briefer { eval: scene.eval, from } }
    }

    fn at(&self, site: Site) -> Option<(Description, Value<'a>)> {
        let Scene { db, eval, instance, .. } = self.scene;
        let (route, is_label) = route_to(db, instance, site)?;
        let probe = eval.probe(instance, &route)?;
        let vertex = match probe.expr.kind {
            _ if is_label => probe.host,
            ExprKind::Broken | ExprKind::Builtin(_) => None,
            ExprKind::Struct(_) | ExprKind::List(_) => probe.host.or_else(|| eval.denoted(probe)),
            _ => eval.denoted(probe),
        }?;
        let description = self.describe(vertex);
        let is_body = |pair: &[&Expr]| match pair {
            [Expr { kind: ExprKind::Struct(outer), .. }, inner] => outer
                .decls
                .iter()
                .any(|it| matches!(&it.kind, DeclKind::Comprehension(it) if it.body.site == inner.site)),
            _ => false,
        };
        let may_be_absent = is_label && vertex.is_rooted() && !vertex.in_definition && route.windows(2).any(is_body);
        let steps = parse_path(&description.path).filter(|_| may_be_absent);
        let absent = steps.filter(|steps| follow(db, eval, self.arena, instance, steps).err() == Some(Status::Absent));
        let reason = absent.and_then(|steps| unreached(self.scene, self.arena, &steps)).or(description.reason);
        Some((Description { is_first_round: probe.is_first_round, reason, ..description }, vertex))
    }

    fn describe(&self, vertex: Value<'a>) -> Description {
        let eval = self.scene.eval;
        let value = own_value(eval, vertex);
        let is_unknown = eval.exhausted().is_some();
        let default = value.arms().and_then(|_| eval.default_of(value));
        let constraint = self.constraint(vertex, value);
        let overridden = constraint
            .filter(|constraint| constraint.arms().is_some())
            .and_then(|constraint| eval.default_of(constraint));
        // A struct is shown by its shape, which evaluates less.
        let text = if value.is_list() {
            self.list_text(vertex, value)
        } else {
            eval.render(vertex, u32::from(!value.is_struct()))
        };
        let sites = self.sites(vertex);
        Description {
            path: path(vertex),
            is_package: matches!(vertex.label, Label::Package),
            home: self.briefer.from.map(|from| from.file),
            role: role(vertex),
            constraint: constraint
                .map(|constraint| eval.describe(constraint))
                .filter(|shown| *shown != text && shown != "_"),
            default: match (default, value.arms()) {
                (Some(default), _) => Some(DefaultState::InForce(eval.describe(default))),
                (None, Some(split)) if split.defaults_cancel || split.arms.iter().any(|arm| arm.1) => {
                    Some(DefaultState::Cancelled)
                }
                _ => overridden
                    .map(|default| eval.describe(default))
                    .filter(|shown| *shown != text)
                    .map(DefaultState::Overridden),
            },
            shape: if is_unknown { Shape::Unknown } else { self.shape(vertex, value) },
            value: text,
            places: sites.iter().take(MOST_PLACES).filter_map(|&site| self.place(site)).collect(),
            place_count: sites.len(),
            is_first_round: false,
            chain: if default.unwrap_or(value).atom().is_some() { why::chain(self.scene, vertex) } else { Vec::new() },
            reason: self.reason(vertex, default.unwrap_or(value)).filter(|_| !is_unknown),
        }
    }

    fn reason(&self, vertex: Value<'a>, value: Value<'a>) -> Option<String> {
        let root = match value.incomplete() {
            _ if vertex.in_definition || !vertex.is_regular() || value.error().is_some() => None,
            Some(fault) => (fault.class() == Class::Incomplete).then(|| why::root(self.scene, Gap::Fault(fault))),
            None if value.is_concrete() => None,
            None => Some(why::root(self.scene, Gap::NotConcrete(vertex))).filter(|root| root.is_news_at(vertex)),
        };
        Some(root?.sentence())
    }

    /// Structs in a list go by the name of their definition.
    fn list_text(&self, vertex: Value<'a>, list: Value<'a>) -> String {
        let eval = self.scene.eval;
        let shown = |element: Value<'a>| self.briefer.definition_of(element).unwrap_or_else(|| eval.render(element, 0));
        let tail = list.is_open_list().then(|| eval.new_element(list, list.list_len()));
        if eval.elements(list).take(MOST_ARMS).chain(tail).all(|it| !eval.evaluate(it).is_struct()) {
            return eval.render(vertex, 1);
        }
        let parts = eval.elements(list).map(shown).chain(tail.map(|tail| format!("...{}", shown(tail))));
        format!("[{}]", join_some(parts, ", ", MOST_ARMS / 2))
    }

    pub fn place(&self, site: Site) -> Option<Place> {
        locate(self.scene.db, self.scene.instance, site)
    }

    /// The labels that declare a field, those of schemas first, and the values that patterns give it.
    fn sites(&self, vertex: Value<'a>) -> Vec<Site> {
        let mut declarations = self.scene.declarations(vertex);
        declarations.sort_by_key(|declaration| !declaration.value.context.is_schema);
        let declared: FxHashSet<Site> = declarations.iter().map(|declaration| declaration.value.expr.site).collect();
        let others = vertex.conjuncts.iter().map(|conjunct| conjunct.expr.site).filter(|site| !declared.contains(site));
        let mut seen = FxHashSet::default();
        let unmerged = |site: Site, value: &Expr| match (&value.kind, self.scene.eval.owner(site.file)) {
            (ExprKind::Deferred(Deferred::Node(_)), Some(package)) => labels_at_same_path(self.scene.db, package, site),
            _ => vec![site],
        };
        let sites = declarations.iter().flat_map(|it| unmerged(it.site, it.value.expr)).chain(others);
        sites.filter(|&site| !matches!(vertex.label, Label::Package) && seen.insert(site)).collect()
    }

    /// The operands of a scalar that are not concrete on their own, unified.
    fn constraint(&self, vertex: Value<'a>, value: Value<'a>) -> Option<Value<'a>> {
        let eval = self.scene.eval;
        if value.arms().is_some() || value.atom().is_none() && value.error().is_none() {
            return None;
        }
        let mut operands = eval.operands(vertex);
        operands.truncate(4 * MOST_PLACES);
        operands.retain(|&operand| {
            let alone = eval.evaluate(eval.stand_in(vertex, [operand]));
            alone.error().is_none() && (alone.arms().is_some() || alone.atom().is_none())
        });
        (!operands.is_empty()).then(|| eval.evaluate(eval.stand_in(vertex, operands)))
    }

    fn shape(&self, vertex: Value<'a>, value: Value<'a>) -> Shape {
        let eval = self.scene.eval;
        let Some(split) = value.arms() else {
            return match value {
                _ if value.is_struct() => Shape::Struct(self.structure(value)),
                _ if value.is_list() => Shape::List { len: value.list_len(), closedness: self.list_closedness(value) },
                _ if value.error().is_some() => self.failed_arms(vertex, value),
                _ => eval.only_fit(value).map_or(Shape::Other, Shape::OnlyFit),
            };
        };
        let arm_state = |&(arm, is_default): &(Value<'a>, bool)| {
            let (name, arm) = (self.briefer.definition_of(arm), eval.evaluate(arm));
            let is_closed = arm.is_struct().then(|| eval.would_refuse(arm, arbitrary_name(self.arena)).is_some());
            ArmState { value: name.unwrap_or_else(|| eval.describe(arm)), is_default, is_rejected: false, is_closed }
        };
        match eval.default_of(value) {
            Some(default) if default.is_list() => self.shape(default, default),
            _ if !split.arms.iter().any(|arm| eval.evaluate(arm.0).is_struct()) => Shape::Other,
            _ => {
                let states = split.arms.iter().map(arm_state).chain(self.rejected(split.rejected));
                Shape::Arms(states.take(MOST_ARMS).collect(), split.arms.len() + split.rejected.len())
            }
        }
    }

    fn failed_arms(&self, vertex: Value<'a>, value: Value<'a>) -> Shape {
        match value.split().or(vertex.split()).filter(|split| split.arms.is_empty()) {
            Some(split) => Shape::Arms(self.rejected(split.rejected).take(MOST_ARMS).collect(), split.rejected.len()),
            None => Shape::Other,
        }
    }

    fn rejected(&self, arms: &'a [crate::eval::Rejected<'a>]) -> impl Iterator<Item = ArmState> {
        arms.iter().map(|rejected| {
            let written = self.briefer.reference(rejected.arm).or_else(|| {
                let (file, range) = self.place(rejected.arm.site)?;
                let text = file.text(self.scene.db).get(std::ops::Range::<usize>::from(range))?;
                Some(shorten(&text.split_whitespace().take(60).collect::<Vec<_>>().join(" "), 60))
            });
            ArmState {
                value: written.unwrap_or_else(|| "…".into()),
                is_default: false,
                is_rejected: true,
                is_closed: None,
            }
        })
    }

    fn structure(&self, value: Value<'a>) -> Structure {
        let eval = self.scene.eval;
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        value.all_declarations(|declaration| names.extend(Some(declaration.name).filter(|&name| seen.insert(name))));
        let mut fields: Vec<Value<'a>> = names.iter().filter_map(|name| eval.child(value, name)).collect();
        let rank = |field: &Value<'a>| match field.presence() {
            _ if !field.label.is_data() => 3,
            Presence::Required => 0,
            Presence::Regular => 1,
            Presence::Optional => 2,
        };
        fields.sort_by_key(rank);
        let pattern = |(pattern, filter): (&'a crate::ir::Pattern, _)| {
            let written = self.briefer.reference(&pattern.value).or_else(|| self.pattern_value(value, filter));
            (self.pattern_label(filter), written.unwrap_or_else(|| "…".into()))
        };
        let patterns: Vec<_> = value.patterns().take(MOST_FIELDS / 3).map(pattern).collect();
        let shown = fields
            .iter()
            .take(MOST_FIELDS - patterns.len())
            .map(|&field| (label_text(field), self.briefer.brief(field).map_or("…".into(), |text| shorten(&text, 56))));
        // How a dependency puts its schemas together is of no concern here.
        let literals = value.literals().filter_map(|frame| frame.literal());
        let literals = literals.filter(|it| self.scene.is_own(it.0.site)).map(|it| it.1);
        let embeds = |decl: &crate::ir::Decl| matches!(&decl.kind, DeclKind::Embedding(embedded) if !matches!(embedded.kind, ExprKind::Deferred(_)));
        let mut explicit_open: Vec<bool> = literals
            .filter(|literal| literal.explicit_open || literal.decls.iter().any(embeds))
            .map(|literal| literal.explicit_open)
            .collect();
        explicit_open.sort_unstable();
        explicit_open.dedup();
        Structure {
            closedness: self.struct_closedness(value),
            explicit_open,
            field_count: fields.len() + value.patterns().count(),
            fields: shown.chain(patterns).collect(),
        }
    }

    pub fn pattern_label(&self, filter: Option<Value<'a>>) -> String {
        format!("[{}]", filter.map_or_else(|| "string".to_owned(), |filter| self.scene.eval.render(filter, 0)))
    }

    /// What a pattern for every name demands.
    fn pattern_value(&self, value: Value<'a>, filter: Option<Value<'a>>) -> Option<String> {
        let eval = self.scene.eval;
        let any = self.arena.name(crate::ir::Name::regular("…"));
        filter.is_none().then(|| eval.render(eval.imagined_child(value, any), 0))
    }
}

pub(super) fn path(vertex: Value<'_>) -> String {
    let is_field = matches!(vertex.label, Label::Name(_) | Label::Index(_));
    let text = if is_field { crate::eval::path_text(vertex) } else { String::new() };
    text.replace(&format!("\"{ANY_LABEL}\""), ANY_LABEL)
}

fn role(vertex: Value<'_>) -> Option<Role> {
    let Label::Name(name) = vertex.label else { return None };
    (name.text() != ANY_LABEL).then(|| Role { name: name.kind(), presence: vertex.presence() })
}
