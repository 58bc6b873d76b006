//! Why a value is what it is: the facts behind hover.

use cue_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::brief::brief;
use super::explain::{arbitrary_name, follow, own_value};
use super::why::{self, ChainStep};
use super::{Step, quick_reader, route_to};
use crate::check::{Scene, closing, locate, reference_text};
use crate::db::Budget;
use crate::db::{Db, File};
use crate::eval::{ANY_LABEL, Access, Arena, ClosednessKind, Label, OpenerKind, Reader, Refusal, Value};
use crate::eval::{Class, Gap};
use crate::eval::{label_text, shorten};
use crate::ir::{ExprKind, NameKind, Presence, Site};
use crate::load::Instance;

const MOST_FIELDS: usize = 12;
const MOST_ARMS: usize = 8;
const MOST_PLACES: usize = 8;

pub type Place = (File, TextRange);

#[derive(Clone, Debug)]
pub struct Description {
    /// Empty for the package and for a value that is no field.
    pub path: String,
    pub is_package: bool,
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
    pub is_exported: bool,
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
        is_open: bool,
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

#[derive(Clone, Debug)]
pub struct Closedness {
    pub cause: Cause,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// With words that complete "it is closed …", in which code stands between backquotes.
    ClosedBy(String),
    IsDefinition,
    InDefinition(String),
    Ellipsis,
    PostfixEllipsis,
    Pattern(String),
    Validator,
    SyntaxError,
    NothingCloses,
}

impl Closedness {
    pub fn is_closed(&self) -> bool {
        matches!(self.cause, Cause::ClosedBy(_) | Cause::IsDefinition | Cause::InDefinition(_))
    }
}

/// The field whose label is at a site, or what the expression there stands for.
pub fn describe_site(db: &dyn Db, instance: Instance, site: Site) -> Option<Description> {
    let (route, is_label) = route_to(db, instance, site)?;
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let probe = eval.probe(instance, &route)?;
    let vertex = match probe.expr.kind {
        _ if is_label => probe.host,
        ExprKind::Broken | ExprKind::Builtin(_) => None,
        ExprKind::Struct(_) | ExprKind::List(_) => probe.host.or_else(|| eval.denoted(probe)),
        _ => eval.denoted(probe),
    };
    let description = Describer { scene: Scene::new(db, &eval, instance), arena: &arena }.describe(vertex?);
    Some(Description { is_first_round: probe.is_first_round, ..description })
}

pub fn describe_path(db: &dyn Db, instance: Instance, path: &[Step]) -> Option<Description> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, Budget::default());
    let vertex = follow(db, &eval, &arena, instance, path).ok()?;
    Some(Describer { scene: Scene::new(db, &eval, instance), arena: &arena }.describe(vertex))
}

struct Describer<'a, 'e> {
    scene: Scene<'a, 'e>,
    arena: &'a Arena,
}

