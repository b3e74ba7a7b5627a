import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatDiagnostic } from "../../src/origins/files/diagnostic.js";
import { loadManifests } from "../../src/origins/files/load-manifests.js";
import { parseFile } from "../../src/origins/files/parse-file.js";
import { captureToken, toYaml } from "../support/manifests.js";
import { writeTree } from "./tree.js";

const parse = (content) => parseFile({ file: "a.yaml", relativePath: "a.yaml" }, Buffer.from(content));
const errorsOf = async (content) => (await parse(content)).errors.map(formatDiagnostic);

async function load(root) {
  const set = await loadManifests(root);
  const show = (diagnostic) => formatDiagnostic(diagnostic).replaceAll(`${root}/`, "");
  return {
    names: [...set.resources.values()].map(({ manifest }) => manifest.metadata.name),
    errors: set.errors.map(show),
    gaps: [...set.gaps.keys()],
  };
}

const CLEAN = `apiVersion: hookwright.dev/v1
kind: CaptureToken
metadata:
  name: bin
spec:
  cors: true
  response:
    content: |
      grüße 🎉
      again
`;
const OBJECT = captureToken("bin", { cors: true, response: { content: "grüße 🎉\nagain\n" } });
const utf16 = (text) => Buffer.from(text, "utf16le");

const withTemplate = (template) => `apiVersion: hookwright.dev/v1
kind: Subscription
metadata: {name: a}
spec:
  sources: [{webhook: a}]
  destination: {captureToken: {name: a}}
  payload:
    template: ${template}
`;

test.each([
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16", utf16(`\uFEFF${CLEAN}`)],
  ["big-endian UTF-16", utf16(`\uFEFF${CLEAN}`).swap16()],
  ["UTF-16 with no mark", utf16(CLEAN)],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["comments and empty documents", `# a\n---\n---\n# b\n${CLEAN}---\n...\n`],
  ["a directive", `%YAML 1.1\n---\n${CLEAN}`],
  ["two marked files joined", `\uFEFFkind: Kustomization\n\uFEFF---\n\uFEFF${CLEAN}`],
  ["yes for true", CLEAN.replace("true", "yes")],
  ["anchors and a merge", CLEAN.replace("cors: true", "<<: [&a {cors: true}, *a, {cors: false}]")],
  ["JSON", JSON.stringify(OBJECT, null, "\t")],
  ["JSON with escapes", JSON.stringify(OBJECT).replace("🎉", "\\ud83c\\udf89").replace("/", "\\/")],
  ["a List", toYaml([{ apiVersion: "v1", kind: "List", metadata: { resourceVersion: "" }, items: [OBJECT] }])],
  [
    "other tools' documents",
    `resources: [a.yaml]\n---\napiVersion: apps/v1\nkind: Deployment\n---\napiVersion: operators.coreos.com/v1alpha1\nkind: Subscription\n---\n- op: add\n---\n${CLEAN}`,
  ],
  [
    "what kubectl get adds",
    `${CLEAN.replace(
      "  name: bin\n",
      `  name: bin
  namespace: default
  annotations: {kubectl.kubernetes.io/last-applied-configuration: "{}"}
  creationTimestamp: 2026-01-02T03:04:05Z
  finalizers: [hookwright.dev/remote-hook]
  generation: 4
  managedFields: [{manager: kubectl}]
  resourceVersion: "81"
  uid: 0b6f
`,
    )}status: {observedGeneration: 4}\n`,
  ],
])("a file with %s reads like a clean one", async (_what, content) => {
  const { errors, resources } = await parse(content);
  expect(errors).toEqual([]);
  expect(resources.map(({ manifest }) => manifest)).toEqual([
    { ...OBJECT, metadata: { name: "bin", namespace: "default" } },
  ]);
});

test("JSON objects in a row, as jq prints them, are documents", async () => {
  const { errors, resources } = await parse(
    [captureToken("a"), captureToken("b")].map((item) => JSON.stringify(item, null, 2)).join("\n"),
  );
  expect(errors).toEqual([]);
  expect(resources.map(({ key, line }) => [key, line])).toEqual([
    ["CaptureToken/default/a", 5],
    ["CaptureToken/default/b", 13],
  ]);
});

