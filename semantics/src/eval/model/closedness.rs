//! The tree that says how the conjuncts of a vertex came together, for `closedness` to judge by.
//!
//! Its inner nodes are [`ClosednessNode`]s. A conjunct points at its node, and hands it on to the fields that it declares, so a
//! child's tree is its parent's with whatever the child adds below.
//!
//! A definition is taken in only once (`copying`). Where another reference leads to it, its node *rejoins* the tree at
//! that place too, so a conjunct may stand at several places.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Seq, V, deeper, sole_embedding};
use crate::ir::{Expr, ExprKind, Site};

pub struct ClosednessNode<'a> {
    pub kind: ClosednessKind,
    pub expr: &'a Expr,
    /// The definition that `expr` names.
    pub target: Option<V<'a>>,
    pub parent: Option<&'a ClosednessNode<'a>>,
    pub(in crate::eval) depth: u32,
    /// The vertex at which the node arose.
    pub at: V<'a>,
    /// The depth of the vertex of the outermost group from here up, a package's aside. To `cue`, the groups within
    /// that one are just more of its members.
    pub(in crate::eval) scope: Option<u32>,
    /// For a group, a definition that it embeds, which closes the whole group.
    pub embeds: Cell<Option<&'a ClosednessNode<'a>>>,
    /// For postfix `...`, the strongest closing that it lifted at its own level.
    pub(in crate::eval) lifted: Cell<Option<ClosednessKind>>,
    /// For a definition, that it calls `close` at its top. To `cue` it then closes that level only.
    pub(in crate::eval) is_shallow: Cell<bool>,
    /// The arm that it stands in.
    pub(in crate::eval) within: u32,
    /// It is, or stands below, a postfix `...`.
    pub(in crate::eval) is_opened: bool,
    /// It is, or stands below, a node that relaxes others.
    pub(in crate::eval) is_lenient: bool,
    /// For a definition, the places of the later references to it at the same vertex.
    pub(in crate::eval) rejoins: Seq<'a, &'a ClosednessNode<'a>>,
    /// For a definition, that a struct literal of its own vertex stands below it.
    pub(in crate::eval) has_struct: Cell<bool>,
    /// The last search for closing nodes that came by.
    pub(in crate::eval) last_search: Cell<u64>,
}

impl<'a> ClosednessNode<'a> {
    pub fn chain(&'a self) -> impl Iterator<Item = &'a ClosednessNode<'a>> {
        std::iter::successors(Some(self), |node| node.parent)
    }

    /// Whether the test holds of this node, or of a place where a definition above it was rejoined.
    pub(in crate::eval) fn any_place(&'a self, test: impl FnMut(&'a ClosednessNode<'a>) -> bool) -> bool {
        self.any_place_apart(None, test)
    }

