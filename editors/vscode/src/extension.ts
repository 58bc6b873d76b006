import * as vscode from "vscode";

import { mayBeBound } from "./data-files";
import { warnOfSecondServer } from "./official-extension";
import { Previews } from "./preview";
import { SECTION, Server } from "./server";
import { Status } from "./status";
import { tidy } from "./tidy";
import { Chain, showInstances } from "./why";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("cue-analyzer");
  const status = new Status();
  const running = new Server(context.extensionPath, log, status);
  const previews = new Previews(running);
  const chain = new Chain(running);
  server = running;

  const onActiveFile = (command: string): unknown => {
    const uri = vscode.window.activeTextEditor?.document.uri;
    return uri && running.execute(command, uri, {});
  };
  const commands: Record<string, (argument?: unknown) => unknown> = {
    previewJson: () => previews.open("json", "package"),
    previewYaml: () => previews.open("yaml", "package"),
    previewFieldJson: () => previews.open("json", "field"),
    previewFieldYaml: () => previews.open("yaml", "field"),
    moveToExplicitOpen: () => onActiveFile("explicitopen"),
    upgradeModule: () => onActiveFile("upgrade"),
    whyThisValue: () => chain.show(),
    showInstances,
    tidy,
    restart: () => running.restart(),
    showLog: () => {
      log.show();
    },
  };

  // Some data files have no language of their own, so any file activates the extension,
  // but only one that concerns CUE starts the server.
  const startFor = (document: vscode.TextDocument): void => {
    if (!running.wasStarted && (document.languageId === "cue" || mayBeBound(document))) {
      void running.restart();
      void warnOfSecondServer(context.globalState);
    }
  };
  const restartIfStarted = (): unknown => running.wasStarted && running.restart();
  context.subscriptions.push(
    log,
    status,
    previews,
    chain,
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`${SECTION}.${name}`, run)),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidSaveTextDocument(startFor),
    vscode.workspace.onDidGrantWorkspaceTrust(restartIfStarted),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration(`${SECTION}.server`) && restartIfStarted(),
    ),
  );
  vscode.workspace.textDocuments.forEach(startFor);
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
