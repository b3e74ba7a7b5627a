import { parseKey, type Resource, type ResourceKey } from "../resources/resource.js";
import type { DesiredState } from "./origin.js";

export function resourceAt(state: DesiredState, key: ResourceKey): Resource | undefined {
  const { kind, namespace, name } = parseKey(key);
  return kind === "Secret" ? undefined : state.get(kind, namespace, name);
}
