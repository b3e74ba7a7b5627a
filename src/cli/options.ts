import { type Command, InvalidArgumentError, Option } from "commander";
import { parseDuration } from "../core/duration.js";
import { messageOf } from "../core/problem.js";
import { DEFAULT_NAMESPACE } from "../resources/resource.js";

/** A flag that can also be given as `HOOKWRIGHT_<FLAG>`. */
export function option(flags: string, description: string): Option {
  const created = new Option(flags, description);
  return created.env(`HOOKWRIGHT_${created.name().replaceAll("-", "_").toUpperCase()}`);
}

/** Makes a parser's error show as a usage error that names the flag. */
export function parsedBy<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

const durationMs: (text: string) => number = parsedBy(parseDuration);

/** For a flag that takes a comma-separated list and may be repeated. */
export function commaList(text: string, earlier: string[] = []): string[] {
  const items = text.split(",").map((item) => item.trim());
  return [...earlier, ...items.filter((item) => item !== "")];
}

export const filenameOption = (): Option =>
  option("-f, --filename <path>", "a manifest file, or a folder tree of them");
export const secretsDirOption = (): Option => option("--secrets-dir <dir>", "Secrets as files <dir>/<name>/<key>");
export const DEFAULT_DATA_DIR = ".hookwright";

export const dataDirOption = (): Option =>
  option("--data-dir <dir>", "the server's data folder").default(DEFAULT_DATA_DIR);

export const namespaceOption = (): Option =>
  option("-n, --namespace <name>", "the namespace").default(DEFAULT_NAMESPACE);

export function outputOption(...formats: string[]): Option {
  return option("-o, --output <format>", "the output format").choices(formats);
}

export function withExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length === 1 ? "Example" : "Examples";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((line) => `  ${line}`).join("\n")}`);
}

export const databaseUrlOption = (): Option => option("--database-url <url>", "PostgreSQL in place of SQLite");

export function allowEgressOption(): Option {
  return option("--allow-egress <cidrs>", "address ranges that outgoing requests may reach").argParser(commaList);
}

export function publicUrlOption(): Option {
  return option("--public-url <url>", "where providers reach the public port").argParser((text) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) {
      return url.href.replace(/\/+$/, "");
    }
    throw new InvalidArgumentError("Give a URL such as https://hooks.example.com, with no query or credentials.");
  });
}

export function durationOption(flags: string, description: string, fallback: string, shortest = "0s"): Option {
  const parse = (text: string): number => {
    if (durationMs(text) < parseDuration(shortest)) throw new InvalidArgumentError(`Give at least ${shortest}.`);
    return durationMs(text);
  };
  return option(flags, description).argParser(parse).default(parseDuration(fallback), fallback);
}
