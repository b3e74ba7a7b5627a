import { systemClock } from "../../core/clock.js";
import { createEgress } from "../../delivery/egress/egress.js";
import type { ProviderRuntime } from "../../providers/manager.js";

/** Runs a command's calls to providers behind the egress guard, and closes their connections afterwards. */
export async function withProviderRuntime<Result>(
  allow: string[] | undefined,
  work: (runtime: ProviderRuntime) => Promise<Result>,
): Promise<Result> {
  const egress = createEgress({ restrictPrivate: false, allow: allow ?? [] });
  try {
    return await work({ dispatcher: egress.dispatcher(), clock: systemClock });
  } finally {
    await egress.close();
  }
}
