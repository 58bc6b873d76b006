//! Grows the closedness tree as conjuncts are added and copied.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Closedness;
use crate::eval::model::{ClosednessKind, ClosednessNode, Conjunct, Context, Seq, V, deeper};
use crate::ir::Expr;
use crate::ir::ExprKind;

/// An expression, and the vertex that it names if any.
pub type Written<'a> = (&'a Expr, Option<V<'a>>);

/// Nodes already copied while a reference is taken in.
#[derive(Default)]
pub struct Grafts<'a>(SmallVec<[(&'a ClosednessNode<'a>, Option<&'a ClosednessNode<'a>>); 16]>);

impl<'a> Closedness<'a> {
    /// The context below a new node.
    pub fn under(&self, vertex: V<'a>, context: Context<'a>, kind: ClosednessKind, expr: &'a Expr) -> Context<'a> {
        self.under_target(vertex, context, kind, (expr, None))
    }

    pub fn under_target(
        &self,
        vertex: V<'a>,
        context: Context<'a>,
        kind: ClosednessKind,
        source: Written<'a>,
    ) -> Context<'a> {
        let node = self.new_closer(vertex, context, kind, source);
        let here = || node.chain().take_while(|outer| outer.at.is(vertex));
        for open in here().filter(|outer| outer.kind == ClosednessKind::Open) {
            if kind == ClosednessKind::Definition || kind == ClosednessKind::Close && open.lifted.get().is_none() {
                open.lifted.set(Some(kind));
            }
        }
        if kind == ClosednessKind::Close && !node.is_opened && matches!(node.expr.kind, ExprKind::Call(_)) {
            node.flatten_definitions(vertex);
        }
        Context { closedness: Some(node), ..context }
    }

    fn new_closer(
        &self,
        at: V<'a>,
        Context { closedness: parent, within, .. }: Context<'a>,
        kind: ClosednessKind,
        (expr, target): Written<'a>,
    ) -> &'a ClosednessNode<'a> {
        // Its chain will be walked a few times.
        self.tally(parent.map_or(0, |parent| parent.depth as usize / 8));
        let is_opened = kind == ClosednessKind::Open
            || kind != ClosednessKind::Conjunction && parent.is_some_and(|parent| parent.is_opened);
        self.arena.alloc(ClosednessNode {
            kind,
            expr,
            target,
            parent,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            at,
            scope: parent
                .and_then(|parent| parent.scope)
                .or((kind == ClosednessKind::Group && at.parent.is_some()).then_some(at.depth)),
            embeds: Cell::new(None),
            lifted: Cell::new(None),
            is_shallow: Cell::new(false),
            within,
            is_opened,
            is_lenient: is_opened || kind == ClosednessKind::Embedded || parent.is_some_and(|parent| parent.is_lenient),
            rejoins: Seq::default(),
            has_struct: Cell::new(false),
            last_search: Cell::new(0),
        })
    }

    /// Lets what a definition has brought to the vertex stand at another reference to it too, if that can be done.
    pub fn rejoin(&self, vertex: V<'a>, first: &'a ClosednessNode<'a>, reference: Conjunct<'a>) -> bool {
        let Context { closedness: place, .. } = reference.context;
        if first.is_opened
            || first.is_shallow.get()
            || place.is_some_and(|node| node.is_opened || node.kind == ClosednessKind::Close)
        {
            return false;
        }
        // Only within an embedding does the later reference close anything by itself.
        let place = match place {
            Some(node) if node.is_lenient => {
                self.under_target(vertex, reference.context, ClosednessKind::Definition, (reference.expr, first.target))
                    .closedness
            }
            _ => place,
        };
        if let Some(place) = place {
            first.rejoins.push(self.arena, place);
            if first.has_struct.get() {
                place.note_struct(vertex);
            }
            self.forget_closers(vertex);
        }
        true
    }

    fn forget_closers(&self, vertex: V<'a>) {
        if let Some(body) = vertex.body.get() {
            body.closers.set((&[], 0));
            body.children.iter().chain(body.elements.iter()).for_each(|child| deeper(|| self.forget_closers(child)));
        }
    }

    /// Where a conjunct that stood at `own` stands once a reference at `base` has taken it in. What closed it stays
    /// behind, but what relaxed it comes along, or conjuncts that agreed at the target could clash here.
    pub fn graft(
        &self,
        vertex: V<'a>,
        own: Option<&'a ClosednessNode<'a>>,
        base: Option<&'a ClosednessNode<'a>>,
        target: V<'a>,
        grafts: &mut Grafts<'a>,
    ) -> Option<&'a ClosednessNode<'a>> {
        let may_clash = target.conjuncts.len() > 1 && target.parent.is_none();
        let Some(own) = own.filter(|own| own.is_lenient && own.chain().any(|node| node.is_opened) || may_clash) else {
            return base;
        };
        let mut missing: SmallVec<[_; 16]> = SmallVec::new();
        let mut grafted = base;
        // What opens the reference too needs no copy.
        for node in own.chain().take_while(|node| may_clash || base.is_none_or(|base| !node.is_above(base))) {
            if let Some(&(_, copy)) = grafts.0.iter().rev().take(64).find(|(old, _)| std::ptr::eq(*old, node)) {
                grafted = copy;
                break;
            }
            missing.push(node);
        }
        // The copies belong to an outer level, so a definition that is met below them closes no group.
        let at = if target.parent.is_none() { vertex } else { vertex.parent.unwrap_or(own.at) };
        for node in missing.into_iter().rev() {
            if !matches!(node.kind, ClosednessKind::Definition | ClosednessKind::Close | ClosednessKind::Reference) {
                grafted = Some(self.new_closer(
                    at,
                    Context { closedness: grafted, ..Context::default() },
                    node.kind,
                    (node.expr, None),
                ));
            }
            grafts.0.push((node, grafted));
        }
        grafted
    }
}
