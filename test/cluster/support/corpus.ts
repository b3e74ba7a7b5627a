import { KINDS } from "../../../src/resources/kinds.js";
import { captureToken, subscription, webhook } from "../../support/manifests.js";

const ref = { name: "a" };
const keyRef = { name: "a", key: "b" };
const url = "https://receiver.example/hook";
const to = (destination: object, more = {}) => subscription("", { sources: [{ webhook: "a" }], destination, ...more });

/** Valid manifests that between them set every field. */
export const SEEDS = [
  webhook("", {
    github: {
      org: "acme",
      events: ["push"],
      active: true,
      contentType: "form",
      insecureSSL: false,
      basicAuthRef: ref,
      url,
      recoverMissed: true,
      credentialsRef: ref,
    },
    secretRef: keyRef,
    rotationGrace: "1h",
    deletionPolicy: "Orphan",
    interval: "1m",
    dedupeWindow: "0s",
    suspend: true,
  }),
  webhook("", { github: { repo: "acme/widgets" } }),
  webhook("", {
    discord: {
      channelId: "199737254929760256",
      name: "Releases",
      avatar: "data:image/png;base64,AAAA",
      credentialsRef: ref,
    },
  }),
  webhook("", {
    huggingface: {
      watched: [{ type: "org", name: "acme" }],
      domains: ["repo"],
      active: true,
      url,
      credentialsRef: ref,
    },
  }),
  webhook("", {
    zammad: {
      name: "a",
      triggers: [{ name: "a", condition: { a: 1 }, activator: "time", mode: "always", active: true }],
      customPayload: { a: 1 },
      predefined: "Ntfy",
      predefinedSettings: { a: "b" },
      active: true,
      sslVerify: true,
      url,
      credentialsRef: ref,
    },
  }),
  webhook("", {
    generic: {
      verify: "hmac",
      header: "X-Signature",
      algorithm: "sha1",
      encoding: "hex",
      prefix: "a",
      eventType: "body.a",
      eventId: "body.b",
    },
  }),
  to(
    {
      http: {
        url,
        method: "PUT",
        headers: { "X-A": "b" },
        headersRef: ref,
        timeout: "1s",
        caRef: keyRef,
        signing: { style: "huggingface", in: "query", secretRef: keyRef },
      },
    },
    {
      sources: [
        { selector: { matchLabels: { a: "b" }, matchExpressions: [{ key: "a", operator: "In", values: ["b"] }] } },
        { captureToken: "a" },
      ],
      events: ["push"],
      filter: "body.a",
      payload: { template: { a: 1 }, omit: ["a.b"] },
      retry: { schedule: ["1s"] },
      rateLimit: { count: 1, per: "1s" },
      concurrency: 1,
      orderBy: "body.a",
      suspend: true,
    },
  ),
  to({ http: { urlRef: keyRef } }, { payload: { preset: "slack" } }),
  to({ http: { service: { name: "a", port: 8080, path: "/a", scheme: "https" } } }),
  to({
    discord: {
      webhook: "a",
      format: "message",
      threadId: "199737254929760256",
      messageKey: "body.a",
      deleteWhen: "body.b",
      files: [{ name: "a", content: "b", encoding: "text", contentType: "text/plain", description: "c" }],
    },
  }),
  to({ captureToken: ref }),
  captureToken("", {
    alias: "debug",
    response: { status: 201, content: "a", contentType: "text/plain", delay: "1s" },
    cors: true,
    passwordRef: keyRef,
    expireAfter: "1d",
    requestLimit: 1,
    cloneFrom: "a",
    actions: false,
  }),
];

const DURATIONS = [
  "0s",
  "99ms",
  "100ms",
  "30s",
  "31s",
  "4m60s",
  "5m1ms",
  "0d",
  "0d5s",
  "2d",
  "1.5s",
  "5",
  "999999h999999h999999h",
];

