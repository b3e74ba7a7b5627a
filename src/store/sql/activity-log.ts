import { randomUUID } from "node:crypto";
import type { Cancel } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Activity } from "../store.js";
import type { Backend, Signal } from "./backend.js";

const PUBLISH_DELAY_MS = 10;
const PUBLISH_RETRY_MS = 1000;

/** Activity is kept in memory, and shared by signals. After a gap in those, every resource counts as changed. */
export class ActivityLog implements Activity {
  readonly #backend: Backend;
  readonly #arrivals = new Listeners<[key: string]>();
  readonly #changedAt = new Map<ResourceKey, number>();
  readonly #unpublished = { activity: new Set<string>(), arrival: new Set<string>() };
  #epoch = randomUUID();
  #tick = 0;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(backend: Backend) {
    this.#backend = backend;
    backend.signals?.onSignal((signal) => this.note(signal));
    backend.signals?.onGap(() => {
      this.#epoch = randomUUID();
    });
  }

  async changedSince(cursor: string | undefined): Promise<{ keys: ResourceKey[]; cursor: string }> {
    const [epoch, tick] = cursor?.split("/") ?? [];
    const next = `${this.#epoch}/${this.#tick}`;
    if (epoch !== this.#epoch) return { keys: await this.#everyKey(), cursor: next };
    const keys: ResourceKey[] = [];
    const since = Number(tick);
    if (since !== this.#tick) for (const [key, at] of this.#changedAt) if (at > since) keys.push(key);
    return { keys, cursor: next };
  }

  touch(key: ResourceKey): void {
    this.#announce("activity", key);
  }

  onArrival(listener: (key: string) => void): Cancel {
    return this.#arrivals.add(listener);
  }

  announceArrival(key: string): void {
    this.#announce("arrival", key);
  }

  /** Takes in what the other replicas know already. */
  note({ topic, keys }: Signal): void {
    if (topic === "activity") for (const key of keys) this.#changedAt.set(key, ++this.#tick);
    if (topic === "arrival") for (const key of keys) this.#arrivals.notify(key);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#publish();
  }

  async #everyKey(): Promise<ResourceKey[]> {
    const { db } = this.#backend;
    const owners = db
      .selectFrom("bins")
      .select("owner as key")
      .where("owner", "is not", null)
      .$narrowType<{ key: string }>();
    const rows = await db.selectFrom("resources").select("key").union(owners).execute();
    return [...new Set([...rows.map((row) => row.key), ...this.#changedAt.keys()])];
  }

  #announce(topic: "activity" | "arrival", key: string): void {
    this.note({ topic, keys: [key] });
    if (!this.#backend.signals) return;
    this.#unpublished[topic].add(key);
    this.#publishAfter(PUBLISH_DELAY_MS);
  }

  #publishAfter(ms: number): void {
    if (!this.#closed) this.#timer ??= setTimeout(() => void this.#publish(), ms).unref();
  }

  async #publish(): Promise<void> {
    const activity = [...this.#unpublished.activity];
    const signals: Signal[] = [
      { topic: "activity", keys: activity },
      { topic: "arrival", keys: [...this.#unpublished.arrival] },
    ];
    this.#unpublished.activity.clear();
    this.#unpublished.arrival.clear();
    let delay = PUBLISH_DELAY_MS;
    try {
      const { db, signals: bus } = this.#backend;
      await bus?.publish(
        db,
        signals.filter((signal) => signal.keys.length > 0),
      );
    } catch {
      // An arrival is only a hint, but activity must not be missed.
      for (const key of activity) this.#unpublished.activity.add(key);
      delay = PUBLISH_RETRY_MS;
    }
    this.#timer = undefined;
    if (this.#unpublished.activity.size + this.#unpublished.arrival.size > 0) this.#publishAfter(delay);
  }
}
