//! The order of fields in exported data.
//!
//! Each literal asks that its labels keep their order. Literals are also ordered among themselves, by where they, or
//! the references that brought them, stand in a file; but not the operands of `&`, and not across files. The result is
//! the order that keeps these wishes, with ties, and labels whose wishes contradict, sorted by name.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::FieldOrder;
use super::placement::is_user_call;
use crate::eval::model::{Binding, Conjunct, Env, Part, Source as ConjunctSource, V, address};
use crate::eval::program::Position;
use crate::ir::{DeclKind, Expr, ExprKind, Name, Presence, Site};

/// The labels of one literal.
struct Run<'a> {
    names: Vec<&'a Name>,
    literal: usize,
    position: Position<'a>,
    is_computed: bool,
    is_conjoined: bool,
}

/// Which labels should come before which.
#[derive(Default)]
struct Precedences<'a> {
    graph: DiGraph<&'a Name, ()>,
    /// Each label's node, and the literal and file of the run that placed it last.
    nodes: FxHashMap<&'a Name, (NodeIndex, usize, &'a str)>,
}

/// A literal, however often it was unified into the vertex.
struct Source<'a> {
    frames: Vec<Env<'a>>,
    position: Position<'a>,
    is_computed: bool,
    is_conjoined: bool,
    /// The run of a loop that it first came from.
    iteration: Option<(usize, usize)>,
}

/// Identifies the run of the innermost comprehension with variables that a literal stands in.
fn loop_of(literal: Env<'_>) -> Option<(usize, usize)> {
    let is_variable = |frame: &Env<'_>| matches!(frame.binding, Binding::Value(value, _) if !value.is(frame.vertex));
    let mut frames = std::iter::successors(Some(literal), |frame| frame.parent);
    let body = frames.find(|frame| frame.parent.as_ref().is_some_and(is_variable))?;
    let outer = frames.find(|frame| !is_variable(frame))?;
    Some((address(outer), body.literal().map_or(0, |(_, body)| address(body))))
}