// The values are those that kubectl 1.37 prints, but that it rounds integers past 2^64.
test.each([
  ["[y, N, on, Off, oFF, ~, Null, '', 'yes']", [true, false, true, false, "oFF", null, null, "", "yes"]],
  ["[0755, 089, 0o17, 0b11, -0x1F, 1_000, +1, -0]", [493, 89, 15, 3, -31, 1000, 1, 0]],
  ["[1e3, 1., .5, -.5, 1_0.5]", [1000, 1, 0.5, -0.5, 10.5]],
  ["[1:30, 2001-01-01, 1e, _1, 0x, 1e999, =, 1.2.3]", ["1:30", "2001-01-01", "1e", "_1", "0x", "1e999", "=", "1.2.3"]],
  ["[9007199254740993, 18446744073709551617]", [9007199254740993n, 18446744073709551617n]],
  ['[!!str 1, !!int "1", !!binary aGk=]', ["1", 1, "hi"]],
  ['{on: 1, 0x10: 2, "<<": 3}', { true: 1, 16: 2, "<<": 3 }],
  ["[&b {a: 2}, {<<: *b, a: 1}, {a: 1, <<: *b}]", [{ a: 2 }, { a: 1 }, { a: 2 }]],
  ["{__proto__: {a: 1}}", JSON.parse('{"__proto__": {"a": 1}}')],
])("%s means what it does to kubectl", async (source, expected) => {
  const { resources } = await parse(withTemplate(source));
  expect(resources[0].manifest.spec.payload.template).toEqual(expected);
});

describe("an error", () => {
  test("has the file, line, column and field, also inside a List in a later document", async () => {
    const text = `${CLEAN}---\napiVersion: v1\nkind: List\nitems:\n- apiVersion: hookwright.dev/v1\n  kind: Webhook\n  metadata: {name: a}\n  spec:\n    github: {org: a, evnets: [push]}\n`;
    expect(await errorsOf(text)).toEqual([
      'a.yaml:19:22: items[0].spec.github.evnets: unknown field "evnets", did you mean "events"?',
    ]);
  });

  test.each([
    [CLEAN.replace("  cors", "\tcors"), "a.yaml:6:1: invalid YAML: indent with spaces"],
    [CLEAN.replace("true", "true\n  cors: false"), "a.yaml:7:3: this field is already set on line 6"],
    [CLEAN + CLEAN, 'put "---" between two resources'],
    [withTemplate("!body.draft"), 'reads a leading "!" as a tag'],
    [withTemplate("{{ .Values.x }}"), 'starts with "{{"'],
    [withTemplate("$(a ? b : c)"), "put the value in quotes"],
    [withTemplate(".inf"), "infinity"],
    [withTemplate("&a [*a]"), "no anchor above"],
    [withTemplate("{<<: 1}"), '"<<" merges a map'],
    [`\`\`\`yaml\n${CLEAN}\`\`\`\n`, "remove the Markdown code fence"],
    [CLEAN.replace("kind: ", "kind:\u00a0"), "replace the no-break"],
    [CLEAN.replace("spec:", "<<<<<<< HEAD\nspec:"), "resolve the merge conflict"],
    [`// a bin\n${JSON.stringify(OBJECT, null, 2)}`, 'a comment starts with "#"'],
    ["apiVer", "this is not a manifest"],
    [`${CLEAN}\0\0\0`, "a.yaml:11:1: invalid YAML: remove the control character"],
    [Buffer.from(CLEAN.replace("🎉", ""), "latin1"), "a.yaml:9:1: this line is not valid UTF-8"],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), "the file is UTF-32"],
    [utf16(`\uFEFF${CLEAN}`).subarray(0, 21), "not valid UTF-16"],
  ])("in text %# names the cause", async (content, expected) => {
    expect(await errorsOf(content)).toEqual([expect.stringContaining(expected)]);
  });

  test("never quotes a Secret's value, however it breaks the YAML", async () => {
    const noise = fc.string({ unit: fc.constantFrom(..."*&!|>%@`'\"{}[],:#\\-? \n\t"), maxLength: 3 });
    const layouts = fc.constantFrom("stringData:\n  token: $\n", "stringData: {token: $}\n", "data:\n  token: $\n");
    const keepsQuiet = fc.asyncProperty(layouts, noise, noise, noise, async (layout, before, middle, after) => {
      const entry = layout.replace("$", () => `${before}hunter2${middle}hunter2${after}`);
      expect((await errorsOf(`apiVersion: v1\nkind: Secret\nmetadata: {name: s}\n${entry}`)).join()).not.toContain(
        "hunter2",
      );
    });
    await fc.assert(keepsQuiet, { seed: 5, numRuns: 800 });
  });
});

