//! CUE's numbers.
//!
//! A number is a decimal (sign, digits, exponent) with a kind, `int` or `float`. Literals keep all their digits.
//! A result that is an integer is exact; a float is rounded to 34 digits.

pub(crate) mod decimal;
mod literal;
#[cfg(test)]
mod tests;
pub(crate) mod transcendental;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_base::{DivEuclid, RemEuclid};
use dashu_int::IBig;

use crate::Error;
use decimal::{Decimal, Rounding};

/// An `int` or a `float`. For `==` and hashing, `1`, `1.0` and `1.00` all differ; [`Number::compare`] is numeric.
#[derive(Clone)]
pub struct Number(Repr);

#[derive(Clone)]
enum Repr {
    Small(i64),
    General(Arc<General>),
}

struct General {
    value: Decimal,
    is_int: bool,
    /// The literal, where it differs from how the value prints. YAML output repeats it in lists.
    spelling: Option<Box<str>>,
}

impl Number {
    /// Reads any CUE number literal, with an optional sign.
    pub fn parse_literal(text: &str) -> Result<Number, Error> {
        literal::parse(text)
    }

    pub(crate) fn new(value: Decimal, is_int: bool) -> Number {
        let is_plain_int = is_int && value.exponent == 0 && !(value.negative && value.is_zero());
        match is_plain_int.then(|| value.to_i64()).flatten() {
            Some(small) => Number(Repr::Small(small)),
            None => Number(Repr::General(Arc::new(General { value, is_int, spelling: None }))),
        }
    }

    pub(crate) fn from_big(value: IBig) -> Number {
        Number::new(Decimal::from_big(value, 0), true)
    }

    fn spelled(&self, spelling: &str) -> Number {
        let value = self.decimal().into_owned();
        Number(Repr::General(Arc::new(General { value, is_int: self.is_int(), spelling: Some(spelling.into()) })))
    }

    pub(crate) fn spelling(&self) -> Option<&str> {
        match &self.0 {
            Repr::Small(_) => None,
            Repr::General(general) => general.spelling.as_deref(),
        }
    }

    /// The same number, no longer tied to the way its literal was written (`0x10`, `1e3`).
    pub fn without_spelling(&self) -> Number {
        match self.spelling() {
            Some(_) => Number::new(self.decimal().into_owned(), self.is_int()),
            None => self.clone(),
        }
    }

