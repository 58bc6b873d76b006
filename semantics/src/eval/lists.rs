//! Lists: their lengths must agree, and elements unify by position.

use cue_library::Kinds;

use super::frame::Source;
use super::tasks::Task;
use super::vertex::Flag;
use super::{Conjunct, Eval, Evaluator, FaultKind, Label, Shown, Side, Stop, V, address, deeper};
use crate::ir::{Element, Expr, ExprKind, ListLit};

/// One list among a vertex's conjuncts.
pub(super) struct ListPart<'a> {
    pub(super) conjunct: Conjunct<'a>,
    items: Items<'a>,
    tail: Option<&'a Expr>,
}

#[derive(Clone, Copy)]
enum Items<'a> {
    /// The elements of a literal without comprehensions.
    Written(&'a [Element]),
    Computed(&'a [Conjunct<'a>]),
}

impl<'a> ListPart<'a> {
    fn len(&self) -> usize {
        match self.items {
            Items::Written(elements) => elements.len(),
            Items::Computed(items) => items.len(),
        }
    }

    fn item(&self, index: usize) -> Option<Conjunct<'a>> {
        match self.items {
            Items::Computed(items) => items.get(index).copied(),
            Items::Written(elements) => match elements.get(index)? {
                Element::Value(expr) => Some(Conjunct::new(expr, self.conjunct.env, self.conjunct.context.inner())),
                Element::Comprehension(_) => None,
            },
        }
    }

    fn tail(&self) -> Option<Conjunct<'a>> {
        Some(Conjunct::new(self.tail?, self.conjunct.env, self.conjunct.context.inner().as_schema()))
    }

    fn side(&self) -> Side<'a> {
        Side { origin: self.conjunct.origin(), shown: Shown::List { len: self.len(), is_open: self.tail.is_some() } }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn add_list_literal(&self, vertex: V<'a>, conjunct: Conjunct<'a>, list: &'a ListLit) -> Eval<'a, ()> {
        let mut items = Items::Written(&list.elements);
        if list.elements.iter().any(|element| matches!(element, Element::Comprehension(_))) {
            let context = conjunct.context.inner();
            let mut computed = Vec::new();
            for element in &list.elements {
                match element {
                    Element::Value(expr) => computed.push(Conjunct::new(expr, conjunct.env, context)),
                    Element::Comprehension(comprehension) => {
                        let yields = self.yields(comprehension, conjunct.env)?;
                        let context = self.past_condition(vertex, context);
                        computed.extend(yields.into_iter().map(|(body, env)| Conjunct::new(body, env, context)));
                    }
                }
            }
            items = Items::Computed(self.arena.slice(&computed));
        }
        self.add_list_part(vertex, ListPart { conjunct, items, tail: list.tail.as_ref() });
        Ok(())
    }

    /// A list whose comprehension looks at a copy of that same list has to wait for itself.
    pub(super) fn add_computed_list(&self, task: &'a Task<'a>, list: &'a ListLit) -> Eval<'a, ()> {
        let key = (address(list), address(task.conjunct.env));
        if let Some(outer) = self.building.borrow().get(&key) {
            return Err(Stop::Blocked(outer));
        }
        self.building.borrow_mut().insert(key, task);
        let outcome = self.add_list_literal(task.vertex, task.conjunct, list);
        self.building.borrow_mut().remove(&key);
        outcome
    }

    /// Adds a closed list whose elements exist already.
    pub(super) fn add_list_of(&self, vertex: V<'a>, conjunct: Conjunct<'a>, sources: impl Iterator<Item = Source<'a>>) {
        self.add_list_from(vertex, conjunct, sources, false);
    }

    /// The same; if it is open, any elements may follow.
    pub(super) fn add_list_from(
        &self,
        vertex: V<'a>,
        conjunct: Conjunct<'a>,
        sources: impl Iterator<Item = Source<'a>>,
        is_open: bool,
    ) {
        let inner = Conjunct { context: conjunct.context.inner(), ..conjunct };
        let items: Vec<_> = sources.map(|source| inner.with_source(source)).collect();
        let tail =
            is_open.then(|| self.arena.expr(Expr { site: conjunct.expr.site, kind: ExprKind::Type(Kinds::ANY) }));
        self.add_kinds(vertex, Kinds::LIST, conjunct);
        self.add_list_part(vertex, ListPart { conjunct, items: Items::Computed(self.arena.slice(&items)), tail });
    }

    fn add_list_part(&self, vertex: V<'a>, part: ListPart<'a>) {
        let body = self.body(vertex);
        let is_too_short = |short: &ListPart<'a>, long: &ListPart<'a>| short.tail.is_none() && short.len() < long.len();
        if let Some(other) = body.lists.iter().find(|other| is_too_short(other, &part) || is_too_short(&part, other)) {
            return self.fail(vertex, part.conjunct.origin(), FaultKind::Conflict(other.side(), part.side()));
        }
        let part = self.arena.alloc(part);
        body.lists.push(self.arena, part);
        for (index, element) in body.elements.iter().take(body.elements.len()).enumerate() {
            if let Some(conjunct) = part.item(index).or_else(|| part.tail()) {
                deeper(|| self.push_conjunct(element, conjunct));
            }
        }
    }

    pub(crate) fn list_len(&self, vertex: V<'a>) -> usize {
        vertex.body.get().and_then(|body| body.lists.iter().map(ListPart::len).max()).unwrap_or(0)
    }

    /// Whether more elements could be added.
    pub(crate) fn is_open_list(&self, vertex: V<'a>) -> bool {
        vertex.body.get().is_none_or(|body| body.lists.iter().all(|part| part.tail.is_some()))
    }

    /// Arms that go on from one list share with each other whether it is open.
    pub(super) fn shares_its_end(&self, arm: V<'a>) -> bool {
        self.has_chosen(arm) && self.list_conjuncts(arm).any(|list| list.context.within == 0)
    }

    pub(crate) fn element(&self, vertex: V<'a>, index: usize) -> Option<V<'a>> {
        let body = vertex.body.get()?;
        if index >= body.elements.len() {
            for next in body.elements.len()..self.list_len(vertex).min(index.saturating_add(1)) {
                body.elements.push(self.arena, self.new_element(vertex, next));
            }
        }
        let element = body.elements.get(index)?;
        if !element.has(Flag::Expanded) {
            self.hand_down_feeders(vertex, element);
        }
        Some(element)
    }

    /// The element at this index as it would be, whether or not the list is that long.
    pub(crate) fn new_element(&self, vertex: V<'a>, index: usize) -> V<'a> {
        let element = self.new_child(vertex, Label::Index(index as u32));
        let lists = &self.body(vertex).lists;
        let data = lists.iter().filter_map(|part| part.item(index)).min_by_key(|item| item.context.is_cyclic());
        lists.iter().filter_map(|part| part.item(index)).for_each(|item| element.conjuncts.push(self.arena, item));
        for tail in lists.iter().filter(|part| part.len() <= index).filter_map(ListPart::tail) {
            let mut tail = self.activated(vertex, tail, data);
            tail.context.route = self.optional_route(tail.context.route);
            element.conjuncts.push(self.arena, tail);
        }
        self.body(vertex).patterns.iter().for_each(|applied| self.apply_pattern(applied, element, data));
        element
    }

    pub(crate) fn elements(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        (0..self.list_len(vertex)).filter_map(move |index| self.element(vertex, index))
    }

    /// The lists that make the vertex.
    pub(crate) fn list_conjuncts(&self, vertex: V<'a>) -> impl Iterator<Item = Conjunct<'a>> + use<'a> {
        vertex.body.get().into_iter().flat_map(|body| body.lists.iter()).map(|part| part.conjunct)
    }
}
