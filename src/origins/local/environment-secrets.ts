import type { Environment } from "../../core/environment.js";
import type { SecretData } from "../../resources/resource.js";

const PREFIX = "HOOKWRIGHT_SECRET_";

/** `github-app` is `GITHUB_APP`. */
function spelled(name: string): string {
  return name.replace(/[^A-Za-z0-9]+/g, "_").toUpperCase();
}

/** Each way to read a variable as a name and a key, longest name first. `__` says outright where the name ends. */
function readings(variable: string): [name: string, key: string][] {
  const marked = variable.indexOf("__");
  if (marked > 0) return [[variable.slice(0, marked), variable.slice(marked + 2)]];
  const cuts = [...variable.matchAll(/(?<=.)_(?=.)/g)].map(({ index }) => index).reverse();
  return cuts.map((cut) => [variable.slice(0, cut), variable.slice(cut + 1)]);
}

/**
 * Secrets from `HOOKWRIGHT_SECRET_<NAME>_<KEY>`. `GITHUB_APP_TOKEN` could belong to `github` or to `github-app`, so a
 * variable goes to the longest name in use that fits it, and to no other.
 */
export class EnvironmentSecrets {
  readonly #variables: { readings: [string, string][]; value: string }[];
  #inUse: ReadonlySet<string> = new Set();

  constructor(environment: Environment) {
    this.#variables = Object.entries(environment).flatMap(([variable, value]) =>
      variable.startsWith(PREFIX) && value
        ? { readings: readings(variable.slice(PREFIX.length).toUpperCase()), value }
        : [],
    );
  }

  get empty(): boolean {
    return this.#variables.length === 0;
  }

  setNamesInUse(names: Iterable<string>): void {
    this.#inUse = new Set([...new Set(names)].map(spelled));
  }

  get(name: string): SecretData | undefined {
    const wanted = spelled(name);
    const entries = this.#variables.flatMap(({ readings, value }) => {
      const [owner, key = ""] =
        readings.find(([candidate]) => this.#inUse.has(candidate)) ??
        readings.find(([candidate]) => candidate === wanted) ??
        [];
      return owner === wanted ? [[key, value] as const] : [];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}
