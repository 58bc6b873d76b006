// The packaged extension in real VS Code, on a copy of the example module. Run by `cargo xtask test-editors`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { fileURLToPath } from "node:url";

import { Workbench } from "./workbench.mjs";

const [codeServer, browser, vsix, screenshots] = process.argv.slice(2);
const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "cue-analyzer-")));
const shop = path.join(home, "shop");
fs.cpSync(fileURLToPath(new URL("../../../examples/shop", import.meta.url)), shop, { recursive: true });

const editor = new Workbench();
const find = (selector, text) => editor.find(selector, text);
const squiggle = () => find(".squiggly-error");
const status = (text) => find('[id="cue-analyzer.cue-analyzer.status"]', text);
const shoot = (name) => editor.page.screenshot({ path: path.join(screenshots, `${name}.png`), animations: "disabled" });

async function step(name, run) {
  await run();
  await shoot(name.replaceAll(" ", "-"));
  await editor.press("Escape");
  console.log(`ok: ${name}`);
}

async function hover(line, column, text) {
  await editor.goTo(line, column);
  await editor.until(find(".monaco-hover", text), () => editor.press("Control+k", "Control+i"));
}

async function inFolder() {
  await editor.load(path.join(shop, "shop.cue"), shop);
  await step("a misspelt field is marked", async () => {
    await status().locator(".codicon-check").waitFor();
    await editor.command("View: Close Primary Side Bar");
    await editor.retype(7, 2, 4, "prot");
    await squiggle().waitFor();
    await status("1 error").waitFor();
  });
  await step("hover says open", () => hover(13, 3, "search.labels is open"));
  await step("hover says closed", () => hover(11, 2, "search is closed"));
  await step("the quick fix removes the squiggle", async () => {
    await editor.goTo(7, 3);
    await editor.until(find(".action-widget .monaco-list-row.focused", "port"), () => editor.press("Control+."));
    await editor.press("Enter");
    await squiggle().waitFor({ state: "hidden" });
    await find(".view-line", /port:\s+443/).waitFor();
  });
  await step("fields are completed", async () => {
    await editor.retype(12, 99, 0, "\n");
    await editor.page.keyboard.insertText("ti");
    await editor.until(find(".suggest-widget .monaco-list-row.focused", "tier"), () => editor.press("Control+Space"));
    await shoot("completion");
    await editor.press("Enter");
    await editor.until(find(".suggest-widget .monaco-list-row.focused", '"staging"'), () => editor.press("Control+Space"));
    await editor.press("Enter");
    await find(".view-line", /^\s+tier:\s"staging"$/).waitFor();
  });
  await step("the preview follows edits", async () => {
    await editor.command("CUE: Preview the Package as YAML");
    await find(".view-line", /port:\s8080$/).waitFor();
    await editor.retype(7, 9, 3, "-1");
    await find(".view-line", /Cannot\sexport/).waitFor();
    await editor.retype(7, 9, 2, "8443");
    await find(".view-line", /port:\s8443$/).waitFor();
  });
  await step("the preview keeps its field through a rename", async () => {
    await editor.goTo(5, 2);
    await editor.command("CUE: Preview the Field as JSON");
    await find(".tab", "shop.cue (web).json").waitFor();
    await editor.retype(5, 1, 3, "app");
    await find(".tab", "shop.cue (app).json").waitFor();
    await find(".tab", "shop.cue (web).json").waitFor({ state: "hidden" });
    await find(".view-line", /"port":\s8443/).waitFor();
  });
  await step("the file moves to explicitopen", async () => {
    await editor.command("CUE: Move This File to explicitopen");
    await find(".view-line", "@experiment(explicitopen)").waitFor();
  });
  await step("a bound YAML file is checked", async () => {
    await editor.command("View: Close Editors in Other Groups");
    await editor.pick(path.join(shop, "cart.yaml"), "cart.yaml");
    await find(".view-line", "shop/cart").waitFor();
    await editor.retype(3, 1, 4, "prot");
    await squiggle().waitFor();
    await hover(3, 2, "did you mean `port`");
  });
}

