import { execFile } from "node:child_process";
import { promisify } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { manifestYaml } from "../../src/admin/manifest-yaml.js";
import { bodyView } from "../../src/admin/views/common.js";
import { curlCommand } from "../../src/console/text/curl.js";
import { jsonTokens } from "../../src/console/text/json-tokens.js";
import { createPace } from "../../src/origins/files/pace.js";
import { readDocuments } from "../../src/origins/files/yaml/read-documents.js";
import { startReceiver } from "../support/receiver.js";

const PIECES = [
  "on",
  "No",
  "y",
  "~",
  "null",
  "0777",
  "0o7",
  "1_0",
  "1e3",
  ".inf",
  "1:30",
  "2026-01-31",
  "<<",
  "=",
  "5s",
];
const CHARACTERS = [
  " ",
  "\n",
  "\t",
  "\r",
  "#",
  ":",
  "-",
  '"',
  "'",
  "\\",
  "\u0085",
  "\u2028",
  "\u009b",
  "\ufeff",
  "é",
  "😀",
];
const awkward = fc.array(fc.constantFrom(...PIECES, ...CHARACTERS), { maxLength: 4 }).map((parts) => parts.join(""));

test("printed YAML reads back the same under 1.1, 1.2 and Hookwright, and holds no control character", async () => {
  const property = fc.asyncProperty(fc.dictionary(awkward, fc.oneof(awkward, fc.array(awkward))), async (spec) => {
    const text = manifestYaml({ spec });
    for (const version of ["1.1", "1.2"]) expect(parse(text, { version })).toEqual({ spec });
    expect((await readDocuments(text, createPace()).next()).value.value).toEqual({ spec });
    expect(text).not.toMatch(/[^\P{Cc}\n]/u);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

const indented = (text) =>
  jsonTokens(text)
    ?.map((token) => token.text)
    .join("");

test("the console indents JSON as JSON.stringify would, and leaves each number as written", () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 4 }), (value) => {
    expect(indented(JSON.stringify(value, null, "\t"))).toBe(JSON.stringify(value, null, 2));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(indented("[3804004623172239366,1.10]")).toBe("[\n  3804004623172239366,\n  1.10\n]");
  expect(indented("{not json}")).toBeUndefined();
});

function runInShell(command) {
  const shell = promisify(execFile)("sh", [], { env: { PATH: process.env.PATH } });
  shell.child.stdin.end(command);
  return shell;
}

test.each([
  ["quotes and expansions", Buffer.from("it's $(echo no) `echo no` $HOME \\ !!\n€")],
  ["a leading @", Buffer.from("@absent-file")],
  ["control characters", Buffer.from("a\r\nb\u001b[0m€")],
  ["binary", Buffer.from([0, 255, 10, 39])],
  ["more than fits an argument", Buffer.from("x".repeat(200_000))],
])("copy as curl sends the same request: %s", async (_name, bytes) => {
  const receiver = await startReceiver();
  const headers = [
    ["x-note", "it's $(echo no)"],
    ["x-empty", ""],
    ["content-length", "1"],
  ];
  const command = curlCommand({ method: "PUT", url: `${receiver.url}/a?b=[1]&c='`, headers, body: bodyView(bytes) });
  await runInShell(command);
  const [request] = receiver.requests;
  expect(request).toMatchObject({
    method: "PUT",
    url: "/a?b=[1]&c='",
    headers: { "x-note": headers[0][1], "x-empty": "" },
  });
  expect(request.headers).not.toHaveProperty("content-type");
  expect(request.body.equals(bytes)).toBe(true);
});

test("copy as curl ends after a HEAD's answer, and leaves its path as it was", async () => {
  const receiver = await startReceiver();
  receiver.answer((_request, response) => response.writeHead(200, { "content-length": 5, connection: "close" }).end());
  await runInShell(curlCommand({ method: "HEAD", url: `${receiver.url}/a/../b`, headers: [], body: null }));
  expect(receiver.requests).toMatchObject([{ method: "HEAD", url: "/a/../b" }]);
});
