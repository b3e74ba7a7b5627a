import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

/** What a module in generators/ exports as `generate`: the content of each file, by its path from the root. */
export type Generator = () => Promise<Record<string, string>> | Record<string, string>;

const checkOnly = process.argv.includes("--check");
const generators = new URL("generators/", import.meta.url);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

for (const name of (await readdir(generators)).sort()) {
  const { generate }: { generate: Generator } = await import(new URL(name, generators).href);
  for (const [path, content] of Object.entries(await generate())) {
    if (content === (await readFile(path, "utf8").catch(() => undefined))) continue;
    if (checkOnly) {
      console.error(`${path} is stale: run npm run generate`);
      process.exitCode = 1;
    } else {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(path, content);
      console.log(`wrote ${path}`);
    }
  }
}
