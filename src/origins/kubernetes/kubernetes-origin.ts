import { setMaxListeners } from "node:events";
import { type Cancel, type Clock, sleep } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { Logger } from "../../core/logger.js";
import { Problem } from "../../core/problem.js";
import { generatedSecretName } from "../../resources/generated-secret.js";
import { KINDS } from "../../resources/kinds.js";
import {
  type Kind,
  keyOf,
  type Resource,
  type ResourceKey,
  type ResourceOfKind,
  resourceKey,
  type SecretData,
  type StatusOf,
} from "../../resources/resource.js";
import { declaredReferences } from "../../resources/validation/declared-references.js";
import type { Origin, ResourceEvent } from "../origin.js";
import { ApiClient } from "./api-client.js";
import { type AccessOptions, findClusterAccess } from "./cluster-access.js";
import { EventRecorder } from "./event-recorder.js";
import { SECRET_SWEEP_MS } from "./limits.js";
import { ListWatch } from "./list-watch.js";
import { type CacheListener, ResourceCache } from "./resource-cache.js";
import { ResourceWriter } from "./resource-writer.js";
import { SecretCache } from "./secret-cache.js";

export interface KubernetesOriginOptions extends AccessOptions {
  /** Empty for all. */
  namespaces: string[];
  clock: Clock;
  logger: Logger;
}

const KIND_NAMES = Object.keys(KINDS) as Kind[];
const NAMESPACE_NAME = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;

export async function createKubernetesOrigin(options: KubernetesOriginOptions): Promise<Origin> {
  const invalid = options.namespaces.find((namespace) => !NAMESPACE_NAME.test(namespace));
  if (invalid !== undefined) {
    const message = `${JSON.stringify(invalid)} is not a namespace: use up to 63 lower-case letters, digits and '-'`;
    throw new Problem("InvalidNamespace", message, { terminal: true });
  }
  return new KubernetesOrigin(new ApiClient(await findClusterAccess(options), options.clock), options);
}

class KubernetesOrigin implements Origin {
  loaded = false;
  readonly #client: ApiClient;
  readonly #clock: Clock;
  readonly #namespaces: ReadonlySet<string>;
  readonly #caches: Readonly<Record<Kind, ResourceCache>>;
  readonly #secrets: SecretCache;
  readonly #writer: ResourceWriter;
  readonly #events: EventRecorder;
  readonly #watches: ListWatch[];
  readonly #changeListeners = new Listeners<[ResourceKey]>();
  readonly #loadListeners = new Listeners<[]>();
  readonly #stopping = new AbortController();
  #loops: Promise<void>[] = [];

  constructor(client: ApiClient, { namespaces, clock, logger }: KubernetesOriginOptions) {
    const { signal } = this.#stopping;
    // Each watch listens, and there are four for each namespace.
    setMaxListeners(0, signal);
    this.#client = client;
    this.#clock = clock;
    this.#namespaces = new Set(namespaces);
    const caches = KIND_NAMES.map((kind) => [kind, new ResourceCache(kind, this.#resourceChanged)]);
    this.#caches = Object.fromEntries(caches);
    const onChange = (key: ResourceKey): void => this.#changeListeners.notify(key);
    this.#secrets = new SecretCache({ client, clock, logger, signal, onChange });
    this.#writer = new ResourceWriter(client, this.#caches);
    this.#events = new EventRecorder(client, clock, logger);
    const shared = { client, clock, logger, onListed: () => this.#noteListed() };
    this.#watches = (namespaces.length === 0 ? [undefined] : [...this.#namespaces]).flatMap((namespace) =>
      [...KIND_NAMES, "Secret" as const].map((kind) => {
        const target = (kind === "Secret" ? this.#secrets : this.#caches[kind]).targetFor(namespace);
        return new ListWatch({ kind, namespace, target, ...shared });
      }),
    );
  }

  get problems(): string[] {
    return this.#watches.flatMap((watch) => watch.problem ?? []);
  }

  async start(): Promise<void> {
    const checks = await Promise.allSettled(this.#watches.map((watch) => watch.checkAccess()));
    const refusal = checks.find((check) => check.status === "rejected");
    if (refusal) {
      await this.stop();
      throw refusal.reason;
    }
    const { signal } = this.#stopping;
    this.#loops = [...this.#watches.map((watch) => watch.run(signal)), this.#sweepSecrets(signal)];
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#client.close();
    await Promise.all(this.#loops);
  }

  // The API server keeps the records, so a leader has nothing more to do here than a follower.
  setLeading(): void {}

  covers(namespace: string): boolean {
    return this.#namespaces.size === 0 || this.#namespaces.has(namespace);
  }

  get<K extends Kind>(kind: K, namespace: string, name: string): ResourceOfKind<K> | undefined {
    return this.#caches[kind].get(namespace, name)?.resource as ResourceOfKind<K> | undefined;
  }

  list<K extends Kind>(kind: K, namespace?: string): ResourceOfKind<K>[] {
    return this.#caches[kind].list(namespace).map(({ resource }) => resource as ResourceOfKind<K>);
  }

  async readSecret(namespace: string, name: string): Promise<SecretData | undefined> {
    if (this.covers(namespace)) return this.#secrets.read(resourceKey("Secret", namespace, name));
    throw new Problem("NamespaceNotWatched", `the namespace ${namespace} is not watched: add it to --namespace`);
  }

  onChange(listener: (key: ResourceKey) => void): Cancel {
    return this.#changeListeners.add(listener);
  }

  onLoad(listener: () => void): Cancel {
    return this.#loadListeners.add(listener);
  }

  writeStatus<R extends Resource>(resource: R, status: StatusOf<R>): Promise<void> {
    return this.#writer.writeStatus(resource, status);
  }

  hold(resource: Resource): Promise<void> {
    return this.#writer.hold(resource);
  }

  release(resource: Resource): Promise<void> {
    return this.#writer.release(resource);
  }

  writeSecret(owner: Resource, name: string, data: SecretData): Promise<void> {
    return this.#secrets.write(owner, name, data);
  }

  recordEvent(resource: Resource, event: ResourceEvent): void {
    this.#events.record(resource, event);
  }

  readonly #resourceChanged: CacheListener = (resource, change) => {
    if (change === "declared") for (const key of referencedSecrets(resource)) this.#secrets.prefetch(key);
    const generated = resource.status && "secretName" in resource.status;
    if (generated && change !== "gone") this.#secrets.prefetch(generatedSecretKey(resource));
    if (change !== "observed") this.#changeListeners.notify(keyOf(resource));
  };

  #noteListed(): void {
    if (this.loaded || !this.#watches.every((watch) => watch.listed)) return;
    this.loaded = true;
    this.#loadListeners.notify();
  }

  async #sweepSecrets(signal: AbortSignal): Promise<void> {
    for (;;) {
      await sleep(this.#clock, SECRET_SWEEP_MS, signal);
      if (signal.aborted) return;
      const resources = KIND_NAMES.flatMap((kind) => this.list(kind));
      this.#secrets.keepOnly(
        new Set(resources.flatMap((each) => [...referencedSecrets(each), generatedSecretKey(each)])),
      );
    }
  }
}

function generatedSecretKey({ kind, metadata }: Resource): ResourceKey {
  return resourceKey("Secret", metadata.namespace, generatedSecretName(kind, metadata.name));
}

function referencedSecrets(resource: Resource): ResourceKey[] {
  return declaredReferences(resource)
    .filter(({ kind }) => kind === "Secret")
    .map(({ name }) => resourceKey("Secret", resource.metadata.namespace, name));
}
