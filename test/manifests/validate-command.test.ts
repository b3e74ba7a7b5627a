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
