import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { type Kysely, type SelectQueryBuilder, sql } from "kysely";
import type { Clock } from "../../core/clock.js";
import { messageOf, Problem } from "../../core/problem.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Activity } from "../store.js";
import type { Bin, BinListing, BinRequests, BinSettings, Bins, NewBin } from "./bins.js";
import { isLive, settingColumns, toBin } from "./rows.js";
import type { BinRow, BinSettingsRow, BinTables } from "./schema.js";
import { lockBin, shrink } from "./shrink.js";
import { SqlBinRequests } from "./sql-bin-requests.js";

const UUID_LENGTH = 36;
const SWEPT_AT_ONCE = 100;

interface BinsOptions<Tables> {
  /** It must read 64-bit integers as numbers. */
  db: Kysely<Tables>;
  activity: Activity;
  clock: Clock;
}

export function createBins<Tables extends BinTables>({ db, activity, clock }: BinsOptions<Tables>): Bins {
  // Kysely's type cannot be narrowed to some of its tables.
  return new SqlBins(db as unknown as Kysely<BinTables>, activity, clock);
}

class SqlBins implements Bins {
  readonly requests: BinRequests;
  readonly #db: Kysely<BinTables>;
  readonly #clock: Clock;

  constructor(db: Kysely<BinTables>, activity: Activity, clock: Clock) {
    this.requests = new SqlBinRequests(db, activity, clock);
    this.#db = db;
    this.#clock = clock;
  }

  async find(name: string): Promise<Bin | undefined> {
    if (!/^[\w-]{1,36}$/.test(name)) return undefined;
    return this.#where(name.length === UUID_LENGTH ? "uuid" : "alias", name.toLowerCase());
  }

  ownedBy(owner: ResourceKey): Promise<Bin | undefined> {
    return this.#where("owner", owner);
  }

  async owners(): Promise<ResourceKey[]> {
    const rows = await this.#db.selectFrom("bins").select("owner").where("owner", "is not", null).execute();
    return rows.flatMap((row) => row.owner ?? []);
  }

  async list({ orderBy, direction, offset, limit }: BinListing): Promise<{ items: Bin[]; total: number }> {
    const ordered = this.#live().orderBy(orderBy, direction).orderBy("uuid", direction);
    const rows = await ordered.limit(limit).offset(offset).execute();
    return { items: rows.map(toBin), total: await this.#count([0, 1]) };
  }

  countAnonymous(): Promise<number> {
    return this.#count([1]);
  }

  async create({ owner, anonymous, creator, settings }: NewBin): Promise<Bin> {
    const now = this.#now();
    const counters = { requests: 0, bytes: 0, last_sorting: 0, guesses: 0, guesses_until: 0 };
    const identity = { uuid: randomUUID(), owner: owner ?? null, anonymous: Number(anonymous), created_at: now };
    const row = { ...identity, ...counters, ...settingColumns(settings, now) };
    const texts = { bin: row.uuid, creator: JSON.stringify(creator), settings: JSON.stringify(settings) };
    await this.#write(async (transaction) => {
      await this.#freeAlias(transaction, row.alias);
      await transaction.insertInto("bins").values(row).execute();
      await transaction.insertInto("bin_settings").values(texts).execute();
    });
    return toBin({ ...row, ...texts });
  }

  async update(uuid: string, change: (settings: BinSettings) => BinSettings): Promise<Bin | undefined> {
    await this.#write(async (transaction) => {
      await lockBin(transaction, uuid);
      const before = await this.#where("uuid", uuid, transaction);
      if (!before) return;
      const settings = change(before.settings);
      if (isDeepStrictEqual(settings, before.settings)) return;
      const columns = settingColumns(settings, this.#now());
      await this.#freeAlias(transaction, columns.alias);
      await transaction.updateTable("bins").set(columns).where("uuid", "=", uuid).execute();
      const text = { settings: JSON.stringify(settings) };
      await transaction.updateTable("bin_settings").set(text).where("bin", "=", uuid).execute();
    });
    await shrink(this.#db, uuid);
    return this.#where("uuid", uuid);
  }

  async countGuess(uuid: string, step: 1 | -1, windowMs: number): Promise<number> {
    const now = this.#now();
    const row = await this.#db
      .updateTable("bins")
      .set({
        guesses: sql`case when guesses_until > ${now} then guesses + ${step} else ${Math.max(step, 0)} end`,
        guesses_until: sql`case when guesses_until > ${now} then guesses_until else ${now + windowMs} end`,
      })
      .where("uuid", "=", uuid)
      .returning("guesses")
      .executeTakeFirst();
    return row?.guesses ?? 0;
  }

  async delete(uuid: string): Promise<void> {
    // From this mark on the bin is not found and takes nothing, and a sweep finishes what a crash leaves.
    await this.#db
      .updateTable("bins")
      .set({ owner: null, alias: null, expires_at: 0 })
      .where("uuid", "=", uuid)
      .execute();
    await shrink(this.#db, uuid, {});
    await this.#write(async (transaction) => {
      await transaction.deleteFrom("bins").where("uuid", "=", uuid).execute();
      await transaction.deleteFrom("bin_settings").where("bin", "=", uuid).execute();
    });
  }

  async sweep(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const due = await this.#db
        .selectFrom("bins")
        .selectAll()
        .where("expires_at", "<=", this.#now())
        .limit(SWEPT_AT_ONCE)
        .execute();
      for (const row of due) {
        if (signal.aborted) return;
        await (row.owner === null ? this.delete(row.uuid) : this.#empty(row));
      }
      if (due.length < SWEPT_AT_ONCE) return;
    }
  }

  /** A request that arrives meanwhile stays, and so does the expiry that it set. */
  async #empty({ uuid, last_sorting, expires_at }: BinRow): Promise<void> {
    await this.requests.clear(uuid, { to: last_sorting });
    await this.#db
      .updateTable("bins")
      .set({ expires_at: null })
      .where("uuid", "=", uuid)
      .where("expires_at", "=", expires_at)
      .execute();
  }

  /** An expired bin holds its alias until it is swept. */
  async #freeAlias(transaction: Kysely<BinTables>, alias: string | null): Promise<void> {
    if (alias === null) return;
    await transaction
      .updateTable("bins")
      .set({ alias: null })
      .where("alias", "=", alias)
      .where((row) => row.not(isLive(this.#now())))
      .execute();
  }

  async #write(work: (transaction: Kysely<BinTables>) => Promise<void>): Promise<void> {
    try {
      await this.#db.transaction().execute(work);
    } catch (error) {
      // Both databases name the unique constraint in their message.
      if (!/\bbins[._]alias/.test(messageOf(error))) throw error;
      throw new Problem("AliasTaken", "another token has this alias: choose a different one");
    }
  }

  async #where(column: "uuid" | "alias" | "owner", value: string, db = this.#db): Promise<Bin | undefined> {
    const row = await this.#live(db).where(column, "=", value).executeTakeFirst();
    return row && toBin(row);
  }

  #live(db = this.#db): SelectQueryBuilder<BinTables, "bins" | "bin_settings", BinRow & BinSettingsRow> {
    return db.selectFrom("bins").innerJoin("bin_settings", "bin", "uuid").selectAll().where(isLive(this.#now()));
  }

  async #count(anonymous: number[]): Promise<number> {
    const { total } = await this.#db
      .selectFrom("bins")
      .select((row) => row.fn.countAll<number>().as("total"))
      .where("anonymous", "in", anonymous)
      .where(isLive(this.#now()))
      .executeTakeFirstOrThrow();
    return total;
  }

  #now(): number {
    return Math.floor(this.#clock.now());
  }
}
