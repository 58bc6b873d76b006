//! Decimal arithmetic that keeps trailing zeros, after the General Decimal Arithmetic specification.

use std::cmp::Ordering;
use std::fmt;

use dashu_base::{DivRem, Sign};
use dashu_int::{IBig, UBig};

use crate::Error;

/// The digits that an operation keeps.
pub(crate) const PRECISION: i64 = 34;
/// The largest power of ten that `cue` computes with, in either direction.
pub(crate) const MAX_EXPONENT: i64 = 100_000;

/// `±coefficient × 10^exponent`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decimal {
    pub negative: bool,
    pub coefficient: UBig,
    pub exponent: i64,
}

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Floor,
    Ceiling,
    TowardZero,
    HalfAway,
    HalfEven,
}

pub(crate) fn power_of_ten(exponent: i64) -> UBig {
    UBig::from(10u8).pow(usize::try_from(exponent).unwrap_or(0))
}

pub(crate) fn out_of_range() -> Error {
    Error::invalid("exponent out of range")
}

impl Decimal {
    pub fn from_big(value: IBig, exponent: i64) -> Decimal {
        let (sign, coefficient) = value.into_parts();
        Decimal { negative: sign == Sign::Negative, coefficient, exponent }
    }

    pub fn is_zero(&self) -> bool {
        self.coefficient.is_zero()
    }

    pub fn abs(&self) -> Decimal {
        Decimal { negative: false, ..self.clone() }
    }

    pub fn digits(&self) -> i64 {
        match u128::try_from(&self.coefficient) {
            Ok(small) => i64::from(small.checked_ilog10().unwrap_or(0)) + 1,
            Err(_) => self.coefficient.ilog(&UBig::from(10u8)) as i64 + 1,
        }
    }

    /// The power of ten of the leading digit.
    pub fn magnitude(&self) -> i64 {
        self.exponent + self.digits() - 1
    }

    /// The signed coefficient at an exponent no greater than the present one.
    pub fn scaled_to(&self, exponent: i64) -> IBig {
        let sign = if self.negative { Sign::Negative } else { Sign::Positive };
        IBig::from_parts(sign, &self.coefficient * power_of_ten(self.exponent - exponent))
    }

    pub fn is_integral(&self) -> bool {
        self.exponent >= 0
            || self.is_zero()
            || (self.magnitude() >= 0 && (&self.coefficient % power_of_ten(-self.exponent)).is_zero())
    }

    pub fn to_i64(&self) -> Option<i64> {
        if !self.is_zero() && self.magnitude() > 18 || !self.is_integral() {
            return None;
        }
        i64::try_from(self.to_integer(Rounding::TowardZero)).ok()
    }

    pub fn to_integer(&self, rounding: Rounding) -> IBig {
        if self.is_zero() {
            return IBig::ZERO;
        }
        self.drop_digits(-self.exponent, rounding).scaled_to(0)
    }

    fn drop_digits(&self, count: i64, rounding: Rounding) -> Decimal {
        if count <= 0 {
            return self.clone();
        }
        let unit = power_of_ten(count.min(self.digits() + 1));
        let (kept, dropped) = (&self.coefficient).div_rem(&unit);
        let away = !dropped.is_zero()
            && match rounding {
                Rounding::Floor => self.negative,
                Rounding::Ceiling => !self.negative,
                Rounding::TowardZero => false,
                Rounding::HalfAway => dropped * 2u8 >= unit,
                Rounding::HalfEven => dropped * 2u8 + &kept % 2u8 > unit,
            };
        Decimal { negative: self.negative, coefficient: kept + u8::from(away), exponent: self.exponent + count }
    }

    /// Rounds to [`PRECISION`] digits, and checks the range.
    pub fn rounded(mut self) -> Result<Decimal, Error> {
        // A second round drops the zero that a carry out of 99…9 adds.
        while self.digits() > PRECISION {
            self = self.drop_digits(self.digits() - PRECISION, Rounding::HalfAway);
        }
        self.checked()
    }

    pub fn checked(self) -> Result<Decimal, Error> {
        if self.magnitude() > MAX_EXPONENT || self.exponent < -MAX_EXPONENT { Err(out_of_range()) } else { Ok(self) }
    }

