//! Fields that stand for another value, which is checked in its own place.

use crate::check::codes::{self, empty_disjunction};
use crate::check::gaps::{self, Standing};
use crate::eval::{Class, Health};
use crate::eval::{Fault, FaultKind, Label, Link, Value, deeper};

use super::{FEW_FINDINGS, Walker};

impl<'a> Walker<'a, '_> {
    /// A shared value is checked where it stands. Here it only matters whether it fails, or is exported only here.
    pub(super) fn visit_shared(&mut self, vertex: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        let summary = if self.shares_harmless_import(vertex) { Default::default() } else { eval.validate(vertex) };
        let Link::Shared(target) = vertex.link() else { return self.visit(vertex, standing, None) };
        if self.is_out_of_budget(vertex, vertex) {
            return;
        }
        self.profile.relies_on(target);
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

    pub(super) fn visit_copy(&mut self, vertex: Value<'a>, original: Value<'a>, standing: Standing<'a>) {
        self.profile.relies_on(original);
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
        codes::failures(self.scene, target).into_iter().for_each(|failure| self.fail(vertex, failure));
    }

    /// Looks for gaps in a value that `vertex` exports, unless that value is exported where it stands.
    pub(super) fn borrow(&mut self, vertex: Value<'a>, target: Value<'a>, standing: Standing<'a>) {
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
            let found = self.report.findings.len();
            deeper(|| self.visit(target, standing.standing_in(vertex, target), None));
            // Each user answers for its gaps, whichever came first.
            if (found + 1..=FEW_FINDINGS).contains(&self.report.findings.len()) {
                self.borrowed.remove(&target.key);
            }
        }
    }

    fn lacks_values(&mut self, schema: Value<'a>) -> bool {
        *self.lacking.entry(schema.key).or_insert_with(|| self.scene.eval.export(schema).is_err())
    }

    pub(super) fn is_exported_in_place(&self, value: Value<'a>) -> bool {
        value.lineage().all(|outer| {
            outer.is(self.root)
                || outer.label.is_data() && outer.parent.is_some() && !matches!(outer.label, Label::Inline)
        })
    }

    pub(super) fn visit_arm(&mut self, vertex: Value<'a>, arm: Value<'a>, standing: Standing<'a>) {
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
            // A default that waits for another field, or for that one to be mended, has only been dropped for now.
            let mut dropped = vertex.split().into_iter().flat_map(|split| split.rejected).filter_map(|it| it.trial);
            let waits = !self.concrete
                && !arm.is_concrete()
                && (dropped.any(|(_, fault)| fault.class() != Class::Error)
                    || gaps::lost_an_arm_to_another_field(vertex));
            deeper(|| self.visit(arm, Standing { is_exported: standing.is_exported && !waits, ..standing }, None));
        } else if standing.is_exported {
            self.exported_through(vertex, arm, standing);
        }
    }
}
