import type { LabelSelector } from "../resources/subscription.js";

/** As in Kubernetes: every test must pass, an empty selector matches all, and `NotIn` matches an absent label. */
export function selects(selector: LabelSelector, labels: Readonly<Record<string, string>> = {}): boolean {
  const labelAt = (key: string): string | undefined => (Object.hasOwn(labels, key) ? labels[key] : undefined);
  if (Object.entries(selector.matchLabels ?? {}).some(([key, value]) => labelAt(key) !== value)) return false;
  return (selector.matchExpressions ?? []).every(({ key, operator, values }) => {
    const value = labelAt(key);
    const found = value !== undefined && (values?.includes(value) ?? true);
    return operator === "In" || operator === "Exists" ? found : !found;
  });
}
