import { expect } from "vitest";
import { systemClock } from "../../src/core/clock.js";
import type { Origin } from "../../src/origins/origin.js";
import { cleanUpLater } from "../support/cleanup.js";

/** Starts an origin as the server does, and records what it reports. */
export async function started(create: (shared: object) => Origin, { leading = true, loads = true } = {}) {
  const logs: string[] = [];
  const log = (message, fields) => void logs.push(`${message} ${JSON.stringify(fields)}`);
  const origin = create({
    clock: systemClock,
    environment: {},
    logger: { debug: log, info: log, warn: log, error: log },
  });
  cleanUpLater(() => origin.stop());
  const changes: string[] = [];
  origin.onChange((key) => changes.push(key));
  const names = () =>
    origin
      .list("CaptureToken")
      .map(({ metadata }) => metadata.name)
      .sort();
  const atLoad: string[][] = [];
  origin.onLoad(() => atLoad.push(names()));
  await origin.start();
  origin.setLeading(leading);
  if (loads) await expect.poll(() => origin.loaded).toBe(true);
  return { origin, changes, logs, names, atLoad, bin: (name: string) => origin.get("CaptureToken", "default", name) };
}
