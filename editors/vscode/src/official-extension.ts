import * as vscode from "vscode";

const DISMISSED = "officialExtensionDismissed";

/** Says how to avoid double results if the official CUE extension runs `cue lsp` too. */
export async function warnOfSecondServer(memory: vscode.Memento): Promise<void> {
  const official = vscode.workspace.getConfiguration("cue");
  const isInstalled = vscode.extensions.getExtension("cuelangorg.vscode-cue") !== undefined;
  if (!isInstalled || !official.get<boolean>("useLanguageServer", true) || memory.get<boolean>(DISMISSED, false)) {
    return;
  }
  const [turnOff, dismiss] = ["Turn It Off", "Don't Show Again"];
  const choice = await vscode.window.showWarningMessage(
    "The official CUE extension runs a language server too, so results come twice. " +
      "Set cue.useLanguageServer to false to turn its server off.",
    turnOff,
    dismiss,
  );
  if (choice === turnOff) {
    await official.update("useLanguageServer", false, vscode.ConfigurationTarget.Global);
  } else if (choice === dismiss) {
    await memory.update(DISMISSED, true);
  }
}
