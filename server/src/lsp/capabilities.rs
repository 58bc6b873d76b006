//! What the client can do, and what we offer in return.

use lsp_types::*;
use serde_json::Value;

use super::requests::{actions, commands, tokens};
use crate::ide::lines::Unit;

#[derive(Clone, Copy, Debug)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub pulls_diagnostics: bool,
    pub refreshes_diagnostics: bool,
    /// It pulls, but so far only for open documents.
    pub needs_unopened_pushed: bool,
    pub related_information: bool,
    pub unnecessary_tag: bool,
    pub progress: bool,
    pub markdown_hover: bool,
    pub watches_files: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub resolves_edits: bool,
    pub versioned_edits: bool,
    pub applies_edits: bool,
    pub shows_documents: bool,
    pub snippets: bool,
    pub inserts_or_replaces: bool,
    pub runs_tidy: bool,
    pub shows_instances: bool,
    pub refreshes_lenses: bool,
    pub definition_links: bool,
    pub type_definition_links: bool,
    pub nested_symbols: bool,
    pub prepares_rename: bool,
    pub refreshes_hints: bool,
    pub tells_settings: bool,
    pub watches_settings: bool,
}

impl Abilities {
    /// From the client's capabilities, as it sent them.
    pub fn of(all: &Value) -> Abilities {
        let has = |pointer: &str| all.pointer(pointer).is_some_and(|value| !value.is_null() && *value != false);
        let list = |pointer: &str| all.pointer(pointer).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let unit = list("/general/positionEncodings").iter().find_map(|encoding| match encoding.as_str()? {
            "utf-8" => Some(Unit::Utf8),
            "utf-16" => Some(Unit::Utf16),
            "utf-32" => Some(Unit::Char),
            _ => None,
        });
        Abilities {
            unit: unit.unwrap_or(Unit::Utf16),
            pulls_diagnostics: has("/textDocument/diagnostic"),
            refreshes_diagnostics: has("/workspace/diagnostics/refreshSupport")
                || has("/workspace/diagnostic/refreshSupport"),
            needs_unopened_pushed: has("/textDocument/diagnostic") && has("/textDocument/publishDiagnostics"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation")
                || has("/textDocument/diagnostic"),
            unnecessary_tag: list("/textDocument/publishDiagnostics/tagSupport/valueSet").contains(&1.into()),
            markdown_hover: list("/textDocument/hover/contentFormat").contains(&"markdown".into()),
            progress: has("/window/workDoneProgress"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            resolves_edits: has("/textDocument/codeAction/dataSupport")
                && list("/textDocument/codeAction/resolveSupport/properties").contains(&"edit".into()),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            applies_edits: has("/workspace/applyEdit"),
            shows_documents: has("/window/showDocument/support"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            inserts_or_replaces: has("/textDocument/completion/completionItem/insertReplaceSupport"),
            runs_tidy: list("/experimental/commands").contains(&commands::TIDY.into()),
            shows_instances: list("/experimental/commands").contains(&commands::SHOW_INSTANCES.into()),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            definition_links: has("/textDocument/definition/linkSupport"),
            type_definition_links: has("/textDocument/typeDefinition/linkSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            tells_settings: has("/workspace/configuration"),
            watches_settings: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
        }
    }

    pub fn offer(self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let diagnostics =
            DiagnosticOptions { inter_file_dependencies: true, workspace_diagnostics: true, ..Default::default() };
        let actions = CodeActionOptions {
            code_action_kinds: Some(actions::KINDS.into()),
            resolve_provider: Some(true),
            ..Default::default()
        };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        let commands = [commands::EXPLICIT_OPEN, commands::UPGRADE].into_iter().filter(|_| self.applies_edits);
        let commands = commands.chain(self.shows_documents.then_some(commands::SELECT));
        let characters = |all: &str| Some(all.chars().map(String::from).collect());
        let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
        let tokens = SemanticTokensOptions {
            legend: tokens::legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let links = DocumentLinkOptions { resolve_provider: None, work_done_progress_options: Default::default() };
        let pattern = FileOperationPattern { glob: "**".into(), ..Default::default() };
        let filters = vec![FileOperationFilter { scheme: Some("file".into()), pattern }];
        let will_rename = Some(FileOperationRegistrationOptions { filters });
        let moves = WorkspaceFileOperationsServerCapabilities { will_rename, ..Default::default() };
        ServerCapabilities {
            position_encoding: Some(match self.unit {
                Unit::Utf8 => PositionEncodingKind::UTF8,
                Unit::Utf16 => PositionEncodingKind::UTF16,
                Unit::Char => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self.pulls_diagnostics.then_some(DiagnosticServerCapabilities::Options(diagnostics)),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: [commands::EXPORT, commands::WHY].into_iter().chain(commands).map(String::from).collect(),
                ..Default::default()
            }),
            hover_provider: Some(true.into()),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(true) }),
            completion_provider: Some(CompletionOptions {
                trigger_characters: characters(".@#\""),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: characters("(,"),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            type_definition_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            document_link_provider: Some(links),
            rename_provider: Some(if self.prepares_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
            document_formatting_provider: Some(OneOf::Left(true)),
            document_range_formatting_provider: Some(OneOf::Left(true)),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            code_action_provider: self.action_literals.then(|| actions.into()),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: Some(moves),
            }),
            ..Default::default()
        }
    }
}
