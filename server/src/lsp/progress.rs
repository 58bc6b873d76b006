//! Shows long work in the editor.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressReport, notification,
};
use tokio::sync::{Notify, watch};

/// Shorter work shows no progress.
const DELAY: Duration = Duration::from_millis(300);
const INTERVAL: Duration = Duration::from_millis(100);

/// Long work, which ends when this is dropped.
pub(super) struct Progress(watch::Sender<(usize, usize)>);

impl Progress {
    pub fn report(&self, done: usize, total: usize) {
        self.0.send_replace((done, total));
    }
}

#[derive(Default)]
pub(super) struct Tokens {
    next: AtomicU32,
    cancellable: Mutex<HashMap<NumberOrString, Arc<Notify>>>,
}

impl Tokens {
    /// The progress, and the task that shows it. `cancelled` is told if the user cancels.
    pub fn begin(
        self: Arc<Self>,
        client: tower_lsp::Client,
        title: &'static str,
        cancelled: Option<Arc<Notify>>,
    ) -> (Progress, impl Future<Output = ()>) {
        let (sender, receiver) = watch::channel((0, 0));
        let token = NumberOrString::String(format!("check-{}", self.next.fetch_add(1, Ordering::Relaxed)));
        let task = async move {
            let cancellable = cancelled.as_ref().map(|_| true);
            self.cancellable().extend(cancelled.map(|cancelled| (token.clone(), cancelled)));
            let begin = WorkDoneProgressBegin { title: title.into(), cancellable, percentage: Some(0), message: None };
            show(&client, &token, begin, receiver).await;
            self.cancellable().remove(&token);
        };
        (Progress(sender), task)
    }

    pub fn cancel(&self, token: &NumberOrString) {
        self.cancellable().get(token).into_iter().for_each(|cancelled| cancelled.notify_one());
    }

    fn cancellable(&self) -> MutexGuard<'_, HashMap<NumberOrString, Arc<Notify>>> {
        self.cancellable.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

async fn show(
    client: &tower_lsp::Client,
    token: &NumberOrString,
    begin: WorkDoneProgressBegin,
    mut state: watch::Receiver<(usize, usize)>,
) {
    tokio::time::sleep(DELAY).await;
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if state.has_changed().is_err() || client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |value| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        client.send_notification::<notification::Progress>(params)
    };
    send(WorkDoneProgress::Begin(begin)).await;
    let mut highest = 0;
    while state.changed().await.is_ok() {
        let (done, total) = *state.borrow_and_update();
        highest = highest.max((100 * done / total.max(1)).min(100) as u32);
        let message = Some(format!("{done}/{total}"));
        send(WorkDoneProgress::Report(WorkDoneProgressReport {
            message,
            percentage: Some(highest),
            cancellable: None,
        }))
        .await;
        tokio::time::sleep(INTERVAL).await;
    }
    send(WorkDoneProgress::End(Default::default())).await;
}
