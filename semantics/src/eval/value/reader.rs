//! The questions about values that take evaluation. None of them changes what a value means.

use cue_library::Data;

use crate::db::{Budget, Db};
use crate::eval::Evaluator;
use crate::eval::closedness::Refusal;
use crate::eval::compute::Gap;
use crate::eval::model::{Arena, Atom, ClosednessNode, Conjunct, Declaration, Eval, Fault, Limit, Side, Summary, V};
use crate::eval::program::Access;
use crate::eval::program::Health;
use crate::ir::{Expr, FileId, Name, Site};
use crate::load::Instance;
use crate::outline::View;

/// One evaluation, as the layers above see it.
pub(crate) struct Reader<'a>(pub(super) Evaluator<'a>);

impl<'a> Reader<'a> {
    pub fn new(db: &'a dyn Db, arena: &'a Arena, access: Access, budget: Budget) -> Self {
        Reader(Evaluator::new(db, arena, access, budget))
    }

    /// Reads packages through a view, if there is one.
    pub fn narrowed_to(self, view: Option<&'a View>) -> Self {
        view.into_iter().for_each(|view| self.0.program().narrow_to(view));
        self
    }

    pub fn is_narrowed(&self) -> bool {
        self.0.program().blinkers().is_some()
    }

    /// Whether a field was needed that the view may hide, so that nothing which was evaluated counts.
    pub fn has_seen_too_little(&self) -> bool {
        self.0.program().blinkers().is_some_and(|blinkers| blinkers.hid_too_much.get())
    }

    /// The structs from whose fields of the same name a loop has made this field.
    pub fn loop_sources_of(&self, field: V<'a>) -> Vec<V<'a>> {
        self.0.scheduler().sources_of(field)
    }

    /// A name that lives as long as the values do.
    pub fn name(&self, name: Name) -> &'a Name {
        self.0.arena.name(name)
    }

    pub fn steps(&self) -> u64 {
        self.0.steps()
    }

    pub fn has_run_out(&self) -> bool {
        self.0.has_run_out()
    }

    pub fn exhausted(&self) -> Option<Limit> {
        self.0.exhausted()
    }

    /// Grants a little more after one field has used up the budget, so that the others are still checked.
    pub fn refill(&self) {
        self.0.refill()
    }

    /// One level of a walk over values that may lead back to where it has been; nothing if it has.
    pub fn unless_under_way<T>(&self, identity: usize, work: impl FnOnce() -> T) -> Option<T> {
        self.0.unless_under_way(identity, work)
    }

    /// An expression of a package, or else the whole package, as a schema.
    pub fn schema(&self, instance: Instance, expression: Option<&'a Expr>) -> Option<Conjunct<'a>> {
        self.0.program().schema(instance, expression)
    }

    /// Paths begin at it, as at a package. `instance` is that of the data file.
    pub fn document(&self, instance: Instance, schema: &[Conjunct<'a>], data: &'a Expr) -> V<'a> {
        self.0.program().document(instance, schema, data)
    }

    /// The value of a package.
    pub fn root(&self, instance: Instance) -> V<'a> {
        self.0.program().root(instance)
    }

    /// Whether the vertex is a field of another package than the one that is being evaluated.
    pub fn is_imported(&self, vertex: V<'a>) -> bool {
        self.0.program().is_imported(vertex)
    }

    /// How an evaluated struct of another package fares, if that is known without validating it here.
    pub fn frozen_health(&self, value: V<'a>) -> Option<Health> {
        self.0.program().frozen_health(value)
    }

    pub fn package_of(&self, vertex: V<'a>) -> Option<Instance> {
        self.0.program().package_of(vertex)
    }

