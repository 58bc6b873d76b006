//! The names that every file has. Each can also be written with `__` before it, which nothing can shadow.

use cue_library::Kinds;

use crate::ir::Builtin;

pub const PREDECLARED: &[&str] = &[
    "and", "bool", "bytes", "close", "div", "error", "float", "float32", "float64", "int", "int8", "int16", "int32",
    "int64", "int128", "len", "matchIf", "matchN", "mod", "number", "or", "quo", "rem", "rune", "self", "string",
    "uint", "uint8", "uint16", "uint32", "uint64", "uint128",
];

pub(super) enum Predeclared {
    Type(Kinds),
    Function(Builtin),
    /// Inclusive bounds, as literals.
    Range {
        is_int: bool,
        low: String,
        high: Option<String>,
    },
    SelfValue,
}

pub(super) fn is_predeclared(name: &str) -> bool {
    lookup(name).is_some()
}

pub(super) fn lookup(name: &str) -> Option<Predeclared> {
    use Predeclared::{Function, Type};
    let signed = |bits: u32| {
        let high = i128::MAX >> (128 - bits);
        Predeclared::Range { is_int: true, low: (-high - 1).to_string(), high: Some(high.to_string()) }
    };
    let up_to = |high: Option<u128>| Predeclared::Range {
        is_int: true,
        low: "0".into(),
        high: high.map(|high| high.to_string()),
    };
    let unsigned = |bits: u32| up_to(Some(u128::MAX >> (128 - bits)));
    let float = |high: &str| Predeclared::Range { is_int: false, low: format!("-{high}"), high: Some(high.into()) };
    Some(match name.strip_prefix("__").unwrap_or(name) {
        "string" => Type(Kinds::STRING),
        "bytes" => Type(Kinds::BYTES),
        "bool" => Type(Kinds::BOOL),
        "int" => Type(Kinds::INT),
        "float" => Type(Kinds::FLOAT),
        "number" => Type(Kinds::NUMBER),
        "len" => Function(Builtin::Len),
        "close" => Function(Builtin::Close),
        "and" => Function(Builtin::And),
        "or" => Function(Builtin::Or),
        "div" => Function(Builtin::Div),
        "mod" => Function(Builtin::Mod),
        "quo" => Function(Builtin::Quo),
        "rem" => Function(Builtin::Rem),
        "error" => Function(Builtin::Error),
        "matchN" => Function(Builtin::MatchN),
        "matchIf" => Function(Builtin::MatchIf),
        "self" => Predeclared::SelfValue,
        "rune" => up_to(Some(0x10ffff)),
        "int8" => signed(8),
        "int16" => signed(16),
        "int32" => signed(32),
        "int64" => signed(64),
        "int128" => signed(128),
        "uint" => up_to(None),
        "uint8" => unsigned(8),
        "uint16" => unsigned(16),
        "uint32" => unsigned(32),
        "uint64" => unsigned(64),
        "uint128" => unsigned(128),
        "float32" => float("3.40282346638528859811704183484516925440e+38"),
        "float64" => float("1.797693134862315708145274237317043567981e+308"),
        _ => match name {
            "__closeAll" => Function(Builtin::CloseAll),
            "__reclose" => Function(Builtin::Reclose),
            "__test_experiment" => Function(Builtin::Other("__test_experiment")),
            // A hint to the reference's evaluator, which constrains nothing.
            "__no_sharing" => Type(Kinds::ANY),
            _ => return None,
        },
    })
}
