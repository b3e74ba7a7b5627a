import type { Resource } from "../resources/resource.js";
import type { Condition } from "../resources/status.js";

export function conditionOf({ status }: Resource, type: string): Condition | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}
