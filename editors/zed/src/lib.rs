//! Starts cue-analyzer in Zed. The language itself, with its grammar, comes from Zed's CUE extension.

use zed_extension_api::serde_json::{Value, json};
use zed_extension_api::settings::LspSettings;
use zed_extension_api::{self as zed, Command, LanguageServerId, Result, Worktree};

const NAME: &str = "cue-analyzer";

struct CueAnalyzer;

fn settings(worktree: &Worktree) -> Option<Value> {
    LspSettings::for_worktree(NAME, worktree).ok()?.settings
}

impl zed::Extension for CueAnalyzer {
    fn new() -> CueAnalyzer {
        CueAnalyzer
    }

    /// Zed does not ask if its setting `lsp.cue-analyzer.binary.path` names a server.
    fn language_server_command(&mut self, _: &LanguageServerId, worktree: &Worktree) -> Result<Command> {
        let command =
            worktree.which(NAME).ok_or("install cue-analyzer on PATH, or set lsp.cue-analyzer.binary.path")?;
        Ok(Command { command, args: vec!["lsp".into()], env: worktree.shell_env() })
    }

    /// So that even the first check follows the settings.
    fn language_server_initialization_options(
        &mut self,
        _: &LanguageServerId,
        tree: &Worktree,
    ) -> Result<Option<Value>> {
        Ok(settings(tree))
    }

    fn language_server_workspace_configuration(
        &mut self,
        _: &LanguageServerId,
        tree: &Worktree,
    ) -> Result<Option<Value>> {
        Ok(Some(json!({NAME: settings(tree)})))
    }
}

zed::register_extension!(CueAnalyzer);
