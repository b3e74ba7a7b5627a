import { setMaxListeners } from "node:events";
import { type Cancel, type Clock, sleep } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { Logger } from "../../core/logger.js";
import { Problem } from "../../core/problem.js";
import { generatedSecretName } from "../../resources/generated-secret.js";
import { KIND_NAMES } from "../../resources/kinds.js";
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
import { hasStatus } from "./api-error.js";
import { type AccessOptions, findClusterAccess } from "./cluster-access.js";
import { EventRecorder } from "./event-recorder.js";
import { SECRET_SWEEP_MS } from "./limits.js";
import { ListWatch } from "./list-watch.js";
import { lookOutForEnd } from "./namespace-lookout.js";
import { type CacheListener, ResourceCache } from "./resource-cache.js";
import { ResourceWriter } from "./resource-writer.js";
import { SecretCache } from "./secret-cache.js";

interface KubernetesOriginOptions extends AccessOptions {
  /** Empty for all. */
  namespaces: string[];
  clock: Clock;
  logger: Logger;
}

const NAMESPACE_NAME = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;

export async function createKubernetesOrigin(options: KubernetesOriginOptions): Promise<Origin> {
  const invalid = options.namespaces.find((namespace) => !NAMESPACE_NAME.test(namespace));
  if (invalid !== undefined) {
    const message = `${JSON.stringify(invalid)} is not a namespace: use up to 63 lower-case letters, digits and '-'`;
    throw new Problem("InvalidNamespace", message, { terminal: true });
  }
  return new KubernetesOrigin(new ApiClient(findClusterAccess(options), options.clock), options);
}

class KubernetesOrigin implements Origin {
  loaded = false;
  readonly #client: ApiClient;
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #namespaces: ReadonlySet<string>;
  readonly #caches: Readonly<Record<Kind, ResourceCache>>;
  readonly #secrets: SecretCache;
  readonly #writer: ResourceWriter;
  readonly #events: EventRecorder;
  /** By namespace, or under undefined for the whole cluster. */
  readonly #watches = new Map<string | undefined, ListWatch[]>();
  /** Not shown until every kind is listed: a Webhook without its Subscriptions would accept events for nobody. */
  readonly #unlisted: Set<string>;
  readonly #changeListeners = new Listeners<[ResourceKey]>();
  readonly #loadListeners = new Listeners<[]>();
  readonly #stopping = new AbortController();
  #loops: Promise<void>[] = [];
  #leading = false;

