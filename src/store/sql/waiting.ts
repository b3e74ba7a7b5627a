import { type RawBuilder, sql } from "kysely";

/**
 * A table expression `waiting (subscription)` of the Subscriptions with a backlog. It hops from one to the next in the
 * index, so it costs the same however long their queues are and however many others are idle. Its last row is null.
 */
export const WITH_WAITING: RawBuilder<unknown> = sql`with recursive waiting (subscription) as (
  select min(subscription) from queue
  union all
  select (select min(queue.subscription) from queue where queue.subscription > waiting.subscription)
  from waiting where waiting.subscription is not null
)`;
