//! Diagnostics as a SARIF 2.1.0 log, for code scanning.

use cue_semantics::db::File;
use cue_semantics::diagnostics::{Code, Diagnostic, Related, Severity};
use cue_syntax::TextRange;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::Reporter;

const ROOT: &str = "%SRCROOT%";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

impl Reporter<'_> {
    /// `is_whole` says that every input could be checked.
    pub fn sarif(&mut self, found: &[Diagnostic], is_whole: bool) -> String {
        let mut codes = Vec::from_iter(found.iter().map(|diagnostic| diagnostic.code));
        codes.sort();
        codes.dedup();
        let rule = |code: &Code| json!({"id": code.as_str(), "defaultConfiguration": {"level": level(code.default_severity())}});
        let rules = Vec::from_iter(codes.iter().map(rule));
        let results = Vec::from_iter(found.iter().map(|diagnostic| self.result(diagnostic)));
        let log = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "cue-analyzer", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
                "invocations": [{"executionSuccessful": is_whole}],
                "columnKind": "unicodeCodePoints",
                "results": results,
            }],
        });
        format!("{log:#}\n")
    }

    fn result(&mut self, diagnostic: &Diagnostic) -> Value {
        let field = diagnostic.path.iter().filter(|path| !path.is_empty());
        let field = Vec::from_iter(field.map(|path| json!({"fullyQualifiedName": path, "kind": "member"})));
        let place = self.physical_location(diagnostic.file, diagnostic.range);
        let related = |(id, related): (usize, &Related)| {
            let place = self.physical_location(related.file, related.range);
            json!({"id": id, "physicalLocation": place, "message": message(&related.message)})
        };
        json!({
            "ruleId": diagnostic.code.as_str(),
            "level": level(diagnostic.severity),
            "message": message(&diagnostic.message),
            "locations": [{"physicalLocation": place, "logicalLocations": field}],
            "relatedLocations": Vec::from_iter(diagnostic.related.iter().enumerate().map(related)),
        })
    }

    fn physical_location(&mut self, file: File, range: TextRange) -> Value {
        let ((line, column), (end_line, end_column)) =
            (self.position(file, range.start()), self.position(file, range.end()));
        let uri = utf8_percent_encode(&self.name_in_repository(file), ESCAPED).to_string();
        json!({
            "artifactLocation": {"uri": uri, "uriBaseId": ROOT},
            "region": {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column},
        })
    }
}

/// A viewer shows `[text](target)` as a link, which a user's text must not become.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (")})
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    }
}
