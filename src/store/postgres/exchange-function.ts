import { createHash } from "node:crypto";
import { QUEUE_STATE } from "../sql/tables.js";
import { CHANNEL } from "./notifications.js";

const { blocked, ready, leased } = QUEUE_STATE;

export const DATABASE_NOW = "(extract(epoch from clock_timestamp()) * 1000)::bigint";

// Each resource's row is the lock for its queue, its limits and its deduplication. Taken in order, they cannot deadlock.
const LOCK = `
  insert into resources (key) select key from unnest(keys) as wanted (key)
    where not exists (select from resources where resources.key = wanted.key) order by key on conflict do nothing;
  perform from resources where key = any (keys) order by key for update;`;

const SETTLE = `
  if batch->'settlements' <> '[]' then
    with given as (
      select * from jsonb_to_recordset(batch->'settlements') as given (subscription text, seq bigint, lease text,
        slot bigint, state text, "dueAt" bigint, attempts int, "attemptId" bigint, "statusCode" int,
        "durationMs" bigint, cause text, "recordAt" int, "recordSize" int)
    ), finished as (
      delete from queue using given where given.state <> 'pending'
        and (queue.subscription, queue.seq) = (given.subscription, given.seq) and queue.lease = given.lease
      returning given.*, queue.order_key
    ), requeued as (
      update queue set state = ${ready}, due_at = given."dueAt", lease = null from given where given.state = 'pending'
        and (queue.subscription, queue.seq) = (given.subscription, given.seq) and queue.lease = given.lease
      returning given.*, queue.order_key
    ), applied as (
      select * from finished union all select * from requeued
    ), concluded as (
      update deliveries set state = applied.state, attempts = applied.attempts, updated_at = moment,
        status_code = "statusCode", duration_ms = "durationMs", cause = applied.cause
      from applied where deliveries.seq = applied.seq and "attemptId" is not null
    ), recorded as (
      insert into attempts select "attemptId", substring(bytes from "recordAt" + 1 for "recordSize")
      from applied where "attemptId" is not null on conflict (id) do update set record = excluded.record
    ), answered as (
      update rate_slots set used_at = least(used_at, moment) from applied
      where applied.slot is not null and (rate_slots.subscription, rate_slots.slot) = (applied.subscription, applied.slot)
    ), unblocked as (
      update queue set state = ${ready} from finished, lateral (
        select seq from queue as behind where behind.subscription = finished.subscription
          and behind.order_key = finished.order_key and behind.seq > finished.seq
        order by behind.order_key, behind.seq limit 1
      ) as head
      where finished.order_key is not null and (queue.subscription, queue.seq) = (finished.subscription, head.seq)
    )
    update resources set pending = pending - total, succeeded = succeeded + good, failed = failed + total - good
    from (select subscription, count(*) as total, count(*) filter (where state = 'succeeded') as good
      from finished group by subscription) as counted
    where key = counted.subscription;
  end if;

  if batch->'gates' <> '[]' then
    update resources set resume_at = greatest(resume_at, "resumeAt"),
      hold = case when "setsHold" then given.hold else resources.hold end
    from jsonb_to_recordset(batch->'gates') as given (subscription text, "setsHold" boolean, hold text, "resumeAt" bigint)
    where key = given.subscription;
  end if;`;

const ACCEPT = `
  if batch->'events' <> '[]' then
    with given as (
      select given.*, (select event_id from seen where seen.source = given.source
        and external_key = "externalKey" and received_at > "repeatsAfter") as first_id
      from jsonb_to_recordset(batch->'events') as given (id text, source text, type text, "externalId" text,
        "externalKey" text, "receivedAt" bigint, "repeatsAfter" bigint, "seenUntil" bigint,
        "headAt" int, "headSize" int, "bodyAt" int, size int)
    ), remembered as (
      insert into seen select distinct on (source, "externalKey") source, "externalKey", id, "receivedAt", "seenUntil"
      from given where first_id is null and "externalKey" is not null
      on conflict (source, external_key) do update
        set event_id = excluded.event_id, received_at = excluded.received_at, expires_at = excluded.expires_at
    ), inserted as (
      insert into events (id, source, type, external_id, received_at, size, head, body)
      select id, source, type, "externalId", "receivedAt", size,
        substring(bytes from "headAt" + 1 for "headSize"), substring(bytes from "bodyAt" + 1 for size)
      from given where first_id is null
    )
    select coalesce(jsonb_object_agg(id, first_id), '{}') into duplicates from given where first_id is not null;
  end if;

  if batch->'deliveries' <> '[]' then
    with given as (
      select * from jsonb_to_recordset(batch->'deliveries') as given (id text, subscription text, "eventId" text,
        "eventType" text, source text, "orderKey" text, size int, replay int)
      where not duplicates ? "eventId"
    ), inserted as (
      insert into deliveries (id, subscription, event_id, event_type, source, replay, created_at, updated_at, state, attempts)
      select id, subscription, "eventId", "eventType", source, replay, moment, moment, 'pending', 0 from given
      returning seq
    ), numbered as (
      -- The numbers were drawn in the order given, so pairing them by rank needs no join.
      select given.*, (select array_agg(seq order by seq) from inserted) as seqs, row_number() over () as place from given
    ), queued as (
      insert into queue select subscription, seqs[place], "orderKey", size,
        case when "orderKey" is null then ${ready}
          when row_number() over (partition by subscription, "orderKey" order by place) > 1 then ${blocked}
          when (select true from queue as ahead where ahead.subscription = numbered.subscription
            and ahead.order_key = "orderKey" order by ahead.order_key desc, ahead.seq desc limit 1) then ${blocked}
          else ${ready} end,
        moment, null
      from numbered
    )
    update resources set pending = pending + total
    from (select subscription, count(*) as total from given group by subscription) as counted
    where key = counted.subscription;
  end if;`;

