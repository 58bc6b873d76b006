//! The way from a handler to the state thread, and on to a worker.

use std::sync::Arc;
use std::sync::mpsc::Sender;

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
#[derive(Clone, Copy)]
pub(super) enum Lane {
    Quick,
    /// It may need a whole package checked.
    Slow,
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
        Queue(State::spawn(client))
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
            self.send(move |state| {
                let (version, snapshot) = (about.and_then(|uri| state.version(&uri)), state.snapshot());
                let is_stale = first_version.is_some_and(|first| first != version);
                if is_stale || start_sender.send((version, CancelOnDrop(snapshot.db.cancellation_token()))).is_err() {
                    return;
                }
                let pool = match lane {
                    Lane::Quick => &state.quick,
                    Lane::Slow => &state.slow,
                };
                pool.run(move || {
                    let outcome = attempt(|| answer(&snapshot, &params));
                    if let Err(Interruption::Panic(cause)) = &outcome {
                        snapshot.client.report_panic(cause);
                    }
                    let _ = sender.send(outcome);
                });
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
