//! The code actions that are checked by evaluating: refactorings, and trimming.
//!
//! In a small project that is done before they are offered. In a large one it would hold up the menu, so a client that
//! can is left to ask for the edit once the user has chosen.

use cue_semantics::diagnostics::Edit;
use cue_semantics::trial::Trial;
use cue_syntax::TextRange;
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, Range, Url};

use crate::ide::actions::{self, Kind};
use crate::ide::source::Source;
use crate::ide::workspace;
use crate::lsp::convert;
use crate::lsp::snapshot::Snapshot;

pub const TRIM: CodeActionKind = CodeActionKind::new("source.trim");
const TRIM_TITLE: &str = "Trim the data that constraints and defaults give";

/// The `data` of an action that has no edit yet.
#[derive(serde::Serialize, serde::Deserialize)]
struct Request {
    uri: Url,
    version: Option<i32>,
    range: Range,
}

/// A refactoring or, without one, trimming.
struct Proposal(Option<actions::Refactoring>);

impl Proposal {
    fn all(source: &Source<'_>, selection: TextRange) -> impl Iterator<Item = Proposal> + use<> {
        let trimming = (!source.has_syntax_errors).then_some(None);
        actions::refactorings(source, selection).into_iter().map(Some).chain(trimming).map(Proposal)
    }

    fn title(&self) -> &str {
        self.0.as_ref().map_or(TRIM_TITLE, |refactoring| &refactoring.title)
    }

    fn kind(&self) -> CodeActionKind {
        match self.0.as_ref().map(|refactoring| refactoring.kind) {
            Some(Kind::Extract) => CodeActionKind::REFACTOR_EXTRACT,
            Some(Kind::Inline) => CodeActionKind::REFACTOR_INLINE,
            Some(Kind::Rewrite) => CodeActionKind::REFACTOR_REWRITE,
            None => TRIM,
        }
    }

    fn edits<'db>(&self, source: &Source<'db>, trial: &mut Trial<'db>) -> Result<Vec<Edit>, String> {
        self.0.as_ref().map_or_else(|| actions::trim(source), |refactoring| refactoring.checked(source, trial))
    }
}

pub fn offer(
    snapshot: &Snapshot,
    source: &Source<'_>,
    params: &CodeActionParams,
    is_wanted: impl Fn(&CodeActionKind) -> bool,
) -> Vec<CodeAction> {
    let mut proposals = Vec::from_iter(Proposal::all(source, snapshot.text_range(source.file, params.range)));
    proposals.retain(|it| is_wanted(&it.kind()) && !workspace::is_dependency(source.db, source.instance, source.file));
    let is_deferred = !proposals.is_empty() && snapshot.abilities.resolves_edits && !actions::is_quick_to_check(source);
    let (uri, mut trial) = (&params.text_document.uri, Trial::new(source.db));
    let action = |proposal: Proposal| {
        let mut action =
            CodeAction { title: proposal.title().into(), kind: Some(proposal.kind()), ..Default::default() };
        if is_deferred {
            let request = Request { uri: uri.clone(), version: snapshot.version(uri), range: params.range };
            action.data = serde_json::to_value(request).ok();
        } else {
            action.edit = Some(convert::workspace_edit(snapshot, &proposal.edits(source, &mut trial).ok()?)?);
        }
        Some(action)
    };
    proposals.into_iter().filter_map(action).collect()
}

/// An action that is complete already comes back as it is.
pub fn resolve(snapshot: &Snapshot, action: &CodeAction) -> Result<CodeAction, String> {
    let Some(Ok(Request { uri, version, range })) = action.data.clone().map(serde_json::from_value) else {
        return Ok(action.clone());
    };
    let outdated = "the text has changed since this was offered";
    let source = snapshot.source(&uri).filter(|_| snapshot.version(&uri) == version).ok_or(outdated)?;
    let mut proposals = Proposal::all(&source, snapshot.text_range(source.file, range));
    let proposal = proposals.find(|proposal| proposal.title() == action.title).ok_or(outdated)?;
    let edits = proposal.edits(&source, &mut Trial::new(source.db))?;
    Ok(CodeAction { edit: convert::workspace_edit(snapshot, &edits), ..action.clone() })
}
