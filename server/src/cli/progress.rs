//! A progress bar, shown only in a terminal and only once the work has proved long.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::note;

const DELAY: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(80);
const WIDTH: usize = 30;

pub(super) struct Bar {
    start: Instant,
    is_terminal: bool,
    last_shown: Mutex<Option<Instant>>,
}

impl Bar {
    pub fn new() -> Bar {
        Bar { start: Instant::now(), is_terminal: std::io::stderr().is_terminal(), last_shown: Mutex::new(None) }
    }

    pub fn show(&self, done: usize, total: usize) {
        let Ok(mut last) = self.last_shown.try_lock() else { return };
        if self.is_terminal && self.start.elapsed() > DELAY && last.is_none_or(|last| last.elapsed() > INTERVAL) {
            *last = Some(Instant::now());
            let filled = "=".repeat(WIDTH * done.min(total) / total.max(1));
            note(&format!("\rChecking [{filled:WIDTH$}] {done}/{total}\x1b[K"));
        }
    }

    pub fn clear(self) {
        if self.last_shown.into_inner().is_ok_and(|last| last.is_some()) {
            note("\r\x1b[K");
        }
    }
}
