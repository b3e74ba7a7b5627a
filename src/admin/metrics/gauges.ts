import type { Clock } from "../../core/clock.js";
import type { DesiredState } from "../../origins/origin.js";
import { isReady } from "../../reconcile/conditions.js";
import { KIND_NAMES } from "../../resources/kinds.js";
import { keyOf, parseKey } from "../../resources/resource.js";
import type { Backlog } from "../../store/deliveries.js";
import type { Store } from "../../store/store.js";
import { withinPatience } from "../store-patience.js";
import type { Family } from "./exposition.js";
import { type Labels, type Sample, SeriesByKey } from "./series.js";

export interface MetricsOptions {
  store: Store;
  state: DesiredState;
  clock: Clock;
}

export interface ServerFacts {
  leader: boolean;
  originProblems: number;
}

export function subscriptionLabels(key: string): Labels {
  const { namespace, name } = parseKey(key);
  return { namespace, subscription: name };
}

function gauge(name: string, help: string, values: Sample[] | number): Family {
  const samples = typeof values === "number" ? [{ labels: {}, value: values }] : values;
  return { name: `hookwright_${name}`, type: "gauge", help, values: samples };
}

/** What is read at the moment of a scrape. */
export async function readGauges(options: MetricsOptions, facts: ServerFacts): Promise<Family[]> {
  const { store, state } = options;
  const [check, backlogs] = await Promise.allSettled([
    withinPatience(store.check()),
    withinPatience(store.deliveries.backlogs()),
  ]);
  return [
    // An unknown backlog is left out, since zero would end an alert.
    ...(backlogs.status === "fulfilled" ? backlogGauges(options, backlogs.value) : []),
    gauge("resources", "Resources by kind and readiness.", resourceCounts(state)),
    gauge("leader", "1 on the replica that reconciles.", Number(facts.leader)),
    gauge("store_up", "1 while the store can be used.", Number(check.status === "fulfilled")),
    gauge("origin_problems", "Problems that keep the newest manifests from being in force.", facts.originProblems),
  ];
}

function backlogGauges({ state, clock }: MetricsOptions, backlogs: Backlog[]): Family[] {
  const series = new SeriesByKey(() => ({ pending: 0, ageMs: 0 }));
  for (const { subscription, pending, oldestCreatedAt } of backlogs) {
    const entry = series.at(subscription);
    entry.pending += pending;
    entry.ageMs = Math.max(entry.ageMs, clock.now() - oldestCreatedAt);
  }
  for (const subscription of state.list("Subscription")) series.at(keyOf(subscription));
  const pending = series.samples((entry, key) => ({ labels: subscriptionLabels(key), value: entry.pending }));
  const ages = series.samples((entry, key) => ({ labels: subscriptionLabels(key), value: entry.ageMs / 1000 }));
  return [
    gauge("backlog_deliveries", "Pending deliveries, over all replicas.", pending),
    gauge("backlog_oldest_age_seconds", "The age of the oldest pending delivery.", ages),
  ];
}

function resourceCounts(state: DesiredState): Sample[] {
  return KIND_NAMES.flatMap((kind) => {
    const all = state.list(kind);
    const ready = all.filter(isReady);
    return [
      { labels: { kind, ready: "true" }, value: ready.length },
      { labels: { kind, ready: "false" }, value: all.length - ready.length },
    ];
  });
}
