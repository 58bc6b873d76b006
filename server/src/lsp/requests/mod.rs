//! One function for each request, run on a worker. They convert; `ide` does the work.

pub(super) mod actions;
pub(super) mod commands;
pub(super) mod diagnostics;
pub(super) mod navigation;
pub(super) mod reading;
pub(super) mod refactorings;
pub(super) mod tokens;
pub(super) mod writing;
