import type { Telemetry } from "../core/telemetry.js";
import { resourceAt } from "../origins/resource-at.js";
import { parseKey } from "../resources/resource.js";
import type { Family } from "./metrics/exposition.js";
import { type MetricsOptions, readGauges, type ServerFacts, subscriptionLabels } from "./metrics/gauges.js";
import { Buckets, type Labels, type Sample, SeriesByKey } from "./metrics/series.js";

export interface Metrics extends Telemetry {
  /** Everything, in Prometheus's text format. */
  render(facts: ServerFacts): Promise<string>;
}

const REQUEST_BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60];
const LATENCY_BOUNDS = [...REQUEST_BOUNDS, 300, 1800, 7200, 86_400];
const NO_SOURCE = "";

type Tally = Record<string, number>;

export function createMetrics(options: MetricsOptions): Metrics {
  const { state } = options;
  const sources = new SeriesByKey(() => ({ accepted: 0, duplicate: 0, refused: {} as Tally }));
  const attempts = new SeriesByKey(() => ({ succeeded: 0, retried: 0, failed: 0 }));
  const reconciles = new SeriesByKey(() => ({ errors: {} as Tally, duration: new Buckets(REQUEST_BOUNDS) }));
  // Without labels: buckets for each of a thousand Subscriptions would be most of a scrape.
  const attemptDuration = new Buckets(REQUEST_BOUNDS);
  const latency = new Buckets(LATENCY_BOUNDS);

  const counted = (): Family[] => [
    counter(
      "events_accepted",
      "Events that were stored.",
      sources.samples((entry, key) => ({ labels: sourceLabels(key), value: entry.accepted })),
    ),
    counter(
      "events_duplicate",
      "Events that were answered as duplicates.",
      sources.samples((entry, key) => ({ labels: sourceLabels(key), value: entry.duplicate })),
    ),
    counter(
      "requests_refused",
      "Requests that were turned away. The source is empty for a hook that does not exist.",
      sources.samples((entry, key) => spread(entry.refused, "reason", sourceLabels(key))),
    ),
    counter(
      "delivery_attempts",
      "Attempts, by whether they succeeded, will be retried, or failed for good.",
      attempts.samples((entry, key) => spread(entry, "result", subscriptionLabels(key))),
    ),
    counter(
      "reconcile_errors",
      "Passes of the reconciler that failed.",
      reconciles.samples((entry, kind) => spread(entry.errors, "reason", { kind })),
    ),
    histogram("delivery_attempt_duration", "How long an attempt took.", (name) => attemptDuration.samples(name)),
    histogram("delivery_latency", "From acceptance to the destination's 2xx.", (name) => latency.samples(name)),
    histogram("reconcile_duration", "How long a pass of the reconciler took.", (name) =>
      reconciles.samples((entry, kind) => entry.duration.samples(name, { kind })),
    ),
  ];

  return {
    eventAccepted(source, duplicate) {
      sources.at(source)[duplicate ? "duplicate" : "accepted"] += 1;
    },
    requestRefused(source, reason) {
      count(sources.at(source ?? NO_SOURCE).refused, reason);
    },
    attemptFinished(subscription, result, durationMs) {
      attempts.at(subscription)[result] += 1;
      attemptDuration.observe(durationMs);
    },
    deliveryLatency: (latencyMs) => latency.observe(latencyMs),
    reconcileFinished(kind, errorReason, durationMs) {
      const entry = reconciles.at(kind);
      entry.duration.observe(durationMs);
      if (errorReason !== undefined) count(entry.errors, errorReason);
    },
    async render(facts) {
      if (state.loaded) {
        sources.keepOnly((key) => key === NO_SOURCE || resourceAt(state, key) !== undefined);
        attempts.keepOnly((key) => resourceAt(state, key) !== undefined);
      }
      const [{ expose }, gauges] = await Promise.all([import("./metrics/exposition.js"), readGauges(options, facts)]);
      return expose([...counted(), ...gauges]);
    },
  };
}

function sourceLabels(key: string): Labels {
  const { kind, namespace, name } = parseKey(key);
  return { namespace, kind, source: name };
}

function count(tally: Tally, name: string): void {
  tally[name] = (tally[name] ?? 0) + 1;
}

function spread(tally: Tally, label: string, labels: Labels): Sample[] {
  return Object.entries(tally).map(([name, value]) => ({ labels: { ...labels, [label]: name }, value }));
}

function counter(name: string, help: string, values: Sample[]): Family {
  return { name: `hookwright_${name}_total`, type: "counter", help, values };
}

function histogram(shortName: string, help: string, samples: (name: string) => Sample[]): Family {
  const name = `hookwright_${shortName}_seconds`;
  return { name, type: "histogram", help, values: samples(name) };
}
