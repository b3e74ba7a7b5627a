import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadManifests } from "../../src/origins/files/load-manifests.js";
import { temporaryFolder } from "../support/cleanup.js";

const below = (folder: string, ending: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));
const pages = ["README.md", ...below("docs", ".md")];
const read = (file: string) => readFileSync(file, "utf8");

function anchorsOf(page: string) {
  const headings = [...read(page).matchAll(/^#+ (.+)$/gm)];
  return headings.map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link leads to a file, and to a heading in it", () => {
  const links = pages.flatMap((page) => {
    const prose = read(page).replace(/```[\s\S]*?```|`[^`\n]*`/g, "");
    return [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    }));
  });
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
  expect(
    pages.slice(1).filter((page) => !links.some(({ page: from, target }) => from === "README.md" && target === page)),
  ).toEqual([]);
});

test("every manifest in the manual and in manifests/ is valid", async () => {
  const folder = temporaryFolder();
  const blocks = pages.flatMap((page) =>
    [...read(page).matchAll(/```yaml\n([\s\S]*?)```/g)]
      .filter(([, text]) => text.includes("apiVersion: hookwright.dev"))
      .map(([, text], index) => {
        const file = join(folder, `${page.replaceAll("/", "-")}-${index}.yaml`);
        writeFileSync(file, text);
        return file;
      }),
  );
  expect(blocks.length).toBeGreaterThan(10);
  for (const file of [...blocks, ...below("manifests/examples", ".yaml"), "manifests/quickstart"]) {
    expect((await loadManifests(file)).errors).toEqual([]);
  }
});

test("every example points editors at the schema", () => {
  for (const file of [...below("manifests/examples", ".yaml"), ...below("manifests/quickstart", ".yaml")]) {
    const [, schema = "absent"] = /^# yaml-language-server: \$schema=(.+)/.exec(read(file)) ?? [];
    expect(existsSync(join(dirname(file), schema)), file).toBe(true);
  }
});
