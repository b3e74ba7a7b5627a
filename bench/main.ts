import { readdirSync } from "node:fs";
import { availableParallelism, cpus, loadavg, totalmem } from "node:os";

const SUFFIX = ".bench.ts";

const known = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const named = process.argv.slice(2);
const unknown = named.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`error: there is no benchmark "${unknown}": choose from ${known.join(", ")}`);
  process.exit(1);
}

// Without a handler no "exit" listener runs, and those end the servers that a benchmark started.
process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`);
// The cluster's comes last, since its first run builds a control plane.
for (const name of named.length > 0 ? named : known.sort((a, b) => Number(a === "cluster") - Number(b === "cluster"))) {
  console.log(`\n${name}`);
  const { run } = await import(`./${name}.bench.js`);
  await run();
}
