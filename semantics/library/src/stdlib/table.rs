//! The notation of the package tables, and the conversion of arguments to the Rust types that they name.

use dashu_int::IBig;

use crate::{Data, Error, Kinds, Number};

/// A function. Each parameter's Rust type gives its kinds; the body may use `?`, and gives what `Data` is made from.
macro_rules! function {
    ($name:ident($($param:ident: $type:ty $(= $default:expr)?),*) -> $result:ident, $doc:literal, $body:expr) => {
        $crate::stdlib::Member {
            name: stringify!($name),
            doc: $doc,
            params: &[$($crate::stdlib::Param {
                name: stringify!($param),
                kinds: <$type as $crate::stdlib::table::Argument>::KINDS,
                default: function!(@default $($default)?),
            }),*],
            result: $crate::Kinds::$result,
            body: $crate::stdlib::Body::Function(|arguments| {
                let mut arguments = arguments.iter();
                $(let $param: $type = $crate::stdlib::table::take(arguments.next(), stringify!($param))?;)*
                Ok($crate::Data::from($body))
            }),
        }
    };
    (@default) => { None };
    (@default $default:expr) => { Some(|| $crate::Data::from($default)) };
}

/// A function that the evaluator implements, or with `as Unsupported`, that nobody does.
macro_rules! evaluated {
    ($name:ident($($param:ident: $kinds:ident $(| $more:ident)*),*) -> $result:ident as $body:ident, $doc:literal) => {
        $crate::stdlib::Member {
            name: stringify!($name),
            doc: $doc,
            params: &[$($crate::stdlib::Param {
                name: stringify!($param),
                kinds: $crate::Kinds::$kinds$(.union($crate::Kinds::$more))*,
                default: None,
            }),*],
            result: $crate::Kinds::$result,
            body: $crate::stdlib::Body::$body,
        }
    };
    ($name:ident $params:tt -> $result:ident, $doc:literal) => {
        evaluated!($name $params -> $result as Evaluator, $doc)
    };
}

macro_rules! constant {
    ($name:ident: $kinds:ident = $value:expr, $doc:literal) => {
        $crate::stdlib::Member {
            name: stringify!($name),
            doc: $doc,
            params: &[],
            result: $crate::Kinds::$kinds,
            body: $crate::stdlib::Body::Constant(|| $crate::Data::from($value)),
        }
    };
}

/// A member declared in the package's CUE source.
pub(super) const fn declared(name: &'static str, kinds: Kinds, doc: &'static str) -> super::Member {
    super::Member { name, doc, params: &[], result: kinds, body: super::Body::Source }
}

/// Refuses to build text of an absurd size.
pub(super) fn check_size(bytes: usize) -> Result<(), Error> {
    crate::interrupt::poll();
    if bytes > super::size::budget() { Err(Error::limit("the result would be too large")) } else { Ok(()) }
}

/// A length or an index as an `int`.
pub(super) fn int(size: usize) -> i64 {
    i64::try_from(size).unwrap_or(i64::MAX)
}

/// A count, where a negative one means no limit.
pub(super) fn at_most(count: i64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

pub(super) fn record<const N: usize>(fields: [(&str, Data); N]) -> Data {
    Data::Struct(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

pub(super) trait Argument<'a>: Sized {
    const KINDS: Kinds;

    fn convert(data: &'a Data) -> Result<Self, Error>;

    fn mismatch(data: &Data) -> Error {
        Error::invalid(format!("expected {}, found {}", Self::KINDS, data.kinds()))
    }
}

pub(super) fn take<'a, T: Argument<'a>>(data: Option<&'a Data>, name: &str) -> Result<T, Error> {
    data.map_or_else(|| Err(Error::invalid("missing")), T::convert)
        .map_err(|error| Error { message: format!("argument {name}: {}", error.message), ..error })
}

macro_rules! arguments {
    ($($type:ty, $kinds:expr, { $($pattern:pat $(if $guard:expr)? => $value:expr),* };)*) => {$(
        impl<'a> Argument<'a> for $type {
            const KINDS: Kinds = $kinds;

            fn convert(data: &'a Data) -> Result<Self, Error> {
                match data {
                    $($pattern $(if $guard)? => $value,)*
                    _ => Err(Self::mismatch(data)),
                }
            }
        }
    )*};
}

arguments! {
    bool, Kinds::BOOL, { Data::Bool(value) => Ok(*value) };
    &'a str, Kinds::STRING, { Data::String(text) => Ok(text) };
    &'a [u8], Kinds::STRING.union(Kinds::BYTES), {
        Data::String(text) => Ok(text.as_bytes()),
        Data::Bytes(bytes) => Ok(bytes)
    };
    &'a Number, Kinds::NUMBER, { Data::Number(number) => Ok(number) };
    f64, Kinds::NUMBER, {
        Data::Number(number) => number.to_f64().ok_or_else(|| Error::invalid("too large for a 64-bit float"))
    };
    IBig, Kinds::INT, { Data::Number(number) if number.is_int() => Ok(number.to_big()) };
    i64, Kinds::INT, { Data::Number(number) if number.is_int() => clamp(number) };
}

/// `cue` takes any integer whose magnitude fits 64 bits, and clamps it.
fn clamp(number: &Number) -> Result<i64, Error> {
    if let Some(small) = number.to_i64() {
        return Ok(small);
    }
    let big = number.to_big();
    match (u64::try_from(&big), u64::try_from(-&big)) {
        (Ok(_), _) => Ok(i64::MAX),
        (_, Ok(_)) => Ok(i64::MIN),
        _ => Err(Error::invalid("too large for 64 bits")),
    }
}

impl<'a> Argument<'a> for i32 {
    const KINDS: Kinds = Kinds::INT;

    /// `cue` takes any integer whose magnitude fits 32 bits, and wraps it.
    fn convert(data: &'a Data) -> Result<Self, Error> {
        let value = i64::convert(data)?;
        u32::try_from(value.unsigned_abs()).map(|_| value as i32).map_err(|_| Error::invalid("too large for 32 bits"))
    }
}

impl<'a> Argument<'a> for usize {
    const KINDS: Kinds = Kinds::INT;

    fn convert(data: &'a Data) -> Result<Self, Error> {
        let value = i64::convert(data)?;
        if value < 0 { Err(Error::invalid("must not be negative")) } else { Ok(at_most(value)) }
    }
}

impl<'a> Argument<'a> for &'a Data {
    const KINDS: Kinds = Kinds::ANY;

    fn convert(data: &'a Data) -> Result<Self, Error> {
        Ok(data)
    }
}

impl<'a, T: Argument<'a>> Argument<'a> for Vec<T> {
    const KINDS: Kinds = Kinds::LIST;

    fn convert(data: &'a Data) -> Result<Self, Error> {
        let Data::List(items) = data else { return Err(Self::mismatch(data)) };
        let convert = |(index, item)| {
            T::convert(item).map_err(|error| Error { message: format!("element {index}: {}", error.message), ..error })
        };
        items.iter().enumerate().map(convert).collect()
    }
}