    /// Without trailing zeros.
    pub fn reduced(mut self) -> Decimal {
        match self.coefficient.remove(&UBig::from(10u8)) {
            Some(zeros) => Decimal { exponent: self.exponent + zeros as i64, ..self },
            None => Decimal::from(0),
        }
    }

    pub fn compare(&self, other: &Decimal) -> Ordering {
        let sign = |value: &Decimal| i8::from(!value.is_zero()) * if value.negative { -1 } else { 1 };
        if sign(self) != sign(other) || self.is_zero() {
            return sign(self).cmp(&sign(other));
        }
        match self.magnitude().cmp(&other.magnitude()) {
            Ordering::Equal => {
                let exponent = self.exponent.min(other.exponent);
                self.scaled_to(exponent).cmp(&other.scaled_to(exponent))
            }
            unequal if self.negative => unequal.reverse(),
            unequal => unequal,
        }
    }

    /// Exact, as are `sub` and `mul`.
    pub fn add(&self, other: &Decimal) -> Result<Decimal, Error> {
        if (self.exponent - other.exponent).abs() > MAX_EXPONENT {
            return Err(out_of_range());
        }
        let exponent = self.exponent.min(other.exponent);
        let mut sum = Decimal::from_big(self.scaled_to(exponent) + other.scaled_to(exponent), exponent);
        sum.negative |= self.negative && other.negative;
        Ok(sum)
    }

    pub fn sub(&self, other: &Decimal) -> Result<Decimal, Error> {
        self.add(&Decimal { negative: !other.negative, ..other.clone() })
    }

    pub fn mul(&self, other: &Decimal) -> Result<Decimal, Error> {
        Ok(Decimal {
            negative: self.negative != other.negative,
            coefficient: &self.coefficient * &other.coefficient,
            exponent: self.exponent + other.exponent,
        })
    }

    /// The quotient with all [`PRECISION`] digits.
    pub fn quotient(&self, other: &Decimal) -> Result<Decimal, Error> {
        if other.is_zero() {
            return Err(Error::invalid("division by zero"));
        }
        let shift = if self.is_zero() { 0 } else { (PRECISION + 1 + other.digits() - self.digits()).max(0) };
        Decimal {
            negative: self.negative != other.negative,
            coefficient: &self.coefficient * power_of_ten(shift) / &other.coefficient,
            exponent: self.exponent - other.exponent - shift,
        }
        .rounded()
    }

    /// The quotient. An exact one keeps as many places as the dividend has more than the divisor: `6.00 / 2` is `3.00`.
    pub fn divide(&self, other: &Decimal) -> Result<Decimal, Error> {
        let quotient = self.quotient(other)?;
        if quotient.is_zero() {
            return Ok(Decimal { exponent: quotient.exponent.clamp(1 - PRECISION, 0), ..quotient });
        }
        if quotient.mul(other)?.compare(self).is_ne() {
            return Ok(quotient);
        }
        let shortest = quotient.clone().reduced().exponent;
        let exponent = shortest.min(self.exponent - other.exponent);
        Ok(quotient.drop_digits(exponent - quotient.exponent, Rounding::TowardZero))
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Decimal {
        Decimal { negative: value < 0, coefficient: value.unsigned_abs().into(), exponent: 0 }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_PLACES_OF_ZERO: i64 = 2000;
        let sign = if self.negative { "-" } else { "" };
        let digits = self.coefficient.to_string();
        let magnitude = self.exponent + digits.len() as i64 - 1;
        let least_plain = if self.is_zero() { -MOST_PLACES_OF_ZERO } else { -6 };
        if self.exponent == 0 {
            write!(f, "{sign}{digits}")
        } else if self.exponent > 0 || magnitude < least_plain {
            let (first, rest) = digits.split_at(1);
            write!(f, "{sign}{first}{}{rest}E{magnitude:+}", if rest.is_empty() { "" } else { "." })
        } else if magnitude < 0 {
            write!(f, "{sign}0.{}{digits}", "0".repeat((-magnitude - 1) as usize))
        } else {
            let (whole, fraction) = digits.split_at(magnitude as usize + 1);
            write!(f, "{sign}{whole}.{fraction}")
        }
    }
}
