//! The `cue-analyzer` binary: a language server for CUE, and commands that share its analysis.

mod cli;
mod ide;
mod lsp;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().stack_size(cue_semantics::db::STACK_SIZE).spawn(cli::run);
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => status,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(_) => cli::run(),
    }
}
