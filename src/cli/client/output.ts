import { stringifyJson } from "../../core/exact-json.js";
import { printable } from "../../core/text.js";

/** JSON leaves some characters that steer a terminal unescaped. Escaped, they read back the same. */
export function printJson(value: unknown): void {
  const escaped = stringifyJson(value, 2).replace(/[^\n -~]/g, (character) =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  process.stdout.write(`${escaped}\n`);
}

/** Quotes what either version of YAML would take for something else, since kubectl reads `on` and `0777` as 1.1 does. */
export async function printYaml(value: unknown): Promise<void> {
  const { stringify } = await import("yaml");
  process.stdout.write(stringify(value, { compat: "yaml-1.1", lineWidth: 0, aliasDuplicateObjects: false }));
}

export function printLine(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** For people, beside the data: it stays out of a pipe. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
