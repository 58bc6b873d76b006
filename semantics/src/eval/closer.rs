//! The tree that says how the conjuncts of a vertex came together, for `closedness` to judge by.
//!
//! Its inner nodes are [`Closer`]s. A conjunct points at its node, and hands it on to the fields that it declares, so a
//! child's tree is its parent's with whatever the child adds below.
//!
//! A definition is taken in only once (`copying`). Where another reference leads to it, its node *rejoins* the tree at
//! that place too, so a conjunct may stand at several places.

use std::cell::Cell;

use smallvec::SmallVec;

use super::arena::Seq;
use super::frame::{Conjunct, Context};
use super::unify::sole_embedding;
use super::{Evaluator, V, deeper};
use crate::ir::{Expr, ExprKind};

pub(crate) struct Closer<'a> {
    pub(crate) kind: CloserKind,
    pub(crate) expr: &'a Expr,
    /// The definition that `expr` names.
    pub(crate) target: Option<V<'a>>,
    pub(crate) parent: Option<&'a Closer<'a>>,
    depth: u32,
    /// The vertex at which the node arose.
    pub(crate) at: V<'a>,
    /// The depth of the vertex of the outermost group from here up, a package's aside. To `cue`, the groups within
    /// that one are just more of its members.
    scope: Option<u32>,
    /// For a group, a definition that it embeds, which closes the whole group.
    pub(crate) embeds: Cell<Option<&'a Closer<'a>>>,
    /// For postfix `...`, the strongest closing that it lifted at its own level.
    pub(super) lifted: Cell<Option<CloserKind>>,
    /// For a definition, that it calls `close` at its top. To `cue` it then closes that level only.
    is_shallow: Cell<bool>,
    /// The arm that it stands in.
    within: u32,
    /// It is, or stands below, a postfix `...`.
    pub(super) is_opened: bool,
    /// It is, or stands below, a node that relaxes others.
    pub(super) is_lenient: bool,
    /// For a definition, the places of the later references to it at the same vertex.
    pub(super) rejoins: Seq<'a, &'a Closer<'a>>,
    /// For a definition, that a struct literal of its own vertex stands below it.
    has_struct: Cell<bool>,
    /// The last search for closing nodes that came by.
    pub(super) last_search: Cell<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CloserKind {
    /// A reference to a definition. It closes all the way down.
    Definition,
    /// A call of `close`. It closes one level.
    Close,
    /// Postfix `...`. Nothing below it closes, but the nodes above it still do.
    Open,
    /// An `&` below postfix `...`. Its operands still judge each other's fields, though no others.
    Conjunction,
    /// A literal that embeds values under the classic rules.
    Group,
    /// A reference to a value that has a group among its conjuncts. If the group closes, all that value does.
    Reference,
    /// One value that a group embeds.
    Embedded,
}

/// An expression, and the vertex that it names if any.
type Written<'a> = (&'a Expr, Option<V<'a>>);

/// Nodes already copied while a reference is taken in.
#[derive(Default)]
pub(super) struct Grafts<'a>(SmallVec<[(&'a Closer<'a>, Option<&'a Closer<'a>>); 16]>);

impl<'a> Closer<'a> {
    pub(crate) fn chain(&'a self) -> impl Iterator<Item = &'a Closer<'a>> {
        std::iter::successors(Some(self), |node| node.parent)
    }

    /// Whether the test holds of this node, or of a place where a definition above it was rejoined.
    pub(super) fn any_place(&'a self, test: impl FnMut(&'a Closer<'a>) -> bool) -> bool {
        self.any_place_apart(None, test)
    }

    /// The same, without the rejoined definitions that also hold `judge`. It stands at their places too, so they do not
    /// bring the two any closer.
    pub(super) fn any_place_apart(
        &'a self,
        judge: Option<&'a Closer<'a>>,
        mut test: impl FnMut(&'a Closer<'a>) -> bool,
    ) -> bool {
        if test(self) {
            return true;
        }
        let mut places: SmallVec<[&'a Closer<'a>; 16]> = SmallVec::new();
        let (mut from, mut next) = (Some(self), 0);
        while let Some(start) = from {
            let is_apart =
                |node: &&'a Closer<'a>| !node.rejoins.is_empty() && judge.is_none_or(|it| !node.is_above(it));
            for place in start.chain().filter(is_apart).flat_map(|node| node.rejoins.iter()) {
                if !places.iter().any(|old| std::ptr::eq(*old, place)) {
                    if test(place) {
                        return true;
                    }
                    places.push(place);
                }
            }
            (from, next) = (places.get(next).copied(), next + 1);
        }
        false
    }

    /// The nodes from this one up that close `vertex`.
    pub(super) fn closing_chain(&'a self, vertex: V<'a>) -> impl Iterator<Item = &'a Closer<'a>> {
        self.chain().filter(move |node| node.closes(vertex))
    }

