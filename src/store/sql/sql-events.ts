import type { ReceivedEvent } from "../../core/event.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { EventQuery, EventSummary, Events, Refusal } from "../events.js";
import { ROWS_PER_STEP } from "../limits.js";
import type { Page, PageRequest } from "../page.js";
import { columnText, indexKey, typeOrBelow } from "./column-text.js";
import { pageStart, readCursor, toPage } from "./cursor.js";
import { readEvents, withinStep } from "./event-rows.js";
import type { Database } from "./tables.js";
import type { Tallies } from "./tallies.js";

export class SqlEvents implements Events {
  readonly #db: Database;
  readonly #tallies: Tallies;

  constructor(db: Database, tallies: Tallies) {
    this.#db = db;
    this.#tallies = tallies;
  }

  async get(id: string): Promise<ReceivedEvent | undefined> {
    return (await readEvents(this.#db, [columnText(id)])).get(id);
  }

  async list({ source, type, since, until, limit, cursor }: EventQuery): Promise<Page<EventSummary>> {
    let query = this.#db
      .selectFrom("events")
      .select(["seq", "id", "type", "external_id", "received_at", "size"])
      .where("source", "=", source)
      .where("seq", "<", pageStart(cursor));
    if (type !== undefined) query = query.where(typeOrBelow("type", type));
    if (since !== undefined) query = query.where("received_at", ">=", Math.floor(since));
    if (until !== undefined) query = query.where("received_at", "<=", Math.floor(until));
    const rows = await query
      .orderBy("seq", "desc")
      .limit(limit + 1)
      .execute();
    return toPage(rows, limit, (row) => ({
      id: row.id,
      source,
      type: row.type,
      externalId: row.external_id ?? undefined,
      receivedAt: row.received_at,
      size: row.size,
    }));
  }

  async follow(source: ResourceKey, { limit, cursor }: PageRequest): ReturnType<Events["follow"]> {
    const ofSource = this.#db.selectFrom("events").select(["seq", "id", "size"]).where("source", "=", source);
    if (cursor === undefined) {
      const newest = await ofSource.orderBy("seq", "desc").limit(1).executeTakeFirst();
      return { items: [], cursor: String(newest?.seq ?? 0) };
    }
    const [after = 0] = readCursor(cursor);
    const rows = withinStep(await ofSource.where("seq", ">", after).orderBy("seq").limit(limit).execute());
    const events = await readEvents(
      this.#db,
      rows.map((row) => row.id),
    );
    const items = rows.flatMap(({ id, seq }) => {
      const event = events.get(id);
      return event ? [{ event, cursor: String(seq) }] : [];
    });
    return { items, cursor: String(rows.at(-1)?.seq ?? after) };
  }

  async holding(source: ResourceKey, externalIds: readonly string[]): Promise<Set<string>> {
    const keys = externalIds.map(indexKey);
    const found = new Set<string>();
    for (let at = 0; at < keys.length; at += ROWS_PER_STEP) {
      const rows = await this.#db
        .selectFrom("seen")
        .select("external_key")
        .where("source", "=", source)
        .where("external_key", "in", keys.slice(at, at + ROWS_PER_STEP))
        .execute();
      for (const row of rows) found.add(row.external_key);
    }
    return new Set(externalIds.filter((id) => found.has(indexKey(id))));
  }

  recordRefusal(refusal: Refusal): void {
    this.#tallies.refusal(refusal);
  }

  async refusals(source: ResourceKey, limit: number): Promise<Refusal[]> {
    await this.#tallies.flush();
    const query = this.#db.selectFrom("refusals").select("record").where("source", "=", source);
    const rows = await query.orderBy("id", "desc").limit(limit).execute();
    return rows.map((row) => JSON.parse(row.record));
  }
}
