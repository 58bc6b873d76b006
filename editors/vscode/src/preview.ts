import * as path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

import type { Server } from "./server";

const SCHEME = "cue-analyzer-preview";
/** A pause in typing. */
const DELAY_MS = 150;

type Format = "json" | "yaml";

interface Preview {
  uri: vscode.Uri;
  source: vscode.TextDocument;
  format: Format;
  /** A place in the field, which moves with the text. Absent for the package. */
  offset: number | undefined;
  text: string;
}

/** Read-only documents with the export of a package or field, which follow unsaved edits. */
export class Previews implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly previews = new Map<string, Preview>();
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable;
  private timer: NodeJS.Timeout | undefined;
  readonly onDidChange = this.changes.event;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changes,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidChangeTextDocument((event) => {
        this.follow(event);
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.refreshSoon();
      }),
      // This tells of changes on disk and in the settings too.
      vscode.languages.onDidChangeDiagnostics(() => {
        this.refreshSoon();
      }),
    );
  }

  async open(format: Format, extent: "package" | "field"): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "cue") {
      return;
    }
    const source = editor.document;
    const title = `${path.posix.basename(source.uri.path)} (${extent}).${format}`;
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${title}`, query: source.uri.toString() });
    const offset = extent === "field" ? source.offsetAt(editor.selection.active) : undefined;
    this.previews.set(uri.toString(), { uri, source, format, offset, text: "" });
    this.changes.fire(uri);
    // The reasons for a failure are shown as comments, which plain JSON lacks.
    const language = format === "json" ? "jsonc" : "yaml";
    const document = await vscode.languages.setTextDocumentLanguage(await vscode.workspace.openTextDocument(uri), language);
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const preview = this.previews.get(uri.toString());
    if (preview === undefined) {
      return "";
    }
    const { source, format, offset } = preview;
    const at = offset === undefined ? undefined : source.positionAt(offset);
    const position = at && { line: at.line, character: at.character };
    try {
      const result = (await this.server.execute("export", source.uri, { format, position })) as Exported;
      preview.text = "text" in result ? result.text : failure(result.error, format);
    } catch (error) {
      // A newer edit has overtaken the request, and brings a refresh of its own.
      if (!(error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified)) {
        preview.text = failure(error instanceof Error ? error.message : String(error), format);
      }
    }
    return preview.text;
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (document.uri.scheme !== "file" && document.languageId !== "cue") {
      return;
    }
    for (const preview of this.previews.values()) {
      if (preview.source === document && preview.offset !== undefined) {
        preview.offset = contentChanges.reduce(moved, preview.offset);
      }
    }
    this.refreshSoon();
  }

  /** An export can be costly, so a preview that is out of sight is left alone. */
  private refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (const { document } of vscode.window.visibleTextEditors) {
        if (document.uri.scheme === SCHEME) {
          this.changes.fire(document.uri);
        }
      }
    }, DELAY_MS);
  }
}

type Exported = { text: string } | { error: string };

function moved(offset: number, { rangeOffset, rangeLength, text }: vscode.TextDocumentContentChangeEvent): number {
  return offset < rangeOffset + rangeLength ? Math.min(offset, rangeOffset) : offset + text.length - rangeLength;
}

function failure(reasons: string, format: Format): string {
  const marker = format === "json" ? "//" : "#";
  return ["Cannot export:", "", ...reasons.split("\n")].map((line) => `${marker} ${line}\n`).join("");
}
