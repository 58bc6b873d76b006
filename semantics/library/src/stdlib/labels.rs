//! The labels by which a call can name the arguments of a library function.

use super::Member;
use crate::Kinds;

/// Where a label is not the name that we give the parameter: packages, functions and labels.
const RENAMED: &[(&str, &str, &str)] = &[
    ("list", "Drop Take", "x n"),
    ("list", "FlattenN", "xs depth"),
    ("list", "Repeat", "x count"),
    ("list", "Concat SortStrings", "a"),
    ("list", "Slice", "x i j"),
    ("list", "Reverse", "x"),
    ("list", "Contains", "a v"),
    ("list", "MatchN", "list n matchValue"),
    ("list", "Avg Max Min Product Sum", "xs"),
    ("list", "Sort SortStable IsSorted", "list cmp"),
    ("math", "Hypot", "p q"),
    ("math", "Ldexp", "frac exp"),
    ("regexp", "ReplaceAll ReplaceAllLiteral", "pattern src repl"),
    ("strconv", "ParseFloat", "s bitSize"),
    ("strconv", "ParseInt ParseUint", "s base bitSize"),
    ("strconv", "FormatFloat", "f fmtVal prec bitSize"),
    ("encoding/json encoding/yaml encoding/toml", "Marshal MarshalStream", "v"),
    ("encoding/json encoding/yaml", "Validate ValidatePartial", "b v"),
    ("encoding/json", "Unmarshal", "b"),
    ("encoding/json", "Compact HTMLEscape", "src"),
    ("encoding/json", "Indent", "src prefix indent"),
    ("encoding/hex", "Encode", "src"),
    ("encoding/hex", "DecodedLen", "x"),
    ("encoding/base64", "Encode", "encoding src"),
    ("encoding/base64", "DecodedLen", "encoding x"),
    ("encoding/csv", "Encode", "x"),
    ("encoding/csv", "Decode", "r"),
    ("crypto/hmac", "Sign", "hashName key data"),
    ("crypto/ed25519", "Valid", "publicKey message signature"),
    ("net", "AddIPCIDR", "ip offset"),
    ("net", "CompareIP", "ip1 ip2"),
    ("time", "FormatDuration", "d"),
    ("time", "Format", "value layout"),
    ("time", "FormatString Parse", "layout value"),
    ("time", "Unix", "sec nsec"),
    ("time", "ToUnix ToUnixNano", "value"),
    ("time", "Split", "t"),
    ("uuid", "URN ToInt Variant Version", "x"),
    ("text/tabwriter", "Write", "data"),
    ("text/template", "Execute", "templ data"),
];

impl Member {
    /// One for each parameter; nothing if the function takes no labels, as validators of one argument and `path` do.
    pub fn labels(&self, package: &str) -> Option<Vec<&'static str>> {
        if package == "path" || self.params.len() == 1 && self.result == Kinds::BOOL {
            return None;
        }
        let has = |list: &str, word: &str| list.split(' ').any(|listed| listed == word);
        Some(match RENAMED.iter().find(|entry| has(entry.0, package) && has(entry.1, self.name)) {
            Some(entry) => entry.2.split(' ').collect(),
            None => self.params.iter().map(|param| param.name).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_parameter_has_a_label() {
        for package in crate::stdlib::packages() {
            for member in package.members {
                let count = member.labels(package.path).map_or(member.params.len(), |labels| labels.len());
                assert_eq!(count, member.params.len(), "{}.{}", package.path, member.name);
            }
        }
    }
}
