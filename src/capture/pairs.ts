import type { Pairs } from "../store/bins/bins.js";

/** From Node's `rawHeaders`. */
export function pairUp(flat: readonly string[]): Pairs {
  return flat.flatMap((name, index): Pairs => (index % 2 === 0 ? [[name, flat[index + 1] ?? ""]] : []));
}

export function firstValue(headers: Pairs, lowerCaseName: string): string | undefined {
  return headers.find(([name]) => name.toLowerCase() === lowerCaseName)?.[1];
}

/** Gathers each name's values. A name such as `__proto__` stays an ordinary key. */
export function group<Value>(pairs: Pairs, merge: (values: string[]) => Value): Record<string, Value> {
  const groups = new Map<string, string[]>();
  for (const [name, value] of pairs) {
    const values = groups.get(name);
    if (values) values.push(value);
    else groups.set(name, [value]);
  }
  return Object.fromEntries([...groups].map(([name, values]) => [name, merge(values)]));
}

export function lowerCaseNames(pairs: Pairs): Pairs {
  return pairs.map(([name, value]) => [name.toLowerCase(), value]);
}

/** The path and the query of a request's target, neither decoded. */
export function splitTarget(target: string): { path: string; query: string } {
  const mark = target.indexOf("?");
  return mark < 0 ? { path: target, query: "" } : { path: target.slice(0, mark), query: target.slice(mark + 1) };
}

export function queryPairs(target: string): Pairs {
  return [...new URLSearchParams(splitTarget(target).query)];
}