impl<'a> Describer<'a, '_> {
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
        let text = eval.render(vertex, u32::from(!value.is_struct()));
        let sites = self.sites(vertex);
        Description {
            path: path(vertex),
            is_package: matches!(vertex.label, Label::Package),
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
            reason: value
                .incomplete()
                .filter(|fault| fault.class() == Class::Incomplete && !vertex.in_definition && !is_unknown)
                .map(|fault| why::waits_for(self.scene, Gap::Fault(fault))),
        }
    }

    fn place(&self, site: Site) -> Option<Place> {
        locate(self.scene.db, self.scene.instance, site)
    }

    /// The labels that declare a field, those of schemas first, and the values that patterns give it.
    fn sites(&self, vertex: Value<'a>) -> Vec<Site> {
        let mut declarations = self.scene.declarations(vertex);
        declarations.sort_by_key(|declaration| !declaration.value.context.is_schema);
        let declared: FxHashSet<Site> = declarations.iter().map(|declaration| declaration.value.expr.site).collect();
        let others = vertex.conjuncts.iter().map(|conjunct| conjunct.expr.site).filter(|site| !declared.contains(site));
        let mut seen = FxHashSet::default();
        let sites = declarations.iter().map(|declaration| declaration.site).chain(others);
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
                _ if value.is_list() => Shape::List { len: value.list_len(), is_open: value.can_grow() },
                _ if value.error().is_some() => self.failed_arms(vertex, value),
                _ => eval.only_fit(value).map_or(Shape::Other, Shape::OnlyFit),
            };
        };
        let arm_state = |&(arm, is_default): &(Value<'a>, bool)| {
            let arm = eval.evaluate(arm);
            let is_closed = arm.is_struct().then(|| eval.would_refuse(arm, arbitrary_name(self.arena)).is_some());
            ArmState { value: eval.describe(arm), is_default, is_rejected: false, is_closed }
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
            let written = reference_text(rejected.arm).or_else(|| {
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
            let written = reference_text(&pattern.value).or_else(|| self.pattern_value(value, filter));
            (self.pattern_label(filter), written.unwrap_or_else(|| "…".into()))
        };
        let patterns: Vec<_> = value.patterns().take(MOST_FIELDS / 3).map(pattern).collect();
        let shown = fields
            .iter()
            .take(MOST_FIELDS - patterns.len())
            .map(|&field| (label_text(field), brief(eval, field).unwrap_or_else(|| "…".into())));
        let literals = value.literals().filter_map(|frame| Some(frame.literal()?.1));
        let embeds = |decl: &crate::ir::Decl| matches!(&decl.kind, crate::ir::DeclKind::Embedding(embedded) if !matches!(embedded.kind, ExprKind::Deferred(_)));
        let mut explicit_open: Vec<bool> = literals
            .filter(|literal| literal.explicit_open || literal.decls.iter().any(embeds))
            .map(|literal| literal.explicit_open)
            .collect();
        explicit_open.sort_unstable();
        explicit_open.dedup();
        Structure {
            closedness: self.closedness(value),
            explicit_open,
            field_count: fields.len() + value.patterns().count(),
            fields: shown.chain(patterns).collect(),
        }
    }

    fn pattern_label(&self, filter: Option<Value<'a>>) -> String {
        format!("[{}]", filter.map_or_else(|| "string".to_owned(), |filter| self.scene.eval.render(filter, 0)))
    }

    /// What a pattern for every name demands.
    fn pattern_value(&self, value: Value<'a>, filter: Option<Value<'a>>) -> Option<String> {
        let eval = self.scene.eval;
        let any = self.arena.name(crate::ir::Name::regular("…"));
        filter.is_none().then(|| eval.render(eval.imagined_child(value, any), 0))
    }

    fn closedness(&self, value: Value<'a>) -> Closedness {
        let eval = self.scene.eval;
        let stranger = arbitrary_name(self.arena);
        let (cause, site) = match eval.would_refuse(value, stranger) {
            Some(Refusal::By(closer)) => {
                let closing = closing(self.scene, value, stranger, closer);
                (Cause::ClosedBy(closing.reason), Some(closing.site))
            }
            Some(Refusal::InDefinition) => {
                let definition = value.lineage().find(|outer| outer.label.is_definition());
                let site = definition.and_then(|definition| Some(self.scene.declarations(definition).first()?.site));
                match definition.filter(|definition| definition.depth < value.depth) {
                    Some(outer) => (Cause::InDefinition(path(outer)), site),
                    None => (Cause::IsDefinition, None),
                }
            }
            None => self
                .opening(value, stranger.text())
                .map_or((Cause::NothingCloses, None), |found| (found.0, Some(found.1))),
        };
        Closedness { cause, place: site.and_then(|site| self.place(site)) }
    }

    fn opening(&self, value: Value<'a>, stranger: &'a str) -> Option<(Cause, Site)> {
        let eval = self.scene.eval;
        let nodes = value.literals().filter_map(|frame| frame.context.closedness).flat_map(|node| node.chain());
        let mut postfixes = nodes.filter(|node| node.kind == ClosednessKind::Open);
        let postfix = postfixes.next().map(|node| (Cause::PostfixEllipsis, node.expr.site));
        let opener = value.openers().next().map(|opener| match opener.kind {
            OpenerKind::Ellipsis => (Cause::Ellipsis, opener.site),
            OpenerKind::Validator => (Cause::Validator, opener.site),
            OpenerKind::Broken => (Cause::SyntaxError, opener.site),
        });
        let accepts = |filter: Value<'a>| eval.accepts(filter, crate::eval::Atom::String(stranger));
        let pattern = || value.patterns().find(|pattern| pattern.1.is_none_or(accepts));
        opener
            .or_else(|| pattern().map(|(pattern, filter)| (Cause::Pattern(self.pattern_label(filter)), pattern.site)))
            .or(postfix)
    }
}

fn path(vertex: Value<'_>) -> String {
    let is_field = matches!(vertex.label, Label::Name(_) | Label::Index(_));
    let text = if is_field { crate::eval::path_text(vertex) } else { String::new() };
    text.replace(&format!("\"{ANY_LABEL}\""), ANY_LABEL)
}

fn role(vertex: Value<'_>) -> Option<Role> {
    let Label::Name(name) = vertex.label else { return None };
    let is_data = |outer: Value<'_>| outer.label.is_data() && outer.presence() != Presence::Optional;
    let is_exported = vertex.is_rooted() && vertex.lineage().all(is_data);
    (name.text() != ANY_LABEL).then(|| Role { name: name.kind(), presence: vertex.presence(), is_exported })
}
