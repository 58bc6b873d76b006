import { execFile } from "node:child_process";
import * as vscode from "vscode";

import { findOnPath } from "./binary";

/** Runs `cue mod tidy` in a module's folder. It contacts the registries that the module names, so it needs trust. */
export async function tidy(argument: unknown): Promise<void> {
  const uri = typeof argument === "object" && argument !== null && "uri" in argument ? argument.uri : undefined;
  if (typeof uri !== "string" || !vscode.workspace.isTrusted) {
    return;
  }
  const cue = findOnPath("cue");
  if (cue === undefined) {
    await vscode.window.showErrorMessage("cue mod tidy cannot run: there is no cue on PATH.");
    return;
  }
  const options = { location: vscode.ProgressLocation.Notification, title: "cue mod tidy", cancellable: true };
  const failure = await vscode.window.withProgress(options, (_, token) => run(cue, vscode.Uri.parse(uri).fsPath, token));
  if (failure !== undefined) {
    // A notification would turn `[text](command:...)` into a link. A dialog's detail stays text.
    await vscode.window.showErrorMessage("cue mod tidy failed.", { modal: true, detail: failure });
  }
}

/** Gives what went wrong, if anything did. */
function run(cue: string, cwd: string, token: vscode.CancellationToken): Promise<string | undefined> {
  return new Promise((resolve) => {
    const child = execFile(cue, ["mod", "tidy"], { cwd }, (error, _, complaint) => {
      resolve(error === null || token.isCancellationRequested ? undefined : complaint.trim() || error.message);
    });
    token.onCancellationRequested(() => child.kill());
  });
}
