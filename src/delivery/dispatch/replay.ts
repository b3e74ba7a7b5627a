import type { ReceivedEvent } from "../../core/event.js";
import { Problem } from "../../core/problem.js";
import { parseKey, type ResourceKey } from "../../resources/resource.js";
import type { Routes, Verdict } from "../../routing/routes.js";
import { compileMatcher, type Matcher } from "../../routing/subscription-matcher.js";
import type { SqlStore } from "../../store/sql-store.js";
import type { ReplaySelection } from "../engine.js";

interface Selected {
  targets: { event: ReceivedEvent; orderKey: string | undefined }[];
  scanned: number;
  next: string | undefined;
}

/** One step of the events that a replay sends again, oldest first. */
export async function selectForReplay(
  { store, routes }: { store: SqlStore; routes: Routes },
  subscription: ResourceKey,
  selection: ReplaySelection,
  cursor: string | undefined,
): Promise<Selected> {
  const route = routes.subscription(subscription);
  const { namespace, name } = parseKey(subscription);
  if (!route) throw notFound(`there is no Subscription "${name}" in force in the namespace "${namespace}"`);
  const { events, next } =
    selection.of === "delivery"
      ? { events: [await eventOfDelivery(store, subscription, selection.id)], next: undefined }
      : selection.of === "failed"
        ? await store.queue.scanFailed(subscription, { ...selection, cursor })
        : await store.queue.scanEvents(routes.sourcesOf(subscription), { ...selection, cursor });
  // A delivery that is asked for again is sent, and keeps its order, even if today's spec would not take its event.
  const judge: Matcher =
    selection.of === "events"
      ? (event): Verdict => route.judge(event)
      : compileMatcher({ ...route.resource.spec, events: ["*"], filter: undefined });
  const targets = events.flatMap((event) => {
    const verdict = judge(event);
    return verdict.taken ? [{ event, orderKey: verdict.orderKey }] : [];
  });
  return { targets, scanned: events.length, next };
}

async function eventOfDelivery(store: SqlStore, subscription: ResourceKey, id: string): Promise<ReceivedEvent> {
  const delivery = await store.deliveries.get(id);
  const event = delivery?.subscription === subscription ? await store.events.get(delivery.eventId) : undefined;
  if (event) return event;
  throw notFound(
    `the Subscription "${parseKey(subscription).name}" has no such delivery: check the id, and that it is younger than --retention`,
  );
}

function notFound(message: string): Problem {
  return new Problem("NotFound", message, { terminal: true });
}
