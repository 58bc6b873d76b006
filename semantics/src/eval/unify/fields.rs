//! The fields of a struct. A vertex keeps the literals that make it, and creates a child only when asked for one.

use cue_library::Kinds;

use super::Unifier;
use crate::eval::model::{
    AppliedPattern, Arrival, Atom, Binding, Conjunct, Declaration, Env, Eval, FaultKind, Flag, Label, Operand, Part,
    Seq, Stage, Stop, V, Work, address, deeper, stronger,
};
use crate::ir::{DynamicField, ExprKind, Name, Pattern, Presence, mix};

/// Up to this many parts or children are searched one by one; more go into a table.
const NARROW: usize = 12;

fn shorter_trail<'a>(best: Option<Conjunct<'a>>, other: Conjunct<'a>) -> Conjunct<'a> {
    let weight = |conjunct: &Conjunct<'a>| conjunct.context.trail.map(|trail| (trail.is_cyclic, trail.len));
    best.filter(|best| weight(best) <= weight(&other)).unwrap_or(other)
}

impl<'a> Unifier<'a> {
    pub(super) fn add_part(&self, vertex: V<'a>, part: Part<'a>) {
        let body = self.body(vertex);
        let index = body.parts.len();
        body.has_struct.set(true);
        body.parts.push(self.arena, part);
        if index >= NARROW {
            let mut table = self.state().wide_parts.borrow_mut();
            part.declarations(None, |declaration| {
                self.arena.charge(32);
                let key = (address(body), declaration.name.key());
                let parts = table.entry(key).or_insert_with(|| self.arena.alloc(Seq::default()));
                if parts.last() != Some(index as u32) {
                    parts.push(self.arena, index as u32);
                }
            });
        }
        if let Some(known) = body.frozen.get() {
            part.declarations(None, |declaration| {
                if declaration.name.is_regular()
                    && declaration.presence == Presence::Regular
                    && known.binary_search(&declaration.name.key()).is_err()
                {
                    let message = "this field comes too late: it depends on the very set of fields that it joins";
                    self.fail(vertex, declaration.value.origin(), FaultKind::Invalid(message));
                }
            });
        }
        if body.children.is_empty() {
            return;
        }
        // Children that the late conjuncts themselves create see this part already.
        let mut late = Vec::new();
        part.declarations(None, |declaration| {
            late.extend(self.existing_child(vertex, declaration.name).zip(Some(declaration)))
        });
        for (child, declaration) in late {
            child.presence.set(child.presence.get().max(declaration.presence));
            deeper(|| self.push_conjunct(child, declaration.value));
        }
    }

    /// What was asked of the struct before its first partial literal came may have been hidden too.
    pub(super) fn add_blinkers(&self, vertex: V<'a>) {
        let body = self.body(vertex);
        if body.blinkers.replace(self.program().blinkers()).is_none() {
            let name = |child: V<'a>| if let Label::Name(name) = child.label { Some(name) } else { None };
            body.children.so_far().for_each(|child| vertex.note_need(name(child)));
            if body.listed.get() > 0 {
                vertex.note_need(None);
            }
        }
    }

