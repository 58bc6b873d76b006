//! Lists: their lengths must agree, and elements unify by position.

use cue_library::Kinds;

use super::Unifier;
use crate::eval::model::{
    Conjunct, Eval, FaultKind, Flag, Items, Label, ListPart, Source, Stop, Task, V, address, deeper,
};
use crate::ir::{Element, Expr, ExprKind, ListLit};

impl<'a> Unifier<'a> {
    pub(super) fn add_list_literal(&self, vertex: V<'a>, conjunct: Conjunct<'a>, list: &'a ListLit) -> Eval<'a, ()> {
        let mut items = Items::Written(&list.elements);
        if list.elements.iter().any(|element| matches!(element, Element::Comprehension(_))) {
            let context = conjunct.context.inner();
            let mut computed = Vec::new();
            for element in &list.elements {
                match element {
                    Element::Value(expr) => computed.push(Conjunct::new(expr, conjunct.env, context)),
                    Element::Comprehension(comprehension) => {
                        let yields = self.scheduler().yields(comprehension, conjunct.env)?;
                        let context = self.references().past_condition(vertex, context);
                        computed.extend(yields.into_iter().map(|(body, env)| Conjunct::new(body, env, context)));
                    }
                }
            }
            items = Items::Computed(self.arena.slice(&computed));
        }
        self.add_list_part(
            vertex,
            ListPart { conjunct, items, tail: list.tail.as_ref(), is_extensible: list.is_extensible },
        );
        Ok(())
    }

    /// A list whose comprehension looks at a copy of that same list has to wait for itself.
    pub fn add_computed_list(&self, task: &'a Task<'a>, list: &'a ListLit) -> Eval<'a, ()> {
        let key = (address(list), address(task.conjunct.env));
        if let Some(outer) = self.state().building.borrow().get(&key) {
            return Err(Stop::Blocked(outer));
        }
        self.state().building.borrow_mut().insert(key, task);
        let outcome = self.add_list_literal(task.vertex, task.conjunct, list);
        self.state().building.borrow_mut().remove(&key);
        outcome
    }

    /// Adds a closed list whose elements exist already.
    pub fn add_list_of(&self, vertex: V<'a>, conjunct: Conjunct<'a>, sources: impl Iterator<Item = Source<'a>>) {
        self.add_list_from(vertex, conjunct, sources, false);
    }

    /// The same; if it is open, any elements may follow.
    pub fn add_list_from(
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
        let is_extensible = match &conjunct.expr.kind {
            ExprKind::Call(call) => call.extends_lists,
            ExprKind::Slice(slice) => slice.is_extensible,
            ExprKind::List(list) => list.is_extensible,
            _ => false,
        };
        self.add_kinds(vertex, Kinds::LIST, conjunct);
        self.add_list_part(
            vertex,
            ListPart { conjunct, items: Items::Computed(self.arena.slice(&items)), tail, is_extensible },
        );
    }

    fn add_list_part(&self, vertex: V<'a>, part: ListPart<'a>) {
        let body = self.body(vertex);
        let is_too_short = |short: &ListPart<'a>, long: &ListPart<'a>| {
            short.tail.is_none() && !short.is_extensible && short.len() < long.len()
        };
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

    /// Arms that go on from one list share with each other whether it is open.
    pub fn shares_its_end(&self, arm: V<'a>) -> bool {
        arm.has_chosen() && arm.list_conjuncts().any(|list| list.context.within == 0)
    }

    /// What a further element of an open list must be, if some tail says so.
    pub fn next_by_tail(&self, list: V<'a>) -> Option<V<'a>> {
        let parts = || list.body.get().into_iter().flat_map(|body| body.lists.iter());
        let counts = parts().all(|part| part.is_extensible || part.tail.is_some());
        (counts && parts().any(|part| part.tail.is_some())).then(|| self.new_element(list, list.list_len()))
    }

    pub fn element(&self, vertex: V<'a>, index: usize) -> Option<V<'a>> {
        let body = vertex.body.get()?;
        if index >= body.elements.len() {
            for next in body.elements.len()..vertex.list_len().min(index.saturating_add(1)) {
                body.elements.push(self.arena, self.new_element(vertex, next));
            }
        }
        let element = body.elements.get(index)?;
        if !element.has(Flag::Expanded) {
            self.scheduler().hand_down_feeders(vertex, element);
        }
        Some(element)
    }

    /// The element at this index as it would be, whether or not the list is that long.
    pub fn new_element(&self, vertex: V<'a>, index: usize) -> V<'a> {
        let element = self.new_child(vertex, Label::Index(index as u32));
        let lists = &self.body(vertex).lists;
        let data = lists.iter().filter_map(|part| part.item(index)).min_by_key(|item| item.context.is_cyclic());
        lists.iter().filter_map(|part| part.item(index)).for_each(|item| element.conjuncts.push(self.arena, item));
        for tail in lists.iter().filter(|part| part.len() <= index).filter_map(ListPart::tail) {
            let mut tail = self.references().activated(vertex, tail, data);
            tail.context.placement = self.order().optional_placement(tail.context.placement);
            element.conjuncts.push(self.arena, tail);
        }
        self.body(vertex).patterns.iter().for_each(|applied| self.apply_pattern(applied, element, data));
        element
    }

    pub fn elements(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        (0..vertex.list_len()).filter_map(move |index| self.element(vertex, index))
    }
}
