use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

use crate::stdlib::Package;
use crate::stdlib::table::int;
use crate::{Error, Number};

/// About the largest integer that `cue` can compute with.
const MAX_BITS: usize = 330_000;

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "math/bits",
    doc: "The bits of integers, in two's complement.",
    source: "",
    members: &[
        function!(And(a: IBig, b: IBig) -> INT, "The bits set in both.", Number::from_big(a & b)),
        function!(At(x: IBig, i: usize) -> INT, "Bit i of x, counted from the lowest.",
            i32::try_from(i).map(|_| i64::from(x.bit(i))).map_err(|_| Error::invalid("the bit index is too large"))?),
        function!(Clear(a: IBig, b: IBig) -> INT, "The bits of a that are not set in b.", Number::from_big(a & !b)),
        function!(Len(x: IBig) -> INT, "The bits needed for the magnitude of x.", int(x.unsigned_abs().bit_len())),
        function!(Lsh(x: IBig, n: usize) -> INT, "x shifted left by n bits.", Number::from_big(shift_left(x, n)?)),
        function!(OnesCount(x: IBig) -> INT, "The bits set in the magnitude of x.", int(x.unsigned_abs().count_ones())),
        function!(Or(a: IBig, b: IBig) -> INT, "The bits set in either.", Number::from_big(a | b)),
        function!(Rsh(x: IBig, n: usize) -> INT, "x shifted right by n bits.", Number::from_big(x >> n)),
        function!(Set(x: IBig, i: usize, bit: usize) -> INT, "x with bit i set to 0 or 1.",
            Number::from_big(set(x, i, bit)?)),
        function!(Xor(a: IBig, b: IBig) -> INT, "The bits set in exactly one.", Number::from_big(a ^ b)),
    ],
};

fn shift_left(x: IBig, count: usize) -> Result<IBig, Error> {
    if !x.is_zero() && x.bit_len().saturating_add(count) > MAX_BITS {
        return Err(Error::limit("the result would be too large"));
    }
    Ok(x << count)
}

fn set(x: IBig, index: usize, bit: usize) -> Result<IBig, Error> {
    match bit {
        2.. => Err(Error::invalid("a bit is 0 or 1")),
        _ if x.bit(index) == (bit == 1) => Ok(x),
        _ => Ok(x ^ shift_left(IBig::ONE, index)?),
    }
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "math/bits",
        r#"
        Lsh(1, 70) => 1180591620717411303424
        Lsh(1, 1000000000000) => limit
        Rsh(-5, 1) => -3
        At(-2, 100) => 1
        Set(-1, 0, 0) => -2
        Clear(7, 2) => 5
        Len(-8) => 4
        "#,
    );
}