const dueRows = (order: string): string => `
  select array_agg(seq), array_agg(size) into due_seqs, due_sizes from (
    select seq, size from queue where subscription = claim.subscription and state = ${ready} and due_at <= moment
    order by ${order} limit room for update skip locked
  ) as due;`;

const CLAIM = `
  for claim in select * from jsonb_to_recordset(batch->'claims') as given (subscription text, basis text, "limit" int,
    "maxBytes" bigint, oversize boolean, concurrency int, "leaseMs" bigint, rate jsonb)
  loop
    select hold::jsonb, resume_at, slots_used into held, not_before, used from resources where key = claim.subscription;
    if held->>'basis' <> claim.basis then
      update resources set hold = null where key = claim.subscription;
      held := null;
    end if;
    database_now := ${DATABASE_NOW};
    select count(*), min(due_at) into leases, first_expiry from queue where subscription = claim.subscription and state = ${leased};
    if first_expiry < database_now then
      update queue set state = ${ready}, due_at = 0, lease = null
      where subscription = claim.subscription and state = ${leased} and due_at < database_now;
      get diagnostics expired = row_count;
      leases := leases - expired;
    end if;

    not_before := greatest(not_before, (held->>'probeAt')::bigint);
    room := least(claim."limit", case when held is null then claim.concurrency else 1 end - leases);
    window_size := claim.rate->>'count';
    free_at := null;
    if window_size is not null then
      room := least(room, window_size);
      select slot - (used - window_size + 1), used_at + (claim.rate->>'perMs')::bigint into rate_room, free_at
      from rate_slots where subscription = claim.subscription
        and slot between used - window_size + 1 and used - window_size + room
        and used_at > moment - (claim.rate->>'perMs')::bigint
      order by slot limit 1;
      room := coalesce(rate_room, room);
    end if;

    taken := '[]';
    fitting := 0;
    if room > 0 and not_before <= moment and held->>'state' is distinct from 'gone' then
      if (held->>'probes')::int % 2 = 1 then ${dueRows("seq desc")} else ${dueRows("due_at, seq")} end if;
      total_bytes := 0;
      foreach one_size in array coalesce(due_sizes, '{}') loop
        total_bytes := total_bytes + one_size;
        if total_bytes > claim."maxBytes" then
          exit when fitting > 0 or not claim.oversize or spare_bytes <= 0;
          spare_bytes := spare_bytes - one_size;
        end if;
        fitting := fitting + 1;
      end loop;
    end if;

    if fitting > 0 then
      with granted as (
        update queue set state = ${leased}, due_at = database_now + claim."leaseMs", lease = lease_name
        from unnest(due_seqs[1:fitting]) with ordinality as due (seq, place)
        where queue.subscription = claim.subscription and queue.seq = due.seq returning queue.seq, size, place
      )
      select jsonb_agg(jsonb_build_array(seq, size, id, event_id, created_at, attempts, replay) order by place) into taken
      from granted join deliveries using (seq);
      if window_size is not null then
        insert into rate_slots select claim.subscription, used + place, moment + (claim.rate->>'graceMs')::bigint
        from generate_series(1, fitting) as place;
        update resources set slots_used = used + fitting where key = claim.subscription;
        delete from rate_slots where subscription = claim.subscription and slot <= used + fitting - window_size;
      end if;
    end if;

    select due_at into next_due from queue where subscription = claim.subscription and state = ${ready} order by due_at limit 1;
    results := results || jsonb_build_object('taken', taken, 'hold', held, 'alone', next_due is null,
      'leases', leases + fitting, 'slotsUsed', used,
      'wakeAt', case when next_due is not null and held->>'state' is distinct from 'gone'
        then greatest(next_due, not_before, case when fitting = room then free_at end) end);
  end loop;`;

// The queue's statistics are always stale, and plans are kept: only walking an index is right at every size.
const DEFINITION = `(batch jsonb, bytes bytea, keys text[], payloads text[]) returns jsonb language plpgsql
set enable_seqscan = off set enable_bitmapscan = off set enable_hashjoin = off set enable_mergejoin = off
set enable_sort = off set plan_cache_mode = force_generic_plan set jit = off
as $body$
declare
  moment bigint := batch->>'now';
  lease_name text := batch->>'lease';
  spare_bytes bigint := batch->>'spareBytes';
  duplicates jsonb := '{}';
  results jsonb := '[]';
  claim record;
  held jsonb; taken jsonb; due_seqs bigint[]; due_sizes int[];
  database_now bigint; first_expiry bigint; not_before bigint; free_at bigint; next_due bigint;
  used bigint; total_bytes bigint;
  leases int; expired int; room int; rate_room int; window_size int; fitting int; one_size int;
begin
  ${LOCK}
  ${SETTLE}
  ${ACCEPT}
  ${CLAIM}
  perform pg_notify('${CHANNEL}', payload) from unnest(payloads) as payload;
  return jsonb_build_object('duplicates', duplicates, 'claims', results);
end $body$`;

/** Named for its text, so that two versions of Hookwright can run side by side during an upgrade. */
export const EXCHANGE_FUNCTION = `hookwright_exchange_${createHash("sha256").update(DEFINITION).digest("hex").slice(0, 12)}`;

/**
 * The hot path on PostgreSQL, as in sqlite/sqlite-exchange.ts and sqlite-claims.ts. It is a function because each of its
 * statements must see what others committed before the locks were won, and because no lock then waits on the network.
 */
export const CREATE_EXCHANGE_FUNCTION = `create or replace function ${EXCHANGE_FUNCTION} ${DEFINITION}`;
