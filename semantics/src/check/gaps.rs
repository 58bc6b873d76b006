//! Exported fields that have no value: which of them are the user's omission, and where to say so.
//!
//! A struct is *written data* if a literal contributes to it that stands outside any definition, pattern or optional
//! field, and that gives some regular field a value or is `{}`. A bare schema lacks nothing, and neither does a literal for a
//! constraint that it states itself. With `concrete`, every gap counts.

use super::codes::{incomplete, missing_field, not_allowed};
use super::finding::{Aim, Finding, Mark};
use super::intent::{self, Omission};
use super::walk::Walker;
use crate::eval::{Class, Conjunct, Fault, FaultKind, Label, Link, Shown, Value, path_text};
use crate::eval::{deeper, sought_name};
use crate::ir::{DeclKind, Expr, ExprKind, Field, Presence, Site, StructLit};
use crate::load;

/// A long chain of embeddings is followed only so far. Its later links are noted by the earlier ones.
const MOST_BASES: usize = 16;

/// How a vertex relates to the exported data.
#[derive(Clone, Copy)]
pub(super) struct Standing<'a> {
    pub is_exported: bool,
    /// The exported field, and the value that it shares, if the walk is within that value.
    pub stand_in: Option<(Value<'a>, Value<'a>)>,
}

impl<'a> Standing<'a> {
    pub fn of(is_exported: bool) -> Self {
        Standing { is_exported, stand_in: None }
    }

    pub fn of_child(self, child: Value<'a>) -> Self {
        Standing { is_exported: self.is_exported && (child.label.is_data() || !child.is_regular()), ..self }
    }

    pub fn standing_in(self, field: Value<'a>, target: Value<'a>) -> Self {
        Standing { stand_in: Some((self.stand_in.map_or(field, |outer| outer.0), target)), ..self }
    }

    /// The path by which the vertex is exported.
    fn path(self, vertex: Value<'a>) -> String {
        let own = path_text(vertex);
        let Some((field, target)) = self.stand_in else { return own };
        let rest = own.strip_prefix(&path_text(target)).unwrap_or_default().trim_start_matches('.');
        [path_text(field).as_str(), rest].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(".")
    }
}

/// An exported field without a value.
pub(super) struct Gap<'a> {
    pub field: Value<'a>,
    /// The written data that should have given it, or the field itself if there is none.
    pub holder: Value<'a>,
    /// The literal of that data.
    pub literal: Option<Site>,
    pub mark: Mark,
}

impl Gap<'_> {
    /// The way from the holder to the field.
    pub fn relative_path(&self) -> String {
        let (path, holder) = (path_text(self.field), path_text(self.holder));
        crate::eval::shorten(path.strip_prefix(&holder).unwrap_or(&path).trim_start_matches('.'), 120)
    }

    /// Whether the field is only asked for by an alternative that no data has chosen.
    fn passes_a_choice(&self) -> bool {
        let mut between = self.field.lineage().skip(1).take_while(|outer| outer.depth > self.holder.depth);
        between.any(|outer| outer.chosen_arms().next().is_some())
    }
}

pub(super) fn judge<'a>(walker: &mut Walker<'a, '_>, vertex: Value<'a>, standing: Standing<'a>) {
    let eval = walker.scene.eval;
    // What is not even of the right kind lacks no fields.
    if vertex.parent.and_then(|parent| parent.error()).is_some_and(is_wrong_kind) {
        return;
    }
    let value = eval.evaluate(vertex);
    let is_required = vertex.presence() == Presence::Required;
    if !is_required && value.is_concrete() && value.incomplete().is_none() {
        return note_extensions(walker, value);
    }
    // What is missing would decide among the arms.
    let is_unknown =
        |arm: Value<'a>| eval.validate(arm).incomplete.is_some_and(|fault| fault.class() == Class::Unknown);
    if !is_required && value.arms().is_some_and(|split| split.arms.iter().any(|arm| is_unknown(arm.0))) {
        return;
    }
    if let Some(finding) =
        value.incomplete().filter(|_| !walker.concrete).and_then(|fault| unset_input(walker, fault, standing))
    {
        let finding = unless_extended(walker, finding, vertex);
        return walker.add(vertex, [finding]);
    }
    if value
        .incomplete()
        .is_some_and(|fault| fault.class() == Class::Unknown && !matches!(fault.kind, FaultKind::Paradox))
        && !is_required
    {
        return;
    }

    let finding = match omission(walker, vertex, standing) {
        Some(gap) if is_required && (walker.concrete || !gap.passes_a_choice()) => {
            Some(unless_extended(walker, missing_field::finding(walker.scene, &gap), vertex))
        }
        Some(gap) => {
            let is_doubtful = !walker.concrete && !gap.holder.is(vertex);
            let omission = is_doubtful.then(|| Omission::of(walker.scene, gap.holder, vertex));
            let finding = incomplete::finding(walker.scene, &gap, walker.concrete);
            Some(unless_extended(walker, Finding { omission, ..finding }, vertex))
        }
        None if walker.concrete => {
            let site = vertex.conjuncts.first().map(|conjunct| conjunct.expr.site);
            let anchor = standing.stand_in.filter(|_| {
                vertex.lineage().all(|outer| walker.scene.data_label(outer).is_none()) || vertex.in_definition
            });
            site.map(|site| {
                let mark =
                    Mark { aim: Aim::Exact, ..walker.scene.nearby(anchor.map_or(vertex, |anchor| anchor.0), site) };
                let gap = Gap { field: vertex, holder: vertex, literal: None, mark };
                if is_required {
                    missing_field::finding(walker.scene, &gap)
                } else {
                    incomplete::finding(walker.scene, &gap, true)
                }
            })
        }
        None => None,
    };
    let path = || Some(standing.path(vertex)).filter(|path| !path.is_empty());
    walker.report.findings.extend(finding.map(|finding| Finding { path: path(), ..finding }));
}

