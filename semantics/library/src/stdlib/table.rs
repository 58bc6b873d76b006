//! The notation of the package tables.

/// A member that the evaluator implements.
macro_rules! evaluated {
    ($name:ident($($param:ident: $kinds:ident),*) -> $result:ident, $doc:literal) => {
        $crate::stdlib::Member {
            name: stringify!($name),
            doc: $doc,
            params: &[$($crate::stdlib::Param { name: stringify!($param), kinds: $crate::Kinds::$kinds, default: None }),*],
            result: $crate::Kinds::$result,
            body: $crate::stdlib::Body::Evaluator,
        }
    };
}
