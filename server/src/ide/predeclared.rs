//! What the predeclared functions do.

use cue_semantics::ir::Builtin;

/// A function's signature and a line about it.
pub fn function(builtin: Builtin) -> Option<(String, &'static str)> {
    let (signature, about) = match builtin {
        Builtin::Len => {
            ("len(value) -> int", "The bytes of a string, the elements of a list, or the regular fields of a struct.")
        }
        Builtin::Close => {
            ("close(struct) -> struct", "Refuses fields that the struct does not declare. Structs within it stay open.")
        }
        Builtin::And => ("and(list)", "Unifies the elements of a list."),
        Builtin::Or => ("or(list)", "The disjunction of the elements of a list."),
        Builtin::Div => ("div(x: int, y: int) -> int", "Euclidean division: its remainder is never negative."),
        Builtin::Mod => ("mod(x: int, y: int) -> int", "The remainder of Euclidean division, which is never negative."),
        Builtin::Quo => ("quo(x: int, y: int) -> int", "Division that rounds towards zero."),
        Builtin::Rem => ("rem(x: int, y: int) -> int", "The remainder of division that rounds towards zero."),
        Builtin::Error => {
            ("error(message: string)", "An error with this message. In a disjunction, it shows if no other arm fits.")
        }
        Builtin::MatchN => (
            "matchN(count, schemas: list)",
            "Accepts a value if the number of schemas that it fits unifies with the count.",
        ),
        Builtin::MatchIf => (
            "matchIf(condition, then, else)",
            "A value that fits the first schema must fit the second; any other, the third.",
        ),
        Builtin::CloseAll => {
            ("__closeAll(struct) -> struct", "Closes a struct and all structs within it, as a definition does.")
        }
        Builtin::Reclose => {
            ("__reclose(struct) -> struct", "Closes a struct again if a value that it opened and embedded was closed.")
        }
        Builtin::Library(found) => {
            let package = found.package.rsplit('/').next().unwrap_or_default();
            return Some((format!("{package}.{}", found.member.signature()), found.member.doc));
        }
        Builtin::Other(_) => return None,
    };
    Some((signature.to_owned(), about))
}
