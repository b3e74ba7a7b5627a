import type { SecretData } from "./resource.js";

/** How a name or key is spelled in `HOOKWRIGHT_SECRET_<NAME>_<KEY>`, without separators: `botToken` is `BOT_TOKEN`. */
function foldKey(key: string): string {
  return key.replace(/[^A-Za-z0-9]/g, "").toUpperCase();
}

/**
 * A key's value, without the trailing newline that `echo` and editors add. Empty counts as absent. A key in capitals
 * stands for any spelling of it, since the environment has no other.
 */
export function lookupKey(data: SecretData, key: string): string | undefined {
  const folded = foldKey(key);
  const found = Object.hasOwn(data, key)
    ? key
    : Object.keys(data).find((name) => name === name.toUpperCase() && foldKey(name) === folded);
  if (found === undefined) return undefined;
  let value = data[found] ?? "";
  while (value.endsWith("\n") || value.endsWith("\r")) value = value.slice(0, -1);
  return value || undefined;
}
