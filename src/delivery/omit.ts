import { isJsonObject, type Json } from "../core/json.js";

/** The paths as a tree, so that many which start with `**` cost as little as one. */
interface Position {
  readonly key: string;
  readonly next: Map<string, Position>;
  ends: boolean;
}

/**
 * Cuts dotted paths out of a value, and leaves the original as it is. `*` is any one key or index, and `**` any number
 * of them. A path passes through a list to each item, so `commits.author` and `commits.*.author` are the same.
 */
export function compileOmit(paths: readonly string[]): (value: Json) => Json {
  const root: Position = { key: "", next: new Map(), ends: false };
  for (const path of paths) {
    let position = root;
    for (const key of keysOf(path)) {
      const next = position.next.get(key) ?? { key, next: new Map(), ends: false };
      position.next.set(key, next);
      position = next;
    }
    position.ends = true;
  }
  const start = withWildcards([root]);
  return (value) => cut(value, start);
}

/** `\.` is a dot within a key. */
function keysOf(path: string): string[] {
  const keys = path.split(/(?<!\\)\./).map((key) => key.replaceAll("\\.", "."));
  // Everything below a key is each of its members.
  return keys.at(-1) === "**" ? keys.with(-1, "*") : keys;
}

function cut(value: Json, positions: readonly Position[]): Json {
  if (positions.length === 0) return value;
  if (Array.isArray(value)) {
    const passing = positions.flatMap(namedOnly);
    return value.flatMap((item, index) => {
      const below = advance(positions, String(index));
      return below ? [cut(item, [...new Set([...below, ...passing])])] : [];
    });
  }
  if (!isJsonObject(value)) return value;
  const kept: [string, Json][] = [];
  for (const [key, item] of Object.entries(value)) {
    const below = advance(positions, key);
    if (below) kept.push([key, cut(item, below)]);
  }
  return Object.fromEntries(kept);
}

/** What of a position passes through a list: its named keys, since an index or `*` is spent on the list itself. */
function namedOnly(position: Position): Position[] {
  if (position.key === "**") return [];
  const named = [...position.next].filter(([key]) => !/^(\*\*?|\d+)$/.test(key));
  return named.length > 0 ? [{ ...position, next: new Map(named) }] : [];
}

/** The positions after `key`, or undefined where a path ends on it. */
function advance(positions: readonly Position[], key: string): Position[] | undefined {
  const reached: Position[] = [];
  for (const position of positions) {
    if (position.key === "**") reached.push(position);
    for (const next of [position.next.get(key), position.next.get("*")]) {
      if (next?.ends) return undefined;
      if (next) reached.push(next);
    }
  }
  return withWildcards(reached);
}

/** `**` may also stand for no key at all. */
function withWildcards(positions: Position[]): Position[] {
  const all = new Set(positions);
  for (const position of all) {
    const wildcard = position.next.get("**");
    if (wildcard) all.add(wildcard);
  }
  return [...all];
}
