import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** The server's absolute path: from the setting, the bundle or PATH. Throws an error that says what to do. */
export function findBinary(extensionPath: string, settings: vscode.WorkspaceConfiguration): string {
  const chosen = vscode.workspace.isTrusted
    ? settings.get<string>("server.path")
    : settings.inspect<string>("server.path")?.globalValue;
  const candidates = chosen
    ? named(chosen)
    : [path.join(extensionPath, "server", `cue-analyzer${SUFFIX}`), ...onPath("cue-analyzer")];
  const found = candidates.find(isExecutable);
  if (found === undefined) {
    throw new Error(
      chosen
        ? `the setting cue-analyzer.server.path names "${chosen}", which is not an executable file`
        : "this extension has no bundled server and there is none on PATH; install one, or set cue-analyzer.server.path",
    );
  }
  return found;
}

function named(chosen: string): string[] {
  const expanded = chosen.replace(/^~(?=[\\/])/, () => os.homedir());
  if (path.isAbsolute(expanded)) {
    return [expanded, expanded + SUFFIX];
  }
  if (path.basename(expanded) === expanded) {
    return onPath(expanded);
  }
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.flatMap((folder) => named(path.resolve(folder.uri.fsPath, expanded)));
}

export function findOnPath(name: string): string | undefined {
  return onPath(name).find(isExecutable);
}

/** Left to itself, Windows would look in the workspace first. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.flatMap((folder) => named(path.join(folder, name)));
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
