import { existsSync, realpathSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { providerOf } from "../../providers/registry.js";
import { ownUrl } from "../../reconcile/webhook/hook-url.js";
import { DEFAULT_NAMESPACE } from "../../resources/resource.js";
import { painterFor } from "../colour.js";
import { DEFAULT_DATA_DIR } from "../options.js";
import type { RunOptions } from "./run-options.js";
import type { RunningServer } from "./server.js";

const MOST_LISTED = 5;

function shellWord(word: string): string {
  return /^[\w./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** How to run this same program from another shell in this folder. */
function program(): string {
  const script = realpathSync(process.argv[1] ?? "");
  // npm puts node_modules/.bin on the PATH of its own children alone.
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const onPath = folders.map((folder) => join(folder, "hookwright")).find((file) => existsSync(file));
  if (onPath && realpathSync(onPath) === script) return "hookwright";
  return ["node", ...process.execArgv, relative(process.cwd(), script)].map(shellWord).join(" ");
}

/** The URLs and a first command to try, for a person. The sign-in link goes to a terminal alone, never into a log. */
export function printWelcome(server: RunningServer, options: RunOptions, output: NodeJS.WriteStream): void {
  const paint = painterFor(output);
  const sources = server.origin.list("Webhook").filter(({ spec }) => providerOf(spec).receives);
  const rows = [
    ["Console", output.isTTY ? server.signInUrl() : server.adminUrl],
    ...sources.slice(0, MOST_LISTED).map((source) => ["Webhook", ownUrl(source, () => server.publicUrl)]),
    ...server.origin
      .list("CaptureToken")
      .flatMap(({ spec }) => (spec.alias ? [["Bin", `${server.publicUrl}/${spec.alias}`]] : []))
      .slice(0, MOST_LISTED),
  ];
  const lines = ["", paint("bold", "  Hookwright is running."), ""];
  for (const [label = "", url = ""] of rows) lines.push(`  ${label.padEnd(9)}${paint("cyan", url)}`);

  const first = sources[0]?.metadata;
  if (first) {
    const flags = [
      ...(first.namespace === DEFAULT_NAMESPACE ? [] : ["-n", first.namespace]),
      ...(options.dataDir === DEFAULT_DATA_DIR ? [] : ["--data-dir", shellWord(options.dataDir)]),
    ];
    const command = [program(), "send", first.name, ...flags].join(" ");
    lines.push(
      "",
      "  Send a signed sample event from another terminal, in this folder:",
      "",
      `    ${paint("bold", command)}`,
    );
  }
  output.write(`${lines.join("\n")}\n\n`);
}
