//! Unary and binary operators.

use cue_library::Kinds;

use super::Calculator;
use crate::eval::model::{Atom, Class, Env, Eval, FaultKind, Operand, Stop};
use crate::ir::{BinaryOp, Chain, Comparison, Expr, ExprKind, UnaryOp};

/// `cue` refuses to repeat a string, bytes or list more often.
const MOST_REPEATS: i64 = 1_000_000;

pub fn comparison_symbol(op: Comparison) -> &'static str {
    match op {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        Comparison::Matches => "=~",
        Comparison::NotMatches => "!~",
    }
}

pub fn operator_symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Compare(op) | BinaryOp::CompareAlike(op) => comparison_symbol(op),
        BinaryOp::And | BinaryOp::AndThen => "&&",
        BinaryOp::Or | BinaryOp::OrElse => "||",
    }
}

/// For `==` and `!=`, whether it is `==`.
fn equality(op: BinaryOp) -> Option<bool> {
    match op {
        BinaryOp::Compare(Comparison::Equal) | BinaryOp::CompareAlike(Comparison::Equal) => Some(true),
        BinaryOp::Compare(Comparison::NotEqual) | BinaryOp::CompareAlike(Comparison::NotEqual) => Some(false),
        _ => None,
    }
}

/// The left operand of a chain so far.
#[derive(Clone, Copy)]
enum Left<'a> {
    Unevaluated(&'a Expr),
    Value(Eval<'a, Atom<'a>>),
}