function variantsOf(schema, value): unknown[] {
  const variants = [undefined, null, 1, 1.5, true, {}, [], ...(schema.enum ?? [])];
  // The API server cannot judge an expression, so those stay valid.
  if (schema["x-hookwright-language"] !== "cel") {
    variants.push("", "Some text!", "a\n", "x");
    if (schema.maxLength < 5000)
      variants.push(...["a", "😀"].map((c) => c.repeat(schema.maxLength)), "a".repeat(schema.maxLength + 1));
  }
  if (schema.pattern?.includes("ms|s")) variants.push(...DURATIONS);
  if (schema.minimum !== undefined)
    variants.push(schema.minimum - 1, schema.minimum, schema.maximum, schema.maximum + 1);
  if (schema.items) variants.push(...[0, 1].map((more) => Array(schema.maxItems + more).fill(value[0])));
  if (schema.type === "object")
    variants.push({ ...value, unknown: 1 }, { ...value, "not a name": "a" }, { ...value, Host: "a" });
  return variants;
}

function* mutate(schema, value, path: string, seen: Set<string>): Generator<[change: string, value: unknown]> {
  if (!seen.has(path)) {
    for (const variant of variantsOf(schema, value))
      yield [`${path} = ${JSON.stringify(variant)?.slice(0, 60)}`, variant];
  }
  seen.add(path);
  if (typeof value !== "object") return;
  for (const [key, member] of Object.entries(value)) {
    const described = schema.items ?? schema.properties?.[key] ?? schema.additionalProperties;
    if (!described) continue;
    for (const [change, variant] of mutate(described, member, `${path}.${key}`, seen)) {
      yield [change, Array.isArray(value) ? value.with(Number(key), variant) : { ...value, [key]: variant }];
    }
  }
}

/** Manifests that differ from a seed in one field: left out, of another type, or at or past a bound. */
export function mutants() {
  const seen = new Set<string>();
  return SEEDS.flatMap((seed) =>
    [...mutate(KINDS[seed.kind].spec, seed.spec, seed.kind, seen)].map(([change, spec]) => ({
      change,
      manifest: { ...seed, spec },
    })),
  );
}

const yaml = (kind: string, spec: string) =>
  `apiVersion: hookwright.dev/v1\nkind: ${kind}\nmetadata: {name: NAME}\nspec: ${spec}\n`;
const sending = (more: string) =>
  yaml("Subscription", `{sources: [{webhook: a}], destination: {captureToken: {name: a}}, ${more}}`);
const labelled = (metadata: string) => yaml("CaptureToken", "{}").replace("NAME", `NAME, ${metadata}`);

/** What one changed field cannot show: choices made twice, metadata, and YAML's own traps. */
export const SPECIAL_CASES: [valid: boolean, text: string][] = [
  [false, yaml("Webhook", "{generic: {}, github: {org: a}}")],
  [false, yaml("Webhook", "{github: {org: a, repo: a/b}}")],
  [false, yaml("Webhook", "{discord: {channelId: 199737254929760256, credentialsRef: {name: a}}}")],
  [false, yaml("Webhook", "{discord: {name: My Discord bot, credentialsRef: {name: a}}}")],
  [true, yaml("Webhook", "{generic: {}, suspend: yes}")],
  [false, yaml("Webhook", "{github: {org: no}}")],
  [false, yaml("Webhook", "{github: {org: y}}")],
  [false, yaml("Webhook", "{github: {org: 0755}}")],
  [true, yaml("Webhook", "{github: {org: 2026-12-20}}")],
  [false, sending("payload: {template: a, preset: slack}")],
  [true, sending("payload: {template: {id: 1234567890123456789, empty: null}}")],
  [true, sending("concurrency: 2.0")],
  [true, sending("concurrency: 1_000")],
  [false, yaml("Subscription", "{sources: [{webhook: a, captureToken: a}], destination: {captureToken: {name: a}}}")],
  [false, yaml("Subscription", "{sources: [{webhook: a}], destination: {captureToken: {name: a, namespace: b}}}")],
  [
    false,
    yaml(
      "Subscription",
      "{sources: [{webhook: a}], destination: {http: {url: 'https://a.example', service: {name: a}}}}",
    ),
  ],
  [true, labelled("labels: {example.com/team: a}, annotations: {note: 'any text'}")],
  [false, labelled("labels: {team: 'a b'}")],
  [false, labelled("labels: {'a b': c}")],
  [false, labelled("annotations: {count: 1}")],
  [false, labelled("lables: {a: b}")],
  [false, yaml("CaptureToken", "{}").replace("NAME", "NAME_Upper")],
  [false, `${yaml("CaptureToken", "{}")}extra: 1\n`],
];
