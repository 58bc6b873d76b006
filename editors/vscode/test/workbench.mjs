// Real VS Code, served by code-server on the loopback interface and driven in Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";

const PATIENCE_MS = 90_000;
/** How long a gesture is given before it is made again. */
const GESTURE_MS = 5_000;

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.activityBar.location": "hidden",
  "workbench.layoutControl.enabled": false,
  "window.commandCenter": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.hover.above": false,
  "editor.cursorBlinking": "solid",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "security.workspace.trust.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
};

export class Workbench {
  /** `home` is an empty folder for the editor's state. Its `bin` comes first on PATH. */
  async start({ codeServer, browser, vsix, home }) {
    this.settingsFile = path.join(home, "data", "User", "settings.json");
    fs.mkdirSync(path.dirname(this.settingsFile), { recursive: true });
    fs.writeFileSync(this.settingsFile, JSON.stringify(SETTINGS));
    const common = [
      ...[codeServer, "--config", path.join(home, "config.yaml")],
      ...["--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")],
    ];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: home, XDG_CONFIG_HOME: home };
    // Otherwise a login shell is asked for PATH.
    env.VSCODE_CLI = "1";
    env.PATH = [path.join(home, "bin"), env.PATH].join(path.delimiter);
    this.install = (file) => execFileSync(process.execPath, [...common, "--install-extension", file], { env, timeout: PATIENCE_MS });
    this.install(vsix);

    const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];
    const more = ["--disable-getting-started-override", "--ignore-last-opened"];
    // In a process group of its own, so that its children end with it.
    this.process = spawn(process.execPath, [...common, ...flags, ...more], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    this.origin = await new Promise((resolve, reject) => {
      createInterface(this.process.stdout).on("line", (line) => {
        line.match(/http:\/\/127\.0\.0\.1:\d+/)?.forEach(resolve);
      });
      void once(this.process, "exit").then(() => reject(new Error("code-server ended at its start")));
      setTimeout(reject, PATIENCE_MS, new Error("code-server did not start")).unref();
    });

    const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
    this.browser = await chromium.launch({ executablePath: browser, args });
    const context = await this.browser.newContext({ viewport: { width: 960, height: 480 }, serviceWorkers: "block" });
    await context.route((url) => url.origin !== this.origin, (route) => route.abort());
    this.page = await context.newPage();
    this.page.setDefaultTimeout(PATIENCE_MS);
  }

  async stop() {
    await this.browser?.close();
    if (this.process?.exitCode === null) {
      process.kill(-this.process.pid, "SIGKILL");
    }
  }

  /** Loads the window with a file open, in a folder or in none. */
  async load(file, folder, settings = {}) {
    fs.writeFileSync(this.settingsFile, JSON.stringify({ ...SETTINGS, ...settings }));
    const payload = JSON.stringify([["openFile", `vscode-remote://${new URL(this.origin).host}${file}`]]);
    await this.page.goto(`${this.origin}/?${new URLSearchParams({ ...(folder ? { folder } : { ew: "true" }), payload })}`);
    await this.find(".editor-instance .view-line").waitFor();
  }

  async settingBecomes(name, value) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!fs.readFileSync(this.settingsFile, "utf8").replaceAll(/\s/g, "").includes(`"${name}":${value}`)) {
      if (Date.now() > deadline) {
        throw new Error(`${name} did not become ${value}`);
      }
      await sleep(200);
    }
  }

  find(selector, hasText) {
    return this.page.locator(selector, { hasText }).filter({ visible: true }).first();
  }

  /** A gesture that comes before the editor is ready for it is lost, so it is repeated until it has its effect. */
  async until(effect, gesture) {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      try {
        await gesture();
        return await effect.waitFor({ timeout: GESTURE_MS });
      } catch (error) {
        if (Date.now() > deadline) {
          throw error;
        }
        await this.press("Escape");
        await sleep(200);
      }
    }
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  /** Types into the box behind F1, and waits for the entry that is meant. */
  async pick(typed, entry) {
    await this.until(this.find(".quick-input-list .monaco-list-row.focused", entry), async () => {
      await this.press("F1");
      await this.page.locator(".quick-input-box input").fill(typed, { timeout: GESTURE_MS });
    });
    await this.press("Enter");
    await this.find(".quick-input-widget").waitFor({ state: "hidden" });
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  async goTo(line, column) {
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.find(".statusbar-item", `Ln ${line},`).waitFor();
  }

  /** Replaces `length` characters at a place. */
  async retype(line, column, length, text) {
    await this.goTo(line, column);
    await this.press(...Array(length).fill("Shift+ArrowRight"));
    await this.page.keyboard.insertText(text);
    await this.press("Escape");
  }
}
