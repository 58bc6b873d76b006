//! Questions about a vertex that its present state answers, with nothing evaluated.

use super::{
    Choice, ClosednessNode, Conjunct, Declaration, Env, Feeder, Flag, ListPart, Opener, OpenerKind, Part, Source, Task,
    V, Vertex, Work, stronger,
};
use crate::ir::{Decl, DeclKind, Expr, Pattern, StructLit};

impl<'a> Vertex<'a> {
    pub fn list_len(&'a self) -> usize {
        self.body.get().and_then(|body| body.lists.iter().map(ListPart::len).max()).unwrap_or(0)
    }

    /// Whether the evaluated vertex is one piece of [inert](Expr::is_inert) text, so that no check need look inside.
    pub fn is_inert(&'a self) -> bool {
        let Some(only) = self.conjuncts.first().filter(|it| matches!(it.source, Source::Expr)) else { return false };
        // A deferred piece has the site of the literal that it stands for.
        let structs = self.literals().filter_map(|frame| frame.literal()).map(|it| it.0);
        let mut loaded = structs.chain(self.list_conjuncts().map(|it| it.expr));
        self.conjuncts.len() == 1
            && self.blocker().is_none()
            && loaded.next().is_some_and(|it| it.site == only.expr.site && it.is_inert())
    }

    /// Whether it is a field of a package, with no definition or hidden field on its path.
    pub fn has_data_path(&'a self) -> bool {
        self.is_rooted() && self.lineage().all(|outer| outer.label.is_data())
    }

    /// Whether more elements could be added.
    pub fn is_open_list(&'a self) -> bool {
        self.body.get().is_none_or(|body| body.lists.iter().all(|part| part.tail.is_some()))
    }

    /// The same, or else its lists are extensible and nothing closes them.
    pub fn can_grow(&'a self) -> bool {
        let lists = || self.body.get().into_iter().flat_map(|body| body.lists.iter());
        let is_closed = self.in_definition || self.has_closers();
        lists().all(|part| part.tail.is_some() || part.is_extensible)
            && (!is_closed || lists().any(|part| part.tail.is_some()))
            || self.is_open_list()
    }

    /// Where the struct literals and extensible lists that make it stand in the closedness tree.
    pub fn closedness_leaves(&'a self) -> impl Iterator<Item = &'a ClosednessNode<'a>> + use<'a> {
        self.closedness_leaves_from(0)
    }

    /// The same, without so many of its first parts.
    pub(in crate::eval) fn closedness_leaves_from(
        &'a self,
        start: usize,
    ) -> impl Iterator<Item = &'a ClosednessNode<'a>> + use<'a> {
        let body = self.body.get();
        let literals =
            body.into_iter().flat_map(move |body| body.parts.iter_from(start)).filter_map(|part| match part {
                Part::Literal(frame, _) => frame.context.closedness,
                Part::Single(..) => None,
            });
        literals.chain(
            body.into_iter()
                .flat_map(|body| body.lists.iter())
                .filter(|it| it.is_extensible)
                .filter_map(|it| it.conjunct.context.closedness),
        )
    }

    /// The lists that make the vertex.
    pub fn list_conjuncts(&'a self) -> impl Iterator<Item = Conjunct<'a>> + use<'a> {
        self.body.get().into_iter().flat_map(|body| body.lists.iter()).map(|part| part.conjunct)
    }

    pub(in crate::eval) fn feeders(&'a self) -> impl Iterator<Item = Feeder<'a>> + use<'a> {
        self.agenda.get().into_iter().flat_map(|agenda| agenda.feeders.iter())
    }

    /// The running task, if any, that may still change an evaluated vertex.
    pub(in crate::eval) fn blocker(&'a self) -> Option<&'a Task<'a>> {
        self.blocker_among(|_| true)
    }

    /// The same for the vertex's own level. A pattern only changes what is within its fields.
    pub(in crate::eval) fn shape_blocker(&'a self) -> Option<&'a Task<'a>> {
        self.blocker_among(|task| !(matches!(task.work, Work::Pattern(_)) && task.vertex.is(self)))
    }