impl<'a> Calculator<'a> {
    pub(super) fn unary(&self, expr: &'a Expr, op: UnaryOp, operand: &'a Expr, env: Env<'a>) -> Eval<'a, Atom<'a>> {
        let (kinds, role) = match op {
            UnaryOp::Not => (Kinds::BOOL, "the operand of `!`"),
            UnaryOp::Minus | UnaryOp::Plus => (Kinds::NUMBER, "the operand of a sign"),
        };
        match (op, self.concrete_as(operand, env, kinds, role)?) {
            (UnaryOp::Not, Operand::Atom(Atom::Bool(value))) => Ok(Atom::Bool(!value)),
            (UnaryOp::Minus, Operand::Atom(Atom::Number(number))) => Ok(Atom::Number(self.arena.number(number.neg()))),
            (UnaryOp::Plus, Operand::Atom(atom)) => Ok(atom),
            _ => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    pub(super) fn binary(&self, expr: &'a Expr, chain: &'a Chain, env: Env<'a>) -> Eval<'a, Atom<'a>> {
        let mut left = Left::Unevaluated(&chain.first);
        for (op, right) in &chain.rest {
            left = Left::Value(self.apply(expr, *op, left, right, env));
        }
        match left {
            Left::Value(value) => value,
            Left::Unevaluated(_) => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    fn apply(&self, expr: &'a Expr, op: BinaryOp, left: Left<'a>, right: &'a Expr, env: Env<'a>) -> Eval<'a, Atom<'a>> {
        if let Some(is_equal) = equality(op) {
            let is_bottom = match (left, &right.kind) {
                (Left::Unevaluated(left), ExprKind::Bottom) => Some(self.scheduler().is_bottom(left, env)?),
                (Left::Unevaluated(Expr { kind: ExprKind::Bottom, .. }), _) => {
                    Some(self.scheduler().is_bottom(right, env)?)
                }
                _ => None,
            };
            if let Some(is_bottom) = is_bottom {
                return Ok(Atom::Bool(is_bottom == is_equal));
            }
        }
        let left = match left {
            Left::Unevaluated(left) => self.concrete(left, env),
            Left::Value(value) => value.map(Operand::Atom),
        };
        match (op, left) {
            (BinaryOp::AndThen, Ok(Operand::Atom(decided @ Atom::Bool(false))))
            | (BinaryOp::OrElse, Ok(Operand::Atom(decided @ Atom::Bool(true)))) => return Ok(decided),
            (BinaryOp::AndThen | BinaryOp::OrElse, Err(stop)) => return Err(stop),
            (_, Err(Stop::Fault(fault))) if fault.class() == Class::Error => return Err(Stop::Fault(fault)),
            _ => {}
        }
        match (left, self.concrete(right, env)) {
            (_, Err(Stop::Fault(fault))) if fault.class() != Class::Incomplete => Err(Stop::Fault(fault)),
            (Err(Stop::Fault(fault)), _) if fault.class() == Class::Unknown => Err(Stop::Fault(fault)),
            (Err(blocked @ Stop::Blocked(_)), _) | (_, Err(blocked @ Stop::Blocked(_))) => Err(blocked),
            (left, right) => self.combine(expr, op, left?, right?, env),
        }
    }

    fn combine(
        &self,
        expr: &'a Expr,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Atom<'a>> {
        let mismatch = || {
            let (left_text, right_text) = (self.describe_operand(left), self.describe_operand(right));
            let hint = match op {
                BinaryOp::Add if left.kinds() == Kinds::LIST => "; use list.Concat to join lists",
                BinaryOp::Multiply if (left.kinds() | right.kinds()).contains(Kinds::LIST) => "; use list.Repeat",
                _ => "",
            };
            self.invalid(
                expr,
                env,
                format!("`{}` cannot combine {left_text} and {right_text}{hint}", operator_symbol(op)),
            )
        };
        // Without short circuits the right operand must have a value, but of any kind.
        if let (BinaryOp::And, Operand::Atom(decided @ Atom::Bool(false)))
        | (BinaryOp::Or, Operand::Atom(decided @ Atom::Bool(true))) = (op, left)
        {
            return Ok(decided);
        }
        if let Some(is_equal) = equality(op) {
            let is_alike = |kinds: Kinds| kinds.contains(left.kinds() | right.kinds());
            let is_comparable = left.kinds() == Kinds::NULL
                || right.kinds() == Kinds::NULL
                || is_alike(Kinds::NUMBER)
                || left.kinds() == right.kinds() && left.kinds() != Kinds::STRUCT;
            if (left.kinds() | right.kinds()) == Kinds::FUNCTION | Kinds::NULL {
                return Ok(Atom::Bool(!is_equal));
            }
            let has_function = left.kinds() == Kinds::FUNCTION || right.kinds() == Kinds::FUNCTION;
            if has_function || matches!(op, BinaryOp::CompareAlike(_)) && !is_comparable {
                return Err(mismatch());
            }
            return Ok(Atom::Bool(self.disjunctions().operands_equal(left, right, expr, env)? == is_equal));
        }
        let (Operand::Atom(left), Operand::Atom(right)) = (left, right) else {
            self.disjunctions().require_operands_data([left, right], expr, env)?;
            return Err(mismatch());
        };
        let fault = |kind: FaultKind<'a>| self.stop(expr, env, kind);
        Ok(match (op, left, right) {
            (BinaryOp::And | BinaryOp::AndThen, Atom::Bool(left), Atom::Bool(right)) => Atom::Bool(left && right),
            (BinaryOp::Or | BinaryOp::OrElse, Atom::Bool(left), Atom::Bool(right)) => Atom::Bool(left || right),
            (
                BinaryOp::Compare(op @ (Comparison::Matches | Comparison::NotMatches)),
                Atom::String(_) | Atom::Bytes(_),
                Atom::String(_) | Atom::Bytes(_),
            ) => Atom::Bool(self.unifier().satisfies(left, op, right).map_err(fault)?),
            (BinaryOp::Compare(Comparison::Matches | Comparison::NotMatches), ..) => return Err(mismatch()),
            (BinaryOp::Compare(op), ..) if left.compare(right).is_some() => {
                Atom::Bool(self.unifier().satisfies(left, op, right).map_err(fault)?)
            }
            (_, Atom::Number(left), Atom::Number(right)) => {
                let result = match op {
                    BinaryOp::Add => left.add(right),
                    BinaryOp::Subtract => left.sub(right),
                    BinaryOp::Multiply => left.mul(right),
                    BinaryOp::Divide => left.divide(right),
                    _ => return Err(mismatch()),
                };
                Atom::Number(self.arena.number(result.map_err(|error| fault(self.library_fault(&error)))?))
            }
            (BinaryOp::Add, Atom::String(left), Atom::String(right)) => {
                self.reserve(left.len() + right.len()).map_err(fault)?;
                Atom::String(self.arena.str(&[left, right].concat()))
            }
            (BinaryOp::Add, Atom::Bytes(left), Atom::Bytes(right)) => {
                self.reserve(left.len() + right.len()).map_err(fault)?;
                Atom::Bytes(self.arena.slice(&[left, right].concat()))
            }
            (BinaryOp::Multiply, Atom::Number(count), piece @ (Atom::String(_) | Atom::Bytes(_)))
            | (BinaryOp::Multiply, piece @ (Atom::String(_) | Atom::Bytes(_)), Atom::Number(count))
                if count.is_int() =>
            {
                self.repeat(piece, count.to_i64()).map_err(fault)?
            }
            _ => return Err(mismatch()),
        })
    }

    pub(super) fn repeat_count(&self, count: Option<i64>) -> Result<usize, FaultKind<'a>> {
        let count =
            count.filter(|count| (0..=MOST_REPEATS).contains(count)).and_then(|count| usize::try_from(count).ok());
        count.ok_or(FaultKind::Invalid("a repeat count must be between 0 and 1000000"))
    }

    fn repeat(&self, piece: Atom<'a>, count: Option<i64>) -> Result<Atom<'a>, FaultKind<'a>> {
        let count = self.repeat_count(count)?;
        match piece {
            Atom::String(text) => self
                .reserve(text.len().saturating_mul(count))
                .map(|()| Atom::String(self.arena.str(&text.repeat(count)))),
            Atom::Bytes(bytes) => self
                .reserve(bytes.len().saturating_mul(count))
                .map(|()| Atom::Bytes(self.arena.slice(&bytes.repeat(count)))),
            _ => Err(FaultKind::Unknown),
        }
    }
}
