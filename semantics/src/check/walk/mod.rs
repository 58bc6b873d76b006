//! Visits every field of a unit, and gathers what is wrong.

mod children;
mod sharing;

use std::sync::Arc;

use super::halves::Share;
use super::profile::Profile;
use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::{self, Failure, limit, undefined_field};
use super::finding::{Finding, Report};
use super::gaps::{self, Standing};
use super::marks::Scene;
use super::records::Dealer;
use crate::db::Db;
use crate::diagnostics::Code;
use crate::eval::{Fault, FaultKind, Link, Reader, Value, address, path_text};
use crate::ir::{Name, Site};
use crate::load::Instance;

/// More findings than this in one unit help nobody.
pub(super) const MOST_FINDINGS: usize = 2_000;
/// Looking for what was meant costs time, and a unit with more mistakes than this has another problem.
const MOST_ADVISED: usize = 100;
/// Up to so many, no finding depends on how many came before it.
pub(super) const FEW_FINDINGS: usize = 50;
/// Warnings of a limit must not crowd out the errors.
const MOST_LIMIT_FINDINGS: usize = 100;

pub(super) struct Walker<'a, 'e> {
    pub scene: Scene<'a, 'e>,
    pub concrete: bool,
    pub report: Report,
    /// What the other slices of one document have found.
    pub earlier_findings: usize,
    dealer: Dealer,
    /// It is one of the walks that together visit every field of the package.
    covers_package: bool,
    share: Share,
    profile: Profile,
    root: Value<'a>,
    /// Shared values that were searched for gaps on behalf of an exported field, and are not searched again.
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
            covers_package: false,
            share: Share::Whole,
            profile: Profile::default(),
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

    /// Makes it one of the walks of a package's check.
    pub fn taking(self, share: Share) -> Self {
        Walker { share, covers_package: true, ..self }
    }

    pub fn value(mut self, vertex: Value<'a>) -> Report {
        self.visit(vertex, Standing::of(true), None);
        self.finish()
    }

    pub fn finish(self) -> Report {
        if self.scene.eval.has_seen_too_little() {
            return Report { saw_too_little: true, ..Report::default() };
        }
        let (steps, ran_out) = (self.scene.eval.steps(), self.scene.eval.has_run_out());
        let slices: Vec<_> = self.dealer.slices.into_iter().filter(|slice| !slice.is_empty()).collect();
        let met_limit = ran_out || self.limits > 0;
        let is_plain =
            !met_limit && self.report.plan.is_none() && slices.is_empty() && self.report.findings.len() <= FEW_FINDINGS;
        let proposal = is_plain.then(|| self.profile.cut(steps)).flatten().map(Arc::new);
        Report { steps, ran_out, is_narrow: self.scene.eval.is_narrowed(), met_limit, proposal, slices, ..self.report }
    }

    fn visit(&mut self, vertex: Value<'a>, standing: Standing<'a>, others: Option<&FxHashSet<Name>>) {
        let eval = self.scene.eval;
        let found = self.earlier_findings + self.report.findings.len();
        if self.report.plan.is_some() || eval.has_seen_too_little() {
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

    fn error(&mut self, vertex: Value<'a>, fault: &'a Fault<'a>) {
        self.fail(vertex, Failure::Fault(fault));
    }

    /// A failure that only flows here from another field of the package is left to that field.
    fn fail(&mut self, vertex: Value<'a>, failure: Failure<'a>) {
        let source = failure.vertex();
        let is_of_source = match failure {
            Failure::Fault(fault) => source.errors().any(|own| std::ptr::eq(own, fault)),
            Failure::LastArm(_) => true,
        };
        let is_left = self.covers_package
            && is_of_source
            && !source.is_within(vertex)
            && !vertex.is_within(source)
            && self.scene.eval.package_of(source) == Some(self.scene.instance);
        if !is_left {
            let findings = codes::findings(self.scene, vertex, failure);
            self.add(vertex, findings);
        }
    }

    /// A finding keeps its own path if that lies within the vertex.
    pub fn add(&mut self, vertex: Value<'a>, findings: impl IntoIterator<Item = Finding>) {
        let path = || Some(path_text(vertex)).filter(|path| !path.is_empty());
        self.report.findings.extend(
            findings.into_iter().map(|finding| Finding { path: finding.path.clone().or_else(path), ..finding }),
        );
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