    /// The same, without the rejoined definitions that also hold `judge`. It stands at their places too, so they do not
    /// bring the two any closer.
    pub(in crate::eval) fn any_place_apart(
        &'a self,
        judge: Option<&'a ClosednessNode<'a>>,
        mut test: impl FnMut(&'a ClosednessNode<'a>) -> bool,
    ) -> bool {
        if test(self) {
            return true;
        }
        let mut places: SmallVec<[&'a ClosednessNode<'a>; 16]> = SmallVec::new();
        let (mut from, mut next) = (Some(self), 0);
        while let Some(start) = from {
            let is_apart =
                |node: &&'a ClosednessNode<'a>| !node.rejoins.is_empty() && judge.is_none_or(|it| !node.is_above(it));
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
    pub(in crate::eval) fn closing_chain(&'a self, vertex: V<'a>) -> impl Iterator<Item = &'a ClosednessNode<'a>> {
        self.chain().filter(move |node| node.closes(vertex))
    }

    /// Lets this call of `close` take the place of the definitions that it tops.
    pub(in crate::eval) fn flatten_definitions(&'a self, vertex: V<'a>) {
        self.any_place(|place| {
            let own = || place.chain().take_while(|outer| outer.at.is(vertex) && outer.within == self.within);
            let outermost = own().filter(|outer| outer.kind == ClosednessKind::Definition).last();
            for outer in own().take_while(|outer| outermost.is_some_and(|outermost| outer.depth >= outermost.depth)) {
                outer.is_shallow.set(true);
            }
            false
        });
    }

    /// Tells the nodes from this one up that a struct literal of `vertex` stands below them. Only then does a
    /// definition close the literals that embed it.
    pub(in crate::eval) fn note_struct(&'a self, vertex: V<'a>) {
        let mut definition = None;
        for node in self.chain().take_while(|outer| outer.at.is(vertex)) {
            match (node.kind, node.parent) {
                (ClosednessKind::Definition, _) => {
                    definition = Some(node);
                    if !node.has_struct.replace(true) {
                        node.rejoins.iter().for_each(|place| deeper(|| place.note_struct(vertex)));
                    }
                }
                (ClosednessKind::Open, _) => definition = None,
                (ClosednessKind::Embedded, Some(group)) if definition.is_some() && group.embeds.get().is_none() => {
                    group.embeds.set(definition);
                    if let Some(outer) =
                        group.parent.filter(|outer| outer.kind == ClosednessKind::Reference && outer.at.is(vertex))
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
    pub(in crate::eval) fn note_top(&'a self, vertex: V<'a>) {
        let mut nodes = self.chain().take_while(|outer| outer.at.is(vertex) && !outer.is_opened);
        let definition = nodes.find(|node| node.kind == ClosednessKind::Definition && node.is_lenient);
        if let Some(reference) = nodes.find(|node| node.kind == ClosednessKind::Reference) {
            reference.embeds.set(reference.embeds.get().or(definition));
            vertex.body.get().into_iter().for_each(|body| body.is_unclosed.set(false));
        }
    }

    /// Whether this is the call `close(argument)`.
    pub(in crate::eval) fn closes_argument(&self, argument: &Expr) -> bool {
        let ExprKind::Call(call) = &self.expr.kind else { return false };
        self.kind == ClosednessKind::Close && call.args.iter().any(|it| std::ptr::eq(it, argument))
    }

    pub(in crate::eval) fn is_in_definition(&'a self) -> bool {
        self.chain().any(|node| node.kind == ClosednessKind::Definition && !node.is_opened)
    }

    /// Whether some node from here up relaxes the closedness of `vertex`. An embedded value is relaxed by its siblings,
    /// so one that has none, or none that reach the vertex, is not.
    pub(in crate::eval) fn is_relaxed(&'a self, vertex: V<'a>) -> bool {
        let has_siblings = |group: &ClosednessNode<'a>| {
            !matches!(&group.expr.kind, ExprKind::Struct(literal) if sole_embedding(literal).is_some())
                && (vertex.conjuncts.len() > 1 || group.at.is(vertex))
        };
        let relaxes = |node: &ClosednessNode<'a>| {
            node.is_opened || node.kind == ClosednessKind::Embedded && node.parent.is_none_or(has_siblings)
        };
        self.chain().take_while(|node| node.is_lenient).any(relaxes)
    }

    pub(in crate::eval) fn is_strict(&'a self, vertex: V<'a>) -> bool {
        !self.is_shallow.get() && !self.is_relaxed(vertex)
    }

    pub(in crate::eval) fn closes(&self, vertex: V<'a>) -> bool {
        match self.kind {
            _ if self.is_opened => false,
            ClosednessKind::Definition if !self.is_shallow.get() => true,
            ClosednessKind::Definition | ClosednessKind::Close => self.at.is(vertex),
            ClosednessKind::Group | ClosednessKind::Reference => self.embeds.get().is_some(),
            _ => false,
        }
    }

    /// Whether something that stands at `node` is evidence for this one.
    pub fn is_served_by(&'a self, node: Option<&'a ClosednessNode<'a>>) -> bool {
        node.is_some_and(|node| node.any_place_apart(Some(self), |place| self.is_served_from(place)))
    }

    pub(in crate::eval) fn is_served_from(&'a self, theirs: &'a ClosednessNode<'a>) -> bool {
        self.is_served_below(theirs, 0)
    }

    /// The same, if only the embeddings of vertices at least so deep count.
    pub(in crate::eval) fn is_served_below(&'a self, mut theirs: &'a ClosednessNode<'a>, depth: u32) -> bool {
        let (mut ours, mut below) = (self, None);
        let mut is_member = matches!(self.kind, ClosednessKind::Group | ClosednessKind::Reference);
        while !std::ptr::eq(ours, theirs) {
            if ours.depth >= theirs.depth {
                let Some(parent) = ours.parent else { return false };
                is_member |= ours.kind == ClosednessKind::Embedded;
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
            (Some(node), _) => node.kind == ClosednessKind::Embedded && node.at.depth >= depth,
        }
    }

    /// The embedded value that this node and `other` both stand in, the innermost if there are several.
    pub(in crate::eval) fn shared_embedding(
        &'a self,
        other: Option<&'a ClosednessNode<'a>>,
    ) -> Option<&'a ClosednessNode<'a>> {
        self.chain().find(|node| node.kind == ClosednessKind::Embedded && node.contains(other))
    }

    pub(in crate::eval) fn contains(&self, other: Option<&'a ClosednessNode<'a>>) -> bool {
        other.is_some_and(|other| other.any_place(|place| self.is_above(place)))
    }

    pub fn is_above(&self, other: &'a ClosednessNode<'a>) -> bool {
        other.chain().find(|node| node.depth <= self.depth).is_some_and(|node| std::ptr::eq(node, self))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClosednessKind {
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

/// Evidence for every name.
#[derive(Clone, Copy)]
pub struct Opener<'a> {
    pub kind: OpenerKind,
    pub site: Site,
    pub node: Option<&'a ClosednessNode<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpenerKind {
    Ellipsis,
    /// `matchN` and its kin judge the fields themselves.
    Validator,
    /// A literal with a syntax error may have declared anything.
    Broken,
}
