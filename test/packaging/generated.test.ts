import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { SEEDS } from "../cluster/support/corpus.js";
import { captureToken, secret, webhook } from "../support/manifests.js";

const read = (file: string) => readFileSync(file, "utf8");

test("the generated files are up to date", async () => {
  await expect(promisify(execFile)("npm", ["run", "generate", "--", "--check"])).resolves.toBeDefined();
});

test.each(["webhooks", "subscriptions", "capturetokens"])("every field of the %s CRD is described", (plural) => {
  const undescribed = (schema, path: string) =>
    Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, field]) => [
      ...(field.description ? [] : [`${path}.${name}`]),
      ...undescribed(field, `${path}.${name}`),
    ]);
  // The API server allows no description on metadata.
  expect(undescribed(parse(read(`crds/${plural}.yaml`)).spec.versions[0].schema.openAPIV3Schema, "")).toEqual([
    ".metadata",
  ]);
});

describe("the schemas for editors", () => {
  const schema = (name: string) =>
    new Ajv({ keywords: ["patternErrorMessage"] }).compile(JSON.parse(read(`schemas/${name}.schema.json`)));
  const anyKind = schema("hookwright");

  test("accept every field of each kind, and no other kind's document", () => {
    const [webhooks, subscriptions, captureTokens] = ["webhook", "subscription", "capturetoken"].map(schema);
    const byKind = { Webhook: webhooks, Subscription: subscriptions, CaptureToken: captureTokens };
    for (const seed of SEEDS) {
      const manifest = { ...seed, metadata: { name: "a" } };
      expect(anyKind(manifest)).toBe(true);
      expect(Object.keys(byKind).filter((kind) => byKind[kind](manifest))).toEqual([seed.kind]);
    }
  });

  test("accept the examples, and let other kinds pass", () => {
    const examples = readdirSync("manifests/examples").flatMap((file) =>
      parseAllDocuments(read(join("manifests/examples", file))).map((document) => document.toJS()),
    );
    const others = [secret("a", { key: "b" }), { apiVersion: "operators.coreos.com/v1alpha1", kind: "Subscription" }];
    expect([...examples, ...others].filter((document) => !anyKind(document))).toEqual([]);
  });

  test.each([
    webhook("a", { github: { org: "acme", event: ["push"] } }),
    webhook("a", { generic: {}, interval: 5 }),
    captureToken("Not a name"),
    { ...captureToken("a"), kind: "Capturetoken" },
    { ...captureToken("a"), apiVersion: "hookwright.dev/v2" },
  ])("refuse %j", (manifest) => {
    expect(anyKind(manifest)).toBe(false);
  });
});
