import * as path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

import type { Server } from "./server";

const SCHEME = "cue-analyzer-preview";
/** A pause in typing. */
const DELAY_MS = 150;

type Format = "json" | "yaml";

interface Preview {
  /** Its last part is the title, so it changes with the field's path. */
  uri: vscode.Uri;
  source: vscode.Uri;
  format: Format;
  isOfField: boolean;
  /** Absent for the package, and for a field that no plain path reaches. */
  path: string | undefined;
  /** Of the field's colon, which moves with the text. Absent once that is cut, until the path finds it again. */
  offset: number | undefined;
  text: string;
}

interface Exported {
  text?: string;
  error?: string;
  path?: string;
  position?: { line: number; character: number };
}

/** Read-only documents with the export of a package or field, which follow every change that the server sees. */
export class Previews implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private previews: Preview[] = [];
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable;
  private timer: NodeJS.Timeout | undefined;
  /** Refreshes take their turns, so that a late answer cannot replace a newer one. */
  private turn: Promise<unknown> = Promise.resolve();
  readonly onDidChange = this.changes.event;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changes,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        for (const preview of this.previewsOf(document)) {
          preview.offset = contentChanges.reduce(moved, preview.offset);
        }
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.refreshSoon();
      }),
      server.onDidChange(() => {
        this.refreshSoon();
      }),
    );
  }

  async open(format: Format, extent: "package" | "field"): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "cue") {
      return;
    }
    const source = editor.document.uri;
    const offset = extent === "field" ? editor.document.offsetAt(editor.selection.active) : undefined;
    const preview: Preview = { uri: source, source, format, isOfField: false, path: undefined, offset, text: "" };
    await this.update(preview);
    await this.show(preview, vscode.ViewColumn.Beside);
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.previewAt(uri)?.text ?? "";
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private previewAt(uri: vscode.Uri): Preview | undefined {
    return this.previews.find((preview) => isSame(preview.uri, uri));
  }

  private previewsOf(document: vscode.TextDocument): Preview[] {
    return this.previews.filter((preview) => isSame(preview.source, document.uri));
  }

  private async show(preview: Preview, viewColumn: vscode.ViewColumn): Promise<void> {
    preview.uri = address(preview);
    this.previews = [preview, ...this.previews.filter((other) => !isSame(other.uri, preview.uri))];
    this.changes.fire(preview.uri);
    // The reasons for a failure are shown as comments, which plain JSON lacks.
    const language = preview.format === "json" ? "jsonc" : "yaml";
    const document = await vscode.languages.setTextDocumentLanguage(await vscode.workspace.openTextDocument(preview.uri), language);
    await vscode.window.showTextDocument(document, { viewColumn, preserveFocus: true });
  }

  /** Asks the server for the text, and for what names the field now. */
  private async update(preview: Preview): Promise<void> {
    const { source, format, offset } = preview;
    const document = vscode.workspace.textDocuments.find((open) => isSame(open.uri, source));
    const [at, version] = [offset === undefined ? undefined : document?.positionAt(offset), document?.version];
    const position = at && { line: at.line, character: at.character };
    if (preview.isOfField && position === undefined && preview.path === undefined) {
      preview.text = failure("the field is gone", format);
      return;
    }
    try {
      const request = { format, position, path: preview.path, follow: true };
      const result = (await this.server.execute("export", source, request)) as Exported;
      preview.text = result.text ?? failure(result.error ?? "", format);
      preview.path = result.path;
      preview.isOfField ||= result.position !== undefined;
      if (!preview.isOfField) {
        preview.offset = undefined;
      } else if (result.position !== undefined && document?.version === version) {
        preview.offset = document?.offsetAt(new vscode.Position(result.position.line, result.position.character));
      }
    } catch (error) {
      // A newer edit has overtaken the request, and brings a refresh of its own.
      if (!(error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified)) {
        preview.text = failure(error instanceof Error ? error.message : String(error), format);
      }
    }
  }

  private refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.turn = this.turn.then(() => this.refresh()).catch(() => undefined);
    }, DELAY_MS);
  }

  /** An export can be costly, so a preview that is out of sight is left alone. */
  private async refresh(): Promise<void> {
    for (const { document, viewColumn } of vscode.window.visibleTextEditors) {
      const preview = this.previewAt(document.uri);
      if (preview === undefined) {
        continue;
      }
      await this.update(preview);
      if (isSame(address(preview), document.uri)) {
        this.changes.fire(preview.uri);
      } else {
        await this.show(preview, viewColumn ?? vscode.ViewColumn.Beside);
        await closeTabs(document.uri);
      }
    }
  }
}

function isSame(left: vscode.Uri, right: vscode.Uri): boolean {
  return left.toString() === right.toString();
}

function address({ source, format, isOfField, path: field }: Preview): vscode.Uri {
  const subject = field?.replace(/[/\\]/g, "∕") ?? (isOfField ? "field" : "package");
  const title = `${path.posix.basename(source.path)} (${subject}).${format}`;
  return vscode.Uri.from({ scheme: SCHEME, path: `/${title}`, query: source.toString() });
}

async function closeTabs(uri: vscode.Uri): Promise<void> {
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  const isOfUri = ({ input }: vscode.Tab): boolean => input instanceof vscode.TabInputText && isSame(input.uri, uri);
  await vscode.window.tabGroups.close(tabs.filter(isOfUri), true);
}

/** Where a character stands after a change, unless that has deleted it. */
function moved(offset: number | undefined, change: vscode.TextDocumentContentChangeEvent): number | undefined {
  if (offset === undefined || offset < change.rangeOffset) {
    return offset;
  }
  return offset < change.rangeOffset + change.rangeLength ? undefined : offset + change.text.length - change.rangeLength;
}

function failure(reasons: string, format: Format): string {
  const marker = format === "json" ? "//" : "#";
  return ["Cannot export:", "", ...reasons.split("\n")].map((line) => `${marker} ${line}\n`).join("");
}
