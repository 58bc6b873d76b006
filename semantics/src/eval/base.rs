//! What every concern needs: new vertices, frames and faults.

use std::cell::Cell;

use super::Evaluator;
use super::model::{
    Agenda, Binding, Body, Class, Context, Env, Extra, Fault, FaultKind, Frame, Label, Limit, Origin, Stop, V, Vertex,
    address, deeper,
};
use crate::ir::{Expr, mix};

/// More errors than this at one field tell the user nothing new.
const MOST_ERRORS: usize = 64;

impl<'a> Evaluator<'a> {
    pub fn new_child(&self, parent: V<'a>, label: Label<'a>) -> V<'a> {
        self.arena.alloc(Vertex::new(Some(parent), label, mix(parent.key, label.key())))
    }

    /// A vertex at the same place with the same conjuncts, and nothing derived from them yet.
    pub fn fork(&self, vertex: V<'a>) -> V<'a> {
        self.arena.alloc(vertex.unevaluated_twin())
    }

    pub fn body(&self, vertex: V<'a>) -> &'a Body<'a> {
        self.made(&vertex.body)
    }

    pub fn agenda(&self, vertex: V<'a>) -> &'a Agenda<'a> {
        self.made(&vertex.agenda)
    }

    pub fn extra(&self, vertex: V<'a>) -> &'a Extra<'a> {
        self.made(&vertex.extra)
    }

    fn made<T: Default>(&self, slot: &Cell<Option<&'a T>>) -> &'a T {
        let item = slot.get().unwrap_or_else(|| self.arena.alloc(T::default()));
        slot.set(Some(item));
        item
    }

    pub fn fault(&self, vertex: V<'a>, origin: Origin<'a>, kind: FaultKind<'a>) -> &'a Fault<'a> {
        self.arena.alloc(Fault { vertex, origin, kind })
    }

    /// A fault in an expression that the running task evaluates.
    pub fn stop(&self, expr: &'a Expr, env: Env<'a>, kind: FaultKind<'a>) -> Stop<'a> {
        let origin = Origin::at(expr, env);
        Stop::Fault(match self.running.get() {
            Some(task) => {
                let context = task.conjunct.context;
                self.fault(task.vertex, Origin { via: context.via, is_schema: context.is_schema, ..origin }, kind)
            }
            None => self.fault(env.vertex, origin, kind),
        })
    }

    pub fn invalid(&self, expr: &'a Expr, env: Env<'a>, message: impl AsRef<str>) -> Stop<'a> {
        self.stop(expr, env, FaultKind::Invalid(self.arena.str(message.as_ref())))
    }

    pub fn library_fault(&self, error: &cue_library::Error) -> FaultKind<'a> {
        match error.kind {
            cue_library::ErrorKind::Invalid => FaultKind::Invalid(self.arena.str(&error.message)),
            cue_library::ErrorKind::Incomplete => FaultKind::Unknown,
            cue_library::ErrorKind::Limit => FaultKind::Limit(Limit::Size),
        }
    }

    pub fn fail(&self, vertex: V<'a>, origin: Origin<'a>, kind: FaultKind<'a>) {
        self.record(vertex, self.fault(vertex, origin, kind));
    }

    pub fn record(&self, vertex: V<'a>, fault: &'a Fault<'a>) {
        if fault.class() != Class::Error {
            let slot = &self.extra(vertex).incomplete;
            let is_limit = matches!(fault.kind, FaultKind::Limit(_));
            if slot.get().is_none_or(|old| old.class() < fault.class() || is_limit && old.class() == Class::Incomplete)
            {
                slot.set(Some(fault));
            }
        } else if vertex.error.get().is_none() {
            vertex.error.set(Some(fault));
        } else if !matches!(fault.kind, FaultKind::Conflict(..))
            && !vertex.errors().any(|old| std::ptr::eq(old.origin.expr, fault.origin.expr))
        {
            // A second conflict at one field mostly repeats the first.
            let more = &self.extra(vertex).more_errors;
            if more.len() < MOST_ERRORS {
                more.push(self.arena, fault);
            }
        }
    }

    pub fn open_frame(&self, parent: Env<'a>, vertex: V<'a>, binding: Binding<'a>, context: Context<'a>) -> Env<'a> {
        let step = match binding {
            Binding::Package => 0,
            Binding::Struct(_, literal) => mix(address(literal) as u64, vertex.key),
            Binding::Value(value, _) => value.key,
            Binding::Matched(label) => label.key(),
            Binding::Call(_) => vertex.key,
        };
        let key = mix(parent.key, step);
        let bound = if let Binding::Value(value, _) = binding { address(value) } else { 0 };
        let identity = mix(mix(parent.identity as u64, step), mix(address(vertex) as u64, bound as u64)) as usize;
        self.arena.alloc(Frame {
            parent: Some(parent),
            package: parent.package,
            key,
            identity,
            vertex,
            binding,
            context,
        })
    }

    /// One level of a walk over values that may lead back to where it has been; nothing if it has.
    pub fn unless_under_way<T>(&self, identity: usize, work: impl FnOnce() -> T) -> Option<T> {
        let is_new = self.under_way.borrow_mut().insert(identity);
        is_new.then(|| {
            let outcome = deeper(work);
            self.under_way.borrow_mut().remove(&identity);
            outcome
        })
    }
}
