import * as vscode from "vscode";

/** The status bar's item: what the server is doing, or else what it has found. */
export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly listener = vscode.languages.onDidChangeDiagnostics(() => {
    this.update();
  });
  private readonly checks = new Set<string | number>();
  private isRunning = false;

  starting(): void {
    this.isRunning = false;
    this.checks.clear();
    this.show("$(sync~spin) CUE", "cue-analyzer is starting", "cue-analyzer.showLog");
  }

  running(): void {
    this.isRunning = true;
    this.update();
  }

  stopped(reason: string): void {
    this.isRunning = false;
    this.show("$(circle-slash) CUE: stopped", `${reason} Click to try again.`, "cue-analyzer.restart");
  }

  checking(token: string | number, isUnderWay: boolean): void {
    if (isUnderWay) {
      this.checks.add(token);
    } else {
      this.checks.delete(token);
    }
    this.update();
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private update(): void {
    if (!this.isRunning) {
      return;
    }
    const all = vscode.languages.getDiagnostics().flatMap(([, list]) => list);
    const ours = all.filter((diagnostic) => diagnostic.source === "cue-analyzer");
    const errors = ours.filter((diagnostic) => diagnostic.severity === vscode.DiagnosticSeverity.Error).length;
    const counted = `${errors} error${errors === 1 ? "" : "s"}`;
    const problems = "workbench.actions.view.problems";
    if (this.checks.size > 0) {
      this.show("$(sync~spin) CUE: checking", "cue-analyzer is checking the open packages", problems);
    } else if (ours.some((diagnostic) => diagnostic.code === "limit")) {
      this.show(`$(warning) CUE: ${counted}, stopped at a limit`, "Some values were not fully checked", problems);
    } else if (errors > 0) {
      this.show(`$(error) CUE: ${counted}`, "In the open packages", problems);
    } else {
      this.show("$(check) CUE", "No errors in the open packages", "cue-analyzer.showLog");
    }
  }

  private show(text: string, tooltip: string, command: string): void {
    Object.assign(this.item, { name: "cue-analyzer", text, tooltip, command });
    this.item.show();
  }
}
