//! The handlers. Each queues its message before it awaits anything, which is what keeps messages in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use lsp_types::*;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use super::capabilities::Abilities;
use super::client::Client;
use super::instances::{self, Searches};
use super::paths;
use super::queue::{Lane, Queue};
use super::requests::{actions, commands, diagnostics, navigation, reading, tokens, writing};
use super::snapshot::Snapshot;
use super::state::State;
use super::{Lifecycle, configuration, migration};

pub(super) struct Backend {
    queue: Queue,
    client: Client,
    lifecycle: Arc<Lifecycle>,
    searches: Searches,
}

impl Backend {
    pub fn new(client: tower_lsp::Client, lifecycle: Arc<Lifecycle>) -> Backend {
        let client = Client::new(client);
        Backend { queue: Queue::new(client.clone()), client, lifecycle, searches: Searches::default() }
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.client.cancel_progress(&params.token);
    }

    fn ask_settings(&self) {
        let queue = self.queue.clone();
        let take =
            move |answers| queue.send(|state| state.configure(|configuration| configuration.set_answers(answers)));
        self.queue.send(|state| {
            if state.abilities.tells_settings {
                state.client.ask_settings(state.scopes(), take);
            }
        });
    }

    async fn at<R: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: fn(&Snapshot, &TextDocumentPositionParams) -> R,
    ) -> Result<R> {
        self.queue.read(Lane::Quick, Some(at.text_document.uri.clone()), at, answer).await
    }

    async fn within<R: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        range: Option<Range>,
        answer: fn(&Snapshot, &(Url, Option<Range>)) -> R,
    ) -> Result<R> {
        self.queue.read(Lane::Quick, Some(document.uri.clone()), (document.uri, range), answer).await
    }
}

/// A request that was understood, and that we decline with a reason for the user.
fn refusal(reason: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None }
}

fn only_argument<T: serde::de::DeserializeOwned>(arguments: Vec<serde_json::Value>) -> Result<T> {
    let argument = arguments.into_iter().next().unwrap_or_default();
    serde_json::from_value(argument).map_err(|error| Error::invalid_params(error.to_string()))
}

fn folder_paths(folders: &[WorkspaceFolder]) -> Vec<PathBuf> {
    folders.iter().filter_map(|folder| paths::path(&folder.uri)).collect()
}

