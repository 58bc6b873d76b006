//! The check that follows every change. It publishes diagnostics or, to a client that pulls them, says when to ask.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use cue_semantics::db::File;
use lsp_types::{Diagnostic, NumberOrString, PublishDiagnosticsParams, Url};

use super::convert;
use super::documents::is_unnamed;
use super::snapshot::{Lists, Snapshot};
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
    /// What a client that pulls was last told to ask for.
    prompted: Lists,
}

impl Checker {
    pub fn new() -> Checker {
        Checker { pool: Pool::new("check", 1), shown: Arc::default() }
    }

    /// `edited` is the document whose change caused this check.
    pub fn start(&self, snapshot: Snapshot, edited: Option<Url>) {
        snapshot.client.tell_changed();
        let shown = self.shown.clone();
        self.pool.run(move || {
            let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
            let mut check = || {
                shown.update(&snapshot, edited.as_ref());
                snapshot.client.hints.refresh_if_stale(&snapshot, edited.as_ref());
                // A client asks again by itself for the document that it edited.
                if snapshot.abilities.refreshes_lenses
                    && snapshot.documents.keys().any(|uri| Some(uri) != edited.as_ref())
                {
                    snapshot.client.refresh_lenses();
                }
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
    fn update(&mut self, snapshot: &Snapshot, edited: Option<&Url>) {
        let (abilities, progress) = (snapshot.abilities, snapshot.check_progress());
        let file = edited.and_then(|uri| snapshot.cue_file(uri)).map(|found| found.1);
        self.clear_old_spellings(snapshot);
        if !abilities.pulls_diagnostics {
            let quick = file.map(|file| self.publish_quickly(snapshot, file)).unwrap_or_default();
            let lists = snapshot.all_diagnostics(file, &progress);
            for (uri, list) in quick {
                match lists.get(&uri) == Some(&list) {
                    true => self.marked_from_elsewhere.remove(&uri),
                    false => self.marked_from_elsewhere.insert(uri),
                };
            }
            return self.publish(snapshot, lists);
        }
        let is_needed = abilities.refreshes_diagnostics || abilities.needs_unopened_pushed;
        let lists = if is_needed { snapshot.all_diagnostics(file, &progress) } else { Lists::new() };
        let is_pushed = |uri: &Url| abilities.needs_unopened_pushed && !snapshot.documents.contains_key(uri);
        self.publish(snapshot, lists.clone().into_iter().filter(|(uri, _)| is_pushed(uri)).collect());
        if abilities.refreshes_diagnostics {
            self.prompt(snapshot, lists, edited);
        }
    }

    /// Shows, and gives, what each of the files that the user is looking at has by itself.
    fn publish_quickly(&mut self, snapshot: &Snapshot, edited: File) -> Lists {
        let (session, mut lists) = (snapshot.session(), Lists::new());
        let is_syntax = |found: &Diagnostic| found.code == Some(NumberOrString::String("syntax".into()));
        for file in session.most_urgent(edited) {
            let list = convert::diagnostics(snapshot, &session.first_diagnostics(file));
            for uri in snapshot.uris(file) {
                if !self.marked_from_elsewhere.contains(&uri) || file == edited && list.iter().any(is_syntax) {
                    self.show(snapshot, uri.clone(), list.clone());
                }
                lists.insert(uri, list.clone());
            }
        }
        lists
    }

    fn publish(&mut self, snapshot: &Snapshot, lists: Lists) {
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
        if self.lists.get(&uri) != Some(&new) && !is_unnamed(&uri) {
            snapshot.client.publish(PublishDiagnosticsParams {
                uri: uri.clone(),
                version: new.0,
                diagnostics: new.1.clone(),
            });
            self.lists.insert(uri, new);
        }
    }

    /// The client pulls for the document that it edited; it must be told when others have changed.
    fn prompt(&mut self, snapshot: &Snapshot, mut lists: Lists, edited: Option<&Url>) {
        lists.retain(|_, list| !list.is_empty());
        let mut others = lists.keys().chain(self.prompted.keys()).filter(|&uri| Some(uri) != edited);
        if others.any(|uri| lists.get(uri) != self.prompted.get(uri)) {
            snapshot.client.refresh_diagnostics();
        }
        self.prompted = lists;
    }
}
