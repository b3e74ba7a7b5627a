import type { Cancel, Clock } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { printable } from "../../core/text.js";
import {
  type Kind,
  parseKey,
  type Resource,
  type ResourceKey,
  type ResourceOfKind,
  resourceKey,
  type SecretData,
  type StatusOf,
} from "../../resources/resource.js";
import type { Store } from "../../store/store.js";
import { fileError, formatDiagnostic } from "../files/diagnostic.js";
import { invalidManifests, type ManifestSet } from "../files/manifest-set.js";
import type { Origin } from "../origin.js";
import { Absences } from "./absences.js";
import { STORE_RETRY_MS } from "./limits.js";
import { LocalSecrets, type LocalSecretsOptions } from "./local-secrets.js";
import { refuseOtherManifests } from "./other-manifests.js";
import { ProblemLog } from "./problem-log.js";
import { recordChanges, undeclared } from "./record-changes.js";
import { RecordedState, secretConflict } from "./recorded-state.js";
import { SecretDocuments } from "./secret-documents.js";
import { SerialJob } from "./serial-job.js";
import type { Snapshot, SnapshotSource } from "./snapshot-source.js";

export interface LocalOriginOptions extends LocalSecretsOptions {
  store: Pick<Store, "records" | "shared">;
  clock: Clock;
  logger: Logger;
}

/**
 * The origin outside Kubernetes. Every replica reads the source, for its Secrets and problems. The leader records the
 * resources in the store, and every replica serves them from there, so the last good state outlives a restart.
 */
export class LocalOrigin implements Origin {
  readonly #source: SnapshotSource;
  readonly #options: LocalOriginOptions;
  readonly #recorded: RecordedState;
  readonly #localSecrets: LocalSecrets;
  readonly #documents = new SecretDocuments();
  readonly #absences: Absences;
  readonly #problems: ProblemLog;
  readonly #job = new SerialJob(() => this.#sync());
  readonly #changes = new Listeners<[ResourceKey]>();
  readonly #loads = new Listeners<[]>();
  #newest: { snapshot: Snapshot; readAt: number } | undefined;
  #mustRead = false;
  #taken: ManifestSet | undefined;
  /** The snapshot that this replica recorded last, since it became the leader. */
  #applied: Snapshot | undefined;
  /** Counts changes of leadership, so that a read from before one is not applied after it. */
  #term = 0;
  #leading = false;
  #running = false;
  #loaded = false;
  #revision: string | undefined;

