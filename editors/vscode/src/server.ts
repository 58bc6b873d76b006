import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { findBinary } from "./binary";
import { DataFiles, sendingChangesOnce } from "./data-files";
import type { Status } from "./status";

export const SECTION = "cue-analyzer";

/** After more crashes than this within the period, the server stays down. */
const MOST_CRASHES = 4;
const CRASH_PERIOD_MS = 3 * 60 * 1000;

class Client extends lsp.LanguageClient {
  /** Pushed diagnostics come sooner than pulled ones, and reach unopened files without polling. */
  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    delete params.capabilities.textDocument?.diagnostic;
    const commands = vscode.workspace.isTrusted ? ["showInstances", "tidy"] : ["showInstances"];
    params.capabilities.experimental = { commands: commands.map((name) => `${SECTION}.${name}`) };
  }
}

/** The server's process, over all its restarts. */
export class Server {
  wasStarted = false;
  private client: Client | undefined;
  /** Starts and stops take their turns. */
  private turn: Promise<void> = Promise.resolve();
  private crashes: number[] = [];
  private readonly changes = new vscode.EventEmitter<void>();
  /** The server has started, or has seen a change since a preview first asked it. */
  readonly onDidChange = this.changes.event;

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.OutputChannel,
    private readonly status: Status,
  ) {}

  restart(): Promise<void> {
    this.wasStarted = true;
    this.turn = this.stop().then(() => this.start());
    return this.turn;
  }

  stop(): Promise<void> {
    this.turn = this.turn.then(async () => {
      const client = this.client;
      this.client = undefined;
      // One that has crashed or hangs cannot be asked to stop.
      await client?.dispose().catch(() => undefined);
    });
    return this.turn;
  }

  /** Runs one of the server's commands on a document. */
  async execute(command: string, uri: vscode.Uri, rest: object): Promise<unknown> {
    await this.turn;
    if (!this.client?.isRunning()) {
      throw new Error("the cue-analyzer server is not running");
    }
    const argument = { uri: this.client.code2ProtocolConverter.asUri(uri), ...rest };
    return this.client.sendRequest(lsp.ExecuteCommandRequest.type, {
      command: `${SECTION}.${command}`,
      arguments: [argument],
    });
  }

  private async start(): Promise<void> {
    this.status.starting();
    try {
      const settings = vscode.workspace.getConfiguration(SECTION);
      const command = findBinary(this.extensionPath, settings);
      this.log.appendLine(`Starting ${command}`);
      const client = new Client(SECTION, "cue-analyzer", { command, args: ["lsp"] }, this.options(settings));
      client.registerFeature(new DataFiles(client));
      client.onNotification(`${SECTION}/changed`, () => {
        this.changes.fire();
      });
      await client.start();
      this.client = client;
      this.changes.fire();
      this.status.running();
    } catch (error) {
      void this.fail(`cue-analyzer cannot start: ${error instanceof Error ? error.message : String(error)}.`);
    }
  }

  private options(settings: vscode.WorkspaceConfiguration): lsp.LanguageClientOptions {
    return {
      documentSelector: [{ language: "cue" }],
      outputChannel: this.log,
      revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
      initializationOptions: JSON.parse(JSON.stringify(settings)) as unknown,
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: lsp.ErrorAction.Continue, handled: true }),
        closed: () => {
          this.crashed();
          return { action: lsp.CloseAction.DoNotRestart, handled: true };
        },
      },
      middleware: {
        ...sendingChangesOnce(),
        handleWorkDoneProgress: (token, progress, next) => {
          this.status.checking(token, progress.kind !== "end");
          next(token, progress);
        },
      },
    };
  }

  /** A server that ends while it starts is reported by `start`. */
  private crashed(): void {
    if (this.client === undefined) {
      return;
    }
    this.crashes = [...this.crashes.filter((time) => time > Date.now() - CRASH_PERIOD_MS), Date.now()];
    if (this.crashes.length <= MOST_CRASHES) {
      this.log.appendLine("The server ended unexpectedly.");
      setTimeout(() => void this.restart());
    } else {
      this.crashes = [];
      void this.fail("cue-analyzer keeps crashing, and was not started again.");
    }
  }

  private async fail(message: string): Promise<void> {
    this.log.appendLine(message);
    this.status.stopped(message);
    const actions = new Map([
      ["Try Again", [`${SECTION}.restart`]],
      ["Show Log", [`${SECTION}.showLog`]],
      ["Open Settings", ["workbench.action.openSettings", `${SECTION}.server.path`]],
    ]);
    const choice = await vscode.window.showErrorMessage(message, ...actions.keys());
    const [command, ...rest] = actions.get(choice ?? "") ?? [];
    if (command !== undefined) {
      await vscode.commands.executeCommand(command, ...rest);
    }
  }
}
