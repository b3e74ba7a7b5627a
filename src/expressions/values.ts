import { Optional } from "@marcbachmann/cel-js";
import { Duration, UnsignedInt } from "@marcbachmann/cel-js/evaluator";
import { stringifyJson } from "../core/exact-json.js";
import type { Json, JsonObject } from "../core/json.js";
import { spend, spendOutput } from "./budget.js";

type Members = Readonly<Record<string, Json | Date>>;

/**
 * A JSON object as a CEL map, converted only as far as an expression reads it. The library would take a plain object,
 * but then a key named `constructor` breaks it, and whole numbers are not ints.
 */
export class JsonMap {
  readonly members: Members;
  readonly #foldCase: boolean;
  #keys: string[] | undefined;
  #nested: Map<string, unknown> | undefined;

  constructor(members: Members, foldCase = false) {
    this.members = members;
    this.#foldCase = foldCase;
  }

  get size(): number {
    return this.keys().length;
  }

  keys(): string[] {
    this.#keys ??= Object.keys(this.members);
    return this.#keys;
  }

  has(key: unknown): boolean {
    return this.get(key) !== undefined;
  }

  get(key: unknown): unknown {
    if (typeof key !== "string") return undefined;
    const name = this.#foldCase ? key.toLowerCase() : key;
    const value = Object.hasOwn(this.members, name) ? this.members[name] : undefined;
    if (typeof value !== "object" || value === null) return toCel(value);
    this.#nested ??= new Map();
    if (!this.#nested.has(name)) this.#nested.set(name, toCel(value));
    return this.#nested.get(name);
  }

  *[Symbol.iterator](): Iterator<[string, unknown]> {
    for (const key of this.keys()) yield [key, this.get(key)];
  }
}

// The library tells a map both by `instanceof` and by `constructor`.
Object.setPrototypeOf(JsonMap.prototype, Map.prototype);
JsonMap.prototype.constructor = Map;

export function toCel(value: Json | Date | undefined): unknown {
  if (typeof value === "number") return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  return Array.isArray(value) ? value.map(toCel) : new JsonMap(value);
}

/** A result as JSON, counted against the budget's output. */
export function toJson(value: unknown): Json {
  if (value instanceof Optional) return toJson(value.hasValue() ? value.value() : null);
  if (typeof value !== "object" || value === null || isBoxedScalar(value)) {
    const scalar = scalarOf(value);
    spendOutput(typeof scalar === "string" || typeof scalar === "bigint" ? String(scalar).length : 1);
    return scalar;
  }
  spendOutput(2);
  return Array.isArray(value) ? value.map(toJson) : objectOf(entriesOf(value));
}

/** How a value reads inside text: a string as it is, null as nothing, and the rest as JSON. */
export function textOf(value: Json): string {
  if (typeof value === "string") return value;
  return value === null ? "" : stringifyJson(value);
}

export function entriesOf(map: object): Iterable<[unknown, unknown]> {
  if (map instanceof JsonMap) return Object.entries(map.members);
  if (map instanceof Map) return map;
  if (Object.getPrototypeOf(map) === Object.prototype || !Object.getPrototypeOf(map)) return Object.entries(map);
  return [];
}

function objectOf(entries: Iterable<[unknown, unknown]>): JsonObject {
  const members: [string, Json][] = [];
  for (const [key, item] of entries) {
    const name = String(key);
    // Building objects is slow beside the rest of a result.
    spend(0.5);
    spendOutput(name.length);
    members.push([name, toJson(item)]);
  }
  return Object.fromEntries(members);
}

function isBoxedScalar(value: object): boolean {
  return [Date, Duration, UnsignedInt, Uint8Array].some((type) => value instanceof type);
}

function scalarOf(value: unknown): Json {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError(`JSON has no number ${value}`);
  if (typeof value !== "object" || value === null) return value as Json;
  if (value instanceof UnsignedInt) return scalarOf(value.value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return value instanceof Date ? value.toISOString() : String(value);
}
