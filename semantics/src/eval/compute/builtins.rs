//! The predeclared functions.

use cue_library::Kinds;

use super::Calculator;
use crate::eval::model::{
    Arms, Atom, ClosednessKind, Conjunct, Env, Eval, FaultKind, Operand, Rule, Source, Stop, V, address, is_reference,
};
use crate::eval::reference::is_closed_by_place;
use crate::ir::{Builtin, Expr, ExprKind, Presence};

fn is_closable(value: &Expr, builtin: Builtin) -> bool {
    match &value.kind {
        ExprKind::Struct(literal) => literal.explicit_open,
        ExprKind::List(_) | ExprKind::Aliased(_) => true,
        ExprKind::Call(call) => builtin == Builtin::Reclose && call.callee.kind == ExprKind::Builtin(Builtin::Close),
        _ => false,
    }
}

impl<'a> Calculator<'a> {
    pub fn add_builtin_call(
        &self,
        vertex: V<'a>,
        conjunct: Conjunct<'a>,
        builtin: Builtin,
        args: &[&'a Expr],
    ) -> Eval<'a, ()> {
        let (expr, env) = (conjunct.expr, conjunct.env);
        match (builtin, args) {
            (Builtin::Library(member), args) => self.add_library_call(vertex, conjunct, member, args)?,
            (Builtin::Len, [value]) => self.unifier().add_atom(vertex, self.len(value, env)?, conjunct),
            (Builtin::Div | Builtin::Mod | Builtin::Quo | Builtin::Rem, [left, right]) => {
                self.unifier().add_atom(vertex, self.divide(builtin, expr, left, right, env)?, conjunct);
            }
            (Builtin::Close, [value]) => self.add_closed(vertex, conjunct, value)?,
            (Builtin::CloseAll | Builtin::Reclose, [value]) if !is_closable(value, builtin) => {
                return Err(self.invalid(
                    expr,
                    env,
                    "this takes a struct or list literal, in a file with the explicitopen experiment",
                ));
            }
            (Builtin::CloseAll, [value]) => {
                let context = self.closedness().under(vertex, conjunct.context, ClosednessKind::Definition, expr);
                self.unifier().add(vertex, Conjunct::new(value, env, context));
            }
            (Builtin::Reclose, [value]) => self.add_reclosed(vertex, conjunct, value),
            (Builtin::And, [list]) => {
                let list = self.container(list, env, Kinds::LIST, "the argument of `and`")?;
                for element in self.unifier().elements(list) {
                    let written = element.conjuncts.first().map_or(expr, |first| first.expr);
                    self.unifier().add(vertex, conjunct.part(written).with_source(Source::Vertex(element)));
                }
            }
            (Builtin::Or, [list]) => {
                let arms: Vec<_> =
                    self.unifier().elements(self.container(list, env, Kinds::LIST, "the argument of `or`")?).collect();
                if arms.is_empty() {
                    return Err(self.stop(expr, env, FaultKind::Incomplete("`or` has an empty list")));
                }
                self.disjunctions().add_disjunction(vertex, conjunct, Arms::Listed(self.arena.slice(&arms)), false);
            }
            (Builtin::Error, [message]) => {
                return Err(self.stop(expr, env, FaultKind::Raised(self.message(message, env)?)));
            }
            (Builtin::MatchN, [wanted, schemas]) => {
                let rule = Rule::MatchN {
                    wanted: self.references().inline(wanted, env),
                    schemas: self.references().inline(schemas, env),
                };
                self.unifier().add_constraint(vertex, rule, Kinds::ANY, conjunct);
            }
            (Builtin::MatchIf, [condition, then, otherwise]) => {
                let rule =
                    Rule::MatchIf([*condition, *then, *otherwise].map(|schema| self.references().inline(schema, env)));
                self.unifier().add_constraint(vertex, rule, Kinds::ANY, conjunct);
            }
            (Builtin::Other("__test_experiment"), [value]) => self.unifier().add(vertex, conjunct.part(value)),
            (Builtin::Other(_), _) => return Err(self.stop(expr, env, FaultKind::Unknown)),
            (_, args) => return Err(self.wrong_count(expr, env, args.len())),
        }
        Ok(())
    }

