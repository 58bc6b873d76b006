//! The language server.
//!
//! ```text
//! stdin ─ frames ─ guard ─ backend ─ queue ─ state (one thread) ─ snapshot ─ workers, checker
//!                                              └─ watcher
//! ```
//!
//! One thread owns the database and takes messages in the order of their arrival, so a request sees exactly the edits
//! sent before it. It never evaluates: a read gets a snapshot on a worker, and the next edit cancels it. The watcher
//! reads what has changed on disk. Which diagnostics count is decided in `ide::session`.

mod backend;
mod capabilities;
mod changes;
mod checker;
mod client;
mod configuration;
mod convert;
mod documents;
mod frames;
mod guard;
mod hints;
mod instances;
mod migration;
mod paths;
mod progress;
mod queue;
mod requests;
mod snapshot;
mod state;
mod watcher;
mod workers;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::sync::Notify;
use tower_lsp::{LspService, Server};

/// A cancellation needs a free slot to be heard, so slow requests must never fill them all.
const CONCURRENT_MESSAGES: usize = 1024;
const PIPE_CAPACITY: usize = 1 << 16;
/// How long requests that are still running may delay the end.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Lifecycle {
    was_shut_down: AtomicBool,
    /// Fired by `exit`, the end of the input, or the death of the editor.
    ending: Notify,
}

pub fn serve() -> ExitCode {
    let lifecycle = Arc::new(Lifecycle::default());
    match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Ok(runtime) => {
            runtime.block_on(run(lifecycle.clone()));
            runtime.shutdown_background();
        }
        Err(error) => eprintln!("cue-analyzer: cannot start the server: {error}"),
    }
    if lifecycle.was_shut_down.load(Ordering::Relaxed) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

async fn run(lifecycle: Arc<Lifecycle>) {
    let (frame_writer, input) = tokio::io::duplex(PIPE_CAPACITY);
    let (output, mut replies) = tokio::io::duplex(PIPE_CAPACITY);
    frames::forward_stdin(frame_writer, lifecycle.clone());
    let (service, socket) = LspService::build(|client| backend::Backend::new(client, lifecycle.clone()))
        .custom_method("window/workDoneProgress/cancel", backend::Backend::cancel_progress)
        .finish();
    let server = Server::new(input, output, socket).concurrency_level(CONCURRENT_MESSAGES);
    tokio::spawn(server.serve(guard::Guard(service)));
    let overdue = async {
        lifecycle.ending.notified().await;
        tokio::time::sleep(GRACE).await;
    };
    let mut stdout = tokio::io::stdout();
    // The copy ends when the server does, or when the editor closes the pipe.
    tokio::select! {
        _ = tokio::io::copy(&mut replies, &mut stdout) => {}
        () = overdue => {}
    }
}