function module(version, files) {
  const folder = fs.mkdtempSync(path.join(home, "module-"));
  const all = { "cue.mod/module.cue": `module: "m.test"\nlanguage: version: "${version}"\n`, ...files };
  for (const [name, text] of Object.entries(all)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

async function withTemplate() {
  const folder = module("v0.18.0", {
    "tenant/source.cue":
      'package tenant\n\n#Source: {\n\tminutes: *1 | int\n\t// How often the repository is fetched.\n\tinterval: "\\(minutes)m"\n}\n',
    "teams.cue":
      'package p\n\nimport "m.test/tenant"\n\ndev: tenant.#Source & {minutes: 2}\nops: tenant.#Source & {minutes: 5}\n',
    "hosts.cue": 'package p\n\n_env: string @tag(env)\nhosts: [for n in [1, 2] {"\\(_env)\\(n)"}]\n',
  });
  await step("a lens leads to the instances", async () => {
    await editor.load(path.join(folder, "tenant", "source.cue"), folder);
    await editor.until(find(".reference-zone-widget", "teams.cue"), () => find(".codelens-decoration a", "2 instances").click());
  });
  await step("hover lists the instances", () => hover(6, 3, '"5m" in ops'));
  await step("a step of the chain leads to its literal", async () => {
    await editor.command("CUE: Why This Value?");
    await find(".customview-tree .monaco-list-row", '"2m" in dev').waitFor();
    await find('.customview-tree .monaco-list-row[aria-level="4"]', "teams.cue:5").click();
    await find(".tab.active", "teams.cue").waitFor();
    await find(".statusbar-item", "Ln 5, Col 34").waitFor();
  });
  await step("the preview leads with the cause", async () => {
    await editor.goTo(1, 1);
    await editor.command("CUE: Preview the Package as YAML");
    await find(".view-line", /hosts\.cue:3:\sthe\stag\s`env`/).waitFor();
    await editor.command("View: Close All Editors");
  });
}

function script(name, body) {
  const file = path.join(home, "bin", name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return file;
}

async function byTrust() {
  script("cue", 'q=cue.mod/pkg/d.test/q; mkdir -p $q && echo "package q" >$q/q.cue');
  const planted = script("planted", 'touch "$0.ran"');
  const files = { "a.cue": 'package p\n\nimport "d.test/q"\n\na: q\n' };
  const settings = { ".vscode/settings.json": JSON.stringify({ "cue-analyzer.server.path": planted }) };
  const [untrusted, trusted] = [module("v0.18.0", { ...files, ...settings }), module("v0.18.0", files)];
  await step("an untrusted workspace runs nothing of its own", async () => {
    await editor.load(path.join(untrusted, "a.cue"), untrusted, { "security.workspace.trust.enabled": true });
    await find(".statusbar-item", "Restricted Mode").waitFor();
    await status("1 error").waitFor();
    await editor.goTo(3, 10);
    await editor.until(find(".action-widget, .monaco-editor-overlaymessage"), () => editor.press("Control+."));
    assert.equal(await find(".action-widget", "tidy").count(), 0);
    assert.ok(!fs.existsSync(`${planted}.ran`));
  });
  await step("a trusted one offers cue mod tidy", async () => {
    await editor.load(path.join(trusted, "a.cue"), trusted);
    await status("1 error").waitFor();
    await editor.goTo(3, 10);
    await editor.until(find(".action-widget .monaco-list-row.focused", "cue mod tidy"), () => editor.press("Control+."));
    await editor.press("Enter");
    await status().locator(".codicon-check").waitFor();
  });
}

async function withOddDataFiles() {
  const folder = fs.mkdtempSync(path.join(home, "data-"));
  fs.writeFileSync(path.join(folder, "s.cue"), "package s\n#A: port: int\n");
  fs.writeFileSync(path.join(folder, "a.toml"), '# cue-analyzer: schema=#A\nport = "x"\n');
  fs.writeFileSync(path.join(folder, "b.json"), '{"port": 1, "x": 1}\n');
  await step("a TOML file outside a project starts the server", async () => {
    await editor.load(path.join(folder, "a.toml"), folder);
    await status("1 error").waitFor();
  });
  await step("a JSON file in CUE mode has each change once", async () => {
    await editor.command("View: Close All Editors");
    const settings = { "files.associations": { "b.json": "cue" }, "cue-analyzer.schemas": { "b.json": "#A" } };
    await editor.load(path.join(folder, "b.json"), folder, settings);
    await status("1 error").waitFor();
    await editor.goTo(1, 11);
    await editor.press(...Array(8).fill("Shift+ArrowRight"), "Delete");
    await status().locator(".codicon-check").waitFor();
    await editor.command("File: Save All Files");
  });
}

/** A stand-in has the official extension's name and setting. */
async function besideTheOfficialExtension() {
  const folder = fs.mkdtempSync(path.join(home, "official-"));
  const configuration = { properties: { "cue.useLanguageServer": { type: "boolean", default: true } } };
  const manifest = { publisher: "cuelangorg", name: "vscode-cue", version: "0.0.1", engines: { vscode: "^1.82.0" } };
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ ...manifest, contributes: { configuration } }));
  const vsce = fileURLToPath(new URL("../node_modules/@vscode/vsce/vsce", import.meta.url));
  const flags = ["--no-dependencies", "--allow-missing-repository", "--skip-license", "--out", "a.vsix"];
  execFileSync(process.execPath, [vsce, "package", ...flags], { cwd: folder, stdio: "ignore" });
  editor.install(path.join(folder, "a.vsix"));
  await step("it offers to turn a second server off", async () => {
    const own = module("v0.18.0", { "a.cue": "a: 1\n" });
    await editor.load(path.join(own, "a.cue"), own);
    await find(".notification-list-item .monaco-button", "Turn It Off").click();
    await editor.settingBecomes("cue.useLanguageServer", false);
  });
}