describe("limits", () => {
  const levels = (item) => Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} ${item(`*a${n}`)}`).join("\n");

  test.each([
    ["an alias bomb", `a0: &a0 x\n${levels((alias) => `[${Array(9).fill(alias)}]`)}`, "aliases expand too far"],
    [
      "a merge bomb",
      `a0: &a0 {x: 1}\n${levels((alias) => `{<<: [${Array(9).fill(alias)}]}`)}`,
      "aliases expand too far",
    ],
    [
      "one long text many times",
      `a: &a ${"x".repeat(100_000)}\nb: [${Array(100).fill("*a")}]`,
      "aliases expand too far",
    ],
    ["deep brackets", "[".repeat(1_000_000), "the limit is 64 levels"],
    ["deep dashes", "- ".repeat(500_000), "the limit is 64 levels"],
    ["depth through aliases", `a0: &a0 x\n${levels((alias) => `[[[[[[[[${alias}]]]]]]]]`)}`, "the limit is 64 levels"],
    ["a huge document", `a: [${"1,".repeat(600_000)}]`, "this document is too large"],
  ])("%s is refused", async (_what, text, expected) => {
    expect(await errorsOf(text)).toEqual([expect.stringContaining(expected)]);
  });

  test("errors stop at a hundred for a file", async () => {
    const errors = await errorsOf("x\n---\n".repeat(5000));
    expect(errors).toHaveLength(101);
    expect(errors.at(-1)).toContain("has more errors");
  });

  test("an oversize file, an oversize tree and a deep folder are refused unread", async () => {
    const root = writeTree({ "big.yaml": "", [`${"d/".repeat(33)}a.yaml`]: CLEAN });
    truncateSync(join(root, "big.yaml"), 2 ** 33);
    expect((await load(root)).errors).toEqual([
      expect.stringContaining("the limit is 8 MiB"),
      expect.stringContaining("the limit is 32 folders"),
    ]);
    for (let n = 0; n < 9; n++) truncateSync(join(writeTree({ [`${n}.yaml`]: "" }, root), `${n}.yaml`), 2 ** 23);
    expect((await load(root)).errors).toEqual([expect.stringContaining("the limit is 64 MiB of manifests")]);
  });
});

describe("a tree", () => {
  test("is read to any depth, without hidden files, backups and node_modules", async () => {
    const junk = [
      ".a.yaml.swp",
      ".#a.yaml",
      "#a.yaml#",
      "a.yaml~",
      "a.yaml.bak",
      "._a.yaml",
      ".git/a.yaml",
      "node_modules/a.json",
      "README.md",
    ];
    const root = writeTree({
      "a.yaml": [captureToken("a")],
      "b/c/B.YML": [captureToken("b")],
      "c.json": JSON.stringify(captureToken("c")),
      "package.json": '{"name": "x"}',
      ...Object.fromEntries(junk.map((name) => [name, "{{{"])),
    });
    expect(await load(root)).toEqual({ names: ["a", "b", "c"], errors: [], gaps: [] });
  });

  test("is read once through links, past loops, dangling links and a FIFO", async () => {
    const root = writeTree({ "real/a.yaml": [captureToken("a")] });
    const links = {
      again: "real",
      "real/up": "..",
      "twin.yaml": "real/a.yaml",
      "loop.yaml": "loop.yaml",
      "gone.yaml": "x",
    };
    for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
    execFileSync("mkfifo", [join(root, "pipe.yaml")]);
    expect(await load(root)).toEqual({ names: ["a"], errors: [], gaps: ["gone.yaml", "loop.yaml", "pipe.yaml"] });
  });

  test("with one name twice names both files, and takes neither", async () => {
    const root = writeTree({
      "a.yaml": [captureToken("same"), captureToken("other")],
      "b.yaml": [captureToken("same", {}, { namespace: "default" }), captureToken("other", {}, { namespace: "b" })],
    });
    expect(await load(root)).toMatchObject({
      names: ["other", "other"],
      errors: [
        "b.yaml:4:3: metadata.name: CaptureToken default/same is also declared at a.yaml:4:3: rename or remove one",
      ],
    });
  });

  test("may be one file of any name, and must exist and hold a manifest", async () => {
    const root = writeTree({ "hooks.txt": CLEAN, "empty/a.yaml": "# nothing\n" });
    expect((await load(join(root, "hooks.txt"))).names).toEqual(["bin"]);
    expect((await load(join(root, "typo"))).errors).toEqual([expect.stringContaining("typo: does not exist")]);
    expect((await load(join(root, "empty"))).errors).toEqual([expect.stringContaining("holds no manifests")]);
  });
});

describe("a template in YAML", () => {
  const withTemplate = (lines: string) => `apiVersion: hookwright.dev/v1
kind: Subscription
metadata: {name: s}
spec:
  sources: [{webhook: a}]
  destination: {captureToken: {name: b}}
  payload:
    template:
      ${lines}
`;

  test("is refused where a comment would swallow an expression", async () => {
    expect(await errorsOf(withTemplate("text: PR #$(body.number) opened"))).toEqual([
      expect.stringMatching(/^a.yaml:9:13: .*put the value in quotes$/),
    ]);
    for (const fine of ['text: "PR #$(body.number)"', "text: PR # $(body.number) comes later"])
      expect(await errorsOf(withTemplate(fine))).toEqual([]);
    expect(await errorsOf("apiVersion: v1\nkind: Pod\nimage: a #$(TAG)\n")).toEqual([]);
  });

  test("is told why two of its keys are one", async () => {
    expect(await errorsOf(withTemplate("{y: 1, on: 2}"))).toEqual([expect.stringContaining("reads its name as true")]);
  });
});

test("other work goes on while one large document is parsed", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  const { errors } = await parse(`a:\n${"- b: c\n".repeat(40_000)}`).finally(() => clearInterval(timer));
  expect(errors).toEqual([]);
  expect(turns).toBeGreaterThan(1);
});