    /// Visits each place that declares the field by name; patterns are not among them.
    pub fn declarations(&self, vertex: V<'a>, name: &Name, mut visit: impl FnMut(Declaration<'a>)) {
        let Some(body) = vertex.body.get() else { return };
        vertex.note_need(Some(name));
        for part in body.parts.so_far().take(NARROW).filter(|part| part.may_declare(name)) {
            part.declarations(Some(name), &mut visit);
        }
        if body.parts.len() > NARROW {
            let later = self.state().wide_parts.borrow().get(&(address(body), name.key())).copied();
            for part in later.into_iter().flat_map(Seq::iter).filter_map(|index| body.parts.get(index as usize)) {
                part.declarations(Some(name), &mut visit);
            }
        }
    }

    pub fn existing_child(&self, vertex: V<'a>, name: &Name) -> Option<V<'a>> {
        let body = vertex.body.get()?;
        let key = name.key();
        let own_key = mix(vertex.key, key);
        let narrow = body.children.so_far().take(NARROW).find(|child| child.key == own_key);
        narrow.or_else(|| {
            let is_wide = body.children.len() > NARROW;
            is_wide.then(|| self.state().wide_children.borrow().get(&(address(body), key)).copied()).flatten()
        })
    }

    /// The field as far as it is declared now, in any form.
    pub fn child(&self, vertex: V<'a>, name: &Name) -> Option<V<'a>> {
        if let Some(child) = self.existing_child(vertex, name) {
            return Some(child);
        }
        let mut created = None;
        let mut activator = None;
        let mut has_optional = false;
        self.declarations(vertex, name, |declaration| {
            let child = *created.get_or_insert_with(|| {
                let child = self.new_child(vertex, Label::Name(declaration.name));
                child.presence.set(Presence::Optional);
                child
            });
            child.presence.set(child.presence.get().max(declaration.presence));
            if declaration.presence == Presence::Regular {
                activator = Some(shorter_trail(activator, declaration.value));
                child.conjuncts.push(self.arena, declaration.value);
            } else {
                has_optional = true;
            }
        });
        let child = created?;
        self.locator().notice(vertex, name, None);
        if has_optional {
            self.redeclare_with_optional(vertex, child, name, activator);
        }
        let body = self.body(vertex);
        if body.children.len() >= NARROW {
            self.arena.charge(32);
            self.state().wide_children.borrow_mut().insert((address(body), name.key()), child);
        }
        body.children.push(self.arena, child);
        for applied in body.patterns.iter() {
            self.apply_pattern(applied, child, activator);
        }
        Some(child)
    }

    /// Gathers a child's conjuncts again, the optional ones in their places.
    fn redeclare_with_optional(&self, vertex: V<'a>, child: V<'a>, name: &Name, activator: Option<Conjunct<'a>>) {
        child.conjuncts.truncate(0);
        self.declarations(vertex, name, |declaration| {
            let is_regular = declaration.presence == Presence::Regular;
            let mut declaration = declaration;
            if declaration.presence == Presence::Optional {
                declaration.value.context.placement =
                    self.order().optional_placement(declaration.value.context.placement);
            }
            child.conjuncts.push(
                self.arena,
                if is_regular {
                    declaration.value
                } else {
                    self.references().activated(vertex, declaration.value, activator)
                },
            );
        });
    }

    /// A field that nothing declares yet, as it would be: only patterns apply to it.
    pub fn imagined_child(&self, vertex: V<'a>, name: &'a Name) -> V<'a> {
        let child = self.new_child(vertex, Label::Name(name));
        for applied in vertex.body.get().into_iter().flat_map(|body| body.patterns.iter()) {
            self.apply_pattern(applied, child, None);
        }
        child
    }

    pub(super) fn apply_pattern(&self, applied: &'a AppliedPattern<'a>, child: V<'a>, activator: Option<Conjunct<'a>>) {
        self.tally(1);
        let matches = match (child.label, applied.filter) {
            (Label::Name(name), None) => name.is_regular(),
            (Label::Name(name), Some(filter)) => name.is_regular() && self.accepts(filter, Atom::String(name.text())),
            (Label::Index(_), None) => applied.pattern.filter.kind == ExprKind::Type(Kinds::ANY),
            (Label::Index(index), Some(filter)) => self.accepts(filter, self.calculator().integer(index as usize)),
            (Label::Package | Label::Inline, _) => false,
        };
        if !matches {
            return;
        }
        let value =
            Conjunct::new(&applied.pattern.value, applied.conjunct.env, applied.conjunct.context.inner().as_schema());
        let mut value = self.references().activated(applied.conjunct.env.vertex, value, activator);
        value.context.placement = self.order().optional_placement(value.context.placement);
        if applied.pattern.binds {
            value.env = self.open_frame(value.env, value.env.vertex, Binding::Matched(child.label), value.context);
        }
        self.push_conjunct(child, value);
    }

    pub(super) fn add_pattern(&self, vertex: V<'a>, conjunct: Conjunct<'a>, pattern: &'a Pattern) {
        match pattern.filter.kind {
            ExprKind::Type(kinds) if kinds.contains(Kinds::STRING) => {
                self.install_pattern(vertex, conjunct, pattern, None)
            }
            _ => self.scheduler().schedule(vertex, conjunct, Work::Pattern(pattern)),
        }
    }

    pub fn add_computed_pattern(&self, vertex: V<'a>, conjunct: Conjunct<'a>, pattern: &'a Pattern) -> Eval<'a, ()> {
        let filter = self.scheduler().evaluate(self.references().vertex_of(&pattern.filter, conjunct.env)?);
        self.calculator().require_sound(filter)?;
        self.require_valid_bounds(filter)?;
        if filter.atom.get().is_none() {
            self.scheduler().require_settled(filter)?;
        }
        self.install_pattern(vertex, conjunct, pattern, Some(filter));
        Ok(())
    }

    fn install_pattern(&self, vertex: V<'a>, conjunct: Conjunct<'a>, pattern: &'a Pattern, filter: Option<V<'a>>) {
        let body = self.body(vertex);
        let applied = self.arena.alloc(AppliedPattern { pattern, conjunct, filter });
        body.patterns.push(self.arena, applied);
        for child in body.children.so_far().chain(body.elements.so_far()) {
            self.tally(child.conjuncts.len() / 8);
            let activator = child
                .conjuncts
                .iter()
                .filter(|conjunct| !conjunct.context.is_schema)
                .reduce(|best, other| shorter_trail(Some(best), other));
            deeper(|| self.apply_pattern(applied, child, activator.or(child.conjuncts.first())));
        }
    }

    pub fn add_dynamic_field(&self, vertex: V<'a>, conjunct: Conjunct<'a>, field: &'a DynamicField) -> Eval<'a, ()> {
        let own_reads = &self.agenda(vertex).own_reads;
        let before = own_reads.get();
        let name = self.dynamic_name(field, conjunct.env);
        let after_own_reads = (own_reads.replace(before) != before).then_some(before);
        let name = name?;
        let context = conjunct.context.inner();
        let context = if field.presence == Presence::Regular { context } else { context.as_schema() };
        if field.presence != Presence::Optional {
            self.add_kinds(vertex, Kinds::STRUCT, conjunct);
        }
        let value = Conjunct::new(&field.value, conjunct.env, context);
        self.add_single(
            vertex,
            Declaration { name, site: field.site, presence: field.presence, value, after_own_reads },
            self.order().arrival(vertex, conjunct.context),
        );
        Ok(())
    }

    /// Adds a regular field that no literal spells out.
    pub fn add_field(&self, vertex: V<'a>, name: &'a Name, value: Conjunct<'a>) {
        let declaration =
            Declaration { name, site: value.expr.site, presence: Presence::Regular, value, after_own_reads: None };
        self.add_single(vertex, declaration, Arrival::default());
    }

    pub fn add_declaration(&self, vertex: V<'a>, declaration: Declaration<'a>) {
        self.add_single(vertex, declaration, Arrival::default());
    }

    fn add_single(&self, vertex: V<'a>, declaration: Declaration<'a>, arrival: Arrival) {
        self.add_part(vertex, Part::Single(self.arena.alloc(declaration), arrival));
    }

    pub fn dynamic_name(&self, field: &'a DynamicField, env: Env<'a>) -> Eval<'a, &'a Name> {
        let label = self.calculator().operand(&field.label, env)?;
        // `cue` refuses only an atom, and keeps waiting for anything else to become a string.
        if let Operand::Vertex(value) = label {
            return Err(self.stop(&field.label, env, FaultKind::NotConcrete(value)));
        }
        match self.calculator().require_kinds(label, &field.label, env, Kinds::STRING, "a label")? {
            Operand::Atom(Atom::String(text)) => Ok(self.arena.name(Name::regular(text))),
            _ => Err(self.invalid(&field.label, env, "a label must be a string")),
        }
    }

    /// Finds a field of an opened vertex, having run what may declare it. The result may be optional.
    pub fn lookup(&self, vertex: V<'a>, name: &'a Name) -> Eval<'a, Option<V<'a>>> {
        let label = Label::Name(name);
        let is_present = |child: &V<'a>| child.presence.get() == Presence::Regular;
        let mut child = self.child(vertex, name);
        if vertex.agenda.get().is_none() {
            return Ok(child);
        }
        self.order().note_read(vertex);
        let mut blocker = None;
        let mut any_ran = true;
        while any_ran && !child.is_some_and(|child| is_present(&child)) {
            (any_ran, blocker) = (false, None);
            self.scheduler().renew_feeders(vertex);
            self.scheduler().feeders_of(vertex, label, |feeder, _| {
                if feeder.task.is_runnable() && !self.scheduler().is_waiting_round(feeder.task) {
                    self.scheduler().run(feeder.task);
                    any_ran |= !feeder.task.is_live();
                }
                blocker = stronger(blocker, feeder.task.blocker());
            });
            child = self.child(vertex, name);
        }
        match (child.filter(is_present), blocker) {
            (Some(child), _) => {
                self.scheduler().renew_feeders(vertex);
                self.scheduler().hand_down_feeders(vertex, child);
            }
            // Nothing but the reader itself could still fill it.
            (None, Some(task))
                if task.forced.get() && child.is_some_and(|it| it.presence.get() == Presence::Required) => {}
            (None, Some(task)) => {
                if let Some(reader) = vertex.task_under_way() {
                    reader.awaits.set(Some(name));
                }
                return Err(Stop::Blocked(task));
            }
            (None, None) => {}
        }
        Ok(child)
    }

    /// Readies the struct that a literal was unified into for finding a field by its name alone.
    pub fn open_scope(&self, vertex: V<'a>) {
        if vertex.open_tasks().next().is_some() && vertex.split().is_none() {
            let reach = if vertex.is_busy() || vertex.undecided() > 0 { Stage::Eager } else { Stage::Wild };
            self.scheduler().run_stages(vertex, 0, reach);
        }
    }

    /// The fields of an evaluated struct that are not merely optional, in no particular order.
    pub fn fields(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        let body = vertex.body.get();
        vertex.note_need(None);
        while let Some((body, part)) = body.and_then(|body| Some((body, body.parts.get(body.listed.get() as usize)?))) {
            body.listed.set(body.listed.get() + 1);
            let create = |name: &Name, presence: Presence| {
                if presence != Presence::Optional {
                    self.child(vertex, name);
                }
            };
            match part {
                Part::Single(declaration, _) => create(declaration.name, declaration.presence),
                Part::Literal(frame, _) => {
                    let fields = frame.literal().into_iter().flat_map(|(_, literal)| &literal.fields);
                    fields.for_each(|field| create(&field.name, field.presence));
                }
            }
        }
        let children = body.into_iter().flat_map(|body| body.children.iter());
        children.filter(|child| child.presence.get() != Presence::Optional).inspect(move |child| {
            if !child.has(Flag::Expanded) || child.summary.get().is_none() {
                self.scheduler().hand_down_feeders(vertex, child);
            }
        })
    }
}
