//! What the evaluator reads from the database. Every read is tracked, so salsa knows what a result depends on.

use std::cell::Cell;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::Program;
use crate::eval::model::{
    Binding, Blinkers, ClosednessKind, Conjunct, Context, Env, Frame, Label, Package, V, Vertex, address,
};
use crate::ir::{Deferred, Expr, ExprKind, FileId, Injection, Site};
use crate::load::Instance;
use crate::lower::Injected;
use crate::outline::View;
use crate::{load, lower, outline};

/// What it costs to ask the database.
const QUERY_STEPS: usize = 8;

/// How a package's files reach the evaluator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Each file is a conjunct of the root. Export needs this, since the order of fields depends on the literals.
    Files,
    /// Through the outline, so that only what is needed is read.
    Outline,
    /// The same, and blocks of data are read one by one. A check needs this, to be rerun seldom.
    Declarations,
}

/// Orders sites as their text stands, without depending on offsets.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position<'a> {
    pub file: &'a str,
    rank: usize,
}

impl<'a> Program<'a> {
    /// The value of a package.
    pub fn root(&self, instance: Instance) -> V<'a> {
        self.package(instance).root
    }

    /// Has the packages that are yet to be read seen through a view.
    pub fn narrow_to(&self, view: &'a View) {
        self.state().blinkers.set(Some(self.arena.alloc(Blinkers { view, hid_too_much: Cell::new(false) })));
    }

    pub fn blinkers(&self) -> Option<&'a Blinkers<'a>> {
        self.state().blinkers.get()
    }

    fn package(&self, instance: Instance) -> &'a Package<'a> {
        let known = self.state().packages.borrow().iter().copied().find(|package| package.instance == instance);
        known.unwrap_or_else(|| {
            let root = self.arena.alloc(Vertex::new(None, Label::Package, instance.key(self.db)));
            let package = self.arena.alloc(Package { instance, root });
            self.state().packages.borrow_mut().push(package);
            let env = self.package_frame(package);
            // The files of a package are like one literal: what one of them embeds is embedded in all.
            let mut context = None;
            let mut add = |expr: &'a Expr| {
                let context = *context.get_or_insert_with(|| {
                    self.closedness().under(root, Context::default(), ClosednessKind::Group, expr)
                });
                root.conjuncts.push(self.arena, Conjunct::new(expr, env, context));
            };
            match self.access {
                Access::Files => load::instance_files(self.db, instance)
                    .iter()
                    .for_each(|&file| add(lower::file_ir(self.db, instance, file))),
                Access::Outline => outline::roots(self.db, instance).iter().for_each(add),
                Access::Declarations => match self.state().blinkers.get() {
                    Some(blinkers) => blinkers.view.roots(self.db, instance).iter().for_each(add),
                    None => outline::declared_roots(self.db, instance).iter().for_each(add),
                },
            }
            package
        })
    }

    /// Whether the vertex is a field of another package than the one that is being evaluated.
    pub fn is_imported(&self, vertex: V<'a>) -> bool {
        let packages = self.state().packages.borrow();
        let top = || vertex.lineage().find(|outer| matches!(outer.label, Label::Package | Label::Inline));
        packages.len() > 1 && top().is_some_and(|top| packages.iter().skip(1).any(|package| package.root.is(top)))
    }

    /// The package that the vertex is a field of, if it is no part of an expression or a document.
    pub fn package_of(&self, vertex: V<'a>) -> Option<Instance> {
        let top = vertex.lineage().find(|outer| matches!(outer.label, Label::Package | Label::Inline))?;
        self.state().packages.borrow().iter().find(|package| package.root.is(top)).map(|package| package.instance)
    }

    fn package_frame(&self, package: &'a Package<'a>) -> Env<'a> {
        let (key, vertex) = (package.root.key, package.root);
        self.arena.alloc(Frame {
            parent: None,
            package,
            key,
            identity: address(package),
            vertex,
            binding: Binding::Package,
            context: Context::default(),
        })
    }

    /// The frame around a package's files.
    pub fn top_frame(&self, instance: Instance) -> Env<'a> {
        self.package_frame(self.package(instance))
    }

    /// The value of an expression that stands at the top of a package.
    pub fn in_package(&self, instance: Instance, expr: &'a Expr) -> V<'a> {
        let package = self.package(instance);
        let root = self.scheduler().open(package.root);
        let root = self.disjunctions().default_of(root).unwrap_or(root);
        self.references()
            .inline(expr, self.open_frame(self.package_frame(package), root, Binding::Package, Context::default()))
    }

    pub fn import(&self, expr: &'a Expr, env: Env<'a>, path: &str) -> Option<V<'a>> {
        let known = self.state().imports.borrow().get(&address(expr)).copied();
        let package = known.unwrap_or_else(|| {
            let imported = load::find_import(self.db, env.package.instance, path.to_owned()).as_ref().ok();
            let package = imported.map(|&imported| self.package(imported));
            self.state().imports.borrow_mut().insert(address(expr), package);
            package
        });
        package.map(|package| package.root)
    }

    pub fn load_deferred(&self, env: Env<'a>, expr: &'a Expr, deferred: Deferred) -> Option<&'a Expr> {
        self.tally(QUERY_STEPS);
        match self.blinkers() {
            Some(blinkers) => blinkers.view.load(self.db, env.package.instance, expr.site, deferred),
            None => outline::load(self.db, env.package.instance, expr.site, deferred),
        }
    }

    /// The text of a conjunct, which may have been left for a query to load.
    pub fn written(&self, conjunct: Conjunct<'a>) -> Option<&'a Expr> {
        match conjunct.expr.kind {
            ExprKind::Deferred(deferred) => self.load_deferred(conjunct.env, conjunct.expr, deferred),
            _ => Some(conjunct.expr),
        }
    }

    pub fn load_injected(&self, env: Env<'a>, expr: &'a Expr, injection: &Injection) -> Injected<'a> {
        lower::injected(self.db, env.package.instance, expr.site, injection)
    }

    /// Where these sites stand among each other.
    pub fn positions(&self, sites: impl IntoIterator<Item = Site>) -> FxHashMap<Site, Position<'a>> {
        let mut sites = Vec::from_iter(sites);
        sites.sort_unstable_by_key(|site| (site.file, site.key));
        sites.dedup();
        let mut positions = FxHashMap::default();
        for together in sites.chunk_by(|left, right| left.file == right.file) {
            let Some(file) = together.first().and_then(|site| self.db.file_by_id(site.file)) else { continue };
            let owner = self.owner(file.id(self.db)).filter(|_| together.len() > 1);
            let ranks = owner.map_or(&[][..], |instance| lower::text_order(self.db, instance, file, together.to_vec()));
            let file = Path::to_str(file.path(self.db)).unwrap_or_default();
            let position = |index: usize| Position { file, rank: ranks.get(index).copied().unwrap_or(0) };
            positions.extend(together.iter().zip(0..).map(|(&site, index)| (site, position(index))));
        }
        positions
    }

    /// The package, among those met so far, that a file belongs to.
    pub fn owner(&self, id: FileId) -> Option<Instance> {
        *self.state().owners.borrow_mut().entry(id).or_insert_with(|| {
            let file = self.db.file_by_id(id)?;
            let packages = self.state().packages.borrow();
            packages
                .iter()
                .map(|package| package.instance)
                .find(|&instance| load::instance_files(self.db, instance).contains(&file))
        })
    }
}