    /// The value of an expression that stands at the top of a package.
    pub fn in_package(&self, instance: Instance, expr: &'a Expr) -> V<'a> {
        self.0.program().in_package(instance, expr)
    }

    /// The package, among those met so far, that a file belongs to.
    pub fn owner(&self, id: FileId) -> Option<Instance> {
        self.0.program().owner(id)
    }

    /// Evaluates the vertex itself, not its children, and returns the vertex that stands for it.
    pub fn evaluate(&self, vertex: V<'a>) -> V<'a> {
        self.0.scheduler().evaluate(vertex)
    }

    /// Does just enough that fields can be looked up in the result.
    pub fn open(&self, vertex: V<'a>) -> V<'a> {
        self.0.scheduler().open(vertex)
    }

    /// Whether the field is made of nothing but loops whose keys are its labels.
    pub fn is_keyed_loop(&self, field: V<'a>) -> bool {
        self.0.scheduler().is_keyed_loop(field)
    }

    /// Whether the field is a list that only lines up fields which stand elsewhere.
    pub fn is_listing(&self, field: V<'a>) -> bool {
        self.0.scheduler().is_listing(field)
    }

    /// The plain struct whose fields such a list goes through.
    pub fn listed_struct(&self, field: V<'a>) -> Option<V<'a>> {
        self.0.scheduler().listed_struct(field)
    }

    /// A vertex that has at least these fields of `field`, and may be far cheaper.
    pub fn with_only(&self, field: V<'a>, names: &'a [Name]) -> V<'a> {
        self.0.scheduler().with_only(field, names)
    }

    pub fn element(&self, vertex: V<'a>, index: usize) -> Option<V<'a>> {
        self.0.unifier().element(vertex, index)
    }

    /// The element at this index as it would be, whether or not the list is that long.
    pub fn new_element(&self, vertex: V<'a>, index: usize) -> V<'a> {
        self.0.unifier().new_element(vertex, index)
    }

    pub fn elements(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        self.0.unifier().elements(vertex)
    }

    /// Whether an atom would unify with an evaluated vertex.
    pub fn accepts(&self, vertex: V<'a>, atom: Atom<'a>) -> bool {
        self.0.unifier().accepts(vertex, atom)
    }

    /// Visits each place that declares the field by name; patterns are not among them.
    pub fn declarations(&self, vertex: V<'a>, name: &Name, visit: impl FnMut(Declaration<'a>)) {
        self.0.unifier().declarations(vertex, name, visit)
    }

    /// The field as far as it is declared now, in any form.
    pub fn child(&self, vertex: V<'a>, name: &Name) -> Option<V<'a>> {
        self.0.unifier().child(vertex, name)
    }

    /// A field that nothing declares yet, as it would be: only patterns apply to it.
    pub fn imagined_child(&self, vertex: V<'a>, name: &'a Name) -> V<'a> {
        self.0.unifier().imagined_child(vertex, name)
    }

    /// Finds a field of an opened vertex, having run what may declare it. The result may be optional.
    pub fn lookup(&self, vertex: V<'a>, name: &'a Name) -> Eval<'a, Option<V<'a>>> {
        self.0.unifier().lookup(vertex, name)
    }

    /// The fields of an evaluated struct that are not merely optional, in no particular order.
    pub fn fields(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        self.0.unifier().fields(vertex)
    }

    /// Whether nothing could ever give the struct this field.
    pub fn is_sealed_against(&self, base: V<'a>, name: &'a Name) -> bool {
        self.0.references().is_sealed_against(base, name)
    }

    /// What the references of a sharing vertex name. Its link may lead further.
    pub fn shared_through(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        self.0.references().shared_through(vertex)
    }

    /// The kinds that a value may have, in any of its arms.
    pub fn kinds_of(&self, vertex: V<'a>) -> cue_library::Kinds {
        self.0.functions().kinds_of(vertex)
    }

    /// The vertex that a conjunct names, if it is a reference.
    pub fn referent(&self, conjunct: Conjunct<'a>) -> Option<V<'a>> {
        let is_reference = crate::eval::model::is_reference(conjunct.expr);
        is_reference.then(|| self.0.references().vertex_of(conjunct.expr, conjunct.env).ok())?
    }

    /// Evaluates a vertex on its own although it could share its target.
    pub fn unshare(&self, vertex: V<'a>) {
        self.0.references().unshare(vertex)
    }

    /// The only default of an evaluated vertex, or the vertex itself if it is no disjunction.
    pub fn default_of(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.0.disjunctions().default_of(vertex)
    }

    /// Fails a field that its evaluated parent does not allow.
    pub fn admit(&self, vertex: V<'a>, child: V<'a>) {
        self.0.closedness().admit(vertex, child)
    }

    /// The literal to which a field would have to be added for this node to allow it.
    pub fn closed_literal(&self, vertex: V<'a>, closer: &'a ClosednessNode<'a>) -> Option<Site> {
        self.0.closedness().closed_literal(vertex, closer)
    }

    /// A field as it is for those who refer to it, unified with `data`: a definition is closed only for them.
    pub fn as_used(&self, vertex: V<'a>, data: Option<Expr>) -> V<'a> {
        self.0.closedness().as_used(vertex, data)
    }

    /// Whether the struct would refuse this field from data, or from one of its own conjuncts. A `...` beside an
    /// embedded value only lets in what comes from outside that value.
    pub fn may_refuse(&self, vertex: V<'a>, name: &'a Name) -> bool {
        self.0.closedness().may_refuse(vertex, name)
    }

    /// Why data could not give an evaluated struct this field.
    pub fn would_refuse(&self, vertex: V<'a>, name: &'a Name) -> Option<Refusal<'a>> {
        self.0.closedness().would_refuse(vertex, name)
    }

    /// Every node that refuses this field.
    pub fn all_refusers(&self, vertex: V<'a>, name: &'a Name) -> Vec<&'a ClosednessNode<'a>> {
        self.0.closedness().all_refusers(vertex, name)
    }

    /// The field that this evaluated vertex repeats.
    pub fn original_of(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.0.validator().original_of(vertex)
    }

    /// The field that a vertex names, if it is nothing but that name. Neither of the two is evaluated.
    pub fn repeated_field(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.0.validator().repeated_field(vertex)
    }

    /// Like an optional field, a `!` field that is refused or contradicts itself is no error until data fills it;
    /// except within an arm of a disjunction or a value that has a validator, and where `is_final` asks for data.
    pub fn requirement_error(&self, field: V<'a>, is_final: bool) -> Option<&'a Fault<'a>> {
        self.0.validator().requirement_error(field, is_final)
    }

    /// The first such error at any depth of a validated value.
    pub fn failed_requirement(&self, vertex: V<'a>, with_helpers: bool) -> Option<&'a Fault<'a>> {
        self.0.validator().failed_requirement(vertex, with_helpers)
    }

    /// Evaluates a vertex and applies its validators, and returns the vertex that stands for it.
    pub fn run_through_validators(&self, vertex: V<'a>) -> V<'a> {
        self.0.validator().run_through_validators(vertex)
    }

    /// Stops at the first error.
    pub fn validate(&self, vertex: V<'a>) -> Summary<'a> {
        self.0.validator().validate(vertex)
    }

    /// A concrete value and where it was written.
    pub fn value_side(&self, vertex: V<'a>) -> Option<Side<'a>> {
        self.0.validator().value_side(vertex)
    }

    /// The value as `cue export` prints it.
    pub fn export(&self, vertex: V<'a>) -> Result<Data, Gap<'a>> {
        self.0.calculator().export(vertex)
    }

    /// The vertex, once its parent's closedness has been applied to it.
    pub fn admitted(&self, vertex: V<'a>) -> V<'a> {
        self.0.calculator().admitted(vertex)
    }

    /// The fields of an evaluated struct that are not merely optional.
    pub fn fields_as_declared(&self, vertex: V<'a>) -> Vec<V<'a>> {
        self.0.order().fields_as_declared(vertex)
    }
}
