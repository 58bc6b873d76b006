//! Threads for analysis.

use std::panic::AssertUnwindSafe;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use cue_semantics::db::{Cancelled, STACK_SIZE};

type Job = Box<dyn FnOnce() + Send>;

pub(super) struct Pool(Sender<Job>);

impl Pool {
    pub fn new(name: &str, threads: usize) -> Pool {
        let (sender, receiver) = channel::<Job>();
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..threads {
            let receiver = receiver.clone();
            let next = move || receiver.lock().ok()?.recv().ok();
            let work = move || std::iter::from_fn(next).for_each(|job| _ = attempt(job));
            if let Err(error) = std::thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(work) {
                eprintln!("cue-analyzer: cannot start a thread: {error}");
            }
        }
        Pool(sender)
    }

    pub fn run(&self, job: impl FnOnce() + Send + 'static) {
        let _ = self.0.send(Box::new(job));
    }
}

pub(super) enum Interruption {
    /// By an edit, or because the client no longer wants the result.
    Cancelled,
    /// It waited for another thread, which was stopped or panicked. Trying again tells which.
    Abandoned,
    Panic(String),
}

pub(super) fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, Interruption> {
    std::panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast_ref::<Cancelled>() {
        Some(Cancelled::PropagatedPanic) => Interruption::Abandoned,
        Some(_) => Interruption::Cancelled,
        None => {
            let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
            Interruption::Panic(text.unwrap_or("unknown cause").to_owned())
        }
    })
}