  constructor(source: SnapshotSource, options: LocalOriginOptions) {
    this.#source = source;
    this.#options = options;
    this.#absences = new Absences(source.settleMs);
    this.#problems = new ProblemLog(options.logger);
    this.#localSecrets = new LocalSecrets(options);
    this.#localSecrets.changes.add((key) => this.#changes.notify(key));
    this.#localSecrets.scans.add(() => this.#running && this.#problems.set("secrets", this.#localSecrets.problems));
    this.#recorded = new RecordedState({
      records: options.store.records,
      isLeading: () => this.#leading,
      onResources: (keys) => this.#resourcesChanged(keys),
      onSecret: (key) => this.#changes.notify(key),
      onApplied: () => void (this.#leading || this.#job.run()),
    });
  }

  get loaded(): boolean {
    return this.#loaded;
  }

  get revision(): string | undefined {
    return this.#revision;
  }

  get problems(): readonly string[] {
    return this.#problems.lines;
  }

  async start(): Promise<void> {
    try {
      await this.#localSecrets.start();
      await this.#recorded.start();
      this.#documents.remember(this.#recorded.applied?.secretFiles ?? {});
      this.#source.follow(() => this.#readAgain());
      // What is recorded can be served meanwhile, unless it came from another place and may be another project's.
      const { manifests, unreachable } = await this.#read(this.#recorded.applied?.location === this.#source.location);
      const nothingRecorded = !this.#recorded.applied && this.#recorded.records.size === 0;
      if (nothingRecorded && manifests.errors.length > 0 && !unreachable) throw invalidManifests(manifests.errors);
      refuseOtherManifests(this.#recorded, this.#source.location, manifests);
    } catch (error) {
      await this.stop();
      throw error;
    }
    this.#running = true;
    this.#problems.set("secrets", this.#localSecrets.problems);
    await this.#job.run();
  }

  async stop(): Promise<void> {
    this.#running = false;
    this.#source.close();
    await Promise.all([this.#job.stop(), this.#localSecrets.stop()]);
    await this.#recorded.stop();
  }

  setLeading(leading: boolean): void {
    if (leading === this.#leading) return;
    this.#leading = leading;
    this.#term += 1;
    this.#applied = undefined;
    if (leading && this.#options.store.shared) {
      // What this replica read last may be older than what the last leader recorded.
      this.#mustRead = true;
      if (this.#running) this.#recorded.invalidate();
    }
    if (leading && this.#loaded && this.#differsFromRecords()) this.#loaded = false;
    void this.#job.run();
  }

  covers(): boolean {
    return true;
  }

  get<K extends Kind>(kind: K, namespace: string, name: string): ResourceOfKind<K> | undefined {
    return this.#recorded.index.get(kind, namespace, name);
  }

  list<K extends Kind>(kind: K, namespace?: string): ResourceOfKind<K>[] {
    return this.#recorded.index.list(kind, namespace);
  }

  async readSecret(namespace: string, name: string): Promise<SecretData | undefined> {
    return this.#usersSecret(namespace, name) ?? this.#recorded.readSecret(resourceKey("Secret", namespace, name));
  }

  onChange(listener: (key: ResourceKey) => void): Cancel {
    return this.#changes.add(listener);
  }

  onLoad(listener: () => void): Cancel {
    return this.#loads.add(listener);
  }

  writeStatus<R extends Resource>(resource: R, status: StatusOf<R>): Promise<void> {
    return this.#recorded.writeStatus(resource, status);
  }

  hold(resource: Resource): Promise<void> {
    return this.#recorded.hold(resource);
  }

  release(resource: Resource): Promise<void> {
    return this.#recorded.release(resource);
  }

  async writeSecret(owner: Resource, name: string, data: SecretData): Promise<void> {
    if (this.#usersSecret(owner.metadata.namespace, name)) throw secretConflict(name);
    await this.#recorded.writeSecret(owner, name, data);
  }

  /** There are no Events outside Kubernetes: the log has the same lines. */
  recordEvent(): void {}

  #usersSecret(namespace: string, name: string): SecretData | undefined {
    return this.#documents.get(resourceKey("Secret", namespace, name)) ?? this.#localSecrets.read(namespace, name);
  }

  #resourcesChanged(keys: ResourceKey[]): void {
    if (keys.length === 0) return;
    this.#localSecrets.setNamesInUse(() => this.#recorded.index.secretNames());
    for (const key of keys) this.#changes.notify(key);
  }

  #readAgain(withinMs = 0): void {
    this.#mustRead = true;
    this.#job.runWithin(withinMs);
  }

  async #read(hurry = false): Promise<Snapshot> {
    this.#mustRead = false;
    const readAt = performance.now();
    const snapshot = await this.#source.read(hurry);
    this.#newest = { snapshot, readAt };
    return snapshot;
  }

  #liveRecords(): [ResourceKey, { relativePath: string }][] {
    return [...this.#recorded.records].filter(([, record]) => !record.deletionTimestamp);
  }

  #differsFromRecords(): boolean {
    const set = this.#newest?.snapshot.manifests;
    if (!set) return true;
    return recordChanges(this.#recorded.records, set, undeclared(this.#liveRecords(), set).missing, 0).size > 0;
  }

  async #sync(): Promise<void> {
    if (!this.#running) return;
    const term = this.#term;
    try {
      if (this.#mustRead) await this.#read();
      await this.#recorded.caughtUp();
      if (this.#running && this.#newest && term === this.#term) await this.#take(this.#newest, term);
      this.#problems.set("sync", []);
    } catch (error) {
      if (!this.#running || term !== this.#term) return;
      this.#problems.set("sync", [`the manifests could not be applied: ${printable(messageOf(error))}`]);
      this.#job.runWithin(STORE_RETRY_MS);
    }
  }

  async #take({ snapshot, readAt }: { snapshot: Snapshot; readAt: number }, term: number): Promise<void> {
    const set = snapshot.manifests;
    if (set === this.#applied?.manifests && snapshot.revision === this.#applied.revision && !this.#absences.unsettled) {
      return;
    }
    refuseOtherManifests(this.#recorded, this.#source.location, set);
    const known = [...(this.#leading ? this.#liveRecords() : []), ...this.#documents.entries];
    const { missing, gaps } = undeclared(known, set);
    // A folder that is still being copied changes from scan to scan.
    if (set !== this.#taken) this.#absences.reset();
    this.#taken = set;
    const gone = this.#absences.confirm(missing, readAt);
    if (this.#absences.unsettled) this.#readAgain(this.#source.settleMs);
    const kept = [...gaps].map(({ file, message }) =>
      fileError(file, `${message}, so what it declared is kept until it is removed`),
    );
    this.#problems.set("manifests", [...set.errors, ...kept].map(formatDiagnostic));
    // Secrets first, so that a new resource finds the one that came with it.
    for (const key of this.#documents.update(set, gone)) this.#changes.notify(key);

    if (this.#leading) await this.#record(snapshot, gone);
    if (term !== this.#term) return;
    const deletionsAhead = missing.some((key) => !gone.has(key) && parseKey(key).kind !== "Secret");
    if (this.#recorded.applied && (this.#leading ? !deletionsAhead : this.#options.store.shared)) this.#announce();
  }

  async #record(snapshot: Snapshot, gone: Set<ResourceKey>): Promise<void> {
    const { manifests, revision } = snapshot;
    const term = this.#term;
    this.#applied = undefined;
    await this.#recorded.applySet(manifests, gone, this.#options.clock.now());
    const valid = manifests.errors.length === 0;
    if (valid || this.#recorded.records.size > 0) {
      const inForce = valid
        ? { ...(revision && { revision }), location: this.#source.location }
        : this.#recorded.applied;
      await this.#recorded.markApplied({ ...inForce, secretFiles: this.#documents.files });
    }
    if (term === this.#term) this.#applied = snapshot;
    if (valid && !this.#absences.unsettled) {
      const counts = { files: manifests.files, resources: manifests.resources.size, secrets: manifests.secrets.size };
      this.#options.logger.info("applied the manifests", { ...counts, revision });
    }
  }

  #announce(): void {
    const revision = this.#recorded.applied?.revision;
    if (this.#loaded && revision === this.#revision) return;
    this.#loaded = true;
    this.#revision = revision;
    this.#loads.notify();
  }
}
