import { Problem } from "../../core/problem.js";
import { plural } from "../../core/text.js";
import type { ManifestSet } from "../files/manifest-set.js";
import type { RecordedState } from "./recorded-state.js";

/**
 * Manifests from another place, which declare none of the store's remote hooks, are another project started on this
 * one's data folder. To apply them would delete every one of those hooks.
 */
export function refuseOtherManifests(
  recorded: Pick<RecordedState, "applied" | "records">,
  location: string,
  set: ManifestSet,
): void {
  const earlier = recorded.applied?.location;
  if (earlier === undefined || earlier === location || set.errors.length > 0) return;
  const hooks = [...recorded.records].filter(([, { held, deletionTimestamp }]) => held && !deletionTimestamp);
  if (hooks.length === 0 || hooks.some(([key]) => set.resources.has(key))) return;
  const message = `this store manages ${plural(hooks.length, "remote hook")} declared in ${earlier}, which ${location} would delete. Give these manifests a --data-dir or database of their own, or remove the Webhooks there first.`;
  throw new Problem("OtherManifests", message, { terminal: true });
}
