import { expect } from "vitest";
import { secret, subscription, webhook } from "../../support/manifests.js";
import type { Cluster } from "./cluster.js";

export const LOOPBACK = ["127.0.0.0/8"];

/** A GitHub organization's hook with its credential, and a Subscription that forwards its pushes to `url`. */
export function forwarding(org: string, credentials: Record<string, string>, url: string) {
  return [
    secret("github", credentials),
    webhook(org, { github: { org, credentialsRef: { name: "github" } } }),
    subscription("forward", {
      sources: [{ webhook: org }],
      destination: { http: { url } },
      retry: { schedule: Array(20).fill("1s") },
    }),
  ];
}

export function untilReady(cluster: Cluster, namespace: string) {
  return cluster.kubectl(`wait --for=condition=Ready --timeout=120s hookwright --all -n ${namespace}`);
}

export async function untilCondition(cluster: Cluster, what: string, wanted: object) {
  const conditions = async () => (await cluster.get(what)).status.conditions ?? [];
  await expect.poll(conditions, { interval: 250 }).toContainEqual(expect.objectContaining(wanted));
}
