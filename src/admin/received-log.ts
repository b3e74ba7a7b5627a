import { Problem } from "../core/problem.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Events } from "../store/events.js";
import type { Page, PageRequest } from "../store/page.js";
import { MAX_PAGE_SIZE } from "./limits.js";
import type { DeliveryItem } from "./schemas/deliveries.js";
import { acceptedView, refusedView } from "./views/webhook-log.js";

/** Where the two lists were left: the last refusal shown, and the cursor of the events. */
interface Position {
  refusal?: string;
  events?: string;
  eventsDone?: boolean;
}

function decode(cursor: string | undefined): Position {
  if (cursor === undefined) return {};
  const [version, refusal, done, ...events] = cursor.split("~");
  if (version !== "r1" || events.length === 0)
    throw new Problem("InvalidCursor", "This cursor is not from this list. Take it from the Link header.");
  const at = events.join("~") || undefined;
  return { refusal: refusal || undefined, eventsDone: done === "1", events: at };
}

function encode({ refusal = "", eventsDone, events = "" }: Position): string {
  return ["r1", refusal, eventsDone ? "1" : "0", events].join("~");
}

/** Of two ids made at about the same time, which came later. The prefix says only what they name. */
const order = ({ delivered_at, id }: DeliveryItem): string => delivered_at + id.slice(id.indexOf("_"));

const newestFirst = (items: DeliveryItem[]): DeliveryItem[] => items.sort((a, b) => (order(a) < order(b) ? 1 : -1));

/** What a Webhook accepted and what it refused, as one list, newest first. */
export async function listReceived(store: Events, source: ResourceKey, page: PageRequest): Promise<Page<DeliveryItem>> {
  const from = decode(page.cursor);
  const [events, refusals] = await Promise.all([
    from.eventsDone ? { items: [], next: undefined } : store.list({ source, limit: page.limit, cursor: from.events }),
    store.refusals(source, MAX_PAGE_SIZE),
  ]);
  const refused = refusals.filter(({ id }) => from.refusal === undefined || id < from.refusal).map(refusedView);
  const merged = newestFirst([...events.items.map(acceptedView), ...refused]);
  if (events.next === undefined && merged.length <= page.limit) return { items: merged };

  // The merge only shares out the rows. Each list gives its own first ones, so its position is exactly where it stopped.
  const refusedRows = merged.slice(0, page.limit).filter(({ state }) => state === "refused").length;
  const limit = Math.min(page.limit - refusedRows, events.items.length);
  const shown = refused.slice(0, refusedRows);
  const next: Position = { ...from, refusal: shown.at(-1)?.id ?? from.refusal };
  if (limit > 0) {
    // The store has a cursor only for the end of a page.
    const upTo = limit === events.items.length ? events : await store.list({ source, limit, cursor: from.events });
    Object.assign(next, { events: upTo.next, eventsDone: upTo.next === undefined });
    shown.push(...upTo.items.map(acceptedView));
  }
  return { items: newestFirst(shown), next: encode(next) };
}
