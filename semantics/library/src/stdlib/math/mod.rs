//! Roots, powers and logarithms work on decimals and give an `int` for a whole result. `Abs`, `Copysign` and `Dim`
//! keep their arguments' kind. The others work on 64-bit floats and always give a `float`.

pub(super) mod bits;

use dashu_base::{BitTest, RemEuclid, UnsignedAbs};
use dashu_int::IBig;

use super::Package;
use crate::number::decimal::{Decimal, Rounding};
use crate::number::transcendental;
use crate::{Data, Error, Number};

macro_rules! float_function {
    ($name:ident($($param:ident),*), $doc:literal, $body:expr) => {
        function!($name($($param: f64),*) -> FLOAT, $doc, Number::from_f64($body)?)
    };
}

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "math",
    doc: "Mathematical constants and functions.",
    source: "",
    members: &[
        constant!(E: FLOAT = literal("2.71828182845904523536028747135266249775724709369995957496696763"),
            "The base of natural logarithms."),
        constant!(Pi: FLOAT = literal("3.14159265358979323846264338327950288419716939937510582097494459"),
            "A circle's circumference over its diameter."),
        constant!(Phi: FLOAT = literal("1.61803398874989484820458683436563811772030917980576286213544861"),
            "The golden ratio."),
        constant!(Sqrt2: FLOAT = literal("1.41421356237309504880168872420969807856967187537694807317667974"),
            "The square root of 2."),
        constant!(SqrtE: FLOAT = literal("1.64872127070012814684865078781416357165377610071014801157507931"),
            "The square root of E."),
        constant!(SqrtPi: FLOAT = literal("1.77245385090551602729816748334114518279754945612238712821380779"),
            "The square root of Pi."),
        constant!(SqrtPhi: FLOAT = literal("1.27201964951406896425242246173749149171560804184009624861664038"),
            "The square root of Phi."),
        constant!(Ln2: FLOAT = literal("0.693147180559945309417232121458176568075500134360255254120680009"),
            "The natural logarithm of 2."),
        constant!(Log2E: FLOAT = literal("1.442695040888963407359924681001892137426645954152985934135449408"),
            "The base 2 logarithm of E."),
        constant!(Ln10: FLOAT = literal("2.3025850929940456840179914546843642076011014886287729760333278"),
            "The natural logarithm of 10."),
        constant!(Log10E: FLOAT = literal("0.43429448190325182765112891891660508229439700580366656611445378"),
            "The base 10 logarithm of E."),
        constant!(MaxBase: INT = 62, "The greatest base for converting integers to and from text."),
        constant!(MaxExp: INT = i64::from(i32::MAX), "The greatest exponent of a binary big float."),
        constant!(MinExp: INT = i64::from(i32::MIN), "The least exponent of a binary big float."),
        constant!(MaxPrec: INT = i64::from(u32::MAX), "The greatest precision of a binary big float."),
        constant!(ToNearestEven: INT = 0, "The rounding mode that sends ties to the even neighbour."),
        constant!(ToNearestAway: INT = 1, "The rounding mode that sends ties away from zero."),
        constant!(ToZero: INT = 2, "The rounding mode that goes toward zero."),
        constant!(AwayFromZero: INT = 3, "The rounding mode that goes away from zero."),
        constant!(ToNegativeInf: INT = 4, "The rounding mode that goes down."),
        constant!(ToPositiveInf: INT = 5, "The rounding mode that goes up."),
        constant!(Below: INT = -1, "The accuracy of a result that was rounded down."),
        constant!(Exact: INT = 0, "The accuracy of a result that was not rounded."),
        constant!(Above: INT = 1, "The accuracy of a result that was rounded up."),

        function!(Ceil(x: &Number) -> INT, "The least integer that is not below x.", x.ceil()),
        function!(Floor(x: &Number) -> INT, "The greatest integer that is not above x.", x.floor()),
        function!(Round(x: &Number) -> INT, "The nearest integer; a tie goes away from zero.",
            x.round(Rounding::HalfAway)),
        function!(RoundToEven(x: &Number) -> INT, "The nearest integer; a tie goes to the even one.",
            x.round(Rounding::HalfEven)),
        function!(Trunc(x: &Number) -> INT, "x without its fraction.", x.round(Rounding::TowardZero)),
        function!(MultipleOf(x: &Number, y: &Number) -> BOOL, "Whether x is a whole multiple of y.",
            x.divide(y)?.is_integral()),
        function!(Signbit(x: &Number) -> BOOL, "Whether x has a minus sign.", x.decimal().negative),
        function!(Jacobi(x: IBig, y: IBig) -> INT, "The Jacobi symbol (x/y), for an odd y.", jacobi(x, y)?),

        function!(Abs(x: &Number) -> NUMBER, "x without its sign.", x.with_sign(false)),
        function!(Cbrt(x: &Number) -> NUMBER, "The cube root.", number(transcendental::cbrt(&x.decimal())?)),
        function!(Copysign(x: &Number, y: &Number) -> NUMBER, "x with the sign of y.",
            x.with_sign(y.decimal().negative)),
        function!(Dim(x: &Number, y: &Number) -> NUMBER, "x - y, or 0 if that is negative.", excess(x, y)?),
        function!(Exp(x: &Number) -> NUMBER, "E to the power of x.", number(transcendental::exp(&x.decimal())?)),
        function!(Exp2(x: &Number) -> NUMBER, "2 to the power of x.",
            number(transcendental::pow(&2.into(), &x.decimal())?)),
        function!(Log(x: &Number) -> NUMBER, "The natural logarithm.", number(transcendental::ln(&x.decimal())?)),
        function!(Log10(x: &Number) -> NUMBER, "The base 10 logarithm.", number(transcendental::log10(&x.decimal())?)),
        function!(Log2(x: &Number) -> NUMBER, "The base 2 logarithm.",
            number(transcendental::ln(&x.decimal())?.divide(&transcendental::ln(&2.into())?)?)),
        function!(Pow(x: &Number, y: &Number) -> NUMBER, "x to the power of y.",
            number(transcendental::pow(&x.decimal(), &y.decimal())?)),
        function!(Pow10(n: i32) -> NUMBER, "10 to the power of n.",
            number(Decimal::from_big(IBig::ONE, n.into()).checked().map_err(|error| Error::limit(error.message))?)),

        float_function!(Acos(x), "The arccosine, in radians.", libm::acos(x)),
        float_function!(Acosh(x), "The inverse hyperbolic cosine.", if x < 1.0 { f64::NAN } else { libm::acosh(x) }),
        float_function!(Asin(x), "The arcsine, in radians.", libm::asin(x)),
        float_function!(Asinh(x), "The inverse hyperbolic sine.", libm::asinh(x)),
        float_function!(Atan(x), "The arctangent, in radians.", libm::atan(x)),
        float_function!(Atan2(y, x), "The angle of the point (x, y), in radians.", libm::atan2(y, x)),
        float_function!(Atanh(x), "The inverse hyperbolic tangent.", libm::atanh(x)),
        float_function!(Cos(x), "The cosine of an angle in radians.", libm::cos(x)),
        float_function!(Cosh(x), "The hyperbolic cosine.", libm::cosh(x)),
        float_function!(Erf(x), "The error function.", libm::erf(x)),
        float_function!(Erfc(x), "1 - Erf(x).", libm::erfc(x)),
        float_function!(Erfcinv(x), "The inverse of Erfc.", inverse_erf(1.0 - x)),
        float_function!(Erfinv(x), "The inverse of Erf.", inverse_erf(x)),
        float_function!(Expm1(x), "Exp(x) - 1, accurate near zero.", libm::expm1(x)),
        float_function!(Gamma(x), "The gamma function.", libm::tgamma(x)),
        float_function!(Hypot(x, y), "The distance of the point (x, y) from the origin.", libm::hypot(x, y)),
        float_function!(J0(x), "The Bessel function of the first kind, of order 0.", libm::j0(x)),
        float_function!(J1(x), "The Bessel function of the first kind, of order 1.", libm::j1(x)),
        float_function!(Log1p(x), "Log(1 + x), accurate near zero.", libm::log1p(x)),
        float_function!(Logb(x), "The binary exponent.", if x == 0.0 { f64::NAN } else { libm::ilogb(x).into() }),
        float_function!(Mod(x, y), "The remainder of x / y, with the sign of x.", x % y),
        float_function!(Remainder(x, y), "x less the nearest multiple of y.", libm::remainder(x, y)),
        float_function!(Sin(x), "The sine of an angle in radians.", libm::sin(x)),
        float_function!(Sinh(x), "The hyperbolic sine.", libm::sinh(x)),
        float_function!(Sqrt(x), "The square root.", x.sqrt()),
        float_function!(Tan(x), "The tangent of an angle in radians.", libm::tan(x)),
        float_function!(Tanh(x), "The hyperbolic tangent.", libm::tanh(x)),
        float_function!(Y0(x), "The Bessel function of the second kind, of order 0.", libm::y0(x)),
        float_function!(Y1(x), "The Bessel function of the second kind, of order 1.", libm::y1(x)),
        function!(Ilogb(x: f64) -> INT, "The binary exponent, as an integer.", i64::from(libm::ilogb(x))),
        function!(Jn(n: i64, x: f64) -> FLOAT, "The Bessel function of the first kind, of order n.",
            Number::from_f64(libm::jn(bessel_order(n)?, x))?),
        function!(Yn(n: i64, x: f64) -> FLOAT, "The Bessel function of the second kind, of order n.",
            Number::from_f64(libm::yn(bessel_order(n)?, x))?),
        function!(Ldexp(x: f64, n: i64) -> FLOAT, "x times 2 to the power of n.",
            Number::from_f64(libm::ldexp(x, n.clamp(-10_000, 10_000) as i32))?),
    ],
};

