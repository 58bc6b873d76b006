//! The check that follows every change. It publishes diagnostics or, to a client that pulls them, says when to ask.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use lsp_types::{Diagnostic, NumberOrString, PublishDiagnosticsParams, Url};

use super::convert;
use super::snapshot::Snapshot;
use super::workers::{Interruption, Pool, attempt};

pub(super) struct Checker {
    /// One thread, so that results are published in the order of their snapshots.
    pool: Pool,
    shown: Arc<Mutex<Shown>>,
}

#[derive(Default)]
struct Shown {
    /// What the client has, with the version that it was for.
    lists: HashMap<Url, (Option<i32>, Vec<Diagnostic>)>,
    /// Documents whose quick answer last fell short of the whole. Showing it again would make squiggles flicker.
    marked_from_elsewhere: HashSet<Url>,
}

impl Checker {
    pub fn new() -> Checker {
        Checker { pool: Pool::new("check", 1), shown: Arc::default() }
    }

    /// `edited` is the document whose change caused this check.
    pub fn start(&self, snapshot: Snapshot, edited: Option<Url>) {
        // A client asks again by itself only for the document that it edited.
        if snapshot.abilities.refreshes_hints && snapshot.documents.keys().any(|uri| Some(uri) != edited.as_ref()) {
            snapshot.client.refresh_hints();
        }
        if snapshot.abilities.pulls_diagnostics && !snapshot.abilities.refreshes_diagnostics {
            return;
        }
        let shown = self.shown.clone();
        self.pool.run(move || {
            let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
            let mut check = || match snapshot.abilities.pulls_diagnostics {
                true => shown.prompt(&snapshot, edited.as_ref()),
                false => shown.publish(&snapshot, edited.as_ref()),
            };
            let outcome = match attempt(&mut check) {
                Err(Interruption::Abandoned) => attempt(check),
                other => other,
            };
            if let Err(Interruption::Panic(cause)) = outcome {
                snapshot.client.report_panic(&cause);
            }
        });
    }
}

impl Shown {
    fn publish(&mut self, snapshot: &Snapshot, edited: Option<&Url>) {
        self.clear_old_spellings(snapshot);
        let first = edited.and_then(|uri| {
            let (instance, file) = snapshot.cue_file(uri)?;
            let list = convert::diagnostics(snapshot, &snapshot.first_diagnostics(instance, file));
            let is_syntax = |found: &Diagnostic| found.code == Some(NumberOrString::String("syntax".into()));
            if !self.marked_from_elsewhere.contains(uri) || list.iter().any(is_syntax) {
                self.show(snapshot, uri.clone(), list.clone());
            }
            Some((uri, list))
        });
        let lists = snapshot.all_diagnostics(edited);
        if let Some((uri, list)) = first {
            match lists.get(uri) == Some(&list) {
                true => self.marked_from_elsewhere.remove(uri),
                false => self.marked_from_elsewhere.insert(uri.clone()),
            };
        }
        let gone: Vec<Url> = self.lists.keys().filter(|&uri| !lists.contains_key(uri)).cloned().collect();
        for uri in gone {
            self.clear(snapshot, uri);
        }
        for (uri, list) in lists {
            self.show(snapshot, uri, list);
        }
        self.lists.retain(|_, (version, list)| version.is_some() || !list.is_empty());
    }

    /// A file's URI is spelt our way while it is closed, and the client's way while it is open. The client takes
    /// both for one file, so an empty list under the old spelling must not follow the list under the new one.
    fn clear_old_spellings(&mut self, snapshot: &Snapshot) {
        let is_old = |uri: &&Url| snapshot.file(uri).and_then(|file| snapshot.uri(file)).as_ref() != Some(uri);
        let closed = self.lists.keys().filter(|&uri| !snapshot.documents.contains_key(uri));
        for uri in closed.filter(is_old).cloned().collect::<Vec<_>>() {
            self.clear(snapshot, uri);
        }
    }

    fn clear(&mut self, snapshot: &Snapshot, uri: Url) {
        self.show(snapshot, uri.clone(), Vec::new());
        self.lists.remove(&uri);
    }

    fn show(&mut self, snapshot: &Snapshot, uri: Url, list: Vec<Diagnostic>) {
        let new = (snapshot.version(&uri), list);
        if self.lists.get(&uri) != Some(&new) {
            snapshot.client.publish(PublishDiagnosticsParams {
                uri: uri.clone(),
                version: new.0,
                diagnostics: new.1.clone(),
            });
            self.lists.insert(uri, new);
        }
    }

    /// The client pulls for the document that it edited; it must be told when others have changed.
    fn prompt(&mut self, snapshot: &Snapshot, edited: Option<&Url>) {
        let lists = snapshot.all_diagnostics(edited);
        let mut others = lists.keys().chain(self.lists.keys()).filter(|&uri| Some(uri) != edited);
        let none = Vec::new();
        if others.any(|uri| lists.get(uri).unwrap_or(&none) != self.lists.get(uri).map_or(&none, |shown| &shown.1)) {
            snapshot.client.refresh_diagnostics();
        }
        self.lists = lists.into_iter().map(|(uri, list)| (uri, (None, list))).collect();
    }
}