/// The finding for a field that an exported one needs, though it is not exported itself: a hidden input that data
/// leaves out, or an optional field that is used all the same.
fn unset_input<'a>(walker: &Walker<'a, '_>, fault: &'a Fault<'a>, standing: Standing<'a>) -> Option<Finding> {
    let scene = walker.scene;
    match fault.kind {
        FaultKind::Unfilled(input) | FaultKind::NotConcrete(input) if !input.label.is_data() && input.is_rooted() => {
            let gap = omission(walker, input, standing).filter(|gap| fault.vertex.is_within(gap.holder))?;
            Some(unless_extended(walker, incomplete::finding(scene, &gap, false), input))
        }
        FaultKind::Undefined { base, label: Label::Name(name), .. }
            if !base.in_definition && scene.is_data(fault.origin) =>
        {
            let field = scene.eval.child(base, name).filter(|field| field.presence() == Presence::Optional)?;
            let is_final =
                written_literals(base).next().is_some() && !base.may_lack_parts() && !is_filled_by_host(base);
            is_final.then(|| incomplete::unset_optional(scene, fault.origin.expr, field))
        }
        _ => None,
    }
}

/// Whether the struct, or one around it, has an attribute such as `@task(...)`, by which some program acts on it.
pub(super) fn is_filled_by_host(vertex: Value<'_>) -> bool {
    vertex.lineage().flat_map(|outer| outer.literals()).filter_map(|frame| frame.literal()).any(|it| it.1.is_for_host)
}

/// Whether the text gives any value at all. A struct that gives none is a schema, with or without `#`.
pub(super) fn gives_value(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Type(_) | ExprKind::Bound(..) | ExprKind::Disjunction(_) => false,
        ExprKind::Field { .. } | ExprKind::Select(_) => sought_name(expr).is_none_or(|name| !name.is_definition()),
        ExprKind::List(list) => !list.elements.is_empty() || list.tail.is_none(),
        ExprKind::Unify(operands) => operands.iter().any(gives_value),
        ExprKind::Struct(literal) => has_data(literal),
        _ => true,
    }
}

pub(super) fn has_data(literal: &StructLit) -> bool {
    let is_data = |field: &Field| {
        field.presence == Presence::Regular && field.name.is_regular() && deeper(|| gives_value(&field.value))
    };
    literal.fields.is_empty() && literal.decls.is_empty() && literal.ellipsis.is_none()
        || literal.fields.iter().any(is_data)
}

fn is_wrong_kind(fault: &Fault<'_>) -> bool {
    matches!(fault.kind, FaultKind::Conflict(left, right)
        if [left, right].iter().all(|side| matches!(side.shown, Shown::Atom(_) | Shown::Kinds(_))))
}

fn unless_extended<'a>(walker: &Walker<'a, '_>, finding: Finding, field: Value<'a>) -> Finding {
    let keys = field.lineage().filter(|_| !walker.concrete).map(|outer| outer.key);
    Finding { unless_extended: keys.collect(), ..finding }
}

