//! Visits every field of a unit, and gathers what is wrong.

use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::{self, empty_disjunction, limit, undefined_field};
use super::finding::{Finding, Report};
use super::gaps::{self, Standing};
use super::marks::Scene;
use super::records::{self, Dealer, Plan, Portion, Step};
use crate::db::Db;
use crate::diagnostics::Code;
use crate::eval::{Class, Health};
use crate::eval::{Fault, FaultKind, Label, Link, Reader, Value, address, deeper, path_text};
use crate::ir::{Name, Site};
use crate::load::Instance;
use crate::outline::{Scope, Unit};

/// More findings than this in one unit help nobody.
pub(super) const MOST_FINDINGS: usize = 2_000;
/// Looking for what was meant costs time, and a unit with more mistakes than this has another problem.
const MOST_ADVISED: usize = 100;
/// Warnings of a limit must not crowd out the errors.
const MOST_LIMIT_FINDINGS: usize = 100;

pub(super) struct Walker<'a, 'e> {
    pub scene: Scene<'a, 'e>,
    pub concrete: bool,
    pub report: Report,
    /// What the other slices of one document have found.
    pub earlier_findings: usize,
    dealer: Dealer,
    root: Value<'a>,
    /// Shared values that were searched for gaps on behalf of an exported field.
    borrowed: FxHashSet<u64>,
    /// Whether each definition that was asked about has a field without a value.
    lacking: FxHashMap<u64, bool>,
    limits: usize,
    limit_findings: usize,
    is_cut: bool,
    retried: FxHashSet<Site>,
    /// The addresses of the faults for which a limit was reported.
    reported: FxHashSet<usize>,
}

impl<'a, 'e> Walker<'a, 'e> {
    pub fn new(db: &'a dyn Db, eval: &'e Reader<'a>, instance: Instance, concrete: bool) -> Self {
        let (scene, root) = (Scene::new(db, eval, instance), eval.root(instance));
        Walker {
            scene,
            concrete,
            report: Report::default(),
            earlier_findings: 0,
            dealer: Dealer::default(),
            root,
            borrowed: FxHashSet::default(),
            lacking: FxHashMap::default(),
            limits: 0,
            limit_findings: 0,
            is_cut: false,
            retried: FxHashSet::default(),
            reported: FxHashSet::default(),
        }
    }

    pub fn unit(&mut self, unit: &'a Unit) {
        let eval = self.scene.eval;
        let mut vertex = self.root;
        for name in &unit.path {
            match self.field_of_node(vertex, name) {
                Some(field) => vertex = field,
                None => return,
            }
        }
        let standing = Standing::of(unit.path.iter().all(Name::is_regular));
        match &unit.scope {
            Scope::AllBut(others) => self.visit(eval.admitted(vertex), standing, Some(others)),
            Scope::Only(names) => {
                for field in names.iter().filter_map(|name| self.field_of_node(vertex, name)).collect::<Vec<_>>() {
                    self.visit(eval.admitted(field), standing.of_child(field), None);
                }
            }
        }
    }

    pub fn value(mut self, vertex: Value<'a>) -> Report {
        self.visit(vertex, Standing::of(true), None);
        self.finish()
    }

    pub fn finish(self) -> Report {
        let (steps, ran_out) = (self.scene.eval.steps(), self.scene.eval.has_run_out());
        let slices = self.dealer.slices.into_iter().filter(|slice| !slice.is_empty()).collect();
        Report { steps, ran_out, slices, ..self.report }
    }

    /// Leaves out the records of the planned gatherings below `top`, and looks for more of those.
    pub fn dealing(mut self, top: Value<'a>, plans: &'a [Plan]) -> Self {
        let found = plans.iter().map(|plan| (plan, self.reach(top, &plan.path, None).map(|found| found.0)));
        self.dealer = Dealer::new(self.scene.eval, &found.collect::<Vec<_>>());
        self
    }

    pub fn slice(mut self, top: Value<'a>, slice: &'a [Portion]) -> Report {
        let eval = self.scene.eval;
        for portion in slice {
            let Some((gathering, standing)) = self.reach(top, &portion.path, Some(&portion.names)) else { continue };
            let fields = portion.names.iter().filter_map(|name| eval.lookup(gathering, name).ok().flatten());
            let elements = portion.indexes.clone().map(|index| eval.new_element(gathering, index as usize));
            let limits = self.limits;
            for record in fields.chain(elements) {
                if self.limits == limits || self.deserves_a_try(record) {
                    self.visit_record(gathering, record, standing);
                }
            }
        }
        self.finish()
    }

