import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const manifest = JSON.parse(read("../package.json"));

test("the settings are those of the server", () => {
  const keys = (text) => [...new Set(text.match(/[\w-]+(?="?[?!]:)/g))].sort();
  const spelt = Object.entries(manifest.contributes.configuration.properties)
    .filter(([name]) => !/\.(server|trace)\./.test(name))
    .flatMap(([name, setting]) => [...name.split(".").slice(1), ...Object.keys((setting.items ?? setting).properties ?? {})]);
  assert.deepEqual([...new Set(spelt)].sort(), keys(read("../../../semantics/src/project/settings/schema.cue")));
});

test("the version is that of the server", () => {
  assert.equal(manifest.version, read("../../../Cargo.toml").match(/^version = "(.*)"/m)[1]);
});

test("the settings and commands of the first release stay", () => {
  const { configuration, commands } = manifest.contributes;
  const offered = [...Object.keys(configuration.properties), ...commands.map(({ command }) => command)];
  const promised = `budget.file budget.memory budget.nesting budget.size budget.steps concrete exclude hints.explicitopen
    inlayHints.closedness inlayHints.defaults inlayHints.values instances schemas server.path severity tags trace.server
    moveToExplicitOpen previewFieldJson previewFieldYaml previewJson previewYaml restart showLog`;
  assert.deepEqual(promised.split(/\s+/).filter((name) => !offered.includes(`cue-analyzer.${name}`)), []);
});

test("every documented kind of data file starts the extension and is sent to the server", () => {
  const documented = read("../../../docs/data-files.md").split("| format | extensions |")[1].split("\n\n")[0];
  const extensions = documented.match(/(?<=`\.)\w+/g).sort();
  assert.deepEqual(JSON.parse(read("../src/data-files.ts").match(/EXTENSIONS = (.*);/)[1]).sort(), extensions);
  assert.ok(manifest.activationEvents.includes("onLanguage"));
});