/// Notes the structs that this one builds on, if it adds data of its own to them.
fn note_extensions<'a>(walker: &mut Walker<'a, '_>, value: Value<'a>) {
    let eval = walker.scene.eval;
    let is_written = |vertex: Value<'a>, expr: &Expr| {
        vertex.literals().any(|frame| frame.literal().is_some_and(|own| std::ptr::eq(own.0, expr)))
    };
    let bases = value.targets().filter(|target| !target.in_definition && target.is_rooted() && value.is_struct());
    for target in bases.take(MOST_BASES) {
        // What is still being typed may add anything.
        let mut own = value.literals().filter(|frame| !frame.context.is_applied).filter_map(|frame| frame.literal());
        if own.any(|(expr, it)| (it.is_broken || has_data(it)) && !is_written(eval.open(target), expr)) {
            walker.report.extended.push(target.key);
        }
    }
}

pub(super) fn is_written(vertex: Value<'_>) -> bool {
    written_literals(vertex).next().is_some()
}

fn written_literals<'a>(vertex: Value<'a>) -> impl Iterator<Item = (&'a Expr, &'a StructLit)> + use<'a> {
    let literals = vertex.literals().filter(|frame| !frame.context.is_applied).filter_map(|frame| frame.literal());
    literals.filter(|(_, literal)| has_data(literal) && !literal.is_broken)
}

/// The gap, if written data is to blame for it.
fn omission<'a>(walker: &Walker<'a, '_>, field: Value<'a>, standing: Standing<'a>) -> Option<Gap<'a>> {
    let (scene, eval) = (walker.scene, walker.scene.eval);
    let is_required = field.presence() == Presence::Required;
    let is_in_tool = |site: Site| scene.db.file_by_id(site.file).is_some_and(|file| load::is_tool(scene.db, file));
    let may_be_meant = !is_required && !walker.concrete;
    let is_data = |vertex, literal| !(may_be_meant && intent::is_template(scene, vertex, literal));
    let is_undecided_data = eval
        .evaluate(field)
        .arms()
        .is_some_and(|split| split.arms.iter().all(|arm| written_literals(arm.0).any(|it| is_data(arm.0, it.1))));
    let is_unmet = |fault: &Fault<'a>| matches!(fault.kind, FaultKind::Unmet(_) | FaultKind::WrongMatches { .. });
    let value = eval.evaluate(field);
    let is_unmet_data = value.incomplete().is_some_and(is_unmet)
        && eval.value_side(value).is_some_and(|it| scene.is_data(it.origin) && gives_value(it.origin.expr));
    if !is_required && (is_undecided_data || is_unmet_data) {
        let mark = scene.data_label(field)?;
        return Some(Gap { field, holder: field, literal: None, mark });
    }
    if !is_required && is_derived(walker, field) {
        return None;
    }
    if !is_required && field.conjuncts.iter().any(|it| !it.context.is_applied && it.context.via.is_none()) {
        let mark = Mark::exact(intent::placeholder(scene, field).filter(|_| !is_filled_by_host(field))?);
        return (!is_in_tool(mark.site)).then_some(Gap { field, holder: field, literal: None, mark });
    }
    if may_be_meant
        && (intent::is_hook(value) || field.parent.is_some_and(|it| !is_written(it) && intent::is_task(scene, it)))
    {
        return None;
    }
    let (holder, child) =
        field.lineage().skip(1).zip(field.lineage()).take_while(|pair| !matches!(pair.1.label, Label::Inline)).find(
            |pair| {
                matches!(pair.1.label, Label::Name(_))
                    && (written_literals(pair.0).next().is_some()
                        || pair.0.conjuncts.iter().any(|conjunct| !conjunct.context.is_applied))
            },
        )?;
    let Label::Name(name) = child.label else { return None };
    holder.note_need(None);
    // A struct that is taken from another field lacks only what that does.
    let mut between = field.lineage().skip(1).take_while(|outer| outer.depth > holder.depth);
    let is_taken = |outer: Value<'a>| outer.targets().any(|target| !target.in_definition && target.is_rooted());
    if may_be_meant
        && (not_allowed::has_stray_field(scene, holder)
            || between.any(is_taken)
            || intent::is_named_like_a_schema(scene, holder, field))
    {
        return None;
    }
    let states_it = |literal: &StructLit| {
        let files = || literal.fields_named(name).map(|field| field.site.file);
        // The outline merges the literals of several files into one.
        files().next().is_some() && literal.fields.iter().all(|other| files().any(|file| file == other.site.file))
    };
    // A literal and its branches were written as one, but a branch that is off gives no `!` field.
    let mut stating = Vec::new();
    for (expr, _) in holder.literals().filter_map(|frame| frame.literal()) {
        let family = with_branches(expr);
        let family = family.iter().take(if is_required { 1 } else { usize::MAX });
        if family.clone().any(|it| states_it(it.1)) {
            stating.extend(family.map(|it| it.0));
        }
    }
    let is_brought = |expr: &Expr| {
        holder
            .literals()
            .any(|frame| frame.context.via.is_some() && frame.literal().is_some_and(|own| std::ptr::eq(own.0, expr)))
    };
    let candidates = written_literals(holder)
        .filter(|(expr, literal)| !stating.contains(&expr.site) && scene.is_own(expr.site) && is_data(holder, literal));
    let (literal, _) = candidates.min_by_key(|(expr, _)| is_brought(expr))?;
    // A task gets its results when it runs.
    if !is_required && (is_in_tool(literal.site) || is_filled_by_host(holder)) {
        return None;
    }
    let may_be_filled = field.lineage().take_while(|outer| outer.depth >= holder.depth).any(|outer| {
        let is_broken = outer.literals().any(|frame| frame.literal().is_some_and(|(_, literal)| literal.is_broken));
        is_broken || !outer.is(field) && eval.evaluate(outer).may_lack_parts()
    });
    if may_be_filled {
        return None;
    }
    let declared = scene.declarations(holder);
    let contains = |value: &Expr| {
        value.site == literal.site || {
            let mut found = false;
            value.for_each_child(|inner| found |= inner.site == literal.site);
            found
        }
    };
    let label = declared
        .iter()
        .find(|declaration| contains(declaration.value.expr))
        .map(|declaration| Mark::exact(declaration.site));
    let opening = Mark { is_opening: true, ..Mark::exact(literal.site) };
    let mark = match holder.label {
        Label::Package if holder.is_document() => opening,
        Label::Package if is_required => Mark::exact(scene.declarations(child).first()?.site),
        Label::Package => return None,
        Label::Name(_) if standing.stand_in.is_some_and(|pair| pair.1.is(holder)) => {
            scene.data_label(standing.stand_in?.0)?
        }
        Label::Name(_) => label.or_else(|| scene.data_label(holder))?,
        Label::Index(_) | Label::Inline => opening,
    };
    Some(Gap { field, holder, literal: Some(literal.site), mark })
}

