import { createHash } from "node:crypto";
import { PROBE_SEARCH_ROWS } from "../limits.js";
import { QUEUE_STATE } from "../sql/tables.js";
import { CHANNEL } from "./notifications.js";

const { blocked, ready, leased } = QUEUE_STATE;

export const DATABASE_NOW = "(extract(epoch from clock_timestamp()) * 1000)::bigint";

// Each resource's row is the lock for its queue, its limits and its deduplication. Taken in order, they cannot deadlock.
const LOCK = `
  insert into resources (key) select key from unnest(keys) as wanted (key)
    where not exists (select from resources where resources.key = wanted.key) order by key on conflict do nothing;
  perform from resources where key = any (keys) order by key for update;`;

/** The first row at or after an order key. Asked with `>=`, so that only the index on order keys has it sorted. */
const firstFrom = (columns: string, subscription: string, key: string): string => `
  select ${columns} from queue as other where other.subscription = ${subscription} and other.order_key >= ${key}
  order by other.order_key, other.seq limit 1`;

const SETTLE = `
  for ended in select * from jsonb_to_recordset(batch->'settlements') as given (subscription text, seq bigint,
    lease text, slot bigint, state text, "dueAt" bigint, attempts int, "attemptId" bigint, "statusCode" int,
    "sentAt" bigint, "durationMs" bigint, cause text, "recordAt" int, "recordSize" int)
  loop
    if ended.state = 'pending' then
      update queue set state = ${ready}, due_at = ended."dueAt", lease = null
      where subscription = ended.subscription and seq = ended.seq and lease = ended.lease;
      continue when not found;
    else
      delete from queue where subscription = ended.subscription and seq = ended.seq and lease = ended.lease
      returning order_key into freed_key;
      continue when not found;
      finished := finished || ended.subscription;
      finished_as := finished_as || ended.state;
      if freed_key is not null then
        update queue set state = ${ready} where subscription = ended.subscription
          and seq = (${firstFrom("case when order_key = freed_key then seq end", "ended.subscription", "freed_key")});
      end if;
    end if;
    if ended.slot is not null then
      update rate_slots set used_at = case when used_at < ended."sentAt" then moment else least(used_at, moment) end
      where subscription = ended.subscription and slot = ended.slot;
    end if;
    continue when ended."attemptId" is null;
    update deliveries set state = ended.state, attempts = ended.attempts, updated_at = moment,
      status_code = ended."statusCode", duration_ms = ended."durationMs", cause = ended.cause
    where seq = ended.seq;
    insert into attempts values (ended."attemptId", substring(bytes from ended."recordAt" + 1 for ended."recordSize"))
    on conflict (id) do update set record = excluded.record;
  end loop;

  for counted in select subscription, count(*) as total, count(*) filter (where state = 'succeeded') as good
    from unnest(finished, finished_as) as one (subscription, state) group by subscription
  loop
    update resources set pending = pending - counted.total, succeeded = succeeded + counted.good,
      failed = failed + counted.total - counted.good
    where key = counted.subscription;
  end loop;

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
    for counted in with given as (
      select nextval('deliveries_seq_seq') as seq, * from jsonb_to_recordset(batch->'deliveries') as given (id text,
        subscription text, "eventId" text, "eventType" text, source text, "orderKey" text, size int, replay int)
      where not duplicates ? "eventId"
    ), inserted as (
      insert into deliveries (seq, id, subscription, event_id, event_type, source, replay, created_at, updated_at, state, attempts)
      select seq, id, subscription, "eventId", "eventType", source, replay, moment, moment, 'pending', 0 from given
    ), queued as (
      insert into queue select subscription, seq, "orderKey", size,
        case when "orderKey" is null then ${ready}
          when row_number() over (partition by subscription, "orderKey" order by seq) > 1 then ${blocked}
          when "orderKey" = (${firstFrom("order_key", "given.subscription", '"orderKey"')}) then ${blocked}
          else ${ready} end,
        moment, null
      from given
    ) select subscription, count(*) as total from given group by subscription
    loop
      update resources set pending = pending + counted.total where key = counted.subscription;
    end loop;
  end if;`;

const LONGEST_DUE = `
  select array_agg(seq), array_agg(size) into due_seqs, due_sizes from (
    select seq, size from queue where subscription = claim.subscription and state = ${ready} and due_at <= moment
    order by due_at, seq limit room for update skip locked
  ) as due;`;

const NEWEST_DUE = `
  select array[seq], array[size] into due_seqs, due_sizes from (
    select * from queue where subscription = claim.subscription order by seq desc limit ${PROBE_SEARCH_ROWS}
  ) as newest where state = ${ready} and due_at <= moment order by seq desc limit 1;`;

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
    select count(*), min(due_at) into leases, first_expiry
    from (select due_at from queue where subscription = claim.subscription and state = ${leased} order by due_at) as held_rows;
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
      due_seqs := null;
      if (held->>'probes')::int % 2 = 1 then ${NEWEST_DUE} end if;
      if due_seqs is null then ${LONGEST_DUE} end if;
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
      due_seqs := due_seqs[1:fitting];
      update queue set state = ${leased}, due_at = database_now + claim."leaseMs", lease = lease_name
      where subscription = claim.subscription and seq = any (due_seqs);
      select jsonb_agg(jsonb_build_array(seq, due_sizes[array_position(due_seqs, seq)], id, event_id, created_at,
        attempts, replay) order by array_position(due_seqs, seq))
      into taken from deliveries where seq = any (due_seqs);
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

// A queue is empty when it is analysed and long a second later, so no plan may rest on statistics. With these settings,
// and with no join between tables, each statement has one way to run.
const DEFINITION = `(batch jsonb, bytes bytea, keys text[], payloads text[]) returns jsonb language plpgsql
set enable_seqscan = off set enable_bitmapscan = off set enable_sort = off
set plan_cache_mode = force_generic_plan set jit = off
as $body$
declare
  moment bigint := batch->>'now';
  lease_name text := batch->>'lease';
  spare_bytes bigint := batch->>'spareBytes';
  duplicates jsonb := '{}';
  results jsonb := '[]';
  finished text[] := '{}';
  finished_as text[] := '{}';
  ended record; counted record; claim record; freed_key text;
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
