//! Diagnostics before they have ranges.

use std::sync::Arc;

use super::intent::Omission;
use super::records::{Plan, Slice};
use crate::db::Cut;
use crate::diagnostics::{Code, Severity};
use crate::ir::Site;

/// What the check of one unit leaves behind.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Report {
    pub findings: Vec<Finding>,
    /// The keys of the structs to which an exported field adds written data. They are judged there.
    pub extended: Vec<u64>,
    pub steps: u64,
    /// The steps or the memory of its budget were used up.
    pub ran_out: bool,
    /// That, or some value met another limit.
    pub met_limit: bool,
    /// Where the walk could be cut next time.
    pub proposal: Option<Arc<Cut>>,
    /// It read its package through a view.
    pub is_narrow: bool,
    /// Its view hid something that it needed, so it is void.
    pub saw_too_little: bool,
    /// No walk was made. These halves stand for it.
    pub halves: Option<Arc<Cut>>,
    /// The walk gave up, and should be made again under this plan too.
    pub plan: Option<Plan>,
    /// The records that it left out.
    pub slices: Vec<Slice>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub mark: Mark,
    pub path: Option<String>,
    pub message: String,
    /// Words that go before the message.
    pub lead: Option<Quotation>,
    pub related: Vec<(Site, String)>,
    /// The likeliest first.
    pub remedies: Vec<Remedy>,
    /// Equal for findings that come from one mistake, however far it flowed.
    pub mistake: u64,
    /// The mistake arose elsewhere, and only flowed to this path.
    pub is_echo: bool,
    /// The finding is void if one of these structs is extended.
    pub unless_extended: Vec<u64>,
    /// The key of the name whose value is lacking, if a folder below may give it.
    pub awaited: Option<u64>,
    /// For a gap that may be meant.
    pub omission: Option<Omission>,
}

/// A piece of the user's text within some words. It is read only when the finding is placed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Quotation {
    pub before: &'static str,
    pub site: Site,
    pub after: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub site: Site,
    pub aim: Aim,
    /// Only its first character is marked: the `{` of a struct that has no label.
    pub is_opening: bool,
}

/// How well a mark points at the mistake. Only the best marks for one mistake are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Aim {
    /// It is the text at fault.
    Exact,
    /// The text at fault is a schema's or a dependency's; this is the nearest data.
    Nearby,
}

/// A change that would mend a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Remedy {
    Replace {
        site: Site,
        text: String,
    },
    /// By the site of its label.
    RemoveField(Site),
    AddFields {
        literal: Site,
        fields: Vec<NewField>,
    },
    /// Adds an optional field to a schema's literal. `schema` names it in a sentence.
    Declare {
        literal: Site,
        schema: String,
        label: String,
        value: String,
    },
    /// Adds `...` to a schema's literal.
    Open {
        literal: Site,
        schema: String,
    },
    /// Adds postfix `...` to an embedded reference.
    OpenEmbedding(Site),
    /// Points a reference past the field that hides what it meant.
    NameOuter(Site),
    AddArgument {
        call: Site,
        label: Option<String>,
        value: String,
    },
    /// Turns `#A(n: 1)` into `#A & {n: 1}`.
    UnifyInstead(Site),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct NewField {
    pub label: String,
    pub value: String,
    /// The value is only a type, to be typed over.
    pub is_placeholder: bool,
}

impl Mark {
    pub fn exact(site: Site) -> Mark {
        Mark { site, aim: Aim::Exact, is_opening: false }
    }
}

impl Finding {
    pub fn new(code: Code, mark: Mark, message: String) -> Finding {
        Finding {
            code,
            severity: code.default_severity(),
            mark,
            path: None,
            message,
            lead: None,
            related: Vec::new(),
            remedies: Vec::new(),
            mistake: mark.site.key,
            is_echo: false,
            unless_extended: Vec::new(),
            awaited: None,
            omission: None,
        }
    }

    pub fn relate(mut self, site: Site, message: impl Into<String>) -> Finding {
        if site != self.mark.site && self.related.iter().all(|related| related.0 != site) {
            self.related.push((site, message.into()));
        }
        self
    }
}
