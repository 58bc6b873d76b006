use super::Package;

pub(super) static PACKAGE: Package = Package {
    path: "struct",
    doc: "Constraints on structs.",
    source: "",
    members: &[
        evaluated!(MinFields(object: STRUCT, n: INT) -> BOOL, "Whether the struct has at least n regular fields."),
        evaluated!(MaxFields(object: STRUCT, n: INT) -> BOOL, "Whether the struct has at most n regular fields."),
    ],
};
