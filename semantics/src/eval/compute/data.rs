//! Between vertices and plain data.

use std::sync::Arc;

use cue_library::{Data, Number};

use super::Calculator;
use crate::eval::model::{Atom, Env, Eval, Fault, FaultKind, Label, Source, Stop, Task, V, Work, deeper};
use crate::ir::{Element, Expr, ExprKind, Field, ListLit, Name, Presence, Site, StructLit};

/// Why a value is not data.
#[derive(Clone, Copy)]
pub enum Gap<'a> {
    Fault(&'a Fault<'a>),
    NotConcrete(V<'a>),
    Unfilled(V<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Only whether it is data matters; nothing is built.
    Check,
    Compute,
    /// Elements of lists keep the spelling of their literals, which YAML output shows.
    Encode,
}

/// An element's atom as the first literal among the element's own conjuncts spells it.
fn spelt<'a>(element: V<'a>, atom: Atom<'a>) -> Data {
    let written = element.conjuncts.iter().filter(|conjunct| matches!(conjunct.source, Source::Expr));
    match (written.map(|conjunct| &conjunct.expr.kind).find(|kind| Atom::of_literal(kind).is_some()), atom) {
        (Some(ExprKind::Block(text)), _) => Data::Block(text.clone()),
        (Some(ExprKind::Number(number)), _) => Data::Number(Number::clone(number)),
        (_, Atom::Number(number)) => Data::Number(number.without_spelling()),
        _ => atom.to_data(),
    }
}

impl<'a> Calculator<'a> {
    /// The value as `cue export` prints it.
    pub fn export(&self, vertex: V<'a>) -> Result<Data, Gap<'a>> {
        if let Some(error) = self.validator().validate(vertex).error.filter(|_| vertex.is_regular()) {
            return Err(Gap::Fault(error));
        }
        self.to_data(vertex, Purpose::Encode)
    }

    fn to_data(&self, vertex: V<'a>, purpose: Purpose) -> Result<Data, Gap<'a>> {
        if vertex.presence.get() == Presence::Required {
            return Err(Gap::Unfilled(vertex));
        }
        // A mere copy has been spared its validators so far.
        let value = self.validator().run_through_validators(vertex);
        // Values share their parts, and data does not.
        let size = match value.atom.get() {
            _ if purpose == Purpose::Check => 0,
            Some((Atom::String(text), _)) => size_of::<Data>() + text.len(),
            Some((Atom::Bytes(bytes), _)) => size_of::<Data>() + bytes.len(),
            _ => 2 * size_of::<Data>(),
        };
        self.arena.charge(size);
        if let (Err(limit), Some(conjunct)) = (self.spend(1 + size / 256), vertex.conjuncts.first()) {
            return Err(Gap::Fault(self.fault(vertex, conjunct.origin(), limit)));
        }
        let value = self
            .disjunctions()
            .default_of(value)
            .filter(|_| value.arms().is_none() || value.incomplete().is_none())
            .ok_or(Gap::NotConcrete(vertex))?;
        let dropped = || value.is_last_arm().then(|| self.disjunctions().incomplete_near_top(value)).flatten();
        if let Some(fault) = value.error.get().or(value.incomplete()).or_else(dropped) {
            return Err(Gap::Fault(fault));
        }
        if let Some(unfilled) = self.unifier().fields(value).find(|field| !field.is_regular()) {
            return Err(Gap::Unfilled(unfilled));
        }
        let convert = |child: V<'a>| deeper(|| self.to_data(child, purpose));
        if let Some((atom, _)) = value.atom.get() {
            Ok(match purpose {
                Purpose::Check => Data::Null,
                Purpose::Encode if matches!(vertex.label, Label::Index(_)) => spelt(vertex, atom),
                _ => atom.to_data(),
            })
        } else if let Some(part) = value.functions().next() {
            Err(Gap::Fault(self.fault(value, part.conjunct.origin(), FaultKind::Incomplete("a function is not data"))))
        } else if !value.is_concrete() {
            Err(Gap::NotConcrete(vertex))
        } else if purpose == Purpose::Check {
            let children = self
                .unifier()
                .fields(value)
                .filter(|field| field.label.is_data())
                .chain(self.unifier().elements(value));
            children.map(convert).try_fold(Data::Null, |_, converted| converted)
        } else if value.is_list() {
            Ok(Data::List(self.unifier().elements(value).map(convert).collect::<Result<_, _>>()?))
        } else {
            let entry = |field: V<'a>| match field.label {
                Label::Name(name) if name.is_regular() => Some(convert(field).map(|data| (name.text().into(), data))),
                _ => None,
            };
            Ok(Data::Struct(
                self.order()
                    .fields_in_export_order(value, self.scheduler().evaluate(vertex).arms().is_some())
                    .into_iter()
                    .filter_map(entry)
                    .collect::<Result<_, _>>()?,
            ))
        }
    }

    /// Requires a value that is concrete all the way down.
    pub fn require_data(&self, vertex: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        self.settled_data(vertex, Purpose::Check, expr, env).map(drop)
    }

    pub(super) fn settled_data(&self, vertex: V<'a>, purpose: Purpose, expr: &'a Expr, env: Env<'a>) -> Eval<'a, Data> {
        let summary = self.validator().validate(vertex);
        match (summary.error, summary.blocker) {
            (Some(error), _) => return Err(Stop::Fault(error)),
            (None, Some(task)) if !task.forced.get() || self.is_computed_from_reader(vertex, task) => {
                return Err(Stop::Blocked(task));
            }
            _ => {}
        }
        self.to_data(vertex, purpose).map_err(|gap| match (gap, summary.blocker) {
            (_, Some(task)) => Stop::Blocked(task),
            (Gap::Fault(fault), _) => Stop::Fault(fault),
            (Gap::NotConcrete(vertex), _) => self.stop(expr, env, FaultKind::NotConcrete(vertex)),
            (Gap::Unfilled(vertex), _) => self.stop(expr, env, FaultKind::Unfilled(vertex)),
        })
    }

    /// Whether a call that is part of the vertex waits for the field that is reading it, so that neither is ever whole.
    fn is_computed_from_reader(&self, vertex: V<'a>, task: &'a Task<'a>) -> bool {
        let is_other_field = |reader: &Task<'a>| reader.vertex.is_rooted() && !reader.vertex.is_within(vertex);
        matches!(task.work, Work::Compute) && task.vertex.is(vertex) && self.running.get().is_some_and(is_other_field)
    }

    /// A literal for computed data. All of it stands at the site of the call that made it.
    pub fn data_expr(&self, data: &Data, site: Site, is_extensible: bool) -> Expr {
        let convert = |data: &Data| deeper(|| self.data_expr(data, site, is_extensible));
        self.arena.charge(2 * size_of::<Expr>());
        let kind = match data {
            Data::Null => ExprKind::Null,
            Data::Bool(value) => ExprKind::Bool(*value),
            Data::Number(number) => ExprKind::Number(Arc::new(number.clone())),
            Data::String(text) | Data::Block(text) => {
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
                is_extensible,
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
