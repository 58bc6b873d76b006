//! Wraps tower-lsp's service so that every request gets an answer.

use std::panic::AssertUnwindSafe;
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::{BoxFuture, ready};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ExitedError, LspService};
use tower_service::Service;

use super::backend::Backend;
use super::frames::REJECTED;

pub(super) struct Guard(pub LspService<Backend>);

impl Service<Request> for Guard {
    type Response = Option<Response>;
    type Error = ExitedError;
    type Future = BoxFuture<'static, Result<Option<Response>, ExitedError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), ExitedError>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if let Some(params) = request.params().filter(|_| request.method() == REJECTED) {
            let id = params.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
            let is_json = params.get("isJson").is_some_and(|is_json| is_json == true);
            let error = if is_json { Error::invalid_request() } else { Error::parse_error() };
            return ready(Ok(Some(Response::from_error(id, error)))).boxed();
        }
        let id = request.id().cloned();
        let fail = move |error| Ok(id.map(|id| Response::from_error(id, error)));
        let is_initialize = request.method() == "initialize";
        let mut answer = AssertUnwindSafe(self.0.call(request))
            .catch_unwind()
            .map(|outcome| match outcome {
                // tower-lsp leaves a request for an unknown `$/` method unanswered.
                Ok(Ok(None)) => fail(Error::method_not_found()),
                Ok(answer) => answer,
                Err(_) => fail(Error::internal_error()),
            })
            .boxed();
        // Finishing this at once lets a client go on without waiting for the reply.
        match is_initialize.then(|| (&mut answer).now_or_never()).flatten() {
            Some(done) => ready(done).boxed(),
            None => answer,
        }
    }
}
