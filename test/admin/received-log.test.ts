import { expect, test } from "vitest";
import { listReceived } from "../../src/admin/received-log.js";

const source = "Webhook/default/in";
const event = (seq, receivedAt) => ({ seq, id: `evt_${seq}`, source, type: "a", receivedAt });

/** Events in the order of their commits, and one refusal. `afterRead` stands for what happens between two queries. */
async function idsOfEveryPage(events, refusedAt, afterRead = () => {}) {
  const store = {
    refusals: async () => [{ id: "ref_1", source, time: refusedAt, statusCode: 401, reason: "No", message: "No." }],
    async list({ limit, cursor = Number.POSITIVE_INFINITY }) {
      const rest = events.filter(({ seq }) => seq < Number(cursor)).reverse();
      afterRead();
      return { items: rest.slice(0, limit), next: rest.length > limit ? `${rest[limit - 1].seq}` : undefined };
    },
  };
  const ids = [];
  let cursor: string | undefined;
  do {
    const page = await listReceived(store, source, { limit: 2, cursor });
    ids.push(...page.items.map(({ id }) => id));
    cursor = page.next;
  } while (cursor);
  return ids.sort();
}

test("a Webhook's log repeats no row when an event arrives while a page is made", async () => {
  const events = [event(1, 10), event(2, 20), event(3, 40)];
  const ids = await idsOfEveryPage(events, 30, () => {
    events[3] = event(4, 50);
  });
  expect(ids).toEqual(["evt_1", "evt_2", "evt_3", "evt_4", "ref_1"]);
});

test("nor when events were committed in another order than they came", async () => {
  const ids = await idsOfEveryPage([event(1, 10), event(2, 40), event(3, 20)], 30);
  expect(ids).toEqual(["evt_1", "evt_2", "evt_3", "ref_1"]);
});
