import { type Clock, sleep } from "../../core/clock.js";
import type { JsonObject } from "../../core/json.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, Problem } from "../../core/problem.js";
import { GROUP, type Kind } from "../../resources/resource.js";
import { type ApiClient, decode } from "./api-client.js";
import { ApiError, hasStatus } from "./api-error.js";
import { type ApiList, type ApiObject, pathOf } from "./api-object.js";
import { BACKOFF_MS, PAGE_SIZE, RELIST_MS, WATCH_GRACE_MS, WATCH_SECONDS } from "./limits.js";

/** One whole list. `finish` is not called if it breaks off. */
export interface Listing {
  add(object: ApiObject): void;
  finish(): void;
}

export interface WatchTarget {
  beginListing(): Listing;
  changed(object: ApiObject): void;
  deleted(object: ApiObject): void;
}

interface ListWatchOptions {
  kind: Kind | "Secret";
  /** Undefined for all. */
  namespace: string | undefined;
  target: WatchTarget;
  /** Called when `listed` or `forbidden` may have changed. */
  onProgress(): void;
  client: ApiClient;
  clock: Clock;
  logger: Logger;
}

type WatchEvent =
  { type: "ADDED" | "MODIFIED" | "DELETED" | "BOOKMARK"; object: ApiObject } | { type: "ERROR"; object: JsonObject };

/** Follows one kind in one scope, whatever happens to the API server. Of Secrets it asks for the metadata alone. */
export class ListWatch {
  /** Whether a whole list was ever read. */
  listed = false;
  /** Whether the last attempt lacked permission. */
  forbidden = false;
  /** Why it is not following just now. */
  problem: string | undefined;
  readonly #options: ListWatchOptions;
  readonly #path: string;
  #position: { version: string; listedAt: number } | undefined;

  constructor(options: ListWatchOptions) {
    this.#options = options;
    this.#path = pathOf(options.kind, options.namespace);
  }

  /** Throws for a missing CRD, permission or login. Anything else may pass, and is left to `run`. */
  async checkAccess(): Promise<void> {
    try {
      await this.#options.client.read(`${this.#path}?limit=1`, this.#accept("PartialObjectMetadataList"));
    } catch (error) {
      if (hasStatus(error, 401, 403, 404)) throw this.#explain(error);
    }
  }

  async run(signal: AbortSignal): Promise<void> {
    const { clock } = this.#options;
    let backoff = BACKOFF_MS.first;
    while (!signal.aborted) {
      const began = clock.now();
      try {
        if (!this.#position || began - this.#position.listedAt > RELIST_MS) this.#position = await this.#list();
        await this.#watch(this.#position, signal);
      } catch (error) {
        if (!signal.aborted) this.#failed(error);
      }
      // Timed and not judged by the outcome: a proxy that ends each watch cleanly at once must not make us spin.
      if (clock.now() - began > BACKOFF_MS.longest) backoff = BACKOFF_MS.first;
      else {
        await sleep(clock, backoff * (0.5 + Math.random() / 2), signal);
        backoff = Math.min(2 * backoff, BACKOFF_MS.longest);
      }
    }
  }

  async #list(): Promise<{ version: string; listedAt: number }> {
    const { client, target, clock, onProgress } = this.#options;
    const listing = target.beginListing();
    let limit = PAGE_SIZE;
    let next = "";
    for (;;) {
      const query = new URLSearchParams({ limit: String(limit), continue: next });
      const json = await client.read(`${this.#path}?${query}`, this.#accept("PartialObjectMetadataList"));
      const { value: page, exact } = decode<ApiList<ApiObject>>(json);
      // Closes in on the object that nests too deep, so that its neighbours keep their big integers.
      if (!exact && page.items.length > 1) {
        limit = Math.ceil(page.items.length / 8);
        continue;
      }
      for (const object of page.items ?? []) listing.add(object);
      limit = Math.min(2 * limit, PAGE_SIZE);
      next = page.metadata.continue ?? "";
      if (next !== "") continue;
      listing.finish();
      this.listed = true;
      this.forbidden = false;
      onProgress();
      return { version: page.metadata.resourceVersion, listedAt: clock.now() };
    }
  }

  async #watch(position: { version: string }, signal: AbortSignal): Promise<void> {
    const { client, target, clock } = this.#options;
    const seconds = Math.round(WATCH_SECONDS * (1 + Math.random() / 3));
    const query = `watch=true&allowWatchBookmarks=true&timeoutSeconds=${seconds}&resourceVersion=${position.version}`;
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const cancelDeadline = clock.after(1000 * seconds + WATCH_GRACE_MS, end);
    signal.addEventListener("abort", end);
    try {
      const lines = await client.watch(`${this.#path}?${query}`, ending.signal, this.#accept("PartialObjectMetadata"));
      this.#recovered();
      for await (const line of lines) {
        const event = decode<WatchEvent>(line).value;
        if (event.type === "ERROR") throw new ApiError(Number(event.object.code), event.object);
        if (event.type === "DELETED") target.deleted(event.object);
        else if (event.type !== "BOOKMARK") target.changed(event.object);
        position.version = event.object.metadata.resourceVersion;
      }
    } catch (error) {
      throw ending.signal.aborted ? new Problem("WatchStalled", "the watch went silent") : error;
    } finally {
      cancelDeadline();
      signal.removeEventListener("abort", end);
      end();
    }
  }

  #accept(as: string): string | undefined {
    return this.#options.kind === "Secret" ? `application/json;as=${as};g=meta.k8s.io;v=v1` : undefined;
  }

  #failed(error: unknown): void {
    const { logger, kind, namespace, onProgress } = this.#options;
    // A refused watch may never be accepted from this version: 410 is too old, 504 too new. A lost one resumes.
    if (error instanceof ApiError && error.status !== 429) this.#position = undefined;
    if (hasStatus(error, 410)) return;
    const scope = namespace === undefined ? "" : ` in ${namespace}`;
    const cause = messageOf(this.#explain(error));
    const problem = `cannot follow ${kind}s${scope}: ${cause}`;
    if (problem !== this.problem) logger.warn("cannot follow the API server", { kind, namespace, error: cause });
    this.problem = problem;
    this.forbidden = hasStatus(error, 403);
    onProgress();
  }

  #recovered(): void {
    const { logger, kind, namespace } = this.#options;
    if (this.problem) logger.info("following the API server again", { kind, namespace });
    this.problem = undefined;
  }

  #explain(error: unknown): unknown {
    if (!hasStatus(error, 404) || this.#options.kind === "Secret") return error;
    const message = `the cluster has no ${this.#options.kind} kind in ${GROUP}: install the chart, or run kubectl apply --server-side -f crds/`;
    return new Problem("CrdMissing", message);
  }
}
