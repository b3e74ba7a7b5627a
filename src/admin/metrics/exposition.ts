import { collectDefaultMetrics, type Metric, Registry } from "prom-client";
import type { Sample } from "./series.js";

export interface Family {
  name: string;
  type: "counter" | "gauge" | "histogram";
  help: string;
  values: Sample[];
}

const processRegistry = new Registry();
collectDefaultMetrics({ register: processRegistry });

/** Prometheus's text format, followed by the process's own figures. */
export async function expose(families: Family[]): Promise<string> {
  const registry = new Registry();
  // A registry asks no more of a metric than this, and the library's own classes cannot be given finished buckets.
  for (const family of families) registry.registerMetric({ name: family.name, get: () => family } as unknown as Metric);
  return `${await registry.metrics()}\n${await processRegistry.metrics()}`;
}