/// Ends the server when the editor dies and leaves our input open. Elsewhere than on Linux the input's end must do.
fn follow_parent(process: u32, lifecycle: Arc<Lifecycle>) {
    let entry = Path::new("/proc").join(process.to_string());
    // An editor outside our container is not to be seen at all.
    if entry.exists() {
        tokio::spawn(async move {
            while entry.exists() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            lifecycle.ending.notify_one();
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities.experimental.unwrap_or_default());
        let only_root = || Vec::from_iter(params.root_uri.as_ref().and_then(paths::path));
        let roots = params.workspace_folders.as_deref().map_or_else(only_root, folder_paths);
        self.queue.send(move |state| {
            state.abilities = abilities;
            state.change_roots(roots, &[]);
            state.configure(|configuration| {
                configuration.set_general(&params.initialization_options.unwrap_or_default())
            });
        });
        if let Some(process) = params.process_id {
            follow_parent(process, self.lifecycle.clone());
        }
        let server_info = ServerInfo { name: "cue-analyzer".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities: abilities.offer(), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.queue.send(|state| {
            if state.abilities.watches_files {
                state.client.watch_files();
            }
            if state.abilities.watches_settings {
                state.client.watch_settings();
            }
        });
        self.ask_settings();
    }

    async fn shutdown(&self) -> Result<()> {
        self.lifecycle.was_shut_down.store(true, Ordering::Relaxed);
        self.queue.send(State::stop);
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.queue.send(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.searches.note_edit();
        self.queue.send(|state| state.change(params));
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.queue.send(State::survey_disk);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.queue.send(move |state| state.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.queue.send(|state| state.changed_on_disk(params.changes.into_iter().map(|change| change.uri).collect()));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.queue.send(move |state| {
            state.change_roots(folder_paths(&params.event.added), &folder_paths(&params.event.removed))
        });
        self.ask_settings();
    }

    /// What is sent may be the settings of every server, so ours count only under their name.
    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if params.settings.get(configuration::SECTION).is_some() {
            self.queue.send(move |state| state.configure(|configuration| configuration.set_general(&params.settings)));
        }
        self.ask_settings();
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        self.queue.read(Lane::Slow, None, params, diagnostics::diagnostic).await
    }

    async fn workspace_diagnostic(&self, params: WorkspaceDiagnosticParams) -> Result<WorkspaceDiagnosticReportResult> {
        self.queue.send(State::note_workspace_pull);
        self.queue.read(Lane::Slow, None, params, diagnostics::workspace_diagnostic).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let Some(plain) = self.at(at.clone(), reading::hover).await? else { return Ok(None) };
        if plain.is_early {
            let (queue, uri) = (self.queue.clone(), at.text_document.uri.clone());
            tokio::spawn(async move { queue.read(Lane::Idle, None, uri, reading::load_package).await });
        }
        let instances = match plain.template {
            Some(is_large) => self.searches.paragraph(&self.queue, at, is_large).await,
            None => None,
        };
        Ok(Some(plain.with(instances)))
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri;
        self.queue.read(Lane::Quick, Some(uri.clone()), uri, instances::lenses).await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        self.queue.read(Lane::Idle, instances::document_of(&lens), lens, instances::resolve).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        match self.at(params.text_document_position, writing::completion).await {
            // The next key has overtaken the request. A list that says it is incomplete makes the client ask again.
            Err(error) if error.code == ErrorCode::ContentModified => {
                Ok(Some(CompletionList { is_incomplete: true, items: Vec::new() }.into()))
            }
            answer => answer,
        }
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, writing::signature_help).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::definition).await
    }

    async fn goto_type_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::type_definition).await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, navigation::highlights).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.queue
            .read(
                Lane::Slow,
                Some(params.text_document_position.text_document.uri.clone()),
                params,
                navigation::references,
            )
            .await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.queue
            .read(
                Lane::Quick,
                Some(params.text_document.uri.clone()),
                params.text_document.uri,
                navigation::document_symbols,
            )
            .await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.queue
            .read(Lane::Quick, Some(params.text_document.uri.clone()), params.text_document.uri, navigation::links)
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.queue
            .read(
                Lane::Quick,
                Some(params.text_document.uri.clone()),
                params.text_document.uri,
                reading::folding_ranges,
            )
            .await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.queue.read(Lane::Quick, Some(params.text_document.uri.clone()), params, reading::selection_ranges).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.queue.read(Lane::Quick, Some(params.text_document.uri.clone()), params, reading::inlay_hints).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        Ok(self.within(params.text_document, None, tokens::tokens).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        Ok(self.within(params.text_document, Some(params.range), tokens::tokens).await?.map(Into::into))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.within(params.text_document, None, writing::formatting).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.within(params.text_document, Some(params.range), writing::formatting).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.queue.read(Lane::Slow, Some(params.text_document.uri.clone()), params, actions::code_action).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        self.queue.read(Lane::Slow, None, action, super::requests::refactorings::resolve).await?.map_err(refusal)
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.queue.read(Lane::Slow, None, params, navigation::workspace_symbols).await
    }

    async fn prepare_rename(&self, at: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(at, writing::prepare_rename).await?.map_err(refusal)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.queue.read(Lane::Slow, Some(uri), params, writing::rename).await?.map_err(refusal)
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.queue.read(Lane::Slow, None, params, writing::will_rename_files).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<serde_json::Value>> {
        match params.command.as_str() {
            commands::EXPORT => {
                let request: commands::Export = only_argument(params.arguments)?;
                let about = request.position.map(|_| request.uri.clone());
                self.queue.read(Lane::Slow, about, request, commands::export).await.map(Some)
            }
            commands::WHY => {
                let request: commands::Why = only_argument(params.arguments)?;
                self.queue.read(Lane::Slow, Some(request.uri.clone()), request, commands::why).await.map(Some)
            }
            commands::EXPLICIT_OPEN => {
                migration::explicit_open(&self.queue, &self.client, only_argument(params.arguments)?)
                    .await
                    .map(|()| None)
            }
            commands::UPGRADE => {
                migration::upgrade(&self.queue, &self.client, only_argument(params.arguments)?).await.map(|()| None)
            }
            commands::SELECT => {
                let commands::Select { uri, range } = only_argument(params.arguments)?;
                self.client.select(uri, range);
                Ok(None)
            }
            unknown => Err(Error::invalid_params(format!("unknown command {unknown:?}"))),
        }
    }
}