    /// Lets this call of `close` take the place of the definitions that it tops. The literals that embed it in those
    /// stay closed all the way down.
    fn flatten_definitions(&'a self, vertex: V<'a>) {
        self.any_place(|place| {
            let own = || place.chain().take_while(|outer| outer.at.is(vertex) && outer.within == self.within);
            let outermost = own().filter(|outer| outer.kind == CloserKind::Definition).last();
            for outer in own().take_while(|outer| outermost.is_some_and(|outermost| outer.depth >= outermost.depth)) {
                outer.is_shallow.set(true);
                if outer.kind == CloserKind::Group && outer.embeds.get().is_none() {
                    outer.embeds.set(Some(self));
                }
            }
            false
        });
    }

    /// Tells the nodes from this one up that a struct literal of `vertex` stands below them. Only then does a
    /// definition close the literals that embed it.
    pub(super) fn note_struct(&'a self, vertex: V<'a>) {
        let mut definition = None;
        for node in self.chain().take_while(|outer| outer.at.is(vertex)) {
            match (node.kind, node.parent) {
                (CloserKind::Definition, _) => {
                    definition = Some(node);
                    if !node.has_struct.replace(true) {
                        node.rejoins.iter().for_each(|place| deeper(|| place.note_struct(vertex)));
                    }
                }
                (CloserKind::Open, _) => definition = None,
                (CloserKind::Embedded, Some(group)) if definition.is_some() && group.embeds.get().is_none() => {
                    group.embeds.set(definition);
                    if let Some(outer) =
                        group.parent.filter(|outer| outer.kind == CloserKind::Reference && outer.at.is(vertex))
                    {
                        outer.embeds.set(definition);
                    }
                }
                _ => {}
            }
        }
    }

    /// The same for `_` or a validator. A literal that embeds such a definition is open itself, but closed for
    /// those who refer to it.
    pub(super) fn note_top(&'a self, vertex: V<'a>) {
        let mut nodes = self.chain().take_while(|outer| outer.at.is(vertex) && !outer.is_opened);
        let definition = nodes.find(|node| node.kind == CloserKind::Definition && node.is_lenient);
        if let Some(reference) = nodes.find(|node| node.kind == CloserKind::Reference) {
            reference.embeds.set(reference.embeds.get().or(definition));
        }
    }

    /// Whether this is the call `close(argument)`.
    pub(super) fn closes_argument(&self, argument: &Expr) -> bool {
        let ExprKind::Call(call) = &self.expr.kind else { return false };
        self.kind == CloserKind::Close && call.args.iter().any(|it| std::ptr::eq(it, argument))
    }

    pub(super) fn is_in_definition(&'a self) -> bool {
        self.chain().any(|node| node.kind == CloserKind::Definition && !node.is_opened)
    }

    /// Whether some node from here up relaxes the closedness of `vertex`. An embedded value is relaxed by its siblings,
    /// so one that has none, or none that reach the vertex, is not.
    pub(super) fn is_relaxed(&'a self, vertex: V<'a>) -> bool {
        let has_siblings = |group: &Closer<'a>| {
            !matches!(&group.expr.kind, ExprKind::Struct(literal) if sole_embedding(literal).is_some())
                && (vertex.conjuncts.len() > 1 || group.at.is(vertex))
        };
        let relaxes = |node: &Closer<'a>| {
            node.is_opened || node.kind == CloserKind::Embedded && node.parent.is_none_or(has_siblings)
        };
        self.chain().take_while(|node| node.is_lenient).any(relaxes)
    }

    pub(super) fn is_strict(&'a self, vertex: V<'a>) -> bool {
        !self.is_shallow.get() && !self.is_relaxed(vertex)
    }

    pub(super) fn closes(&self, vertex: V<'a>) -> bool {
        match self.kind {
            _ if self.is_opened => false,
            CloserKind::Definition if !self.is_shallow.get() => true,
            CloserKind::Definition | CloserKind::Close => self.at.is(vertex),
            CloserKind::Group | CloserKind::Reference => self.embeds.get().is_some(),
            _ => false,
        }
    }

    /// Whether something that stands at `node` is evidence for this one.
    pub(crate) fn is_served_by(&'a self, node: Option<&'a Closer<'a>>) -> bool {
        node.is_some_and(|node| node.any_place_apart(Some(self), |place| self.is_served_from(place)))
    }

    pub(super) fn is_served_from(&'a self, theirs: &'a Closer<'a>) -> bool {
        self.is_served_below(theirs, 0)
    }

    /// The same, if only the embeddings of vertices at least so deep count.
    pub(super) fn is_served_below(&'a self, mut theirs: &'a Closer<'a>, depth: u32) -> bool {
        let (mut ours, mut below) = (self, None);
        let mut is_member = matches!(self.kind, CloserKind::Group | CloserKind::Reference);
        while !std::ptr::eq(ours, theirs) {
            if ours.depth >= theirs.depth {
                let Some(parent) = ours.parent else { return false };
                is_member |= ours.kind == CloserKind::Embedded;
                (ours, below) = (parent, Some(ours));
            } else {
                let Some(parent) = theirs.parent else { return false };
                theirs = parent;
            }
        }
        match (below, ours.scope) {
            (None, _) => true,
            (Some(_), Some(scope)) if is_member && scope >= depth => true,
            // The files of a package only relax what stands in no other group.
            (Some(_), None) if self.scope.is_some() => false,
            (Some(node), _) => node.kind == CloserKind::Embedded && node.at.depth >= depth,
        }
    }

    /// The embedded value that this node and `other` both stand in, the innermost if there are several.
    pub(super) fn shared_embedding(&'a self, other: Option<&'a Closer<'a>>) -> Option<&'a Closer<'a>> {
        self.chain().find(|node| node.kind == CloserKind::Embedded && node.contains(other))
    }

    pub(super) fn contains(&self, other: Option<&'a Closer<'a>>) -> bool {
        other.is_some_and(|other| other.any_place(|place| self.is_above(place)))
    }

    pub(crate) fn is_above(&self, other: &'a Closer<'a>) -> bool {
        other.chain().find(|node| node.depth <= self.depth).is_some_and(|node| std::ptr::eq(node, self))
    }
}