    pub(super) fn wrong_count(&self, expr: &'a Expr, env: Env<'a>, count: usize) -> Stop<'a> {
        let plural = if count == 1 { "" } else { "s" };
        self.invalid(expr, env, format!("this function does not take {count} argument{plural}"))
    }

    fn len(&self, value: &'a Expr, env: Env<'a>) -> Eval<'a, Atom<'a>> {
        let kinds = Kinds::STRING | Kinds::BYTES | Kinds::LIST | Kinds::STRUCT;
        let operand = self.concrete_as(value, env, kinds, "the argument of `len`")?;
        if let Operand::Vertex(vertex) = operand
            && vertex.is_rooted()
            && self.validator().is_outside(vertex)
        {
            self.require_no_error(vertex)?;
        }
        Ok(self.integer(match operand {
            Operand::Atom(Atom::String(text)) => text.len(),
            Operand::Atom(Atom::Bytes(bytes)) => bytes.len(),
            Operand::Atom(_) => 0,
            Operand::Vertex(list) if list.is_list() => list.list_len(),
            Operand::Vertex(fields) => {
                self.order().freeze(fields);
                self.data_field_count(fields)
            }
        }))
    }

    pub fn data_field_count(&self, vertex: V<'a>) -> usize {
        self.unifier()
            .fields(vertex)
            .filter(|field| field.label.is_data() && field.presence.get() == Presence::Regular)
            .count()
    }

    fn divide(
        &self,
        builtin: Builtin,
        expr: &'a Expr,
        left: &'a Expr,
        right: &'a Expr,
        env: Env<'a>,
    ) -> Eval<'a, Atom<'a>> {
        let integer =
            |operand: &'a Expr| match self.concrete_as(operand, env, Kinds::INT, "an argument of integer division")? {
                Operand::Atom(Atom::Number(number)) => Ok(number),
                _ => Err(self.stop(expr, env, FaultKind::Unknown)),
            };
        let (left, right) = (integer(left)?, integer(right)?);
        let result = match builtin {
            Builtin::Div => left.int_div(right),
            Builtin::Mod => left.int_mod(right),
            Builtin::Quo => left.int_quo(right),
            _ => left.int_rem(right),
        };
        Ok(Atom::Number(self.arena.number(result.map_err(|error| self.stop(expr, env, self.library_fault(&error)))?)))
    }

    /// `close` evaluates its argument on its own first. It closes each arm of a disjunction.
    fn add_closed(&self, vertex: V<'a>, conjunct: Conjunct<'a>, value: &'a Expr) -> Eval<'a, ()> {
        let named = self.references().vertex_of(value, conjunct.env)?;
        let alone = self.scheduler().evaluate(named);
        if !alone.is_busy() && alone.arms().is_none() {
            self.value_of(named, value, conjunct.env)?;
        }
        let context = self.closedness().under(vertex, conjunct.context, ClosednessKind::Close, conjunct.expr);
        // What it names is taken in past any definition on the way, and so is closed at its top only.
        let source = if is_reference(value) {
            Source::Vertex(self.references().aliased(named).last().unwrap_or(named))
        } else {
            Source::Expr
        };
        self.unifier().add(vertex, Conjunct::new(value, conjunct.env, context).with_source(source));
        Ok(())
    }

    /// `__reclose` closes a literal as far as the values that it embeds with `...` were closed.
    fn add_reclosed(&self, vertex: V<'a>, conjunct: Conjunct<'a>, value: &'a Expr) {
        let alone = self.scheduler().evaluate(self.references().inline(value, conjunct.env));
        let lifted = alone
            .literals()
            .filter_map(|frame| frame.context.closedness)
            .flat_map(|node| node.chain())
            .filter_map(|node| node.lifted.get());
        let inherited = alone.targets().any(is_closed_by_place).then_some(ClosednessKind::Definition);
        let context = match lifted.chain(inherited).max_by_key(|kind| *kind == ClosednessKind::Definition) {
            Some(kind) => self.closedness().under(vertex, conjunct.context, kind, conjunct.expr),
            None => conjunct.context,
        };
        // A call of `close` would take the place of the node that was just made.
        let inner = match &value.kind {
            ExprKind::Call(call) if context.closedness.map(address) != conjunct.context.closedness.map(address) => {
                call.args.first()
            }
            _ => None,
        };
        self.unifier().add(vertex, Conjunct::new(inner.unwrap_or(value), conjunct.env, context));
    }

    /// The text of `error(...)`. A part that has no value is shown as far as it is known.
    fn message(&self, message: &'a Expr, env: Env<'a>) -> Eval<'a, &'a str> {
        let ExprKind::Interpolation { parts, .. } = &message.kind else {
            return match self.concrete_as(message, env, Kinds::STRING, "the argument of `error`")? {
                Operand::Atom(Atom::String(text)) => Ok(text),
                _ => Ok(""),
            };
        };
        let piece = |part: &'a Expr| match self.operand(part, env) {
            Ok(Operand::Atom(Atom::String(text))) => text.to_owned(),
            Ok(operand) => self.describe_operand(operand),
            Err(_) => "?".to_owned(),
        };
        Ok(self.arena.str(&parts.iter().map(piece).collect::<String>()))
    }
}
