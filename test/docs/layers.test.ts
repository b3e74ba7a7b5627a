import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { expect, test } from "vitest";

// The table in the architecture page is the rule: a folder imports only from the rows above it.
const page = readFileSync("docs/architecture.md", "utf8");
const layers = [...page.matchAll(/^\| `src\/([a-z]+)\/` /gm)].map(([, folder]) => folder);

test("the architecture page lists every folder of src", () => {
  expect([...layers].sort()).toEqual(readdirSync("src").sort());
});

test("imports flow one way", () => {
  const files = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((file) => /\.tsx?$/.test(file));
  const layerOf = (file: string) => layers.indexOf(file.split("/")[0]);
  const upward = files.flatMap((file) =>
    [...readFileSync(join("src", file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map(([, path]) => normalize(join(dirname(file), path)))
      .filter((target) => layerOf(target) > layerOf(file))
      .map((target) => `${file} -> ${target}`),
  );
  expect(files.length).toBeGreaterThan(100);
  expect(upward).toEqual([]);
});
