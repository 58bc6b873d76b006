//! Exponentials, logarithms and powers of decimals.
//!
//! Each is summed as a series in fixed point, with far more places than the 34 that are kept, so the work has a
//! small bound whatever the argument.

use std::sync::LazyLock;

use dashu_base::{DivRemEuclid, UnsignedAbs};
use dashu_int::IBig;

use super::decimal::{Decimal, MAX_EXPONENT, Rounding, out_of_range, power_of_ten};
use super::not_finite;
use crate::Error;

const PLACES: i64 = 100;
/// An integer power of up to this many digits is computed exactly before it is rounded.
const EXACT_POWER_DIGITS: i64 = 2000;
/// `cue` refuses `exp` of a greater magnitude.
const MAX_EXP_ARGUMENT: i64 = 23_000;

static ONE: LazyLock<IBig> = LazyLock::new(|| power_of_ten(PLACES).into());
static LN_10: LazyLock<IBig> = LazyLock::new(|| ln_of_small(&*ONE * 10));

fn to_fixed(x: &Decimal) -> IBig {
    Decimal { exponent: x.exponent + PLACES, ..x.clone() }.to_integer(Rounding::TowardZero)
}

fn from_fixed(x: IBig) -> Result<Decimal, Error> {
    if x.is_zero() { Ok(Decimal::from(0)) } else { Decimal::from_big(x, -PLACES).rounded() }
}

/// For 1 ≤ x ≤ 10, as twice the inverse hyperbolic tangent of (x - 1) / (x + 1).
fn ln_of_small(x: IBig) -> IBig {
    let mut power = (&x - &*ONE) * &*ONE / (&x + &*ONE);
    let square = &power * &power / &*ONE;
    let mut sum = IBig::ZERO;
    let mut divisor = 1;
    while !power.is_zero() {
        sum += &power / divisor;
        power = power * &square / &*ONE;
        divisor += 2;
    }
    sum * 2
}

fn ln_fixed(x: &Decimal) -> Result<IBig, Error> {
    if x.is_zero() {
        return Err(not_finite());
    }
    if x.negative {
        return Err(Error::invalid("not defined for a negative number"));
    }
    let leading = Decimal { exponent: x.exponent - x.magnitude(), ..x.clone() };
    Ok(ln_of_small(to_fixed(&leading)) + &*LN_10 * x.magnitude())
}

fn exp_fixed(x: IBig) -> Result<Decimal, Error> {
    let (tens, rest) = x.div_rem_euclid(&*LN_10);
    let tens = i64::try_from(tens).ok().filter(|tens| tens.unsigned_abs() <= MAX_EXPONENT.unsigned_abs());
    let tens = tens.ok_or_else(out_of_range)?;
    let mut term = ONE.clone();
    let mut sum = IBig::ZERO;
    let mut index = 1;
    while !term.is_zero() {
        sum += &term;
        term = term * &rest / &*ONE / index;
        index += 1;
    }
    Decimal::from_big(sum, tens - PLACES).rounded()
}

pub(crate) fn exp(x: &Decimal) -> Result<Decimal, Error> {
    if x.abs().compare(&MAX_EXP_ARGUMENT.into()).is_gt() { Err(out_of_range()) } else { exp_fixed(to_fixed(x)) }
}

pub(crate) fn ln(x: &Decimal) -> Result<Decimal, Error> {
    from_fixed(ln_fixed(x)?)
}

pub(crate) fn log10(x: &Decimal) -> Result<Decimal, Error> {
    from_fixed(ln_fixed(x)? * &*ONE / &*LN_10)
}

pub(crate) fn cbrt(x: &Decimal) -> Result<Decimal, Error> {
    if x.is_zero() {
        return Ok(x.clone());
    }
    Ok(Decimal { negative: x.negative, ..exp_fixed(ln_fixed(&x.abs())? / 3)? })
}

pub(crate) fn pow(x: &Decimal, y: &Decimal) -> Result<Decimal, Error> {
    match (x.is_zero(), y.is_zero()) {
        (true, true) => return Ok(Decimal::from(1)),
        (true, false) if y.negative => return Err(not_finite()),
        (true, false) => return Ok(Decimal::from(0)),
        _ => {}
    }
    if x.negative && !y.is_integral() {
        return Err(Error::invalid("a negative number has no fractional power"));
    }
    let negative = x.negative && y.to_integer(Rounding::TowardZero).unsigned_abs() % 2u8 == 1;
    match y.abs().to_i64().filter(|count| count.saturating_mul(x.digits()) <= EXACT_POWER_DIGITS) {
        Some(count) => {
            let power =
                Decimal { negative, coefficient: x.coefficient.pow(count as usize), exponent: x.exponent * count };
            if y.negative { Decimal::from(1).quotient(&power) } else { power.rounded() }
        }
        None => Ok(Decimal { negative, ..exp_fixed(ln_fixed(&x.abs())? * to_fixed(y) / &*ONE)? }),
    }
}
