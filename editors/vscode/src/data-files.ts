import * as fs from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

const EXTENSIONS = ["json", "geojson", "topojson", "jsonl", "ndjson", "ldjson", "yaml", "yml", "toml"];
const PROJECT_MARKERS = ["cue.mod", ".cue-analyzer.cue"];

/** Whether a CUE schema could govern this document. The server decides whether one does. */
export function mayBeBound(document: vscode.TextDocument): boolean {
  const file = document.uri.fsPath;
  if (document.uri.scheme !== "file" || !EXTENSIONS.includes(path.extname(file).slice(1).toLowerCase())) {
    return false;
  }
  const schemas = vscode.workspace.getConfiguration("cue-analyzer", document).get<object>("schemas", {});
  return document.lineAt(0).text.includes("cue-analyzer:") || Object.keys(schemas).length > 0 || isInProject(file);
}

function isInProject(file: string): boolean {
  const folder = path.dirname(file);
  const isMarked = PROJECT_MARKERS.some((marker) => fs.existsSync(path.join(folder, marker)));
  return isMarked || (folder !== file && isInProject(folder));
}

/** Extends to data files just the features that the server has for them, so that it never poses as their formatter. */
export class DataFiles implements lsp.StaticFeature {
  constructor(private readonly client: lsp.LanguageClient) {}

  initialize(capabilities: lsp.ServerCapabilities): void {
    const spellings = EXTENSIONS.flatMap((extension) => [extension, extension.toUpperCase()]);
    const documentSelector = [{ scheme: "file", pattern: `**/*.{${spellings.join(",")}}` }];
    const registration = <Options>(options: Options): lsp.RegistrationData<Options & lsp.TextDocumentRegistrationOptions> => ({
      id: "data files",
      registerOptions: { ...options, documentSelector },
    });
    const { client } = this;
    client.getFeature(lsp.DidOpenTextDocumentNotification.method).register(registration({}));
    client.getFeature(lsp.DidCloseTextDocumentNotification.method).register(registration({}));
    client
      .getFeature(lsp.DidChangeTextDocumentNotification.method)
      .register(registration({ syncKind: lsp.TextDocumentSyncKind.Incremental }));
    client.getFeature(lsp.HoverRequest.method).register(registration({}));
    client.getFeature(lsp.DefinitionRequest.method).register(registration({}));
    client.getFeature(lsp.CompletionRequest.method).register(registration(capabilities.completionProvider));
    client
      .getFeature(lsp.CodeActionRequest.method)
      .register(registration({ codeActionKinds: [lsp.CodeActionKind.QuickFix] }));
  }

  fillClientCapabilities(): void {
    // It needs none of its own.
  }

  getState(): lsp.FeatureState {
    return { kind: "static" };
  }

  clear(): void {
    // The features that it extends clear their registrations.
  }
}

/**
 * A data file in CUE mode fits two selectors, and the client would then send each of its changes twice. The server
 * would apply both.
 */
export function sendingChangesOnce(): Pick<lsp.Middleware, "didChange"> {
  const sent = new WeakSet<vscode.TextDocumentChangeEvent>();
  return {
    didChange: async (event, next) => {
      if (!sent.has(event)) {
        sent.add(event);
        await next(event);
      }
    },
  };
}
