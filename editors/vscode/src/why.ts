import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

import { SECTION, type Server } from "./server";

const VIEW = `${SECTION}.chain`;

interface Step {
  depth: number;
  text: string;
  location: lsp.Location;
}

class Item extends vscode.TreeItem {
  readonly children: Item[] = [];

  constructor({ text, location }: Step) {
    super(text);
    const { uri, range } = toLocation(location);
    this.description = `${vscode.workspace.asRelativePath(uri)}:${String(range.start.line + 1)}`;
    this.command = { title: "Go to this step", command: "vscode.open", arguments: [uri, { selection: range }] };
  }
}

/** The view of "Why this value?": a tree in which each step stands above what it comes from. */
export class Chain implements vscode.TreeDataProvider<Item>, vscode.Disposable {
  private roots: Item[] = [];
  private readonly changes = new vscode.EventEmitter<undefined>();
  private readonly view: vscode.TreeView<Item>;
  readonly onDidChangeTreeData = this.changes.event;

  constructor(private readonly server: Server) {
    this.view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  }

  async show(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "cue") {
      return;
    }
    const { line, character } = editor.selection.active;
    const { steps } = (await this.server.execute("why", editor.document.uri, { position: { line, character } })) as { steps: Step[] };
    this.roots = nested(steps);
    this.view.message = steps.length === 0 ? "There is no value at the cursor." : "";
    this.changes.fire(undefined);
    await vscode.commands.executeCommand("setContext", `${SECTION}.hasChain`, true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  getTreeItem(item: Item): Item {
    return item;
  }

  getChildren(item?: Item): Item[] {
    return item?.children ?? this.roots;
  }

  dispose(): void {
    this.view.dispose();
    this.changes.dispose();
  }
}

function nested(steps: Step[]): Item[] {
  const roots: Item[] = [];
  const above: Item[] = [];
  for (const step of steps) {
    above.splice(step.depth);
    const [item, parent] = [new Item(step), above.at(-1)];
    (parent?.children ?? roots).push(item);
    if (parent !== undefined) {
      parent.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    }
    above.push(item);
  }
  return roots;
}

function toLocation({ uri, range: { start, end } }: lsp.Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(start.line, start.character, end.line, end.character));
}

/** What a click on a definition's lens does. */
export function showInstances(argument: unknown): Thenable<unknown> {
  const { uri, position, locations } = argument as { uri: string; position: lsp.Position; locations: lsp.Location[] };
  const at = new vscode.Position(position.line, position.character);
  return vscode.commands.executeCommand("editor.action.showReferences", vscode.Uri.parse(uri), at, locations.map(toLocation));
}
