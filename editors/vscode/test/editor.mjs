// The packaged extension in real VS Code, on a copy of the example module. Run by `cargo xtask test-editors`.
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

/** Runs the bundled server, and notes its process so that the test can end it. */
function notedServer() {
  const extension = fs.readdirSync(path.join(home, "extensions")).find((name) => name.startsWith("cue-analyzer"));
  const script = path.join(home, "noted-server");
  const binary = path.join(home, "extensions", extension, "server", "cue-analyzer");
  fs.writeFileSync(script, `#!/bin/sh\necho $$ >"$0.pid"\nexec '${binary}' "$@"\n`, { mode: 0o755 });
  return { script, processId: () => Number(fs.readFileSync(`${script}.pid`, "utf8")) };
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
  await withoutFolder();
} catch (error) {
  await (editor.page && shoot("failure"));
  throw error;
} finally {
  await editor.stop();
  fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
}
