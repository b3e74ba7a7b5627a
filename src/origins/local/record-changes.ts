import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { parseJson, stringifyJson } from "../../core/exact-json.js";
import { isoSeconds } from "../../core/iso-time.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Diagnostic } from "../files/diagnostic.js";
import type { ManifestSet } from "../files/manifest-set.js";
import type { DeclaredResource } from "../files/parse-file.js";
import type { Changes, Draft } from "./mirror.js";
import type { ResourceRecord } from "./stored.js";

function gapOver(relativePath: string, { gaps }: Pick<ManifestSet, "gaps">): Diagnostic | undefined {
  const parent = posix.dirname(relativePath);
  return gaps.get(relativePath) ?? (parent === "." ? undefined : gapOver(parent, { gaps }));
}

/** Of the keys that are known with their files, those that a set shows to be gone, and the gaps that hide others. */
export function undeclared(
  known: Iterable<[ResourceKey, { relativePath: string }]>,
  set: ManifestSet,
): { missing: ResourceKey[]; gaps: Set<Diagnostic> } {
  const missing: ResourceKey[] = [];
  const gaps = new Set<Diagnostic>();
  for (const [key, { relativePath }] of known) {
    if (set.resources.has(key) || set.secrets.has(key)) continue;
    const gap = gapOver(relativePath, set);
    if (gap) gaps.add(gap);
    // With errors, it may have been moved into the very file that is broken.
    else if (set.errors.length === 0) missing.push(key);
  }
  return { missing, gaps };
}

/** Undefined when the record already says the same. */
function recordFor(
  declared: DeclaredResource,
  old: ResourceRecord | undefined,
  now: string,
): ResourceRecord | undefined {
  const { relativePath, manifest } = declared;
  const { labels, annotations } = manifest.metadata;
  const spec = stringifyJson(manifest.spec);
  if (!old)
    return { uid: randomUUID(), generation: 1, creationTimestamp: now, labels, annotations, spec, relativePath };

  const sameSpec = spec === old.spec || isDeepStrictEqual(parseJson(spec), parseJson(old.spec));
  const sameRest = isDeepStrictEqual(
    [labels, annotations, relativePath, undefined],
    [old.labels, old.annotations, old.relativePath, old.deletionTimestamp],
  );
  if (sameSpec && sameRest) return undefined;
  const changed = !sameSpec && { spec, generation: old.generation + 1 };
  return { ...old, ...changed, labels, annotations, relativePath, deletionTimestamp: undefined };
}

/** What to write so that the records say what the set does. A held resource that is `gone` stays, marked as deleted. */
export function recordChanges(
  records: Pick<Draft<ResourceRecord>, "get">,
  set: ManifestSet,
  gone: Iterable<ResourceKey>,
  time: number,
): Changes<ResourceRecord> {
  const now = isoSeconds(time);
  const changes: Changes<ResourceRecord> = new Map();
  for (const [key, declared] of set.resources) {
    const record = recordFor(declared, records.get(key), now);
    if (record) changes.set(key, record);
  }
  for (const key of gone) {
    const old = records.get(key);
    if (old && !old.deletionTimestamp) changes.set(key, old.held ? { ...old, deletionTimestamp: now } : undefined);
  }
  return changes;
}
