import { randomUUID } from "node:crypto";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import type { Leadership } from "../store.js";
import { DATABASE_NOW } from "./exchange-function.js";
import type { Pool } from "./pool.js";

const LEASE_MS = 12_000;
const RENEW_MS = 1500;
/** Counted from before a renewal was sent, so the leader stops well before its lease can pass to another. */
const TRUSTED_MS = 9000;

const TAKE_OR_RENEW = `insert into leader values (1, $1, ${DATABASE_NOW} + ${LEASE_MS})
  on conflict (id) do update set holder = excluded.holder, expires_at = excluded.expires_at
  where leader.holder = excluded.holder or leader.expires_at < ${DATABASE_NOW} returning 1`;

/** A lease by the database's clock, so that the replicas' clocks need not agree. */
export class LeaderLease implements Leadership {
  readonly #pool: Pool;
  readonly #logger: Logger;
  readonly #holder = randomUUID();
  #listener: ((leading: boolean) => void) | undefined;
  #leading = false;
  #renewal: Promise<void> | undefined;
  #next: NodeJS.Timeout | undefined;
  #deadline: NodeJS.Timeout | undefined;

  constructor(pool: Pool, logger: Logger) {
    this.#pool = pool;
    this.#logger = logger;
  }

  campaign(listener: (leading: boolean) => void): void {
    this.#listener = listener;
    this.#renewal ??= this.#renew();
  }

  async resign(): Promise<void> {
    if (!this.#listener) return;
    this.#trustUntil(0);
    this.#listener = undefined;
    clearTimeout(this.#next);
    await this.#renewal;
    this.#renewal = undefined;
    // If this fails the lease runs out by itself.
    await this.#pool.query("delete from leader where holder = $1", [this.#holder]).catch(() => {});
  }

  async #renew(): Promise<void> {
    const sentAt = performance.now();
    const rows = await this.#pool.query(TAKE_OR_RENEW, [this.#holder]).catch((error) => {
      this.#logger.debug("cannot renew the leader's lease", { error: messageOf(error) });
    });
    if (!this.#listener) return;
    this.#next = setTimeout(() => {
      this.#renewal = this.#renew();
    }, RENEW_MS);
    if (rows) this.#trustUntil(rows.length > 0 ? sentAt + TRUSTED_MS : 0);
  }

  #trustUntil(time: number): void {
    clearTimeout(this.#deadline);
    const left = time - performance.now();
    if (left > 0) this.#deadline = setTimeout(() => this.#trustUntil(0), left);
    if (this.#leading === left > 0) return;
    this.#leading = left > 0;
    this.#listener?.(this.#leading);
  }
}
