import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import pg from "pg";
import type { Cancel } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { Logger } from "../../core/logger.js";
import { POSTGRES_TIMEOUTS_MS } from "../limits.js";
import type { Signal, Signals } from "../sql/backend.js";
import type { Database } from "../sql/tables.js";
import type { Server } from "./pool.js";

export const CHANNEL = "hookwright";

// PostgreSQL takes payloads of under 8000 bytes.
const PAYLOAD_BYTES = 7000;
const RECONNECT_MS = 500;
const PING_MS = 5000;

/** Signals over LISTEN and NOTIFY, on a connection that is watched and replaced. */
export class Notifications implements Signals {
  readonly #server: Server;
  readonly #logger: Logger;
  readonly #self = randomUUID().slice(-12);
  readonly #signals = new Listeners<[Signal]>();
  readonly #gaps = new Listeners<[]>();
  #client: pg.Client | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(server: Server, logger: Logger) {
    this.#server = server;
    this.#logger = logger;
  }

  payloads(signals: readonly Signal[]): string[] {
    return signals.flatMap(({ topic, keys }) => split(keys).map((some) => JSON.stringify([this.#self, topic, some])));
  }

  async publish(db: Database, signals: readonly Signal[]): Promise<void> {
    if (signals.length === 0) return;
    await sql`select pg_notify(${CHANNEL}, payload) from unnest(${this.payloads(signals)}::text[]) as payload`.execute(
      db,
    );
  }

  onSignal(listener: (signal: Signal) => void): Cancel {
    return this.#signals.add(listener);
  }

  onGap(listener: () => void): Cancel {
    return this.#gaps.add(listener);
  }

  /** Resolves after the first try. It keeps trying until it is closed. */
  async listen(): Promise<void> {
    const client = new pg.Client(this.#server.config(POSTGRES_TIMEOUTS_MS.urgent));
    this.#client = client;
    client.on("error", (error) => this.#replace(client, error));
    client.on("notification", ({ payload }) => this.#receive(payload));
    try {
      await client.connect();
      await client.query(`listen ${CHANNEL}`);
    } catch (error) {
      return this.#replace(client, error);
    }
    this.#pingLater(client);
    this.#gaps.notify();
  }

  close(): void {
    clearTimeout(this.#timer);
    // Not awaited: a server that has gone silent would never answer.
    this.#client?.end().catch(() => {});
    this.#client = undefined;
  }

  /** A connection that only listens would never notice that its peer has gone. */
  #pingLater(client: pg.Client): void {
    if (this.#client !== client) return;
    this.#timer = setTimeout(() => {
      client.query("select 1").then(
        () => this.#pingLater(client),
        (error) => this.#replace(client, error),
      );
    }, PING_MS);
  }

  #replace(client: pg.Client, error: unknown): void {
    if (this.#client !== client) return;
    this.#logger.debug("not listening to the other replicas", { error: this.#server.describe(error) });
    this.close();
    this.#timer = setTimeout(() => void this.listen(), RECONNECT_MS);
  }

  #receive(payload = ""): void {
    let message: unknown;
    try {
      message = JSON.parse(payload);
    } catch {
      // Anyone who can connect can notify.
    }
    const [sender, topic, keys] = Array.isArray(message) ? message : [];
    if (sender !== this.#self && Array.isArray(keys)) this.#signals.notify({ topic, keys: keys.map(String) });
  }
}

/** A key that fits no payload becomes an empty list, which stands for any key. */
function split(keys: readonly string[]): string[][] {
  const parts: string[][] = [];
  let room = 0;
  for (const key of keys) {
    const size = Buffer.byteLength(JSON.stringify(key)) + 1;
    if (size > PAYLOAD_BYTES) return [[]];
    if (size > room) {
      parts.push([]);
      room = PAYLOAD_BYTES;
    }
    parts.at(-1)?.push(key);
    room -= size;
  }
  return parts;
}