fn literal(text: &str) -> Data {
    Number::parse_literal(text).map_or(Data::Null, Data::Number)
}

fn number(value: Decimal) -> Number {
    Number::new(value, false).int_if_whole()
}

fn excess(x: &Number, y: &Number) -> Result<Number, Error> {
    let rest = x.sub(y)?;
    Ok(if rest.decimal().negative { Number::new(0.into(), rest.is_int()) } else { rest })
}

/// The work grows with the order.
fn bessel_order(n: i64) -> Result<i32, Error> {
    i32::try_from(n).ok().filter(|n| n.unsigned_abs() <= 1_000_000).ok_or_else(|| Error::limit("the order is too high"))
}

/// By Newton's method, which climbs steadily from zero because the function is concave there.
fn inverse_erf(y: f64) -> f64 {
    let target = y.abs();
    if target >= 1.0 {
        return f64::NAN;
    }
    let step = |x: f64, _| {
        let shortfall = if target < 0.5 { target - libm::erf(x) } else { libm::erfc(x) - (1.0 - target) };
        x + shortfall / (std::f64::consts::FRAC_2_SQRT_PI * libm::exp(-x * x))
    };
    (0..64).fold(0.0, step).copysign(y)
}

fn jacobi(x: IBig, y: IBig) -> Result<i64, Error> {
    const MAX_BITS: usize = 1 << 16;
    let mut sign = if x < IBig::ZERO && y < IBig::ZERO { -1 } else { 1 };
    let mut modulus = y.unsigned_abs();
    if &modulus % 2u8 == 0 {
        return Err(Error::invalid("y must be odd"));
    }
    if modulus.bit_len() > MAX_BITS {
        return Err(Error::limit("y is too large"));
    }
    let mut value = x.rem_euclid(IBig::from(modulus.clone()));
    while let Some(twos) = value.trailing_zeros() {
        value >>= twos;
        if twos % 2 == 1 && matches!(&modulus % 8u8, 3 | 5) {
            sign = -sign;
        }
        if &value % 4u8 == 3 && &modulus % 4u8 == 3 {
            sign = -sign;
        }
        (value, modulus) = (modulus % &value, value);
    }
    Ok(if modulus.is_one() { sign } else { 0 })
}

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "math",
        r#"
        Round(-2.5) => -3
        RoundToEven(2.5) => 2
        Abs(-2.0) => 2.0
        Dim(3.0, 1) => 2.0
        Pow(0, 0) => 1
        MultipleOf(0.3, 0.1) => true
        MultipleOf(1, 0) => invalid
        Pow(1.50, 2) => 2.2500
        Pow(4, 0.5) => 2
        Pow(2, -1) => 0.5000000000000000000000000000000000
        Pow(-1.5, 0.5) => invalid
        Pow(2, 1000000) => invalid
        Exp(1) => 2.718281828459045235360287471352662
        Log10(0.001) => -3
        Log2(10) => 3.321928094887362347870319429489390
        Log(0) => incomplete
        Cbrt(-27) => -3
        Sqrt(100) => 1E+1
        Jacobi(1001, 9907) => -1
        "#,
    );
}
