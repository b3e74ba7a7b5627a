import { stringifyJson } from "../core/exact-json.js";
import { printable, unicodeEscape } from "../core/text.js";

/** JSON leaves some characters that steer a terminal unescaped. Escaped, they read back the same. */
export function printJson(value: unknown): void {
  const escaped = stringifyJson(value, 2).replace(/[^\n -~]/g, (character) =>
    printable(character) === character ? character : unicodeEscape(character),
  );
  process.stdout.write(`${escaped}\n`);
}

export async function printYaml(value: unknown): Promise<void> {
  const { manifestYaml } = await import("../admin/manifest-yaml.js");
  process.stdout.write(manifestYaml(value));
}

export function printLine(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** For people, beside the data: it stays out of a pipe. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
