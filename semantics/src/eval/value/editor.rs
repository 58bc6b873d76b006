//! The questions that start from a place in the text, or end in text.

use super::reader::Reader;
use crate::eval::ChainLink;
use crate::eval::Suspicion;
use crate::eval::locate::{Candidates, FunctionPieces, ListPiece, Probe, Sighting};
use crate::eval::model::{Conjunct, Label, Shown, V};
use crate::ir::Logic;
use crate::ir::{Expr, Name};
use crate::load::Instance;

impl<'a> Reader<'a> {
    pub fn candidates_at<'r>(&self, instance: Instance, route: &'r [&'a Expr]) -> Option<Candidates<'a, 'r>> {
        self.0.locator().candidates_at(instance, route)
    }

    /// The hosts of an element of the guided list. Any label but an index means one past the end.
    pub fn element_hosts(&self, candidates: &Candidates<'a, '_>, label: Label<'a>) -> Vec<V<'a>> {
        self.0.locator().element_hosts(candidates, label)
    }

    /// The values that the guided expression may be part of. Of a disjunction, the arms that its tags speak for.
    pub fn fitting(&self, candidates: &Candidates<'a, '_>) -> Vec<V<'a>> {
        self.0.locator().fitting(candidates)
    }

    /// What a host would be without the guided text, but with the schemas that this text embeds.
    pub fn without_route(&self, host: V<'a>, candidates: &Candidates<'a, '_>) -> V<'a> {
        self.0.locator().without_route(host, candidates)
    }

    /// The evaluated values that a vertex may be or must fit. None of them is a disjunction.
    pub fn alternatives(&self, vertex: V<'a>) -> Vec<V<'a>> {
        self.0.locator().alternatives(vertex)
    }

    /// What an expression may stand for.
    pub fn meanings(&self, probe: Probe<'a>) -> Vec<V<'a>> {
        self.0.locator().meanings(probe)
    }

    /// The values in which a reference looks for its field.
    pub fn owners(&self, probe: Probe<'a>) -> Vec<V<'a>> {
        self.0.locator().owners(probe)
    }

    /// The field of this name in a struct and in its branches; or else what its patterns would make of one.
    pub fn fields_named(&self, value: V<'a>, name: &'a Name) -> Vec<V<'a>> {
        self.0.locator().fields_named(value, name)
    }

    /// A struct, and a stand-in for each comprehension body in it that is not taken and may declare the name.
    pub fn with_branches(&self, value: V<'a>, name: Option<&Name>) -> Vec<V<'a>> {
        self.0.locator().with_branches(value, name)
    }

    /// The first member of a list or struct, or else what its type says of any.
    pub fn typical_member(&self, source: V<'a>) -> Option<V<'a>> {
        self.0.locator().typical_member(source).map(|member| member.0)
    }

    pub fn watch(&self, name: &'a Name) {
        self.0.locator().watch(name)
    }

    /// Ends the watch. What met only in an arm that was then dropped does not count.
    pub fn sightings(&self) -> Vec<Sighting<'a>> {
        self.0.locator().sightings()
    }

    /// What is suspect in the code of a file that evaluation does not reach.
    pub fn survey(&self, instance: Instance, file: &'a Expr, wanted: Logic) -> Vec<Suspicion<'a>> {
        self.0.dormancy().survey(instance, file, wanted)
    }

    /// Where a concrete value comes from.
    pub fn chain(&self, vertex: V<'a>) -> Vec<ChainLink> {
        self.0.locator().chain(vertex)
    }

    pub fn list_pieces(&self, list: V<'a>) -> Vec<ListPiece<'a>> {
        self.0.locator().list_pieces(list)
    }

    /// Whether closedness would refuse one more element.
    pub fn refuses_element(&self, list: V<'a>) -> bool {
        self.0.locator().refuses_element(list)
    }

    /// The fields that a vertex takes from expressions, as `out` in `(#F & {in: 1}).out`.
    pub fn selected_results(&self, vertex: V<'a>) -> Vec<V<'a>> {
        self.0.locator().selected_results(vertex)
    }

    pub fn function_pieces(&self, vertex: V<'a>) -> FunctionPieces {
        self.0.locator().function_pieces(vertex)
    }

    /// Follows a [`route`] through one of the instance's files.
    pub fn probe(&self, instance: Instance, route: &[&'a Expr]) -> Option<Probe<'a>> {
        self.0.locator().probe(instance, route)
    }

    /// What the probed expression stands for on its own. Unlike evaluation, this finds optional fields.
    pub fn denoted(&self, probe: Probe<'a>) -> Option<V<'a>> {
        self.0.locator().denoted(probe)
    }

    /// A vertex at the path of `like`, made of these conjuncts alone.
    pub fn stand_in(&self, like: V<'a>, conjuncts: impl IntoIterator<Item = Conjunct<'a>>) -> V<'a> {
        self.0.locator().stand_in(like, conjuncts)
    }

    /// The conjuncts of a vertex, with each `&` taken apart.
    pub fn operands(&self, vertex: V<'a>) -> Vec<Conjunct<'a>> {
        self.0.locator().operands(vertex)
    }

    pub fn show(&self, shown: Shown<'a>) -> String {
        self.0.renderer().show(shown)
    }

    /// The text of a bound on a literal.
    pub fn bound_text(&self, expr: &'a Expr) -> Option<String> {
        self.0.renderer().bound_text(expr)
    }

    /// A vertex in a few words.
    pub fn describe(&self, vertex: V<'a>) -> String {
        self.0.renderer().describe(vertex)
    }

    /// A vertex on one line, with `depth` levels of its fields.
    pub fn render(&self, vertex: V<'a>, depth: u32) -> String {
        self.0.renderer().render(vertex, depth)
    }

    /// The one value that a pair of inclusive bounds leaves.
    pub fn only_fit(&self, value: V<'a>) -> Option<String> {
        self.0.renderer().only_fit(value)
    }
}