impl<'a> Source<'a> {
    /// Its labels for one more time, each computed one taking the next name that it gave.
    fn run(&self, computed: &mut FxHashMap<Site, VecDeque<&'a Name>>) -> Option<Run<'a>> {
        let (_, literal) = self.frames.first()?.literal()?;
        let mut names = Vec::new();
        let mut fields = literal.fields.iter().map(|field| &field.name);
        let mut written = 0;
        for decl in &literal.decls {
            if let DeclKind::Dynamic(field) = &decl.kind {
                names.extend(fields.by_ref().take((decl.after_fields - written) as usize));
                written = decl.after_fields;
                names.extend(computed.get_mut(&field.site).and_then(VecDeque::pop_front));
            }
        }
        names.extend(fields);
        Some(Run {
            names,
            literal: address(literal),
            position: self.position,
            is_computed: self.is_computed,
            is_conjoined: self.is_conjoined,
        })
    }
}

impl<'a> Precedences<'a> {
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
            let members = runs.get(range).unwrap_or_default().iter();
            let mut ends: Vec<_> = members.flat_map(|run| self.add_run(run, is_joint, &before)).collect();
            ends.sort_unstable();
            ends.dedup();
            (before, before_file) = (ends, file);
        }
    }

    /// Chains a run's labels after `before`, and returns what the next run must follow.
    fn add_run(&mut self, run: &Run<'a>, is_joint: bool, before: &[NodeIndex]) -> Vec<NodeIndex> {
        let mut before = before.to_vec();
        for &name in &run.names {
            let node = match self.nodes.get(name) {
                // A label that is only written again keeps its first place.
                Some(&(_, placed_by, file)) if placed_by == run.literal || !is_joint && file == run.position.file => {
                    continue;
                }
                Some(&(node, ..)) => node,
                None => self.graph.add_node(name),
            };
            self.nodes.insert(name, (node, run.literal, run.position.file));
            for earlier in std::mem::replace(&mut before, vec![node]) {
                self.graph.add_edge(earlier, node, ());
            }
        }
        before
    }

    fn add_unplaced(&mut self, names: impl Iterator<Item = &'a Name>) {
        for name in names {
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

impl<'a> FieldOrder<'a> {
    /// `is_default`: the vertex is an arm that was picked from several.
    pub fn fields_in_export_order(&self, vertex: V<'a>, is_default: bool) -> Vec<V<'a>> {
        if vertex.body.get().is_none_or(|body| body.parts.len() < 2) || self.unifier().fields(vertex).nth(1).is_none() {
            let mut seen = FxHashSet::default();
            let mut fields = Vec::new();
            vertex.all_declarations(|declaration| {
                fields.extend(
                    self.unifier()
                        .child(vertex, declaration.name)
                        .filter(|field| field.presence.get() != Presence::Optional && seen.insert(field.key)),
                )
            });
            return fields;
        }
        let labels = self.labels_by_arrival(vertex);
        let arrival: FxHashMap<&Name, usize> = labels.iter().copied().zip(0..).collect();
        let mut parts = self.parts_by_arrival(vertex);
        parts.retain(|part| match part {
            Part::Literal(frame, _) => !frame.context.is_repeat(),
            Part::Single(single, _) => !single.value.context.is_repeat(),
        });
        let mut singles: Vec<_> = parts
            .iter()
            .filter_map(|part| if let Part::Single(single, _) = part { Some(*single) } else { None })
            .collect();
        singles.sort_by_key(|single| arrival.get(single.name));
        let mut computed: FxHashMap<Site, VecDeque<&'a Name>> = FxHashMap::default();
        singles.iter().for_each(|single| computed.entry(single.site).or_default().push_back(single.name));
        let mut runs = Vec::new();
        let mut sources = self.sources(vertex, &parts, &computed, &labels, &self.conjoined(vertex, is_default));
        sources.sort_by_key(|source| (source.position, source.is_computed));
        // The literals of one loop take turns, as its iterations do.
        for together in sources.chunk_by(|left, right| left.iteration.is_some() && left.iteration == right.iteration) {
            for _ in together.first().into_iter().flat_map(|first| &first.frames) {
                runs.extend(together.iter().filter_map(|source| source.run(&mut computed)));
            }
        }
        runs.sort_by_key(|run| run.position);
        let mut precedences = Precedences::default();
        precedences.add_runs(&runs);
        precedences.add_unplaced(labels.iter().copied().filter(|name| self.unifier().child(vertex, name).is_some()));
        let fields = precedences.sorted().into_iter().filter_map(|name| self.unifier().child(vertex, name));
        fields.filter(|field| field.presence.get() != Presence::Optional).collect()
    }

    fn sources(
        &self,
        vertex: V<'a>,
        parts: &[Part<'a>],
        computed: &FxHashMap<Site, VecDeque<&'a Name>>,
        labels: &[&'a Name],
        conjoined: &FxHashSet<Site>,
    ) -> Vec<Source<'a>> {
        let mut groups: Vec<Vec<Env<'a>>> = Vec::new();
        let mut indexes: FxHashMap<usize, usize> = FxHashMap::default();
        for frame in
            parts.iter().filter_map(|part| if let Part::Literal(frame, _) = part { Some(*frame) } else { None })
        {
            let index =
                *indexes.entry(frame.literal().map_or(0, |(_, literal)| address(literal))).or_insert(groups.len());
            match groups.get_mut(index) {
                Some(group) => group.push(frame),
                None => groups.push(vec![frame]),
            }
        }
        let sites = self.placements(vertex, labels, conjoined);
        let placement = |frame: Env<'a>| {
            let (expr, literal) = frame.literal()?;
            Some(sites.get(&address(literal)).copied().unwrap_or((expr.site, false)))
        };
        let positions =
            self.program().positions(groups.iter().filter_map(|frames| Some(placement(frames.first()?)?.0)));
        let source = |frames: Vec<Env<'a>>| {
            let first = *frames.first()?;
            let (expr, literal) = first.literal()?;
            let is_computed = literal
                .decls
                .iter()
                .any(|decl| matches!(&decl.kind, DeclKind::Dynamic(field) if computed.contains_key(&field.site)));
            let (site, is_brought_conjoined) = placement(first)?;
            let position = positions.get(&site).copied().unwrap_or_default();
            let is_conjoined = is_brought_conjoined || conjoined.contains(&expr.site);
            Some(Source { position, is_computed, is_conjoined, iteration: loop_of(first), frames })
        };
        groups.into_iter().filter_map(source).collect()
    }

    /// Where each literal counts as standing, by its address: where its last field to arrive does, or the reference
    /// that brought it. With that, whether some such reference is among the `conjoined`.
    fn placements(
        &self,
        vertex: V<'a>,
        labels: &[&'a Name],
        conjoined: &FxHashSet<Site>,
    ) -> FxHashMap<usize, (Site, bool)> {
        let mut own: FxHashMap<usize, (usize, Site)> = FxHashMap::default();
        let mut references: FxHashMap<Site, (usize, FxHashSet<usize>)> = FxHashMap::default();
        let conjuncts = labels
            .iter()
            .filter_map(|name| self.unifier().child(vertex, name))
            .flat_map(|field| field.conjuncts.iter());
        let is_placing = |it: &Conjunct<'a>| !it.context.is_repeat() && matches!(it.source, ConjunctSource::Expr);
        for (time, conjunct) in conjuncts.filter(is_placing).enumerate() {
            let frame =
                if matches!(conjunct.env.binding, Binding::Matched(_)) { conjunct.env.up(1) } else { conjunct.env };
            let Some((_, literal)) = frame.literal() else { continue };
            own.insert(address(literal), (2 * time, conjunct.expr.site));
            if let Some(reference) = conjunct.context.first_reference() {
                let brought = references.entry(reference.site).or_default();
                brought.0 = 2 * time + 1;
                brought.1.insert(address(literal));
            }
        }
        // A literal also goes with a reference that it embeds.
        for (_, literal) in vertex.literals().filter_map(|frame| frame.literal()) {
            let mut has_computed = false;
            for decl in &literal.decls {
                has_computed |= matches!(decl.kind, DeclKind::Dynamic(_));
                if let DeclKind::Embedding(embedded) = &decl.kind
                    && !is_user_call(embedded)
                    && let Some(brought) = references.get_mut(&embedded.site)
                {
                    brought.1.insert(address(literal));
                    // To `cue` a computed label that is written first also arrives first.
                    if has_computed {
                        own.remove(&address(literal));
                    }
                }
            }
        }
        let is_brought = |time: usize| time % 2 == 1;
        let mut joint: FxHashSet<usize> = FxHashSet::default();
        // A literal that several references bring goes with the last of them in the text.
        let positions = self.program().positions(references.keys().copied());
        let mut references = Vec::from_iter(references);
        references.sort_by_key(|(site, (time, _))| (positions.get(site).copied(), *time));
        for (site, (time, literals)) in references {
            joint.extend(literals.iter().filter(|_| conjoined.contains(&site)));
            for literal in literals {
                let last = own.entry(literal).or_insert((time, site));
                *last = if time > last.0 || is_brought(last.0) { (time, site) } else { *last };
            }
        }
        own.into_iter().map(|(literal, last)| (literal, (last.1, joint.contains(&literal)))).collect()
    }

    /// The operands of each `&` that is a conjunct of the vertex, or that one of its literals embeds. In an arm that
    /// was picked as the default, each disjunction among the conjuncts counts as its default.
    fn conjoined(&self, vertex: V<'a>, is_default: bool) -> FxHashSet<Site> {
        let decls = vertex.literals().filter_map(|frame| frame.literal()).flat_map(|(_, literal)| &literal.decls);
        let embedded = decls.filter_map(|decl| {
            if let DeclKind::Embedding(expr) = &decl.kind { Some((expr, false, false)) } else { None }
        });
        let own =
            vertex.conjuncts.iter().filter_map(|conjunct| Some((self.program().written(conjunct)?, is_default, false)));
        let mut open: Vec<(&Expr, bool, bool)> = own.chain(embedded).collect();
        let mut operands = FxHashSet::default();
        while let Some((expr, takes_default, is_operand)) = open.pop() {
            match &expr.kind {
                ExprKind::Unify(all) => open.extend(all.iter().map(|operand| (operand, takes_default, true))),
                ExprKind::Disjunction(arms) if takes_default => {
                    let mut defaults = arms.iter().filter(|arm| arm.is_default);
                    open.extend(
                        defaults
                            .next()
                            .filter(|_| defaults.next().is_none())
                            .map(|arm| (&arm.value, false, is_operand)),
                    );
                }
                _ if is_user_call(expr) => {}
                _ => operands.extend(is_operand.then_some(expr.site)),
            }
        }
        operands
    }
}
