//! Threads for analysis.

use std::collections::VecDeque;
use std::panic::AssertUnwindSafe;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cue_semantics::db::{Cancelled, STACK_SIZE};

type Job = Box<dyn FnOnce() + Send>;

pub(super) struct Pool(Arc<Mutex<Queue>>);

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    /// The last to finish gets the next job, since its memory is warm.
    idle: Vec<Sender<Job>>,
    is_closed: bool,
}

fn lock(queue: &Mutex<Queue>) -> MutexGuard<'_, Queue> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Nothing once the pool is dropped and its jobs are done.
fn next_job(queue: &Mutex<Queue>) -> Option<Job> {
    let mut waiting = lock(queue);
    if waiting.is_closed || !waiting.jobs.is_empty() {
        return waiting.jobs.pop_front();
    }
    let (sender, receiver) = channel();
    waiting.idle.push(sender);
    drop(waiting);
    receiver.recv().ok()
}

impl Pool {
    pub fn new(name: &str, threads: usize) -> Pool {
        let queue = Arc::<Mutex<Queue>>::default();
        for _ in 0..threads {
            let queue = queue.clone();
            let work = move || std::iter::from_fn(|| next_job(&queue)).for_each(|job| _ = attempt(job));
            if let Err(error) = std::thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(work) {
                eprintln!("cue-analyzer: cannot start a thread: {error}");
            }
        }
        Pool(queue)
    }

    pub fn run(&self, job: impl FnOnce() + Send + 'static) {
        let mut queue = lock(&self.0);
        match queue.idle.pop() {
            Some(worker) => _ = worker.send(Box::new(job)),
            None => queue.jobs.push_back(Box::new(job)),
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut queue = lock(&self.0);
        queue.is_closed = true;
        queue.idle.clear();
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