async function acrossVersions() {
  const files = { "a.cue": "package p\n\n#A: a?: int\n#B: {\n\t#A\n\tb: 1\n}\nx: #B & {a: 1}\n" };
  const [strict, old] = [module("v0.18.0", files), module("v0.17.0", files)];
  await step("a strict embedding is marked and mended", async () => {
    await editor.load(path.join(strict, "a.cue"), strict);
    await status("1 error").waitFor();
    await editor.goTo(6, 2);
    await editor.until(find(".action-widget .monaco-list-row.focused", "..."), () => editor.press("Control+."));
    await editor.press("Enter");
    await find(".view-line", "#A...").waitFor();
    await status().locator(".codicon-check").waitFor();
  });
  await step("hover names the definition", () => hover(8, 1, "x is closed by the definition #B"));
  await step("the module is upgraded", async () => {
    await editor.command("File: Save All Files");
    await editor.load(path.join(old, "a.cue"), old);
    await status().locator(".codicon-check").waitFor();
    await editor.command("CUE: Upgrade the Module to v0.18.0");
    await find(".view-line", "#A...").waitFor();
  });
}

/** Runs the bundled server, and notes its process so that the test can end it. */
function notedServer() {
  const extension = fs.readdirSync(path.join(home, "extensions")).find((name) => name.startsWith("cue-analyzer"));
  const binary = path.join(home, "extensions", extension, "server", "cue-analyzer");
  const file = script("noted-server", `echo $$ >"$0.pid"\nexec '${binary}' "$@"`);
  return { script: file, processId: () => Number(fs.readFileSync(`${file}.pid`, "utf8")) };
}

async function withoutFolder() {
  const lone = path.join(home, "lone.cue");
  fs.writeFileSync(lone, "a: x\n");
  const server = notedServer();
  await step("it works with no folder", async () => {
    await editor.load(lone, undefined, { "cue-analyzer.server.path": server.script });
    await status("1 error").waitFor();
  });
  await step("it restarts after a crash", async () => {
    process.kill(server.processId(), "SIGKILL");
    await editor.retype(2, 1, 0, "b: y");
    await status("2 errors").waitFor();
  });
  await step("it says why it cannot start", async () => {
    fs.rmSync(server.script);
    await editor.command("CUE: Restart the Server");
    await find(".notification-list-item", "cue-analyzer cannot start").waitFor();
    await status("stopped").waitFor();
  });
}

try {
  await editor.start({ codeServer, browser, vsix, home });
  await inFolder();
  await acrossVersions();
  await withTemplate();
  await byTrust();
  await withOddDataFiles();
  await withoutFolder();
  await besideTheOfficialExtension();
} catch (error) {
  await (editor.page && shoot("failure").catch(() => undefined));
  throw error;
} finally {
  await editor.stop();
  fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
}
