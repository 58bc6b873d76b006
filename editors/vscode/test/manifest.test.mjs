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
  assert.deepEqual([...new Set(spelt)].sort(), keys(read("../../../semantics/src/settings/schema.cue")));
});

test("the version is that of the server", () => {
  assert.equal(manifest.version, read("../../../Cargo.toml").match(/^version = "(.*)"/m)[1]);
});
