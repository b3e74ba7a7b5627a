import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { KINDS } from "../../src/resources/kinds.js";
import { formatPath } from "../../src/resources/validation/finding.js";
import { validateResource } from "../../src/resources/validation/validate-resource.js";
import { validateSecret } from "../../src/resources/validation/validate-secret.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";

const lines = ({ findings = [] }) => findings.map(({ path, message }) => `${formatPath(path)}: ${message}`);
const github = (block = {}, beside = {}) => webhook("a", { github: { org: "acme", ...block }, ...beside });
const relay = (spec = {}, http = {}) =>
  subscription("a", {
    sources: [{ webhook: "a" }],
    destination: { http: { url: "https://example.com", ...http } },
    ...spec,
  });
const discord = (block) => webhook("a", { discord: { credentialsRef: { name: "d" }, ...block } });

describe("a valid resource", () => {
  test("gets its defaults, also below a parent that was left out, and the document is untouched", () => {
    const document = relay();
    const { value } = validateResource(document);
    expect(value.metadata).toEqual({ name: "a", namespace: "default" });
    expect(value.spec).toMatchObject({
      concurrency: 64,
      retry: { schedule: ["5s", "30s", "5m", "30m", "2h", "5h", "10h", "24h"] },
      destination: { http: { timeout: "15s", signing: { style: "standard" } } },
    });
    expect(document).toEqual(relay());
  });

  test("loses its null fields, but keeps the nulls of a template", () => {
    const { value } = validateResource(relay({ filter: null, concurrency: null, payload: { template: { a: null } } }));
    expect(value.spec).not.toHaveProperty("filter");
    expect(value.spec).toMatchObject({ concurrency: 64, payload: { template: { a: null } } });
  });

  test("may be a CaptureToken with no spec", () => {
    expect(validateResource({ ...captureToken("a"), spec: undefined }).value.spec).toEqual({});
  });

  test.each([
    ["a field named like a CEL keyword", relay({}, { signing: { style: "huggingface", in: "query" } })],
    ["days where a least duration is set", github({}, { interval: "2d" })],
    ["a duration at its limit", relay({}, { timeout: "4m60s" })],
    ["80 emoji as a name of 80 characters", discord({ name: "🎉".repeat(80) })],
    ["a prefixed label with no value", captureToken("a", {}, { labels: { "example.com/team": "" } })],
  ])("may have %s", (_what, document) => {
    expect(lines(validateResource(document))).toEqual([]);
  });
});

test.each([
  [github({ evnets: [] }), 'spec.github.evnets: unknown field "evnets", did you mean "events"?'],
  [github({ insecureSsl: true }), 'did you mean "insecureSSL"?'],
  [github({}, { events: ["push"] }), 'spec.events: unknown field "events" here: it belongs under spec.github,'],
  [github({ secretRef: {} }), "it belongs under spec,"],
  [{ ...github(), namespace: "x" }, "it belongs under metadata,"],
  [github({ channelId: "1" }), "the fields here are org, repo, events"],
  [webhook("a", { githb: {} }), 'did you mean "github"?'],
  [subscription("a", { sources: [{ webhook: "a" }], destinaton: {} }), 'did you mean "destination"?'],
  [subscription("a", { sources: [{ webhook: "a" }] }), 'spec.destination: missing field "destination"'],
  [github({ contentType: "JSON" }), 'must be one of json, form, did you mean "json"?'],
  [github({ events: "push" }), "spec.github.events: must be a list"],
  [github({ events: [null] }), "spec.github.events[0]: must be text, but is empty"],
  [github({ events: ["release.published"] }), "belong in a Subscription"],
  [github({ active: "true" }), "must be true or false, without quotes"],
  [github({ credentialsRef: "github" }), "such as {name: ...}"],
  [github({ repo: "a/b" }), "spec.github: set exactly one of org, repo"],
  [github({ org: `${"a".repeat(500_000)}!` }), "the limit is 100 characters"],
  [webhook("a", { generic: null }), "generic has no value and counts as left out"],
  [github({}, { interval: 30 }), "write a whole number and a unit"],
  [github({}, { interval: "500ms" }), "spec.interval: must be at least 1s"],
  [relay({}, { timeout: "1d" }), "must be at most 5m"],
  [relay({}, { signing: { in: "query" } }), "in needs style: huggingface"],
  [relay({}, { headers: { "a b": "c" } }), "a header's name may hold only"],
  [relay({}, { headers: { Host: "c" } }), "leave out the headers that Hookwright sets"],
  [relay({ concurrency: 0 }), "must be from 1 to 1024"],
  [relay({ concurrency: 2n ** 60n }), "must be from 1 to 1024"],
  [
    discord({ channelId: 199737254929760256n }),
    "spec.discord.channelId: must be text, but YAML reads this as a number: quote it",
  ],
  [discord({ channelId: 1.9973725492976e17 }), "quote it"],
  [discord({ name: false }), "as a boolean: quote it"],
  [discord({ name: "My DISCORD" }), "Discord refuses a name"],
  [relay({ filter: "body.a ==" }), "spec.filter: "],
  [relay({ filter: "1 + 1" }), "must be true or false"],
  [relay({ payload: { template: { a: ["ok", "$(body.)"] } } }), "spec.payload.template.a[1]: "],
  [relay({ payload: { template: "x".repeat(2 ** 20) } }), "spec: is too large"],
  [webhook("a", { generic: { eventType: "event.id" } }), "use body, headers, query"],
  [captureToken("My_Bin"), "metadata.name: is not valid: use lower-case letters"],
  [captureToken("a", {}, { namespace: "a.b" }), "metadata.namespace: is not valid"],
  [captureToken("a", {}, { labels: { "a/b/c": "d" } }), 'metadata.labels["a/b/c"]: is not a valid key'],
  [captureToken("a", {}, { labels: { a: "b c" } }), "metadata.labels.a: is not valid"],
  [captureToken("a", {}, { annotations: { a: 1 } }), "quote it"],
  [captureToken("a", {}, { annotations: { a: "x".repeat(2 ** 18) } }), "the limit is 256 KiB"],
  [captureToken("a", { "\u001b[2J": 1 }), 'unknown field " [2J"'],
  [{ ...github(), kind: "WebHook" }, 'kind: unknown kind "WebHook", did you mean "Webhook"?'],
  [{ ...github(), apiVersion: "hookwright.dev/v2" }, 'did you mean "hookwright.dev/v1"?'],
  [{ ...github(), apiVersion: "hookright.dev/v1" }, 'did you mean "hookwright.dev/v1"?'],
  [{ ...github(), apiVersion: "hookwright.io/v1" }, 'did you mean "hookwright.dev/v1"?'],
  [{ ...github(), apiVersion: "v1" }, "a Webhook has apiVersion: hookwright.dev/v1"],
  [{ apiversion: "hookwright.dev/v1", kind: "Webhook" }, 'did you mean "apiVersion"?'],
  [[github()], "use kind: List"],
])("mistake %# gets one finding with its fix", (document, expected) => {
  expect(lines(validateResource(document))).toEqual([expect.stringContaining(expected)]);
});

