import { isDeepStrictEqual } from "node:util";
import type { Cancel } from "../core/clock.js";
import { Listeners } from "../core/listeners.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/problem.js";
import type { DesiredState } from "../origins/origin.js";
import { keyOf, parseKey, type ResourceKey, resourceKey, type Subscription } from "../resources/resource.js";
import { selects } from "./label-selector.js";
import type { Routes, SubscriptionRoute, Verdict } from "./routes.js";
import { compileMatcher, type Matcher } from "./subscription-matcher.js";

interface Route extends SubscriptionRoute {
  readonly matcher: Matcher;
  readonly named: ReadonlySet<ResourceKey>;
}

const OTHER_SOURCE: Verdict = { taken: false, reason: "Source", message: "sources neither names nor selects it" };

export function createRoutes(parts: { state: DesiredState; logger: Logger }): Routes {
  return new RoutingTable(parts.state, parts.logger);
}

class RoutingTable implements Routes {
  readonly #state: DesiredState;
  readonly #logger: Logger;
  readonly #routes = new Map<ResourceKey, Route>();
  /** Filled on a source's first event, and dropped on any change that could alter it. */
  readonly #subscribers = new Map<ResourceKey, Route[]>();
  readonly #listeners = new Listeners<[ResourceKey]>();

  constructor(state: DesiredState, logger: Logger) {
    this.#state = state;
    this.#logger = logger;
    state.onChange((key) => {
      if (parseKey(key).kind === "Subscription") this.#update(key);
      else this.#subscribers.delete(key);
    });
    state.onLoad(() => this.#updateAll());
    this.#updateAll();
  }

  get loaded(): boolean {
    return this.#state.loaded;
  }

  subscription(key: ResourceKey): SubscriptionRoute | undefined {
    return this.#routes.get(key);
  }

  subscriptions(namespace?: string): SubscriptionRoute[] {
    const all = [...this.#routes.values()];
    return namespace === undefined ? all : all.filter((route) => route.resource.metadata.namespace === namespace);
  }

  subscribersOf(source: ResourceKey): readonly SubscriptionRoute[] {
    let routes = this.#subscribers.get(source);
    if (!routes) {
      routes = [...this.#routes.values()].filter((route) => this.#listensTo(route, source));
      this.#subscribers.set(source, routes);
    }
    return routes;
  }

  sourcesOf(subscription: ResourceKey): ResourceKey[] {
    const route = this.#routes.get(subscription);
    if (!route) return [];
    const { metadata, spec } = route.resource;
    const candidates = spec.sources.some(({ selector }) => selector)
      ? this.#state.list("Webhook", metadata.namespace)
      : [];
    return [...new Set([...route.named, ...candidates.map(keyOf).filter((key) => this.#listensTo(route, key))])];
  }

  onChange(listener: (key: ResourceKey) => void): Cancel {
    return this.#listeners.add(listener);
  }

  #listensTo({ named, resource }: Route, source: ResourceKey): boolean {
    if (named.has(source)) return true;
    const { kind, namespace, name } = parseKey(source);
    if (kind !== "Webhook" || namespace !== resource.metadata.namespace) return false;
    return resource.spec.sources.some(({ selector }) => {
      const webhook = selector && this.#state.get("Webhook", namespace, name);
      return selector && webhook && selects(selector, webhook.metadata.labels);
    });
  }

  #updateAll(): void {
    this.#subscribers.clear();
    const listed = this.#state.list("Subscription").map(keyOf);
    for (const key of new Set([...this.#routes.keys(), ...listed])) this.#update(key);
  }

  #update(key: ResourceKey): void {
    const { namespace, name } = parseKey(key);
    const resource = this.#state.get("Subscription", namespace, name);
    const before = this.#routes.get(key);
    const after = resource && this.#compile(resource, before);
    if (after === before) return;
    if (after) this.#routes.set(key, after);
    else this.#routes.delete(key);
    this.#subscribers.clear();
    this.#listeners.notify(key);
  }

  #compile(resource: Subscription, before: Route | undefined): Route | undefined {
    const key = keyOf(resource);
    const earlier = before?.resource.metadata.uid === resource.metadata.uid ? before : undefined;
    const sameSpec = earlier && isDeepStrictEqual(earlier.resource.spec, resource.spec);
    if (sameSpec && isDeepStrictEqual(earlier.resource.metadata, resource.metadata)) return earlier;
    try {
      const matcher = sameSpec ? earlier.matcher : compileMatcher(resource.spec);
      const route: Route = {
        key,
        resource,
        matcher,
        named: namedSources(resource),
        judge: (event) => (this.#listensTo(route, event.source) ? matcher(event) : OTHER_SOURCE),
      };
      return route;
    } catch (error) {
      const outcome = earlier ? "a Subscription keeps its last good spec" : "a Subscription takes no events";
      this.#logger.warn(outcome, { resource: key, error: messageOf(error) });
      return earlier;
    }
  }
}

function namedSources({ metadata: { namespace }, spec }: Subscription): Set<ResourceKey> {
  const keys = new Set<ResourceKey>();
  for (const { webhook, captureToken } of spec.sources) {
    if (webhook) keys.add(resourceKey("Webhook", namespace, webhook));
    if (captureToken) keys.add(resourceKey("CaptureToken", namespace, captureToken));
  }
  return keys;
}
