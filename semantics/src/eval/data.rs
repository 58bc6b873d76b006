//! Between vertices and plain data.

use std::sync::Arc;

use cue_library::Data;

use super::frame::Env;
use super::{Eval, Evaluator, Fault, FaultKind, Label, Stop, V, deeper};
use crate::ir::{Element, Expr, ExprKind, Field, ListLit, Name, Presence, Site, StructLit};

/// Why a value is not data.
#[derive(Clone, Copy)]
pub(crate) enum Gap<'a> {
    Fault(&'a Fault<'a>),
    NotConcrete(V<'a>),
    Unfilled(V<'a>),
}

impl<'a> Evaluator<'a> {
    /// The value as `cue export` prints it.
    pub(crate) fn export(&self, vertex: V<'a>) -> Result<Data, Gap<'a>> {
        if let Some(error) = self.validate(vertex).error.filter(|_| vertex.is_regular()) {
            return Err(Gap::Fault(error));
        }
        self.to_data(vertex, true)
    }

    /// Without `builds`, this only checks, and the containers in the result are empty.
    fn to_data(&self, vertex: V<'a>, builds: bool) -> Result<Data, Gap<'a>> {
        if vertex.presence.get() == Presence::Required {
            return Err(Gap::Unfilled(vertex));
        }
        let value = self.evaluate(vertex);
        if let (Err(limit), Some(conjunct)) = (self.spend(1), vertex.conjuncts.first()) {
            return Err(Gap::Fault(self.fault(vertex, conjunct.origin(), limit)));
        }
        let value = self
            .default_of(value)
            .filter(|_| value.arms().is_none() || value.incomplete().is_none())
            .ok_or(Gap::NotConcrete(vertex))?;
        if let Some(fault) = value.error.get().or(value.incomplete()) {
            return Err(Gap::Fault(fault));
        }
        if let Some(unfilled) = self.fields(value).find(|field| !field.is_regular()) {
            return Err(Gap::Unfilled(unfilled));
        }
        let convert = |child: V<'a>| deeper(|| self.to_data(child, builds));
        if let Some((atom, _)) = value.atom.get() {
            Ok(if builds { atom.to_data() } else { Data::Null })
        } else if !value.is_concrete() {
            Err(Gap::NotConcrete(vertex))
        } else if !builds {
            let children = self.fields(value).filter(|field| field.label.is_data()).chain(self.elements(value));
            children.map(convert).try_fold(Data::Null, |_, converted| converted)
        } else if value.is_list() {
            Ok(Data::List(self.elements(value).map(convert).collect::<Result<_, _>>()?))
        } else {
            let entry = |field: V<'a>| match field.label {
                Label::Name(name) if name.is_regular() => Some(convert(field).map(|data| (name.text().into(), data))),
                _ => None,
            };
            Ok(Data::Struct(
                self.fields_in_export_order(value).into_iter().filter_map(entry).collect::<Result<_, _>>()?,
            ))
        }
    }

    pub(super) fn argument_data(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Data> {
        self.settled_data(vertex, true, expr, env)
    }

    /// Requires a value that is concrete all the way down.
    pub(super) fn require_data(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        self.settled_data(vertex, false, expr, env).map(drop)
    }

    fn settled_data(&self, vertex: V<'a>, builds: bool, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Data> {
        let summary = self.validate(vertex);
        match (summary.error, summary.blocker) {
            (Some(error), _) => return Err(Stop::Fault(error)),
            (None, Some(task)) if !task.forced.get() => return Err(Stop::Blocked(task)),
            _ => {}
        }
        self.to_data(vertex, builds).map_err(|gap| match (gap, summary.blocker) {
            (_, Some(task)) => Stop::Blocked(task),
            (Gap::Fault(fault), _) => Stop::Fault(fault),
            (Gap::NotConcrete(vertex), _) => self.stop(expr, env, FaultKind::NotConcrete(vertex)),
            (Gap::Unfilled(vertex), _) => self.stop(expr, env, FaultKind::Unfilled(vertex)),
        })
    }

    /// A literal for computed data. All of it stands at the site of the call that made it.
    pub(super) fn data_expr(&self, data: &Data, site: Site) -> Expr {
        let convert = |data: &Data| deeper(|| self.data_expr(data, site));
        self.arena.charge(2 * size_of::<Expr>());
        let kind = match data {
            Data::Null => ExprKind::Null,
            Data::Bool(value) => ExprKind::Bool(*value),
            Data::Number(number) => ExprKind::Number(Arc::new(number.clone())),
            Data::String(text) => {
                self.arena.charge(text.len());
                ExprKind::String(text.clone())
            }
            Data::Bytes(bytes) => {
                self.arena.charge(bytes.len());
                ExprKind::Bytes(bytes.clone())
            }
            Data::List(items) => ExprKind::List(Arc::new(ListLit {
                elements: items.iter().map(convert).map(Element::Value).collect(),
                tail: None,
            })),
            Data::Struct(entries) => {
                let field = |(name, value): &(Arc<str>, Data)| Field {
                    site,
                    name: Name::regular(name.clone()),
                    presence: Presence::Regular,
                    value: convert(value),
                };
                ExprKind::Struct(Arc::new(StructLit::new(entries.iter().map(field).collect(), Vec::new(), Vec::new())))
            }
        };
        Expr { site, kind }
    }
}
