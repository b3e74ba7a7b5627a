/** A JSON value. An integer past 2^53 is a bigint, so read and write these with `exact-json.ts`. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The value at a dotted path, or undefined where the payload has another shape. */
export function valueAt(root: Json | undefined, path: string): Json | undefined {
  let value = root;
  for (const key of path.split(".")) {
    if (!isJsonObject(value) || !Object.hasOwn(value, key)) return undefined;
    value = value[key];
  }
  return value;
}

/** The string or number at a dotted path, as text. Empty text counts as absent. */
export function textAt(root: Json | undefined, path: string): string | undefined {
  const value = valueAt(root, path);
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function listAt(root: Json | undefined, path: string): Json[] {
  const value = valueAt(root, path);
  return Array.isArray(value) ? value : [];
}
