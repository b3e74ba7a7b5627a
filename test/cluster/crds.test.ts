import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { KINDS } from "../../src/resources/kinds.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { runCli } from "../support/cli.js";
import { captureToken, subscription, toYaml } from "../support/manifests.js";
import { type Cluster, ROOT, startCluster } from "./support/cluster.js";
import { mutants, SEEDS, SPECIAL_CASES } from "./support/corpus.js";
import { FOREIGN_CRDS } from "./support/foreign-crds.js";

let cluster: Cluster;

beforeAll(async () => {
  cluster = await startCluster();
  cleanUpLater(() => cluster.stop());
  await cluster.installCrds();
});

/** Whether the API server and `hookwright validate` accept each text, in which NAME becomes a name of its own. */
async function verdictsOn(texts: string[]) {
  const folder = temporaryFolder();
  const names = texts.map((_, index) => `case-${index}`);
  for (const [index, name] of names.entries())
    writeFileSync(join(folder, `${name}.yaml`), texts[index].replace("NAME", name));
  const [server, validate] = await Promise.all([
    cluster.attempt("kubectl", ["create", "--dry-run=server", "-o", "name", "-f", folder]),
    runCli(["validate", "-f", ".", "-o", "json"], { cwd: folder }),
  ]);
  const created = new Set(server.stdout.match(/case-\d+/g));
  const declared = new Set(JSON.parse(validate.stdout).resources.map(({ name }) => name));
  return names.map((name) => ({ server: created.has(name), validate: declared.has(name) }));
}

const named = (manifest: object) => toYaml([JSON.parse(JSON.stringify({ ...manifest, metadata: { name: "NAME" } }))]);

describe("the API server and hookwright validate", () => {
  test("accept every field, and fill in the same defaults", async () => {
    const seeds = [...SEEDS, { ...captureToken(""), spec: undefined }];
    const input = toYaml(seeds.map((seed, index) => ({ ...seed, metadata: { name: `seed-${index}` } })));
    const { items } = JSON.parse(await cluster.kubectl("apply --dry-run=server -o json -f -", input));
    const { resources } = JSON.parse((await runCli(["validate", "-f", "-", "-o", "json"], { input })).stdout);
    expect(resources).toHaveLength(seeds.length);
    expect(resources.map(({ spec }) => spec)).toEqual(items.map(({ spec }) => spec));
  });

  test("agree on each field when it is left out, mistyped or past a bound", async () => {
    const cases = mutants();
    const verdicts = await verdictsOn(cases.map(({ manifest }) => named(manifest)));
    const disputed = verdicts.flatMap(({ server, validate }, index) =>
      server === validate ? [] : `only ${server ? "the server" : "validate"} accepts ${cases[index].change}`,
    );
    expect(disputed).toEqual([]);
    for (const accepted of [true, false]) {
      expect(verdicts.filter(({ server }) => server === accepted).length).toBeGreaterThan(300);
    }
  });

  test("agree on choices, metadata and YAML 1.1", async () => {
    const verdicts = await verdictsOn(SPECIAL_CASES.map(([, text]) => text));
    expect(verdicts.map((verdict, index) => ({ ...verdict, text: SPECIAL_CASES[index][1] }))).toEqual(
      SPECIAL_CASES.map(([valid, text]) => ({ server: valid, validate: valid, text })),
    );
  });

  test("differ on expressions, which only Hookwright reads", async () => {
    const spec = { sources: [{ webhook: "a" }], destination: { captureToken: { name: "a" } }, filter: "body.(" };
    expect(await verdictsOn([named(subscription("", spec))])).toEqual([{ server: true, validate: false }]);
  });
});

describe("kubectl", () => {
  test("knows the category, the short names and the columns", async () => {
    await cluster.apply(SEEDS.map((seed, index) => ({ ...seed, metadata: { name: `listed-${index}` } })));
    expect((await cluster.get("hookwright")).items).toHaveLength(SEEDS.length);
    for (const { shortNames, columns } of Object.values(KINDS)) {
      const [heading] = (await cluster.kubectl(`get ${shortNames[0]} -o wide`)).split("\n");
      expect(heading.split(/\s+/)).toEqual(["NAME", ...columns.map(({ name }) => name.toUpperCase())]);
    }
  });

  test("explains a field", async () => {
    await expect.poll(() => cluster.kubectl("explain webhook.spec.github.org")).toContain("The organization.");
  });
});

describe("a server-side dry run passes for", () => {
  const filesIn = (folder: string, extension: string) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(extension))
      .map((file) => join(folder, file));
  const read = (file: string) => readFileSync(join(ROOT, file), "utf8");
  const blocks = [...readdirSync(ROOT).filter((file) => file.endsWith(".md")), ...filesIn("docs", ".md")].flatMap(
    (page) =>
      [...read(page).matchAll(/```ya?ml\n([\s\S]*?)```/g)]
        .map(([, text], index) => [`block ${index + 1} of ${page}`, text])
        .filter(([, text]) => /^apiVersion:/m.test(text)),
  );
  const files = filesIn("manifests", ".yaml").filter((file) => !file.endsWith("kustomization.yaml"));

  beforeAll(() => cluster.installCrds(FOREIGN_CRDS));

  test.each([...files.map((file) => [file, read(file)]), ...blocks])("%s", async (_where, text) => {
    const namespaces = [...text.matchAll(/^(?: {2}|metadata: \{.*)namespace: "?([a-z][-a-z0-9]*)/gm)];
    for (const name of new Set(namespaces.map(([, name]) => name))) await cluster.createNamespace(name);
    expect(await cluster.kubectl("apply --dry-run=server -f -", text)).toContain("(server dry run)");
  });
});