  constructor(client: ApiClient, { namespaces, clock, logger }: KubernetesOriginOptions) {
    const { signal } = this.#stopping;
    // Each watch listens, and there are four for each namespace.
    setMaxListeners(0, signal);
    this.#client = client;
    this.#clock = clock;
    this.#logger = logger;
    this.#namespaces = new Set(namespaces);
    this.#unlisted = new Set(namespaces);
    const caches = KIND_NAMES.map((kind) => [kind, new ResourceCache(kind, this.#resourceChanged)]);
    this.#caches = Object.fromEntries(caches);
    const onChange = (key: ResourceKey): void => this.#changeListeners.notify(key);
    this.#secrets = new SecretCache({ client, clock, logger, signal, onChange });
    this.#writer = new ResourceWriter(client, this.#caches);
    this.#events = new EventRecorder(client, clock, logger);
    for (const namespace of namespaces.length === 0 ? [undefined] : this.#namespaces) {
      const shared = { client, clock, logger, onProgress: () => this.#noteProgress(namespace) };
      const watches = [...KIND_NAMES, "Secret" as const].map((kind) => {
        const target = (kind === "Secret" ? this.#secrets : this.#caches[kind]).targetFor(namespace);
        return new ListWatch({ kind, namespace, target, ...shared });
      });
      this.#watches.set(namespace, watches);
    }
  }

  get problems(): string[] {
    return [...this.#watches.values()].flat().flatMap((watch) => watch.problem ?? []);
  }

  async start(): Promise<void> {
    const scopes = [...this.#watches.values()];
    const refusals = (await Promise.all(scopes.map(refusalOf))).filter((refusal) => refusal !== undefined);
    // A namespace that was deleted answers 403, and must not keep the others from being served.
    const fatal = refusals.find((refusal) => refusals.length === scopes.length || !hasStatus(refusal, 403));
    if (fatal) {
      await this.stop();
      throw fatal;
    }
    const { signal } = this.#stopping;
    this.#loops = [
      ...scopes.flat().map((watch) => watch.run(signal)),
      ...[...this.#namespaces].map((namespace) => this.#lookOut(namespace, signal)),
      this.#sweepSecrets(signal),
    ];
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#client.close();
    await Promise.all(this.#loops);
  }

  setLeading(leading: boolean): void {
    this.#leading = leading;
  }

  covers(namespace: string): boolean {
    return this.#namespaces.size === 0 || (this.#namespaces.has(namespace) && !this.#unlisted.has(namespace));
  }

  get<K extends Kind>(kind: K, namespace: string, name: string): ResourceOfKind<K> | undefined {
    if (this.#unlisted.has(namespace)) return undefined;
    return this.#caches[kind].get(namespace, name)?.resource as ResourceOfKind<K> | undefined;
  }

  list<K extends Kind>(kind: K, namespace?: string): ResourceOfKind<K>[] {
    return this.#caches[kind]
      .list(namespace)
      .map(({ resource }) => resource as ResourceOfKind<K>)
      .filter(({ metadata }) => !this.#unlisted.has(metadata.namespace));
  }

  async readSecret(namespace: string, name: string): Promise<SecretData | undefined> {
    const watched = this.#namespaces.size === 0 || this.#namespaces.has(namespace);
    if (watched) return this.#secrets.read(resourceKey("Secret", namespace, name));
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
    if (change === "observed" || this.#unlisted.has(resource.metadata.namespace)) return;
    this.#changeListeners.notify(keyOf(resource));
  };

  #noteProgress(namespace: string | undefined): void {
    const listed = (watches: ListWatch[] = []): boolean => watches.every((watch) => watch.listed);
    if (namespace !== undefined && listed(this.#watches.get(namespace)) && this.#unlisted.delete(namespace)) {
      for (const resource of this.#cached(namespace)) this.#changeListeners.notify(keyOf(resource));
    }
    if (this.loaded) return;
    const awaited = [...this.#watches.values()].filter((watches) => !watches.some((watch) => watch.forbidden));
    if (awaited.length === 0 || !awaited.every(listed)) return;
    this.loaded = true;
    this.#loadListeners.notify();
  }

  #cached(namespace?: string): Resource[] {
    return KIND_NAMES.flatMap((kind) => this.#caches[kind].list(namespace)).map(({ resource }) => resource);
  }

  #lookOut(namespace: string, signal: AbortSignal): Promise<void> {
    const hasResources = (): boolean => KIND_NAMES.some((kind) => this.#caches[kind].has(namespace));
    // The leader goes on to delete the remote hooks, from memory.
    const onEnding = (since: string): void => {
      for (const kind of KIND_NAMES) this.#caches[kind].end(namespace, since, this.#leading && kind === "Webhook");
    };
    const options = { client: this.#client, clock: this.#clock, logger: this.#logger, hasResources, onEnding };
    return lookOutForEnd(namespace, options, signal);
  }

  async #sweepSecrets(signal: AbortSignal): Promise<void> {
    for (;;) {
      await sleep(this.#clock, SECRET_SWEEP_MS, signal);
      if (signal.aborted) return;
      this.#secrets.keepOnly(
        new Set(this.#cached().flatMap((each) => [...referencedSecrets(each), generatedSecretKey(each)])),
      );
    }
  }
}

async function refusalOf(watches: ListWatch[]): Promise<unknown> {
  const checks = await Promise.allSettled(watches.map((watch) => watch.checkAccess()));
  return checks.find((check) => check.status === "rejected")?.reason;
}

function generatedSecretKey({ kind, metadata }: Resource): ResourceKey {
  return resourceKey("Secret", metadata.namespace, generatedSecretName(kind, metadata.name));
}

function referencedSecrets(resource: Resource): ResourceKey[] {
  return declaredReferences(resource)
    .filter(({ kind }) => kind === "Secret")
    .map(({ name }) => resourceKey("Secret", resource.metadata.namespace, name));
}
