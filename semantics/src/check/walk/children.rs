//! Which fields a walk visits: those of its unit or slice, less the records that it deals out and the other half.

use rustc_hash::FxHashSet;

use crate::check::finding::Report;
use crate::check::gaps::Standing;
use crate::check::records::{self, Dealer, Plan, Portion, Step};
use crate::eval::{Label, Reader, Value, deeper, path_text};
use crate::ir::Name;
use crate::outline::{Scope, Unit};

use super::Walker;
use crate::check::halves::Share;

/// The fields that are not among the `others`. At the top, those that are computed from the rest come last.
fn own_fields<'a>(
    eval: &Reader<'a>,
    vertex: Value<'a>,
    others: Option<&FxHashSet<Name>>,
    is_top: bool,
) -> impl Iterator<Item = Value<'a>> {
    let mut sorted = Vec::from_iter(eval.fields(vertex).take_while(|_| is_top));
    sorted.sort_by_key(|field| records::is_derived(field));
    let rest = eval.fields(vertex).skip(sorted.len());
    let is_other = move |name: &Name| others.is_some_and(|others| others.contains(name));
    sorted.into_iter().chain(rest).filter(move |field| !matches!(field.label, Label::Name(name) if is_other(name)))
}

impl<'a> Walker<'a, '_> {
    /// Visits the unit, or `only` one of its fields.
    pub fn unit(&mut self, unit: &'a Unit, only: Option<&Name>) {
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
            Scope::AllBut(others) => {
                self.enter(None, vertex, standing, |walker| walker.visit(eval.admitted(vertex), standing, Some(others)))
            }
            Scope::Only(names) => {
                let names = names.iter().filter(|&name| only.is_none_or(|only| only == name));
                for field in names.filter_map(|name| self.field_of_node(vertex, name)).collect::<Vec<_>>() {
                    let standing = standing.of_child(field);
                    self.enter(None, field, standing, |walker| walker.visit(eval.admitted(field), standing, None));
                }
            }
        }
    }

    /// Leaves out the records of the planned gatherings below `top`, and looks for more of those.
    pub fn dealing(mut self, top: Value<'a>, plans: &'a [Plan]) -> Self {
        let found = plans.iter().map(|plan| (plan, self.reach(top, &plan.path, None).map(|found| found.0)));
        self.dealer = Dealer::new(self.scene.eval, &found.collect::<Vec<_>>());
        self
    }

    pub fn slice(mut self, top: Value<'a>, slice: &'a [Portion]) -> Report {
        let eval = self.scene.eval;
        let (mut records, mut listings) = (Vec::new(), Vec::new());
        for portion in slice {
            let wanted = Some(portion.names.as_slice()).filter(|names| !names.is_empty());
            let Some((gathering, standing)) = self.reach(top, &portion.path, wanted) else { continue };
            if wanted.is_some() && eval.is_listing(gathering) {
                listings.push((gathering, standing));
                continue;
            }
            let fields = portion.names.iter().filter_map(|name| eval.lookup(gathering, name).ok().flatten());
            let elements = portion.indexes.clone().map(|index| eval.new_element(gathering, index as usize));
            records.extend(fields.chain(elements).map(|record| (gathering, record, standing)));
        }
        // Namesakes stay together, since the later ones mostly need the first.
        records.sort_by_key(|(_, record, _)| record.label.key());
        for namesakes in records.chunk_by(|left, right| left.1.label.key() == right.1.label.key()) {
            for &(gathering, record, standing) in namesakes {
                if self.limits == 0 || self.deserves_a_try(record) {
                    self.enter(None, record, standing, |walker| {
                        namesakes.first().iter().for_each(|first| walker.profile.relies_on(first.1));
                        walker.visit_record(gathering, record, standing);
                    });
                }
            }
        }
        for (list, standing) in listings {
            let found = self.report.findings.len();
            self.enter(None, list, standing, |walker| walker.visit(list, standing, None));
            // Its elements have other indexes in the whole list.
            self.report.findings.iter_mut().skip(found).for_each(|finding| finding.path = Some(path_text(list)));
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

    pub(super) fn visit_children(
        &mut self,
        vertex: Value<'a>,
        standing: Standing<'a>,
        others: Option<&FxHashSet<Name>>,
    ) {
        let (eval, limits) = (self.scene.eval, self.limits);
        let may_deal = (self.dealer.is_active() || self.share.is_half()) && standing.stand_in.is_none();
        // A slice creates only its own records, so what it costs to list them all is not repeated.
        let shared = eval.steps();
        let gathering = may_deal.then(|| records::gathering(eval, vertex)).flatten();
        let is_dealt = gathering.as_ref().is_some_and(|(path, _)| self.dealer.takes_elements(vertex, path));
        let mut gauge = gathering.as_ref().and_then(|(_, count)| self.dealer.start_gauge(eval, vertex, *count, shared));
        let has_records = gathering.is_some() || vertex.is_list() && eval.is_listing(vertex);
        let elements = eval.elements(vertex).take(if is_dealt { 0 } else { usize::MAX });
        for child in own_fields(eval, vertex, others, may_deal && vertex.is(self.root)).chain(elements) {
            if self.limits > limits && !self.deserves_a_try(child) {
                match child.label {
                    Label::Index(_) => break,
                    _ => continue,
                }
            }
            let path = gathering.as_ref().map(|(path, _)| path);
            if path.is_some_and(|path| self.dealer.takes_field(eval, child, path))
                || may_deal && self.dealer.takes_listing(eval, child)
            {
                continue;
            }
            self.enter(Some(vertex), child, standing, |walker| match has_records {
                true => walker.visit_record(vertex, child, standing),
                false => walker.visit_field(vertex, child, standing),
            });
            let gauge = gauge.as_mut().filter(|_| self.limits == 0 && !is_dealt).zip(path);
            if let Some(plan) = gauge.and_then(|(gauge, path)| gauge.note(eval.steps(), path)) {
                return self.report.plan = Some(plan);
            }
        }
        self.dealer.end_gauge(gauge);
    }

    fn visit_field(&mut self, parent: Value<'a>, field: Value<'a>, standing: Standing<'a>) {
        self.scene.eval.admit(parent, field);
        self.visit(field, standing.of_child(field), None);
    }

    /// Visits a field unless it is the other half's. A value that is only borrowed is never cut.
    fn enter(
        &mut self,
        parent: Option<Value<'a>>,
        field: Value<'a>,
        standing: Standing<'a>,
        visit: impl FnOnce(&mut Self),
    ) {
        match self.share {
            _ if standing.stand_in.is_some() => deeper(|| visit(self)),
            Share::WholeUntilCut { .. } => {
                let outer = self.profile.enter(field.key, self.scene.eval.steps());
                deeper(|| visit(self));
                self.profile.leave(outer);
            }
            _ if self.share.takes(parent.map(|parent| parent.key), field.key) => deeper(|| visit(self)),
            _ => {}
        }
    }

    /// A record that only repeats an exported field of the package is checked where that one stands.
    fn visit_record(&mut self, gathering: Value<'a>, record: Value<'a>, standing: Standing<'a>) {
        let eval = self.scene.eval;
        eval.admit(gathering, record);
        if !eval.repeated_field(record).is_some_and(|field| self.is_exported_in_place(field)) {
            self.visit(record, standing.of_child(record), None);
        }
    }

    /// Once a value has met a limit, each piece of text within it is tried only once more, however often it is copied.
    fn deserves_a_try(&mut self, child: Value<'a>) -> bool {
        child.conjuncts.iter().filter(|conjunct| self.retried.insert(conjunct.expr.site)).count() > 0
    }
}
