import { sha256 } from "../core/secure-compare.js";
import type { Kind } from "./resource.js";

/** The key that holds a generated signing secret. */
export const GENERATED_KEY = "secret";

const LONGEST_NAME = 253;

/** The name of the Secret that Hookwright generates for a resource: `acme-webhook`. */
export function generatedSecretName(kind: Kind, name: string): string {
  const suffix = `-${kind.toLowerCase()}`;
  if (name.length + suffix.length <= LONGEST_NAME) return name + suffix;
  return name.slice(0, LONGEST_NAME - suffix.length - 8) + sha256(name).slice(0, 8) + suffix;
}
