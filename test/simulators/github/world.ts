import { randomUUID } from "node:crypto";
import { compose, type Message, shoot } from "./hookshot.js";
import { type Delivery, type Hook, type HookConfig, showHook } from "./model.js";

type HookSettings = Partial<HookConfig> & { events?: string[]; active?: boolean };

/** The hooks, and what they send. */
export class World {
  /** Switches for what GitHub leaves undocumented, or does only at times. */
  readonly quirks = {
    /** How long a delivery takes to show in the log. */
    logLagMs: 0,
    /** Whether a PATCH with no `config` removes the secret too. */
    everyPatchWipesSecret: false,
    /** GitHub refuses such targets, which tests need. */
    refusesLoopback: false,
    /** Whether a new hook is pinged. */
    pingsNewHooks: true,
  };
  readonly now: () => number;
  #hooks = new Map<number, Hook>();
  #lastHookId = 480_000_000;
  #lastDeliveryId = 3_804_004_623_172_239_365n;
  #background: Promise<unknown> = Promise.resolve();

  constructor(now: () => number) {
    this.now = now;
  }

  /** The live records, oldest first, with their real secrets. */
  hooks(place?: string): Hook[] {
    return [...this.#hooks.values()].filter((hook) => place === undefined || hook.place === place.toLowerCase());
  }

  hook(id: number | string): Hook {
    const hook = this.#hooks.get(Number(id));
    if (!hook) throw new Error(`The simulator has no hook ${id}`);
    return hook;
  }

  /** As if made by hand: no request, no validation, no ping. */
  addHook(place: string, { events = ["push"], active = true, ...config }: HookSettings & { url: string }): Hook {
    const hook: Hook = {
      id: ++this.#lastHookId,
      place: place.toLowerCase(),
      events,
      active,
      config: { content_type: "form", insecure_ssl: "0", ...config },
      deliveries: [],
      byOauthApp: false,
    };
    this.#hooks.set(hook.id, hook);
    return hook;
  }

  editHook(id: number | string, { events, active, ...config }: HookSettings) {
    const hook = this.hook(id);
    Object.assign(hook, { events: events ?? hook.events, active: active ?? hook.active });
    Object.assign(hook.config, config);
  }

  removeHook(id: number | string) {
    this.#hooks.delete(Number(id));
  }

  /** Delivers an event to the place's hooks that want it, and to its organization's. A string is sent as it is. */
  send(place: string, event: string, payload: unknown = {}): Promise<Delivery[]> {
    const json = typeof payload === "string" ? payload : JSON.stringify(payload);
    const message = { guid: randomUUID(), event, action: JSON.parse(json)?.action ?? null, json, redelivery: false };
    const hooks = [...new Set([place, place.split("/")[0]])]
      .flatMap((name) => this.hooks(name))
      .filter((hook) => hook.active && (hook.events.includes(event) || hook.events.includes("*")));
    return Promise.all(hooks.map((hook) => this.#deliver(hook, message)));
  }

  ping(hook: Hook) {
    const json = JSON.stringify({ zen: "Simulated.", hook_id: hook.id, hook: showHook(hook) });
    this.#enqueue(hook, { guid: randomUUID(), event: "ping", action: null, json, redelivery: false });
  }

  redeliver(hook: Hook, { guid, event, action, json }: Delivery) {
    this.#enqueue(hook, { guid, event, action, json, redelivery: true });
  }

  /** Resolves once every ping and redelivery that was asked for is in the log. */
  async idle() {
    await this.#background;
  }

  #enqueue(hook: Hook, message: Message) {
    this.#background = this.#background.then(() => this.#deliver(hook, message));
  }

  async #deliver(hook: Hook, message: Message): Promise<Delivery> {
    const request = compose(hook, message);
    const outcome = await shoot(request);
    const time = this.now();
    // Odd, so that no double can hold it.
    this.#lastDeliveryId += 2n;
    const delivery = {
      ...message,
      ...outcome,
      id: String(this.#lastDeliveryId),
      time,
      listedAt: time + this.quirks.logLagMs,
      url: hook.config.url,
      headers: request.headers,
    };
    hook.deliveries.push(delivery);
    return delivery;
  }
}
