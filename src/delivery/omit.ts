import { isJsonObject, type Json } from "../core/json.js";

/** A position in one path: the step that must match next, and what follows it. */
interface Step {
  key: string;
  next: Step | undefined;
}

/**
 * Cuts dotted paths out of a value, and leaves the original as it is. `*` is any one key or index, and `**` any number
 * of them. A path passes through a list to each item, so `commits.author` and `commits.*.author` are the same.
 */
export function compileOmit(paths: readonly string[]): (value: Json) => Json {
  const starts = paths.flatMap((path) => parsePath(path) ?? []);
  return (value) => cut(value, starts);
}

/** `\.` is a dot within a key. */
function parsePath(path: string): Step | undefined {
  const keys = path.split(/(?<!\\)\./).map((key) => key.replaceAll("\\.", "."));
  return keys.reduceRight<Step | undefined>((next, key) => ({ key, next }), undefined);
}

function cut(value: Json, steps: readonly Step[]): Json {
  if (steps.length === 0) return value;
  if (Array.isArray(value)) {
    const named = steps.filter(({ key }) => !/^(\*|\d+)$/.test(key));
    return value.flatMap((item, index) => {
      const below = advance(steps, String(index));
      return below ? [cut(item, [...new Set([...below, ...named])])] : [];
    });
  }
  if (!isJsonObject(value)) return value;
  const kept: [string, Json][] = [];
  for (const [key, item] of Object.entries(value)) {
    const below = advance(steps, key);
    if (below) kept.push([key, cut(item, below)]);
  }
  return Object.fromEntries(kept);
}

/** The positions after `key`, or undefined where a path ends on it. */
function advance(steps: readonly Step[], key: string): Step[] | undefined {
  const below = new Set<Step>();
  for (const first of steps) {
    let step: Step | undefined = first;
    for (; step?.key === "**"; step = step.next) below.add(step);
    if (!step) return undefined;
    if (step.key !== key && step.key !== "*") continue;
    if (!step.next) return undefined;
    below.add(step.next);
  }
  return [...below];
}
