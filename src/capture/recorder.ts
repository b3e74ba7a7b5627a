import { randomUUID } from "node:crypto";
import type { Logger } from "../core/logger.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Intake } from "../routing/routes.js";
import type { Bin, NewRequest, Pairs } from "../store/bins/bins.js";
import type { Store } from "../store/store.js";
import { toEvent, trailOf } from "./capture-event.js";
import { parseForm } from "./form.js";
import type { KeyMask } from "./key-mask.js";
import { MAX_HOPS } from "./limits.js";
import { firstValue } from "./pairs.js";
import { toFileEntry } from "./parsed-file.js";

interface WebRequest {
  method: string;
  /** The bin's name as it stood in the URL. */
  name: string;
  rest: string;
  headers: Pairs;
  body: Buffer;
  ip: string | null;
}

interface RecorderOptions {
  store: Store;
  intake: Intake;
  mask: KeyMask;
  publicUrl: () => string;
  logger: Logger;
}

const DELIVERY_ID = /^msg_[0-9a-z]{1,40}$/;

/** Stores what a bin captures, and hands it to the Subscriptions that name the bin. */
export class Recorder {
  readonly #options: RecorderOptions;

  constructor(options: RecorderOptions) {
    this.#options = options;
  }

  async describe(web: WebRequest): Promise<NewRequest> {
    const { mask, publicUrl } = this.#options;
    const [headers, rest, body] = [mask.headers(web.headers), mask.target(web.rest), mask.body(web.body)];
    const { fields, files } = await parseForm(firstValue(headers, "content-type"), body);
    const hostname = firstValue(headers, "host")?.replace(/:\d+$/, "") ?? null;
    const url = `${publicUrl()}/${web.name}${rest}`;
    const details = { ip: web.ip, hostname, url, rest, headers, fields, files: files.map(toFileEntry) };
    return { uuid: randomUUID(), type: "web", method: web.method, details, body };
  }

  /** Resolves once all is on disk, and to false if the bin is gone. `trail` is that of the event that this delivers. */
  async record(bin: Bin, request: NewRequest, trail?: readonly ResourceKey[]): Promise<boolean> {
    const { store, intake, logger } = this.#options;
    const stored = await store.bins.requests.append(bin.uuid, request);
    if (!stored) return false;
    const source = bin.owner;
    if (source === undefined || !bin.settings.actions) return true;
    const passed = trail ?? (await this.#trailOverHttp(request));
    if (passed.includes(source) || passed.length >= MAX_HOPS) {
      const fields = { resource: source, via: passed.join(" ") };
      logger.warn("a request came back to its bin or passed too many: it is kept, and goes no further", fields);
    } else {
      await intake.accept(toEvent(request, { source, receivedAt: stored.createdAt, trail: passed }), 0);
    }
    return true;
  }

  /** An `http` destination can name a bin's URL too. Its `webhook-id` then leads back to the event. */
  async #trailOverHttp(request: NewRequest): Promise<ResourceKey[]> {
    const { deliveries, events } = this.#options.store;
    const id = firstValue(request.details.headers, "webhook-id") ?? "";
    const delivery = DELIVERY_ID.test(id) ? await deliveries.get(id) : undefined;
    const event = delivery && (await events.get(delivery.eventId));
    return event ? trailOf(event) : [];
  }
}
