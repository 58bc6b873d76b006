//! Instances in hover and in code lenses. The search may evaluate many packages, so it has a worker of its own, and a
//! hover waits only for one that is likely to be short. The others go on, and the next hover finds their result.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cue_semantics::inspect::Wanted;
use lsp_types::*;
use serde_json::json;
use tokio::task::AbortHandle;

use super::convert;
use super::queue::{Lane, Queue};
use super::requests::{commands, reading};
use super::snapshot::Snapshot;
use crate::ide::{hover, instances};

const LONG_WAIT: Duration = Duration::from_millis(400);
/// Enough to fetch a result that is there already.
const SHORT_WAIT: Duration = Duration::from_millis(6);
const MOST_AWAITED_STEPS: u64 = 600_000;

#[derive(Default)]
pub(super) struct Searches(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    /// The documents whose last search was long.
    slow: HashSet<Url>,
    latest: Option<(Url, AbortHandle)>,
    /// The line of the latest, if nothing was typed since. Who asks there again will wait for its result.
    line: Option<u32>,
}

fn lock(known: &Mutex<Known>) -> MutexGuard<'_, Known> {
    known.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Searches {
    pub fn note_edit(&self) {
        lock(&self.0).line = None;
    }

    /// The paragraph of a hover on the instances, if there are any.
    pub async fn paragraph(&self, queue: &Queue, at: TextDocumentPositionParams, is_large: bool) -> Option<String> {
        let late = || Some("Its instances are still being looked for; hover again.".to_owned());
        let uri = at.text_document.uri.clone();
        let (task, patience) = {
            let mut known = lock(&self.0);
            let is_again = known.line.replace(at.position.line) == Some(at.position.line)
                && known.latest.as_ref().is_some_and(|latest| latest.0 == uri);
            match &known.latest {
                Some((own, task)) if *own == uri && !task.is_finished() => return late(),
                Some((_, task)) => task.abort(),
                None => {}
            }
            let (queue, shared, own) = (queue.clone(), self.0.clone(), uri.clone());
            let task = tokio::spawn(async move {
                let (paragraph, steps) = queue.read(Lane::Idle, Some(own.clone()), at, search).await.ok()??;
                let slow = &mut lock(&shared).slow;
                _ = if steps > MOST_AWAITED_STEPS { slow.insert(own) } else { slow.remove(&own) };
                paragraph
            });
            known.latest = Some((uri.clone(), task.abort_handle()));
            (task, if !is_again && (is_large || known.slow.contains(&uri)) { SHORT_WAIT } else { LONG_WAIT })
        };
        match tokio::time::timeout(patience, task).await {
            Ok(outcome) => outcome.ok().flatten(),
            Err(_) => {
                lock(&self.0).slow.insert(uri);
                late()
            }
        }
    }
}

fn search(snapshot: &Snapshot, at: &TextDocumentPositionParams) -> Option<(Option<String>, u64)> {
    let (source, offset) = snapshot.cursor(at)?;
    let found = instances::of_label(&source, instances::subject(&source, offset)?, Wanted::Groups)?;
    Some((reading::styled(snapshot, |style| hover::instances(&source, &found, style)), found.steps))
}

/// Each is counted only when it is resolved.
pub(super) fn lenses(snapshot: &Snapshot, uri: &Url) -> Option<Vec<CodeLens>> {
    let source = snapshot.source(uri)?;
    let lens =
        |label| CodeLens { range: convert::range(snapshot, source.file, label), command: None, data: Some(json!(uri)) };
    Some(instances::lenses(&source).into_iter().map(lens).collect())
}

pub(super) fn document_of(lens: &CodeLens) -> Option<Url> {
    lens.data.as_ref()?.as_str()?.parse().ok()
}

pub(super) fn resolve(snapshot: &Snapshot, lens: &CodeLens) -> CodeLens {
    let command = || {
        let uri = document_of(lens)?;
        let source = snapshot.source(&uri)?;
        let found = instances::of_label(&source, snapshot.text_range(source.file, lens.range), Wanted::Places)?;
        let locations = Vec::from_iter(found.places.iter().filter_map(|it| convert::location(snapshot, it.0, it.1)));
        let leads = snapshot.abilities.shows_instances && !locations.is_empty();
        Some(Command {
            title: instances::counted(&found),
            command: if leads { commands::SHOW_INSTANCES } else { "" }.to_owned(),
            arguments: leads.then(|| vec![json!({"uri": uri, "position": lens.range.start, "locations": locations})]),
        })
    };
    CodeLens { command: Some(command().unwrap_or_default()), ..lens.clone() }
}
