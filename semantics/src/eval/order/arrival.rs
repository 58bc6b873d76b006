//! The order in which `for` meets a struct's fields.
//!
//! The language leaves it open, but lists that are built from structs show it, so we keep to `cue`'s: the order in
//! which it first hears of each label. It hears of the labels that a comprehension spells out, at any depth, as soon
//! as it sees the comprehension, and of those behind references and computed labels only later. Computed
//! labels that read their own struct wait for each other, and so arrive last and in reverse.

use rustc_hash::FxHashSet;

use super::FieldOrder;
use crate::eval::model::{Arrival, Context, Declaration, Label, Part, V, Work, bodies, shapes_at, spelt_labels};
use crate::ir::{Expr, Name, Presence};

impl<'a> FieldOrder<'a> {
    /// The fields of an evaluated struct that are not merely optional.
    pub fn fields_as_declared(&self, vertex: V<'a>) -> Vec<V<'a>> {
        if self.unifier().fields(vertex).nth(1).is_none() {
            return self.unifier().fields(vertex).collect();
        }
        let fields =
            self.labels_by_arrival(vertex).into_iter().filter_map(|name| self.unifier().existing_child(vertex, name));
        fields.filter(|field| field.presence.get() != Presence::Optional).collect()
    }

    /// Notes that the set of a struct's fields has been used, by a comprehension that may itself add to the struct.
    pub fn freeze(&self, vertex: V<'a>) {
        if vertex.blocker().is_some_and(|task| matches!(task.work, Work::Comprehension(_))) {
            let mut keys: Vec<u64> = self.labels_by_arrival(vertex).into_iter().map(Name::key).collect();
            keys.sort_unstable();
            self.body(vertex).frozen.set(Some(self.arena.slice(&keys)));
        }
    }

    /// Each label once. Some may belong to a comprehension that gave nothing.
    pub(super) fn labels_by_arrival(&self, vertex: V<'a>) -> Vec<&'a Name> {
        let (mut labels, mut seen) = (Vec::new(), FxHashSet::default());
        let mut hear = |name: &'a Name| labels.extend(seen.insert(name.key()).then_some(name));
        self.announced(vertex).into_iter().for_each(|shape| spelt_labels(shape, &mut hear));
        let mut waiting = Vec::new();
        for part in self.parts_by_arrival(vertex) {
            match part {
                Part::Single(Declaration { name, after_own_reads: Some(reads), .. }, _) => {
                    waiting.push((*reads, *name))
                }
                Part::Literal(frame, _) => {
                    frame.literal().into_iter().for_each(|(expr, _)| spelt_labels(expr, &mut hear))
                }
                Part::Single(declaration, _) => hear(declaration.name),
            }
        }
        // Any other read of the struct lets those in that have waited till then.
        waiting.reverse();
        waiting.sort_by_key(|label| label.0);
        waiting.into_iter().for_each(|label| hear(label.1));
        labels
    }

    /// For a part that is being added.
    pub fn arrival(&self, vertex: V<'a>, context: Context<'a>) -> Arrival {
        let task = vertex.task_under_way().filter(|_| context.generation > 0);
        Arrival { generation: context.generation, turn: task.map_or(0, |task| task.turn) }
    }

    pub fn note_read(&self, vertex: V<'a>) {
        if let Some(agenda) = vertex.agenda.get().filter(|agenda| agenda.running.get().is_some()) {
            agenda.own_reads.set(agenda.own_reads.get().wrapping_add(1));
        }
    }

    pub(super) fn parts_by_arrival(&self, vertex: V<'a>) -> Vec<Part<'a>> {
        let mut parts: Vec<_> = vertex.body.get().into_iter().flat_map(|body| body.parts.iter()).collect();
        parts.sort_by_key(|part| match part {
            Part::Literal(_, arrival) | Part::Single(_, arrival) => *arrival,
        });
        parts
    }

    /// What the comprehensions of the structs around a vertex spell out for it, the outermost first.
    pub fn announced(&self, vertex: V<'a>) -> Vec<&'a Expr> {
        let is_field = |inner: &V<'a>| matches!(inner.label, Label::Name(_));
        let path: Vec<V<'a>> = vertex.lineage().take_while(is_field).collect();
        let mut shapes: Vec<&'a Expr> = Vec::new();
        for field in path.into_iter().rev() {
            let (Some(parent), Label::Name(name)) = (field.parent, field.label) else { continue };
            let comprehensions = parent.agenda.get().into_iter().flat_map(|agenda| agenda.comprehensions.iter());
            shapes.extend(comprehensions.flat_map(bodies));
            for shape in std::mem::take(&mut shapes) {
                shapes_at(shape, name, &mut |inner| shapes.push(inner));
            }
        }
        shapes
    }
}
