//! What is wrong with a file, as data.

use cue_syntax::TextRange;

use crate::db::File;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub file: File,
    pub range: TextRange,
    pub code: Code,
    pub severity: Severity,
    /// The field at fault, as `cue` prints it.
    pub path: Option<String>,
    pub message: String,
    pub related: Vec<Related>,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Related {
    pub file: File,
    pub range: TextRange,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub preferred: bool,
    pub edits: Vec<Edit>,
    /// What the user is to type over, in the edited file as it is afterwards.
    pub placeholder: Option<TextRange>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub file: File,
    pub range: TextRange,
    pub text: String,
}

/// The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Code {
    NotAllowed,
    MissingField,
    EmptyDisjunction,
    Conflict,
    Invalid,
    Cycle,
    Syntax,
    Unresolved,
    Unused,
    Incomplete,
    UndefinedField,
    SelfReference,
    Dormant,
    Limit,
    ExplicitOpen,
    Redundant,
}

impl Code {
    pub const ALL: [Code; 16] = [
        Code::NotAllowed,
        Code::MissingField,
        Code::EmptyDisjunction,
        Code::Conflict,
        Code::Invalid,
        Code::Cycle,
        Code::Syntax,
        Code::Unresolved,
        Code::Unused,
        Code::Incomplete,
        Code::UndefinedField,
        Code::SelfReference,
        Code::Dormant,
        Code::Limit,
        Code::ExplicitOpen,
        Code::Redundant,
    ];

    pub fn named(name: &str) -> Option<Code> {
        Code::ALL.into_iter().find(|code| code.as_str() == name)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Code::NotAllowed => "not-allowed",
            Code::MissingField => "missing-field",
            Code::EmptyDisjunction => "empty-disjunction",
            Code::Conflict => "conflict",
            Code::Invalid => "invalid",
            Code::Cycle => "cycle",
            Code::Syntax => "syntax",
            Code::Unresolved => "unresolved",
            Code::Unused => "unused",
            Code::Incomplete => "incomplete",
            Code::UndefinedField => "undefined-field",
            Code::SelfReference => "self-reference",
            Code::Dormant => "dormant",
            Code::Limit => "limit",
            Code::ExplicitOpen => "explicitopen",
            Code::Redundant => "redundant",
        }
    }

    pub fn default_severity(self) -> Severity {
        match self {
            Code::Incomplete | Code::UndefinedField | Code::SelfReference | Code::Dormant | Code::Limit => {
                Severity::Warning
            }
            Code::ExplicitOpen | Code::Redundant => Severity::Hint,
            _ => Severity::Error,
        }
    }
}

impl Severity {
    pub fn named(name: &str) -> Option<Severity> {
        let all = [Severity::Error, Severity::Warning, Severity::Information, Severity::Hint];
        all.into_iter().find(|severity| severity.as_str() == name)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        }
    }
}

impl Diagnostic {
    pub fn new(file: File, range: TextRange, code: Code, message: impl Into<String>) -> Diagnostic {
        let (severity, message) = (code.default_severity(), message.into());
        Diagnostic { file, range, code, severity, path: None, message, related: Vec::new(), fixes: Vec::new() }
    }

    /// Adds a fix of one edit in the diagnostic's own file. The first is the preferred one.
    pub fn add_fix(&mut self, title: impl Into<String>, range: TextRange, text: impl Into<String>) {
        let edits = vec![Edit { file: self.file, range, text: text.into() }];
        self.fixes.push(Fix { title: title.into(), preferred: self.fixes.is_empty(), edits, placeholder: None });
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    let allowed = (length / 3).min(3);
    let lowercase = word.to_lowercase();
    let distance = |candidate: &str| match candidate.trim_start_matches(['#', '_']) {
        bare if bare.eq_ignore_ascii_case(word.trim_start_matches(['#', '_'])) => 0,
        _ if candidate.chars().count().abs_diff(length) > allowed => usize::MAX,
        _ => strsim::osa_distance(&lowercase, &candidate.to_lowercase()),
    };
    let similar = candidates.into_iter().filter(|other| *other != word && other.len().abs_diff(word.len()) <= 6);
    similar.map(|other| (distance(other), other)).filter(|found| found.0 <= allowed).min().map(|found| found.1)
}

/// The text after edits that do not overlap. Those at one place keep their order.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut edits = Vec::from_iter(edits);
    edits.sort_by_key(|edit| edit.range.start());
    let (mut edited, mut copied) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        edited.push_str(text.get(copied..edit.range.start().into()).unwrap_or_default());
        edited.push_str(&edit.text);
        copied = copied.max(edit.range.end().into());
    }
    edited + text.get(copied..).unwrap_or_default()
}