/// A struct literal, and then the bodies of its comprehensions.
fn with_branches(expr: &Expr) -> Vec<(Site, &StructLit)> {
    let (mut found, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        let ExprKind::Struct(literal) = &expr.kind else { continue };
        found.push((expr.site, &**literal));
        for decl in &literal.decls {
            if let DeclKind::Comprehension(comprehension) = &decl.kind {
                pending.extend(comprehension.fallback.iter().chain([&comprehension.body]));
            }
        }
    }
    found
}

/// Whether one of its alternatives, mostly the default, only fails because a field that it refers to does.
pub(super) fn lost_an_arm_to_another_field(field: Value<'_>) -> bool {
    let mut faults = field.split().into_iter().flat_map(|split| split.rejected).filter_map(|it| Some(it.trial?.1));
    faults.any(|fault| fault.class() == Class::Error && fault.vertex.is_rooted() && !fault.vertex.is_within(field))
}

/// Whether the field only lacks a value because another does or fails, or because a tag is not set.
fn is_derived<'a>(walker: &Walker<'a, '_>, field: Value<'a>) -> bool {
    let eval = walker.scene.eval;
    let value = eval.evaluate(field);
    let is_field =
        |target: Value<'a>| !target.in_definition && target.is_rooted() && !eval.evaluate(target).is_concrete();
    // A field that only names a definition shares it, so whoever copies the field has the definition for a target.
    let names_open_field = |operand: Conjunct<'a>| eval.referent(operand).is_some_and(is_field);
    let arms = value.arms().into_iter().flat_map(|split| split.arms).map(|arm| arm.0);
    let targets: Vec<Value<'a>> = std::iter::once(value).chain(arms).flat_map(|value| value.targets()).collect();
    let mut operands = targets.iter().chain([&field, &value]).flat_map(|&source| eval.operands(source));

    value.incomplete().is_some()
        || lost_an_arm_to_another_field(field)
        || matches!(field.link(), Link::Shared(target) if !target.in_definition)
        || eval.shared_through(field).any(is_field)
        || targets.iter().copied().any(is_field)
        || operands.any(|operand| matches!(operand.expr.kind, ExprKind::Injected(_)))
        || eval.operands(field).into_iter().any(names_open_field)
        || value.may_lack_parts() && value.arms().is_none()
}
