//! The inlay hints that the client has. It is told to ask again only if they have become wrong, since it then asks for
//! every document.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cue_semantics::settings;
use lsp_types::{Position, Range, Url};

use super::convert;
use super::snapshot::Snapshot;
use crate::ide;

/// Each with whether it is the label of an argument.
type Hints = Vec<(Position, String, bool)>;

/// For each document, the last answer.
#[derive(Clone, Default)]
pub(super) struct ShownHints(Arc<Mutex<HashMap<Url, (Range, Hints)>>>);

impl ShownHints {
    pub fn answer(&self, snapshot: &Snapshot, uri: &Url, range: Range) -> Option<Hints> {
        let source = snapshot.source(uri)?;
        let switches = settings::of_file(&snapshot.db, source.file).inlay_hints;
        let shown = snapshot.text_range(source.file, range);
        let labels = ide::hints::parameter_hints(&source, shown, switches).into_iter().map(|hint| (hint, true));
        let found = ide::hints::hints(&source, shown, switches).into_iter().map(|hint| (hint, false)).chain(labels);
        let hints: Hints = found
            .map(|((at, text), is_label)| (convert::position(snapshot, source.file, at), text, is_label))
            .collect();
        self.all().insert(uri.clone(), (range, hints.clone()));
        Some(hints)
    }

    /// A client asks again by itself for the document that it edited.
    pub fn refresh_if_stale(&self, snapshot: &Snapshot, edited: Option<&Url>) {
        self.all().retain(|uri, _| snapshot.abilities.refreshes_hints && snapshot.documents.contains_key(uri));
        let mut others = self.all().clone().into_iter().filter(|(uri, _)| Some(uri) != edited);
        if others.any(|(uri, (range, shown))| self.answer(snapshot, &uri, range).is_some_and(|now| now != shown)) {
            snapshot.client.refresh_hints();
        }
    }

    fn all(&self) -> MutexGuard<'_, HashMap<Url, (Range, Hints)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
