//! The way from a handler to the state thread, and on to a worker.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use cue_semantics::db::CancellationToken;
use lsp_types::Url;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

use super::client::Client;
use super::snapshot::Snapshot;
use super::state::{Message, State};
use super::workers::{Interruption, attempt};

const MOST_ABANDONED_ATTEMPTS: usize = 5;

#[derive(Clone)]
pub(super) struct Queue(Sender<Message>);

/// Which workers take a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Quick,
    /// It may need a whole package checked, and waits until the changes on disk that we were told of are read.
    Slow,
    /// The same, for what is only nice to have, and must not hold up diagnostics.
    Idle,
}

/// Stops a worker when the client cancels, which drops the handler's future.
struct CancelOnDrop(CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Queue {
    pub fn new(client: Client) -> Queue {
        let (sender, receiver) = channel();
        let queue = Queue(sender);
        let own = queue.clone();
        std::thread::spawn(move || State::new(client, own).serve(&receiver));
        queue
    }

    pub fn send(&self, message: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.0.send(Box::new(message));
    }

    /// Answers from a snapshot. Any edit cancels that; it is then tried again, unless the edit was to `about`, the
    /// document in which the request's positions lie.
    pub async fn read<P, R>(
        &self,
        lane: Lane,
        about: Option<Url>,
        params: P,
        answer: fn(&Snapshot, &P) -> R,
    ) -> Result<R>
    where
        P: Send + Sync + 'static,
        R: Send + 'static,
    {
        let params = Arc::new(params);
        let (mut first_version, mut abandoned) = (None, 0);
        loop {
            let ((start_sender, start), (sender, outcome)) = (oneshot::channel(), oneshot::channel());
            let (about, params) = (about.clone(), params.clone());
            let version_in = move |state: &State| about.as_ref().and_then(|uri| state.version(uri));
            self.send(move |state| {
                let version = first_version.unwrap_or_else(|| version_in(state));
                let begin: Message = Box::new(move |state| {
                    let snapshot = state.snapshot();
                    let cancel = CancelOnDrop(snapshot.db.cancellation_token());
                    if version_in(state) == version && start_sender.send((version, cancel)).is_ok() {
                        let pool = match lane {
                            Lane::Quick => &state.quick,
                            Lane::Slow => &state.slow,
                            Lane::Idle => &state.idle,
                        };
                        pool.run(move || _ = sender.send(reported(&snapshot, || answer(&snapshot, &params))));
                    }
                });
                let now = if lane == Lane::Quick { Some(begin) } else { state.watcher.defer(begin) };
                now.into_iter().for_each(|begin| begin(state));
            });
            let (version, _cancel) = start.await.map_err(|_| Error::content_modified())?;
            first_version = Some(version);
            match outcome.await {
                Ok(Ok(result)) => return Ok(result),
                Ok(Err(Interruption::Cancelled)) => {}
                Ok(Err(Interruption::Abandoned)) if abandoned < MOST_ABANDONED_ATTEMPTS => abandoned += 1,
                _ => return Err(Error::internal_error()),
            }
        }
    }
}

fn reported<R>(snapshot: &Snapshot, work: impl FnOnce() -> R) -> std::result::Result<R, Interruption> {
    attempt(work).inspect_err(|interruption| {
        if let Interruption::Panic(cause) = interruption {
            snapshot.client.report_panic(cause);
        }
    })
}

#[cfg(test)]
mod tests {
    use futures::{FutureExt, StreamExt};
    use tower_lsp::LspService;

    use super::*;
    use crate::lsp::backend::Backend;

    #[tokio::test]
    async fn a_panic_costs_its_own_request_alone_and_is_reported_once() {
        let mut queue = None;
        let (_service, mut to_editor) = LspService::new(|client| {
            queue = Some(Queue::new(Client::new(client.clone())));
            Backend::new(client, Arc::default())
        });
        let queue = queue.unwrap();
        for round in 0..5 {
            queue.send(|_| panic!("a fault"));
            let failed: Result<()> = queue.read(Lane::Quick, None, (), |_, ()| panic!("a fault")).await;
            assert_eq!(failed, Err(Error::internal_error()));
            assert_eq!(queue.read(Lane::Quick, None, round, |_, round| *round).await, Ok(round));
        }
        assert_eq!(to_editor.next().await.unwrap().method(), "window/showMessage");
        tokio::task::yield_now().await;
        assert!(to_editor.next().now_or_never().is_none());
    }
}
