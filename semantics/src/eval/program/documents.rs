//! The document of a data file, unified with its schema.

use super::Program;
use crate::db::{File, Governor};
use crate::eval::locate::route;
use crate::eval::model::{Conjunct, Context, Label, Source, V, Vertex};
use crate::ir::{Expr, Name, Site, mix};
use crate::load::Instance;
use crate::{load, lower, source};

impl Vertex<'_> {
    pub(crate) fn is_document(&self) -> bool {
        matches!(self.label, Label::Package) && self.parent.is_some()
    }
}

impl<'a> Program<'a> {
    /// An expression of a package, or else the whole package, as a schema.
    pub fn schema(&self, instance: Instance, expression: Option<&'a Expr>) -> Option<Conjunct<'a>> {
        let conjunct = match expression {
            Some(expr) => self.in_package(instance, expr).conjuncts.first()?,
            None => self.root(instance).conjuncts.first()?.with_source(Source::Vertex(self.root(instance))),
        };
        Some(Conjunct { context: Context::default().as_schema(), ..conjunct })
    }

    /// Paths begin at it, as at a package. `instance` is that of the data file.
    pub fn document(&self, instance: Instance, schema: &[Conjunct<'a>], data: &'a Expr) -> V<'a> {
        let env = self.top_frame(instance);
        self.trials.set(self.trials.get() + 1);
        let vertex = self.arena.alloc(Vertex::new(Some(env.vertex), Label::Package, mix(env.key, self.trials.get())));
        for &conjunct in schema.iter().chain([&Conjunct::new(data, env, Context::default())]) {
            vertex.conjuncts.push(self.arena, conjunct);
        }
        vertex
    }

    /// What the literal of a file, or a document of a bound data file, is unified into.
    pub fn top_host(&self, instance: Instance, top: &'a Expr) -> V<'a> {
        let is_data = |file: &File| source::data_format(file.path(self.db)).is_some();
        let file = self.db.file_by_id(top.site.file).filter(is_data);
        let schema = match file.and_then(|file| self.db.governor(file)) {
            Some(Governor::Expression(expression)) => Vec::from_iter(self.schema(instance, expression.as_ref())),
            Some(Governor::Embedding { site, label }) => {
                self.around_embedding(*site, label.as_deref()).unwrap_or_default()
            }
            None => return self.root(instance),
        };
        self.document(instance, &schema, top)
    }

    /// The other conjuncts of the field into which a file is embedded.
    fn around_embedding(&self, site: Site, label: Option<&str>) -> Option<Vec<Conjunct<'a>>> {
        let file = self.db.file_by_id(site.file)?;
        let instance = load::instance_of(self.db, file);
        let (route, _) = route(lower::file_ir(self.db, instance, file), site)?;
        let host = self.locator().probe(instance, &route)?.host?;
        let mut others = self.locator().operands(host);
        others.retain(|other| other.expr.site != site);
        let Some(label) = label else { return Some(others) };
        let all = self.scheduler().evaluate(self.locator().stand_in(host, others));
        Some(
            self.locator().fields_named(all, self.arena.name(Name::regular(label))).first()?.conjuncts.iter().collect(),
        )
    }
}