test("any value anywhere in a spec gives findings and no crash", () => {
  const odd = fc.anything({ withBigInt: true, maxDepth: 2, key: fc.constantFrom("name", "__proto__", "constructor") });
  const valueFor = (schema) => {
    if (schema.properties) {
      const members = Object.entries(schema.properties).map(([name, member]) => [name, valueFor(member)]);
      return fc.oneof(
        { weight: 9, arbitrary: fc.record(Object.fromEntries(members), { requiredKeys: [] }) },
        { weight: 1, arbitrary: odd },
      );
    }
    return fc.oneof(
      schema.items ? fc.array(valueFor(schema.items), { maxLength: 2 }) : fc.constantFrom("a", "5s", 1, true),
      odd,
    );
  };
  for (const { kind, spec } of Object.values(KINDS)) {
    const isJudged = fc.property(valueFor(spec), (value) => {
      const result = validateResource({ ...webhook("a"), kind, spec: value });
      expect(result.value ?? result.findings[0]).toBeDefined();
      expect(lines(result).join()).not.toMatch(/undefined|does not meet/);
    });
    fc.assert(isJudged, { seed: 3, numRuns: 300 });
  }
});

describe("a Secret", () => {
  test("decodes data, and stringData wins", () => {
    const document = { ...secret("s", { b: "text" }), type: "Opaque", data: { a: "aMOp\nbGxv", b: "b2xk" } };
    expect(validateSecret(document).value).toEqual({
      namespace: "default",
      name: "s",
      data: { a: "héllo", b: "text" },
    });
  });

  test.each([
    [{ data: { token: "hunter2!" } }, "data.token: is not base64"],
    [
      { stringData: { appId: 20_202_020 } },
      "stringData.appId: must be text, but YAML reads this as a number: quote it",
    ],
    [{ stringData: { "token:hunter2": null } }, "a space after the colon"],
    [{ stringData: "token:hunter2" }, "must be a map"],
    [{ hunter2: null }, "no field of a Secret"],
    [{ stringdata: { token: "hunter2" } }, 'did you mean "stringData"?'],
    [{ sops: {} }, "decrypt it first"],
    [{ stringData: { a: "hunter2".repeat(150_000) } }, "the limit is 1 MiB"],
  ])("mistake %# is named without the value", (fields, expected) => {
    const found = lines(validateSecret({ ...secret("s", {}), ...fields }));
    expect(found).toEqual([expect.stringContaining(expected)]);
    expect(found[0]).not.toMatch(/hunter2|2020/);
  });
});
