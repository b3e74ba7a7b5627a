import type { Cancel, Clock } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import type { ResourceKey } from "../resources/resource.js";
import { createBins } from "./bins/sql-bins.js";
import type { DeliveryQueue } from "./queue.js";
import { ActivityLog } from "./sql/activity-log.js";
import type { Backend } from "./sql/backend.js";
import { Retention } from "./sql/retention.js";
import { SqlDeliveries } from "./sql/sql-deliveries.js";
import { SqlEvents } from "./sql/sql-events.js";
import { SqlQueue } from "./sql/sql-queue.js";
import { SqlRecords } from "./sql/sql-records.js";
import { Tallies } from "./sql/tallies.js";
import type { Store } from "./store.js";

/** The store with what only the dispatcher needs. */
export interface SqlStore extends Store {
  readonly queue: DeliveryQueue;
  /** Called with the resources that another replica wrote history for. */
  onOthersActivity(listener: (keys: readonly ResourceKey[]) => void): Cancel;
  /** Why it will never work again without a restart, if so. An outage is not that. */
  broken(): string | undefined;
}

export interface StoreOptions {
  clock: Clock;
  logger: Logger;
  /** Without it nothing is ever removed. */
  retentionMs?: number | undefined;
}

export function createSqlStore(backend: Backend, { clock, logger, retentionMs }: StoreOptions): SqlStore {
  const { db, signals } = backend;
  const activity = new ActivityLog(backend);
  const tallies = new Tallies({ db, activity, clock, logger });
  const retention = retentionMs === undefined ? undefined : new Retention({ backend, retentionMs, clock, logger });
  let closed: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    await Promise.all([retention?.close(), tallies.flush(), backend.leadership.resign()]);
    await activity.close();
    await backend.close();
  };
  return {
    shared: signals !== undefined,
    records: new SqlRecords(backend, clock),
    events: new SqlEvents(db, tallies),
    deliveries: new SqlDeliveries(db, tallies),
    bins: createBins({ db, activity, clock }),
    queue: new SqlQueue({ backend, activity, tallies, retentionMs: retentionMs ?? 0 }),
    activity,
    leadership: backend.leadership,
    onOthersActivity: (listener) =>
      signals?.onSignal(({ topic, keys }) => topic === "activity" && listener(keys)) ?? ((): void => {}),
    broken: () => backend.broken(),
    check: () => backend.check(),
    close: () => (closed ??= close()),
  };
}
