//! The document of a data file, unified with its schema.

use super::frame::{Context, Source};
use super::vertex::Vertex;
use super::{Conjunct, Evaluator, Label, V};
use crate::ir::{Expr, mix};
use crate::load::Instance;

impl<'a> Evaluator<'a> {
    /// An expression of a package, or else the whole package, as a schema.
    pub(crate) fn schema(&self, instance: Instance, expression: Option<&'a Expr>) -> Option<Conjunct<'a>> {
        let conjunct = match expression {
            Some(expr) => self.in_package(instance, expr).conjuncts.first()?,
            None => self.root(instance).conjuncts.first()?.with_source(Source::Vertex(self.root(instance))),
        };
        Some(Conjunct { context: Context::default().as_schema(), ..conjunct })
    }

    /// Paths begin at it, as at a package. `instance` is that of the data file.
    pub(crate) fn document(&self, instance: Instance, schema: &[Conjunct<'a>], data: &'a Expr) -> V<'a> {
        let env = self.top_frame(instance);
        self.trials.set(self.trials.get() + 1);
        let vertex = self.arena.alloc(Vertex::new(Some(env.vertex), Label::Package, mix(env.key, self.trials.get())));
        for &conjunct in schema.iter().chain([&Conjunct::new(data, env, Context::default())]) {
            vertex.conjuncts.push(self.arena, conjunct);
        }
        vertex
    }
}

impl Vertex<'_> {
    pub(crate) fn is_document(&self) -> bool {
        matches!(self.label, Label::Package) && self.parent.is_some()
    }
}
