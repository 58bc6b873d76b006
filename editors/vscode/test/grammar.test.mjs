import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(new URL("../syntaxes/cue.tmLanguage.json", import.meta.url))),
}).loadGrammar("source.cue");

/** Each key must be a token of the text whose innermost scope begins with the value. */
function check(text, expected) {
  const scopes = new Map();
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    tokens.forEach((token) => scopes.set(line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)));
    state = ruleStack;
  }
  for (const [token, scope] of Object.entries(expected)) {
    assert.ok(scopes.get(token)?.startsWith(scope), `${token} in ${text} is ${scopes.get(token)}`);
  }
}

const label = "variable.other.property";

test("labels of every kind", () => {
  check('a!: 1, é?: 2, if: 3, "b-c": 4, d~(K,V): 5', { a: label, é: label, if: label, '"b-c"': label, d: label });
  check("#A: _#B & x.#C", { "#A": "entity.name.type", "_#B": "entity.name.type", "#C": "entity.name.type" });
});

test("words and numbers", () => {
  check("try x = a? {} else {}", { try: "keyword.control", else: "keyword.control", "?": "keyword.operator" });
  check("a: uint8 | _|_ | len(b.int)...", {
    uint8: "support.type",
    "_|_": "constant.language",
    len: "support.function",
    int: "variable.other",
    "...": "keyword.operator",
  });
  for (const number of ["1_000", "0x1F", "1.5Gi", ".5e-3"]) {
    check(`a: ${number}`, { [number]: "constant.numeric" });
  }
});

test("functions", () => {
  check("f: func(a~n!: int = 1 @x(), ...) -> string: g(b: n)", {
    func: "storage.type.function",
    a: label,
    "->": "keyword.operator.arrow",
    string: "support.type",
    g: "entity.name.function",
    b: label,
  });
  check("f: func() -> {a: [...{b: 1}]} | bool: x, z: 1", { a: label, b: label, bool: "support.type", z: label });
  check("f: func(g: func() -> int = h, y: 1) -> bool\nz: 1", { h: "variable.other.cue", y: label, z: label });
  check("func: 1", { func: label });
  check("x: a.func(1)", { func: "entity.name.function" });
});

test("closed literals, and try as a name", () => {
  check("a: #[1]", { "#": "keyword.operator" });
  check("a: #{b: 1}", { "#": "keyword.operator", b: label });
  check("a: b.#[0]", { "#": "entity.name.type" });
  check("a: try + 1", { try: "variable.other" });
  check("try {a: b?}", { try: "keyword.control" });
});

test("strings end where their own quotes do", () => {
  check('a: "x \\(len(("y"))) \\n", z: 1', { len: "support.function", "\\n": "constant.character", z: label });
  check('a: #"\\(x) " \\#(y)"#, z: 1', { '\\(x) "': "string", y: "variable", z: label });
  check("a: '''\n\tb: ' // c\n\t'''\nz: 1", { "b: ' // c": "string", z: label });
  check('a: "open\nz: 1', { z: label });
});

test("the header and attributes", () => {
  check('@experiment(try)\npackage p\nimport "list" // c\na: 1 @go(f(")")), z: 1', {
    "@experiment": "entity.name.function.decorator",
    p: "entity.name.namespace",
    import: "keyword.control.import",
    "// c": "comment",
    z: label,
  });
});
