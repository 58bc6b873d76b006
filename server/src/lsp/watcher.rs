//! Keeps the database in step with the disk, from a thread of its own.
//!
//! The editor's events are only hints that make this prompt. Some editors send none, some only for their own writes, and
//! none covers the module cache or a folder outside the workspace. So all that was read is also looked at now and then.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cue_semantics::db::{Disk, Survey};
use lsp_types::Url;

use super::documents::Documents;
use super::paths;
use super::queue::Queue;
use super::state::Message;
use super::workers::{Pool, attempt};

const SHORTEST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(30);
/// The rest after a look is so many times as long as the look, which keeps an idle server's load below half a percent.
const REST_FACTOR: u32 = 200;

pub(super) struct Watcher {
    disk: Arc<Disk>,
    queue: Queue,
    pool: Pool,
    /// Surveys are numbered, and end in order.
    started: u64,
    /// The last that something has asked for, until it has ended.
    awaited: Option<u64>,
    deferred: Vec<(u64, Message)>,
    /// A survey of everything has not yet begun, so another would be in vain.
    is_whole_queued: Arc<AtomicBool>,
    /// Nothing while a survey of everything is under way.
    pub next_look: Option<Instant>,
}

pub(super) struct Findings {
    pub survey: Survey,
    /// For each open document, whether its file exists.
    pub documents: Vec<(Url, bool)>,
}

impl Watcher {
    pub fn new(disk: Arc<Disk>, queue: Queue) -> Watcher {
        Watcher {
            disk,
            queue,
            pool: Pool::new("disk", 1),
            started: 0,
            awaited: None,
            deferred: Vec::new(),
            is_whole_queued: Arc::default(),
            next_look: None,
        }
    }

    pub fn survey_at(&mut self, uris: Vec<Url>, documents: &Documents) {
        self.start(documents, false, move |disk| disk.survey_at(&paths::all(&uris)));
        self.awaited = Some(self.started);
    }

    pub fn survey_all(&mut self, documents: &Documents) {
        self.look(documents);
        self.awaited = Some(self.started);
    }

    /// A survey of everything, which no request waits for.
    pub fn look(&mut self, documents: &Documents) {
        self.next_look = None;
        if !self.is_whole_queued.swap(true, Ordering::SeqCst) {
            let is_queued = self.is_whole_queued.clone();
            self.start(documents, true, move |disk| {
                is_queued.store(false, Ordering::SeqCst);
                disk.survey()
            });
        }
    }

    /// Gives the message back if the surveys that were asked for have ended, and otherwise keeps it until then.
    pub fn defer(&mut self, message: Message) -> Option<Message> {
        let Some(number) = self.awaited else { return Some(message) };
        self.deferred.push((number, message));
        None
    }

    fn start(&mut self, documents: &Documents, is_whole: bool, survey: impl FnOnce(&Disk) -> Survey + Send + 'static) {
        self.started += 1;
        let (number, disk, queue) = (self.started, self.disk.clone(), self.queue.clone());
        let open: Vec<(Url, PathBuf)> = documents.paths().map(|(uri, path)| (uri.clone(), path.to_owned())).collect();
        self.pool.run(move || {
            let start = Instant::now();
            let survey = attempt(|| survey(&disk)).unwrap_or_default();
            let documents = open.into_iter().map(|(uri, path)| (uri, disk.has(&path))).collect();
            let rest = is_whole.then(|| (start.elapsed() * REST_FACTOR).clamp(SHORTEST_REST, LONGEST_REST));
            queue.send(move |state| state.take_in(Findings { survey, documents }));
            queue.send(move |state| state.watcher.end(number, rest).into_iter().for_each(|message| message(state)));
        });
    }

    /// Gives the messages that have waited for this survey.
    fn end(&mut self, number: u64, rest: Option<Duration>) -> Vec<Message> {
        self.awaited.take_if(|awaited| *awaited <= number);
        self.next_look = rest.map(|rest| Instant::now() + rest).or(self.next_look);
        self.deferred.extract_if(.., |deferred| deferred.0 <= number).map(|deferred| deferred.1).collect()
    }
}