impl<'a> Evaluator<'a> {
    /// The context below a new node.
    pub(super) fn under(&self, vertex: V<'a>, context: Context<'a>, kind: CloserKind, expr: &'a Expr) -> Context<'a> {
        self.under_target(vertex, context, kind, (expr, None))
    }

    pub(super) fn under_target(
        &self,
        vertex: V<'a>,
        context: Context<'a>,
        kind: CloserKind,
        source: Written<'a>,
    ) -> Context<'a> {
        let node = self.new_closer(vertex, context, kind, source);
        let here = || node.chain().take_while(|outer| outer.at.is(vertex));
        for open in here().filter(|outer| outer.kind == CloserKind::Open) {
            if kind == CloserKind::Definition || kind == CloserKind::Close && open.lifted.get().is_none() {
                open.lifted.set(Some(kind));
            }
        }
        if kind == CloserKind::Close && !node.is_opened {
            node.flatten_definitions(vertex);
        }
        Context { closer: Some(node), ..context }
    }

    fn new_closer(
        &self,
        at: V<'a>,
        Context { closer: parent, within, .. }: Context<'a>,
        kind: CloserKind,
        (expr, target): Written<'a>,
    ) -> &'a Closer<'a> {
        // Its chain will be walked a few times.
        self.tally(parent.map_or(0, |parent| parent.depth as usize / 8));
        let is_opened = kind == CloserKind::Open
            || kind != CloserKind::Conjunction && parent.is_some_and(|parent| parent.is_opened);
        self.arena.alloc(Closer {
            kind,
            expr,
            target,
            parent,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            at,
            scope: parent
                .and_then(|parent| parent.scope)
                .or((kind == CloserKind::Group && at.parent.is_some()).then_some(at.depth)),
            embeds: Cell::new(None),
            lifted: Cell::new(None),
            is_shallow: Cell::new(false),
            within,
            is_opened,
            is_lenient: is_opened || kind == CloserKind::Embedded || parent.is_some_and(|parent| parent.is_lenient),
            rejoins: Seq::default(),
            has_struct: Cell::new(false),
            last_search: Cell::new(0),
        })
    }

    /// Lets what a definition has brought to the vertex stand at another reference to it too, if that can be done.
    pub(super) fn rejoin(&self, vertex: V<'a>, first: &'a Closer<'a>, reference: Conjunct<'a>) -> bool {
        let Context { closer: place, .. } = reference.context;
        if first.is_opened
            || first.is_shallow.get()
            || place.is_some_and(|node| node.is_opened || node.kind == CloserKind::Close)
        {
            return false;
        }
        // Only within an embedding does the later reference close anything by itself.
        let place = match place {
            Some(node) if node.is_lenient => {
                self.under_target(vertex, reference.context, CloserKind::Definition, (reference.expr, first.target))
                    .closer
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
    pub(super) fn graft(
        &self,
        vertex: V<'a>,
        own: Option<&'a Closer<'a>>,
        base: Option<&'a Closer<'a>>,
        target: V<'a>,
        grafts: &mut Grafts<'a>,
    ) -> Option<&'a Closer<'a>> {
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
            if !matches!(node.kind, CloserKind::Definition | CloserKind::Close | CloserKind::Reference) {
                grafted = Some(self.new_closer(
                    at,
                    Context { closer: grafted, ..Context::default() },
                    node.kind,
                    (node.expr, None),
                ));
            }
            grafts.0.push((node, grafted));
        }
        grafted
    }
}