    /// The evaluated value at a path that an earlier walk has taken. It may have only the `wanted` fields.
    fn reach(&self, top: Value<'a>, path: &'a [Step], wanted: Option<&'a [Name]>) -> Option<(Value<'a>, Standing<'a>)> {
        let eval = self.scene.eval;
        let own = |vertex: Value<'a>| {
            if !eval.open(vertex).is(vertex) {
                eval.unshare(vertex);
            }
            vertex
        };
        let (mut vertex, mut standing) = (top, Standing::of(true));
        for step in path {
            vertex = match step {
                Step::Name(name) => self.field_of_node(own(vertex), name)?,
                Step::Index(index) => eval.element(eval.evaluate(own(vertex)), *index as usize)?,
            };
            standing = standing.of_child(vertex);
        }
        Some((eval.evaluate(own(wanted.map_or(vertex, |names| eval.with_only(vertex, names)))), standing))
    }

    /// Nothing if the node is a disjunction, whose fields all belong to the node's own unit.
    fn field_of_node(&self, node: Value<'a>, name: &'a Name) -> Option<Value<'a>> {
        let eval = self.scene.eval;
        eval.open(node);
        if node.has_closers() {
            eval.evaluate(node);
        }
        let field = eval.lookup(node, name).ok().flatten();
        field.filter(|_| node.split().is_none())
    }

    fn visit(&mut self, vertex: Value<'a>, standing: Standing<'a>, others: Option<&FxHashSet<Name>>) {
        let eval = self.scene.eval;
        let found = self.earlier_findings + self.report.findings.len();
        if self.report.plan.is_some() {
            return;
        } else if found > MOST_FINDINGS {
            return self.note_cut(vertex);
        }
        self.scene.is_terse = found > MOST_ADVISED;
        if !vertex.is_regular() {
            if let Some(fault) = eval.requirement_error(vertex, self.concrete).filter(|_| standing.stand_in.is_none()) {
                return self.error(vertex, fault);
            }
            return if standing.is_exported && (self.concrete || vertex.label.is_data()) {
                gaps::judge(self, vertex, standing)
            };
        }
        let limits = self.limits;
        let value = eval.evaluate(vertex);
        if self.is_out_of_budget(vertex, value) {
            return;
        }
        if let Link::Shared(_) = vertex.link() {
            return self.visit_shared(vertex, standing);
        }
        if !value.is(vertex) {
            return self.visit_arm(vertex, value, standing);
        }
        if let Some(original) =
            (!(standing.is_exported && self.concrete) && others.is_none()).then(|| eval.original_of(vertex)).flatten()
        {
            return self.visit_copy(vertex, original, standing);
        }
        let is_split =
            vertex.arms().is_some() || vertex.errors().any(|fault| matches!(fault.kind, FaultKind::NoArm(_)));
        if !is_split && !vertex.is_inert() {
            self.visit_children(vertex, standing, others);
            if self.report.plan.is_some() {
                return;
            }
            if self.limits == limits {
                eval.run_through_validators(vertex);
                self.is_out_of_budget(vertex, vertex);
            }
        }
        if standing.stand_in.is_none() {
            vertex.errors().for_each(|fault| self.error(vertex, fault));
        }
        self.warn_of_sealed(vertex, vertex, standing);
        if standing.is_exported && vertex.error().is_none() {
            self.exported(vertex, standing);
        }
    }

    fn visit_children(&mut self, vertex: Value<'a>, standing: Standing<'a>, others: Option<&FxHashSet<Name>>) {
        let (eval, limits) = (self.scene.eval, self.limits);
        let may_deal = self.dealer.is_active() && standing.stand_in.is_none();
        // A slice creates only its own records, so what it costs to list them all is not repeated.
        let shared = eval.steps();
        let gathering = may_deal.then(|| records::gathering(eval, vertex)).flatten();
        let is_dealt = gathering.as_ref().is_some_and(|(path, _)| self.dealer.takes_elements(vertex, path));
        let mut gauge = gathering.as_ref().and_then(|(_, count)| self.dealer.start_gauge(eval, vertex, *count, shared));
        let is_own = |field: &Value<'a>| !matches!((field.label, others), (Label::Name(name), Some(others)) if others.contains(name));
        let mut at_top = Vec::from_iter(eval.fields(vertex).take_while(|_| may_deal && vertex.is(self.root)));
        at_top.sort_by_key(|field| records::is_derived(field));
        let fields = at_top.iter().copied().chain(eval.fields(vertex).skip(at_top.len())).filter(is_own);
        for child in fields.chain(eval.elements(vertex).take(if is_dealt { 0 } else { usize::MAX })) {
            if self.limits > limits && !self.deserves_a_try(child) {
                match child.label {
                    Label::Index(_) => break,
                    _ => continue,
                }
            }
            let Some((path, _)) = &gathering else {
                eval.admit(vertex, child);
                deeper(|| self.visit(child, standing.of_child(child), None));
                continue;
            };
            if !self.dealer.takes_field(child, path) {
                self.visit_record(vertex, child, standing);
                let gauge = gauge.as_mut().filter(|_| self.limits == 0 && !is_dealt);
                if let Some(plan) = gauge.and_then(|gauge| gauge.note(eval.steps(), path)) {
                    return self.report.plan = Some(plan);
                }
            }
        }
        self.dealer.end_gauge(gauge);
    }

    /// A record that only repeats an exported field of the package is checked where that one stands.
    fn visit_record(&mut self, gathering: Value<'a>, record: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        eval.admit(gathering, record);
        if !eval.repeated_field(record).is_some_and(|field| self.is_exported_in_place(field)) {
            deeper(|| self.visit(record, standing.of_child(record), None));
        }
    }

    fn is_exported_in_place(&self, value: Value<'a>) -> bool {
        value.lineage().all(|outer| {
            outer.is(self.root)
                || outer.label.is_data() && outer.parent.is_some() && !matches!(outer.label, Label::Inline)
        })
    }

    fn warn_of_sealed(&mut self, vertex: Value<'a>, value: Value<'a>, standing: Standing<'a>) {
        if let Some(fault) = value.incomplete().filter(|_| !(self.concrete && standing.is_exported)) {
            self.add(vertex, undefined_field::sealed(self.scene, vertex, fault));
        }
    }

    fn exported(&mut self, vertex: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        if let Some(default) = eval.default_of(vertex).filter(|default| !default.is(vertex)) {
            if default.key == vertex.key && default.is_concrete() {
                return self.visit(default, standing, None);
            } else if default.is_concrete() {
                return self.borrow(vertex, default, standing);
            }
        }
        if let Some(fault) = vertex.incomplete().filter(|_| !self.concrete) {
            let warning = undefined_field::warning(self.scene, vertex, fault);
            self.add(vertex, warning);
        }
        gaps::judge(self, vertex, standing);
    }

    /// A shared value is checked where it stands. Here it only matters whether it fails, or is exported only here.
    fn visit_shared(&mut self, vertex: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        let summary = if self.shares_harmless_import(vertex) { Default::default() } else { eval.validate(vertex) };
        let Link::Shared(target) = vertex.link() else { return self.visit(vertex, standing, None) };
        if self.is_out_of_budget(vertex, vertex) {
            return;
        }
        // What the target merely lacks, a definition that copies it may rule out.
        let lacks_own_field = |fault: &Fault<'a>| {
            fault.vertex.is_within(target)
                && matches!(fault.kind, FaultKind::Undefined { base, .. } if base.is_within(target))
        };
        if vertex.in_definition && !target.in_definition && summary.incomplete.is_some_and(lacks_own_field) {
            eval.unshare(vertex);
            return self.visit(vertex, standing, None);
        }
        if !target.is_rooted() {
            self.warn_of_sealed(vertex, target, standing);
        }
        match summary.error {
            Some(_) if standing.stand_in.is_some() => {}
            Some(_) if vertex.error().is_some() => vertex.errors().for_each(|fault| self.error(vertex, fault)),
            Some(_) => self.inherited_errors(vertex, target),
            None if !standing.is_exported => {}
            None if eval.evaluate(target).is_concrete() => self.borrow(vertex, target, standing),
            None => self.exported_through(vertex, target, standing),
        }
    }

    /// What an imported value merely lacks only matters to a definition, which may rule it out.
    fn shares_harmless_import(&self, vertex: Value<'a>) -> bool {
        let Link::Shared(target) = vertex.link() else { return false };
        vertex.error().is_none()
            && (!vertex.in_definition || target.in_definition)
            && self.scene.eval.frozen_health(target).is_some_and(|health| health != Health::Failing)
    }

    fn visit_copy(&mut self, vertex: Value<'a>, original: Value<'a>, standing: Standing<'a>) {
        let has_error = self.scene.eval.validate(original).error.is_some();
        match has_error {
            _ if self.is_out_of_budget(vertex, vertex) => {}
            true if standing.stand_in.is_none() => self.inherited_errors(vertex, original),
            false if standing.is_exported => self.borrow(vertex, original, standing),
            _ => {}
        }
    }

    fn exported_through(&mut self, vertex: Value<'a>, target: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        match eval.default_of(eval.evaluate(target)).filter(|default| default.is_concrete()) {
            Some(default) => self.borrow(vertex, default, standing),
            None => gaps::judge(self, vertex, standing),
        }
    }

    fn inherited_errors(&mut self, vertex: Value<'a>, target: Value<'a>) {
        for failure in codes::failures(self.scene, target) {
            let findings = codes::findings(self.scene, vertex, failure);
            self.add(vertex, findings);
        }
    }

    /// Looks for gaps in a value that `vertex` exports, unless that value is exported where it stands.
    fn borrow(&mut self, vertex: Value<'a>, target: Value<'a>, standing: Standing<'a>) {
        // Data that leaves out a whole struct lacks what is in it, just as if its schema stood inline.
        let is_left_out = target.in_definition
            && standing.stand_in.is_none()
            && matches!(vertex.link(), Link::Shared(_))
            && vertex.conjuncts.iter().all(|conjunct| conjunct.context.is_applied)
            && vertex.parent.is_some_and(|parent| parent.lineage().any(|outer| gaps::is_written(outer)));
        if is_left_out && self.scene.eval.evaluate(target).is_struct() && self.lacks_values(target) {
            self.scene.eval.unshare(vertex);
            return deeper(|| self.visit(vertex, standing, None));
        }
        // Neither holds any data of this package, and only that is blamed for a gap.
        let is_blameless = !self.concrete && (target.in_definition || self.scene.eval.is_imported(target));
        let is_composite = self.scene.eval.evaluate(target).atom().is_none();
        if is_composite && !self.is_exported_in_place(target) && !is_blameless && self.borrowed.insert(target.key) {
            deeper(|| self.visit(target, standing.standing_in(vertex, target), None));
        }
    }

    fn lacks_values(&mut self, schema: Value<'a>) -> bool {
        *self.lacking.entry(schema.key).or_insert_with(|| self.scene.eval.export(schema).is_err())
    }

    fn visit_arm(&mut self, vertex: Value<'a>, arm: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        if standing.stand_in.is_none() {
            vertex.errors().for_each(|fault| self.error(vertex, fault));
        }
        let is_shared = !arm.is_within(vertex);
        if (is_shared || empty_disjunction::had_rivals(vertex)) && eval.validate(arm).error.is_some() {
            if standing.stand_in.is_none() {
                self.inherited_errors(vertex, vertex);
            }
        } else if !is_shared {
            // A default that waits for another field has only been dropped for now.
            let mut dropped = vertex.split().into_iter().flat_map(|split| split.rejected).filter_map(|it| it.trial);
            let waits = !self.concrete && !arm.is_concrete() && dropped.any(|(_, fault)| fault.class() != Class::Error);
            deeper(|| self.visit(arm, Standing { is_exported: standing.is_exported && !waits, ..standing }, None));
        } else if standing.is_exported {
            self.exported_through(vertex, arm, standing);
        }
    }

    fn error(&mut self, vertex: Value<'a>, fault: &'a Fault<'a>) {
        let findings = codes::findings(self.scene, vertex, codes::Failure::Fault(fault));
        self.add(vertex, findings);
    }

    /// A finding keeps its own path if that lies within the vertex.
    pub fn add(&mut self, vertex: Value<'a>, findings: impl IntoIterator<Item = Finding>) {
        let path = || Some(path_text(vertex)).filter(|path| !path.is_empty());
        self.report.findings.extend(
            findings.into_iter().map(|finding| Finding { path: finding.path.clone().or_else(path), ..finding }),
        );
    }

    /// Once a value has met a limit, each piece of text within it is tried only once more, however often it is copied.
    fn deserves_a_try(&mut self, child: Value<'a>) -> bool {
        child.conjuncts.iter().filter(|conjunct| self.retried.insert(conjunct.expr.site)).count() > 0
    }

    fn note_cut(&mut self, vertex: Value<'a>) {
        if let Some(first) = vertex.conjuncts.first().filter(|_| !std::mem::replace(&mut self.is_cut, true)) {
            let message = format!("there are over {MOST_FINDINGS} findings; from here on some are left out");
            self.report.findings.push(Finding::new(Code::Limit, self.scene.nearby(vertex, first.expr.site), message));
        }
    }

    fn is_out_of_budget(&mut self, vertex: Value<'a>, value: Value<'a>) -> bool {
        let eval = self.scene.eval;
        let own = value.incomplete().and_then(|fault| match fault.kind {
            FaultKind::Limit(limit) => Some(limit),
            _ => None,
        });
        let Some(reached) = eval.exhausted().or(own) else { return false };
        self.limits += 1;
        let fault = value.incomplete().filter(|_| own.is_some());
        if self.limit_findings < MOST_LIMIT_FINDINGS && fault.is_none_or(|fault| self.reported.insert(address(fault))) {
            self.limit_findings += 1;
            self.report.findings.push(limit::finding(self.scene, vertex, value.incomplete(), reached));
        }
        eval.refill();
        true
    }
}