    fn blocker_among(&'a self, counts: impl Fn(&Task<'a>) -> bool) -> Option<&'a Task<'a>> {
        self.agenda.get()?;
        let chooser = self.extra.get().and_then(|extra| extra.chooser.get());
        // Once the self is split, its own tasks live on in its arms.
        let own = self.open_tasks().take_while(|_| self.split().is_none());
        let tasks = own.chain(chooser).chain(self.feeders().map(|feeder| feeder.task));
        tasks.filter(|task| counts(task)).fold(None, |found, task| stronger(found, task.blocker()))
    }

    /// Whether a task that might have added to the vertex has not, or not yet.
    pub fn may_lack_parts(&'a self) -> bool {
        let is_missing = |task: &Task<'a>| !task.is_done() && task.may_add_fields();
        self.agenda.get().is_some()
            && (self.open_tasks().any(is_missing)
                || self.feeders().any(|feeder| is_missing(feeder.task))
                || self.undecided() > 0)
            || self.incomplete().is_some()
    }

    pub(in crate::eval) fn is_last_arm(&'a self) -> bool {
        self.has_chosen() && self.arms().is_none()
    }

    /// The tasks of a vertex, less some that are done.
    pub(in crate::eval) fn open_tasks(&'a self) -> impl Iterator<Item = &'a Task<'a>> + use<'a> {
        self.open_tasks_from(0)
    }

    pub(in crate::eval) fn open_tasks_from(&'a self, start: usize) -> impl Iterator<Item = &'a Task<'a>> + use<'a> {
        self.agenda.get().into_iter().flat_map(move |agenda| {
            while agenda.tasks.get(agenda.first_open.get() as usize).is_some_and(Task::is_done) {
                agenda.first_open.set(agenda.first_open.get() + 1);
            }
            agenda.tasks.iter_from(start.max(agenda.first_open.get() as usize))
        })
    }

    pub(in crate::eval) fn is_busy(&'a self) -> bool {
        self.task_under_way().is_some()
    }

    pub(in crate::eval) fn task_under_way(&'a self) -> Option<&'a Task<'a>> {
        self.agenda.get()?.running.get()
    }

    pub fn openers(&'a self) -> impl Iterator<Item = Opener<'a>> + use<'a> {
        self.body.get().into_iter().flat_map(|body| body.openers.iter())
    }

    /// Closedness as selectors and validators see it: any `...` opens the struct.
    pub(in crate::eval) fn is_marked_closed(&'a self) -> bool {
        self.has_closing_mark() && self.openers().all(|opener| opener.kind == OpenerKind::Validator)
    }

    /// Whether `cue` calls the struct closed. A definition counts even if it only brings a validator or `_`.
    pub(in crate::eval) fn has_closing_mark(&'a self) -> bool {
        let validators = self.constraints().filter_map(|constraint| constraint.conjunct.context.closedness);
        let tops = self.extra.get().into_iter().flat_map(|extra| extra.tops.iter());
        self.is_closed_somehow() || validators.chain(tops).any(ClosednessNode::is_in_definition)
    }

    /// Whether a struct or list lies in a definition, or was closed otherwise.
    pub(in crate::eval) fn is_closed_somehow(&'a self) -> bool {
        self.in_definition
            || self.has_closers()
            || self.list_conjuncts().filter_map(|list| list.context.closedness).any(ClosednessNode::is_in_definition)
    }

    /// Whether the field is known to be allowed.
    pub fn is_admitted(&'a self) -> bool {
        self.has(Flag::Admitted) && self.error.get().is_none() && self.atom.get().is_some()
    }

    /// The literal of `vertex` that embeds this very expression.
    pub fn embedder(&'a self, expr: &Expr) -> Option<&'a StructLit> {
        let embeds = |decl: &Decl| matches!(&decl.kind, DeclKind::Embedding(embedded) if std::ptr::eq(embedded, expr));
        self.literals().filter_map(|frame| Some(frame.literal()?.1)).find(|literal| literal.decls.iter().any(embeds))
    }

    pub fn has_closers(&'a self) -> bool {
        self.closedness_leaves().any(|node| node.closing_chain(self).next().is_some())
    }

    /// Visits every declaration of the struct, in the order in which they arrived.
    pub fn all_declarations(&'a self, mut visit: impl FnMut(Declaration<'a>)) {
        self.note_need(None);
        for part in self.body.get().into_iter().flat_map(|body| body.parts.iter()) {
            part.declarations(None, &mut visit);
        }
    }

    /// The struct literals that make the vertex.
    pub fn literals(&'a self) -> impl Iterator<Item = Env<'a>> + use<'a> {
        self.body.get().into_iter().flat_map(|body| body.parts.iter()).filter_map(|part| match part {
            Part::Literal(frame, _) => Some(frame),
            Part::Single(_, _) => None,
        })
    }

    pub fn patterns(&'a self) -> impl Iterator<Item = (&'a Pattern, Option<V<'a>>)> + use<'a> {
        self.body
            .get()
            .into_iter()
            .flat_map(|body| body.patterns.iter())
            .map(|applied| (applied.pattern, applied.filter))
    }

    pub(in crate::eval) fn undecided(&'a self) -> u32 {
        self.extra.get().map_or(0, |extra| extra.undecided.get())
    }

    pub(in crate::eval) fn choices(&'a self) -> impl Iterator<Item = &'a Choice<'a>> + use<'a> {
        self.extra.get().into_iter().flat_map(|extra| extra.disjunctions.iter())
    }

    /// Whether the vertex is an arm, or has disjunctions of its own.
    pub(in crate::eval) fn has_chosen(&'a self) -> bool {
        self.has(Flag::IsArm) || self.choices().next().is_some()
    }

    /// The arms that were chosen on the way to this vertex, outermost first, each with its disjunction.
    pub fn chosen_arms(&'a self) -> impl Iterator<Item = (&'a Expr, Conjunct<'a>)> + use<'a> {
        self.choices().filter_map(|choice| Some((choice.expr(choice.chosen.get()?), choice.conjunct)))
    }

    /// The vertices whose conjuncts this one took in.
    pub fn targets(&'a self) -> impl Iterator<Item = V<'a>> + use<'a> {
        self.agenda.get().into_iter().flat_map(|agenda| agenda.copied.iter()).map(|copied| copied.target)
    }
}
