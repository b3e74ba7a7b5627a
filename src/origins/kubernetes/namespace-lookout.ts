import { type Clock, sleep } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { type ApiClient, decode } from "./api-client.js";
import { hasStatus } from "./api-error.js";
import { type ApiList, type ApiObject, pathOf } from "./api-object.js";
import { NAMESPACE_CHECK_MS } from "./limits.js";
import { FINALIZER, finalizerPatch } from "./resource-writer.js";

interface LookoutOptions {
  client: ApiClient;
  clock: Clock;
  logger: Logger;
  hasResources(): boolean;
  /** Called at each check for as long as the namespace is being deleted and can be read. */
  onEnding(deletionTimestamp: string): void;
}

/**
 * A namespace takes its Role with it, after which no finalizer there can be cleared. Kubernetes waits 5 s before it
 * empties a namespace, so this clears ours within that time. It polls, as a Role can grant no watch of a namespace.
 */
export async function lookOutForEnd(namespace: string, options: LookoutOptions, signal: AbortSignal): Promise<void> {
  const { clock, logger, hasResources } = options;
  // Stays set through the deletion, when the resources have already left memory.
  let due = false;
  while (!signal.aborted) {
    let pause = NAMESPACE_CHECK_MS.usual;
    try {
      due ||= hasResources();
      if (due) due = await check(namespace, options);
    } catch (error) {
      logger.debug("cannot check on a namespace", { namespace, error: messageOf(error) });
      if (hasStatus(error, 403)) [due, pause] = [false, NAMESPACE_CHECK_MS.refused];
    }
    await sleep(clock, pause, signal);
  }
}

/** Whether the namespace is being deleted. */
async function check(namespace: string, { client, onEnding }: LookoutOptions): Promise<boolean> {
  const since = (await client.get<ApiObject>(`/api/v1/namespaces/${namespace}`))?.metadata.deletionTimestamp;
  if (!since) return false;
  onEnding(since);
  await clearFinalizers(client, namespace);
  return true;
}

/** From a fresh list, which also shows a finalizer that was being added. One that loses a race goes at the next check. */
async function clearFinalizers(client: ApiClient, namespace: string): Promise<void> {
  const { items } = decode<ApiList<ApiObject>>(await client.read(pathOf("Webhook", namespace))).value;
  const held = items.filter(({ metadata }) => metadata.finalizers?.includes(FINALIZER));
  await Promise.all(
    held.map(({ metadata: { name, resourceVersion, finalizers = [] } }) =>
      client.patch(pathOf("Webhook", namespace, name), finalizerPatch({ version: resourceVersion, finalizers }, false)),
    ),
  );
}
