import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { captureToken, secret, subscription, toYaml, webhook } from "../support/manifests.js";
import { writeTree } from "./tree.js";

test("prints each error and exits with 1", async () => {
  const cwd = writeTree({ "hooks/a.yaml": [webhook("a", { github: { org: "acme", evnets: ["push"] } })] });
  expect(await runCli(["validate", "-f", "hooks"], { cwd })).toEqual({
    code: 1,
    stdout: 'hooks/a.yaml:8:5: spec.github.evnets: unknown field "evnets", did you mean "events"?\nInvalid: 1 error.\n',
    stderr: "",
  });
});

test("warns of what the set lacks, and exits with 0", async () => {
  const signedBy = (name, key) => ({ generic: {}, secretRef: { name, key } });
  const cwd = writeTree({
    "secrets/folder/key": "x",
    "a.yaml": [
      secret("document", { key: "x" }),
      webhook("orders", signedBy("document", "other")),
      webhook("b", signedBy("folder", "key")),
      webhook("c", signedBy("variable", "someKey")),
      webhook("d", signedBy("to-bin-subscription", "secret")),
      webhook("chat", { discord: { credentialsRef: { name: "absent" } } }),
      subscription("to-bin", {
        sources: [{ webhook: "order" }, { webhook: "chat" }],
        destination: { captureToken: { name: "none" } },
      }),
      subscription("to-chat", { sources: [{ captureToken: "one" }], destination: { discord: { webhook: "b" } } }),
      captureToken("one", { alias: "debug" }),
      captureToken("two", { alias: "Debug" }),
    ],
  });
  const env = { HOOKWRIGHT_SECRET_VARIABLE_SOME_KEY: "x" };
  const { code, stdout } = await runCli(["validate", "-f", "a.yaml", "--secrets-dir", "secrets"], { cwd, env });
  expect(code).toBe(0);
  expect(stdout.trim().split("\n")).toEqual(
    [
      'warning: spec.secretRef: the Secret "document" has no value for the key "other"',
      'spec.discord.credentialsRef: there is no Secret "absent"',
      'spec.sources[0].webhook: these manifests have no Webhook "order" in default, did you mean "orders"?',
      '"chat" is a Discord Webhook, which receives no events',
      'no CaptureToken "none"',
      '"b" has no discord block',
      'the alias "Debug" is also claimed at a.yaml:',
      "Valid: 9 resources and 1 Secret, with 7 warnings.",
    ].map((text) => expect.stringContaining(text)),
  );
});

test("warns of what is valid and can hardly be meant", async () => {
  const input = toYaml([
    secret("s", { key: "hunter2 \r\n" }),
    webhook("in", { generic: {}, secretRef: { name: "s", key: "key" } }),
    subscription("out", {
      sources: [{ webhook: "in" }],
      payload: {
        omit: ["body.password", "commits[*].author", "article.body", "user[password]"],
        template: { rows: ["{{ body.id }}"], true: "$(body.y)", fine: "{{ name }}" },
      },
      destination: { http: { url: "http://127.0.0.1/$(body.id)", headers: { "X-Id": "{{.event.id}}" } } },
    }),
  ]);
  const { code, stdout } = await runCli(["validate", "-f", "-", "-o", "json"], { input });
  expect([code, stdout.includes("hunter2")]).toEqual([0, false]);
  expect(JSON.parse(stdout).diagnostics.map(({ field, message }) => `${field}: ${message}`)).toEqual(
    [
      /^spec.secretRef: .* ends with a space/,
      /^spec.payload.template.rows\[0\]: this is sent as it stands/,
      /^spec.payload.template.true: YAML turns/,
      /^spec.destination.http.headers.X-Id: this is sent as it stands/,
      /^spec.payload.omit\[0\]: a path starts inside the body/,
      /^spec.payload.omit\[1\]: brackets/,
      /^spec.destination.http.url: a URL is no template/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("reads standard input, and prints JSON with no Secret's value", async () => {
  const input = toYaml([secret("s", { token: "hunter2" }), captureToken("bin", { cors: true })]);
  const { code, stdout } = await runCli(["validate", "-f", "-", "-o", "json"], { input });
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    valid: true,
    resources: [
      { kind: "CaptureToken", namespace: "default", name: "bin", file: "<stdin>", line: 11, spec: { cors: true } },
    ],
    secrets: [{ namespace: "default", name: "s", file: "<stdin>", line: 4 }],
    diagnostics: [],
  });
});
