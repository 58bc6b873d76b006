//! The order of fields in exported data.
//!
//! Each literal asks that its labels keep their order. Literals are also ordered among themselves, by where they, or
//! the references that brought them, stand in a file; but not the operands of `&`, and not across files. The result is
//! the order that keeps these wishes, with ties, and labels whose wishes contradict, sorted by name.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::fields::Part;
use super::frame::Env;
use super::program::Position;
use super::{Evaluator, V, address};
use crate::ir::{DeclKind, Name, Presence, Site};

/// The labels of one literal.
struct Run<'a> {
    names: Vec<&'a Name>,
    position: Position<'a>,
    is_computed: bool,
    is_conjoined: bool,
}

/// Which labels should come before which.
#[derive(Default)]
struct Wishes<'a> {
    graph: DiGraph<&'a Name, ()>,
    /// Each label's node, and the index and file of the run that placed it last.
    nodes: FxHashMap<&'a Name, (NodeIndex, usize, &'a str)>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn fields_in_export_order(&self, vertex: V<'a>) -> Vec<V<'a>> {
        let Some(body) = vertex.body.get() else { return Vec::new() };
        if body.parts.len() < 2 || self.fields(vertex).nth(1).is_none() {
            return self.fields_as_declared(vertex);
        }
        let mut computed: FxHashMap<(usize, Site), &'a Name> = FxHashMap::default();
        let mut loose = Vec::new();
        for part in body.parts.iter() {
            if let Part::Single(declaration) = part {
                computed.insert((address(declaration.value.env), declaration.site), declaration.name);
                loose.push(declaration.name);
            }
        }
        let arrival: FxHashMap<&Name, usize> = {
            let mut arrival = FxHashMap::default();
            self.all_declarations(vertex, |declaration| {
                let next = arrival.len();
                arrival.entry(declaration.name).or_insert(next);
            });
            arrival
        };
        let mut runs: Vec<Run<'a>> =
            self.literals(vertex).filter_map(|frame| self.run_of(frame, &computed, &arrival)).collect();
        runs.sort_by(|left, right| (left.position, left.is_computed).cmp(&(right.position, right.is_computed)));
        let mut wishes = Wishes::default();
        wishes.add_runs(&runs);
        wishes.add_unplaced(&loose);
        let fields = wishes.sorted().into_iter().filter_map(|name| self.child(vertex, name));
        fields.filter(|field| field.presence.get() != Presence::Optional).collect()
    }

    fn run_of(
        &self,
        frame: Env<'a>,
        computed: &FxHashMap<(usize, Site), &'a Name>,
        arrival: &FxHashMap<&Name, usize>,
    ) -> Option<Run<'a>> {
        let (expr, literal) = frame.literal()?;
        let mut labels: Vec<(&'a Name, Site)> = Vec::new();
        let mut fields = literal.fields.iter().map(|field| (&field.name, field.site));
        let mut written = 0;
        for decl in &literal.decls {
            if let DeclKind::Dynamic(field) = &decl.kind {
                labels.extend(fields.by_ref().take((decl.after_fields - written) as usize));
                written = decl.after_fields;
                labels.extend(computed.get(&(address(frame), field.site)).map(|name| (*name, field.site)));
            }
        }
        labels.extend(fields);
        // A literal stands where its last field to arrive does.
        let own_site = labels.iter().max_by_key(|label| arrival.get(label.0)).map(|label| label.1);
        let via = frame.context.via.filter(|_| own_site.is_some());
        Some(Run {
            position: self.position(via.map(|via| via.site).or(own_site).unwrap_or(expr.site)),
            is_computed: labels.len() > literal.fields.len(),
            is_conjoined: frame.context.is_conjoined,
            names: labels.into_iter().map(|label| label.0).collect(),
        })
    }
}

impl<'a> Wishes<'a> {
    fn add_runs(&mut self, runs: &[Run<'a>]) {
        // Runs in one group are side by side: each follows the group before, and none follows another.
        let mut groups: Vec<(std::ops::Range<usize>, bool, &str)> = Vec::new();
        let mut start = 0;
        for peers in runs.chunk_by(|left, right| left.position == right.position && !right.is_computed) {
            let Some(first) = peers.first() else { continue };
            let (end, is_joint) = (start + peers.len(), peers.len() > 1 || first.is_conjoined);
            match groups.last_mut() {
                Some((range, true, file)) if is_joint && *file == first.position.file => range.end = end,
                _ => groups.push((start..end, is_joint, first.position.file)),
            }
            start = end;
        }
        let (mut before, mut before_file) = (Vec::new(), "");
        for (range, is_joint, file) in groups {
            if file != before_file {
                before.clear();
            }
            let members = runs.iter().enumerate().take(range.end).skip(range.start);
            let mut ends: Vec<_> =
                members.flat_map(|(index, run)| self.add_run(index, run, is_joint, &before)).collect();
            ends.sort_unstable();
            ends.dedup();
            (before, before_file) = (ends, file);
        }
    }

    /// Chains a run's labels after `before`, and returns what the next run must follow.
    fn add_run(&mut self, index: usize, run: &Run<'a>, is_joint: bool, before: &[NodeIndex]) -> Vec<NodeIndex> {
        let mut before = before.to_vec();
        for &name in &run.names {
            let node = match self.nodes.get(name) {
                // A label that is only written again keeps its first place.
                Some(&(_, placed_by, file)) if placed_by == index || !is_joint && file == run.position.file => continue,
                Some(&(node, ..)) => node,
                None => self.graph.add_node(name),
            };
            self.nodes.insert(name, (node, index, run.position.file));
            for earlier in std::mem::replace(&mut before, vec![node]) {
                self.graph.add_edge(earlier, node, ());
            }
        }
        before
    }

    fn add_unplaced(&mut self, names: &[&'a Name]) {
        for &name in names {
            self.nodes.entry(name).or_insert_with(|| (self.graph.add_node(name), 0, ""));
        }
    }

    fn sorted(&self) -> Vec<&'a Name> {
        let name = |node: &NodeIndex| self.graph.node_weight(*node).copied();
        let cycles = tarjan_scc(&self.graph);
        let cycle_of: FxHashMap<NodeIndex, usize> =
            cycles.iter().enumerate().flat_map(|(index, nodes)| nodes.iter().map(move |node| (*node, index))).collect();
        let followers = |index: usize| {
            let targets = cycles.get(index).into_iter().flatten().flat_map(|node| self.graph.neighbors(*node));
            targets.filter_map(|node| cycle_of.get(&node).copied()).filter(move |&other| other != index)
        };
        let mut waiting: FxHashMap<usize, usize> = FxHashMap::default();
        (0..cycles.len()).flat_map(followers).for_each(|index| *waiting.entry(index).or_default() += 1);
        let entry = |index: usize| {
            Reverse((cycles.get(index).into_iter().flatten().filter_map(name).map(Name::text).min(), index))
        };
        let mut ready: BinaryHeap<_> =
            (0..cycles.len()).filter(|index| !waiting.contains_key(index)).map(entry).collect();
        let mut sorted = Vec::with_capacity(self.nodes.len());
        while let Some(Reverse((_, index))) = ready.pop() {
            let mut names: Vec<_> = cycles.get(index).into_iter().flatten().filter_map(name).collect();
            names.sort_by_key(|name| name.text());
            sorted.extend(names);
            for follower in followers(index) {
                let count = waiting.entry(follower).or_insert(1);
                *count -= 1;
                if *count == 0 {
                    ready.push(entry(follower));
                }
            }
        }
        sorted
    }
}