    pub(crate) fn decimal(&self) -> Cow<'_, Decimal> {
        match &self.0 {
            Repr::Small(small) => Cow::Owned(Decimal::from(*small)),
            Repr::General(general) => Cow::Borrowed(&general.value),
        }
    }

    /// The value without its fraction.
    pub(crate) fn to_big(&self) -> IBig {
        self.decimal().to_integer(Rounding::TowardZero)
    }

    /// The shortest decimal that reads back as the value.
    pub(crate) fn from_f64(value: f64) -> Result<Number, Error> {
        let parsed = Number::parse_literal(&format!("{:e}", value.abs())).map_err(|_| not_finite())?;
        Ok(Number::new(Decimal { negative: value.is_sign_negative(), ..parsed.decimal().into_owned() }, false))
    }

    /// The nearest 64-bit float, unless the value is too large for one.
    pub(crate) fn to_f64(&self) -> Option<f64> {
        self.to_string().parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// One form for all numbers that [`Number::compare`] finds equal.
    pub fn canonical(&self) -> Number {
        match self.to_i64() {
            Some(small) => small.into(),
            None => Number::new(self.decimal().into_owned().reduced(), false),
        }
    }

    /// The kind that the library gives its roots, powers and logarithms: `int` if the value is whole.
    pub(crate) fn int_if_whole(&self) -> Number {
        match &self.0 {
            Repr::General(general) if general.value.is_integral() => {
                let whole = Decimal::from_big(self.to_big(), 0);
                Number::new(Decimal { negative: general.value.negative, ..whole }, true)
            }
            _ => self.without_spelling(),
        }
    }

    /// Whether the kind is `int`.
    pub fn is_int(&self) -> bool {
        match &self.0 {
            Repr::Small(_) => true,
            Repr::General(general) => general.is_int,
        }
    }

    /// Whether the value is whole, as that of `2.0` is.
    pub fn is_integral(&self) -> bool {
        self.is_int() || self.decimal().is_integral()
    }

    pub fn is_zero(&self) -> bool {
        self.decimal().is_zero()
    }

    /// The value, if it is whole and fits, whatever the kind.
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Repr::Small(small) => Some(*small),
            Repr::General(general) => general.value.to_i64(),
        }
    }

    /// The same value with the kind `float`.
    pub fn to_float(&self) -> Number {
        if self.is_int() { Number::new(self.decimal().into_owned(), false) } else { self.clone() }
    }

    /// The same kind and digits, with this sign.
    pub(crate) fn with_sign(&self, negative: bool) -> Number {
        Number::new(Decimal { negative, ..self.decimal().into_owned() }, self.is_int())
    }

    pub fn floor(&self) -> Number {
        self.round(Rounding::Floor)
    }

    pub fn ceil(&self) -> Number {
        self.round(Rounding::Ceiling)
    }

    pub(crate) fn round(&self, rounding: Rounding) -> Number {
        match &self.0 {
            Repr::Small(_) => self.clone(),
            Repr::General(general) => Number::from_big(general.value.to_integer(rounding)),
        }
    }

    pub fn neg(&self) -> Number {
        if let Repr::Small(small) = self.0
            && let Some(negated) = small.checked_neg()
        {
            return negated.into();
        }
        let mut value = self.decimal().into_owned();
        value.negative = !value.negative && !value.is_zero();
        Number::new(value, self.is_int())
    }

    pub fn compare(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.decimal().compare(&other.decimal()),
        }
    }

    pub fn add(&self, other: &Number) -> Result<Number, Error> {
        self.arithmetic(other, i64::checked_add, Decimal::add)
    }

    pub fn sub(&self, other: &Number) -> Result<Number, Error> {
        self.arithmetic(other, i64::checked_sub, Decimal::sub)
    }

    pub fn mul(&self, other: &Number) -> Result<Number, Error> {
        // A zero product takes the general path, because it has a sign.
        self.arithmetic(other, |a, b| a.checked_mul(b).filter(|product| *product != 0), Decimal::mul)
    }

    /// The `/` operator, whose result is an `int` if two integers divide exactly.
    pub fn divide(&self, other: &Number) -> Result<Number, Error> {
        if self.is_int() && other.is_int() && self.int_rem(other)?.is_zero() {
            return self.int_quo(other);
        }
        Ok(Number::new(self.decimal().divide(&other.decimal())?, false))
    }

    /// Euclidean division, the builtin `div`.
    pub fn int_div(&self, other: &Number) -> Result<Number, Error> {
        self.integer_division(other, i64::checked_div_euclid, |a, b| a.div_euclid(b))
    }

    /// The Euclidean remainder, the builtin `mod`.
    pub fn int_mod(&self, other: &Number) -> Result<Number, Error> {
        self.integer_division(other, i64::checked_rem_euclid, |a, b| a.rem_euclid(b).into())
    }

    /// Truncated division, the builtin `quo`.
    pub fn int_quo(&self, other: &Number) -> Result<Number, Error> {
        self.integer_division(other, i64::checked_div, |a, b| a / b)
    }

    /// The truncated remainder, the builtin `rem`.
    pub fn int_rem(&self, other: &Number) -> Result<Number, Error> {
        self.integer_division(other, i64::checked_rem, |a, b| a % b)
    }

    fn try_small(&self, other: &Number, operation: fn(i64, i64) -> Option<i64>) -> Option<Number> {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => operation(*a, *b).map(Number::from),
            _ => None,
        }
    }

    fn arithmetic(
        &self,
        other: &Number,
        small: fn(i64, i64) -> Option<i64>,
        general: fn(&Decimal, &Decimal) -> Result<Decimal, Error>,
    ) -> Result<Number, Error> {
        if let Some(result) = self.try_small(other, small) {
            return Ok(result);
        }
        let (exact, is_int) = (general(&self.decimal(), &other.decimal())?, self.is_int() && other.is_int());
        Ok(Number::new(if is_int { exact.checked() } else { exact.rounded() }?, is_int))
    }

    fn integer_division(
        &self,
        other: &Number,
        small: fn(i64, i64) -> Option<i64>,
        general: fn(IBig, IBig) -> IBig,
    ) -> Result<Number, Error> {
        if let Some(result) = self.try_small(other, small) {
            return Ok(result);
        }
        if !self.is_int() || !other.is_int() {
            return Err(Error::invalid("integer division needs two integers"));
        }
        if other.is_zero() {
            return Err(Error::invalid("division by zero"));
        }
        Ok(Number::from_big(general(self.to_big(), other.to_big())))
    }

    /// The number as CUE source that reads back with the same kind: a whole `float` keeps a point.
    pub fn to_source(&self) -> String {
        let text = self.to_string();
        match (self.is_int(), text.contains(['.', 'E'])) {
            (true, true) => self.to_big().to_string(),
            (false, false) => text + ".0",
            _ => text,
        }
    }
}

/// `cue` carries on with infinities and NaN, which its language does not have; we stop without an error.
pub(crate) fn not_finite() -> Error {
    Error::incomplete("the result is not a finite number")
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number(Repr::Small(value))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        match (self.is_int(), other.is_int()) {
            (true, true) => self.compare(other).is_eq(),
            (false, false) => self.decimal() == other.decimal(),
            _ => false,
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match (self.is_int(), self.to_i64()) {
            (true, Some(small)) => small.hash(state),
            (true, None) => self.to_big().hash(state),
            (false, _) => self.decimal().hash(state),
        }
    }
}

/// As `cue` prints a number in JSON and in interpolations.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::General(general) => general.value.fmt(f),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_source())
    }
}
