import type { IncomingMessage } from "node:http";
import type { Clock } from "../core/clock.js";
import { newId } from "../core/ids.js";
import type { Logger } from "../core/logger.js";
import type { Telemetry } from "../core/telemetry.js";
import { printable } from "../core/text.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Store } from "../store/store.js";

export interface Refused {
  statusCode: number;
  reason: string;
  /** For the sender, who may be anyone. */
  message: string;
  /** For the operator, where that says more. */
  cause?: string;
}

export interface RefusalLogParts {
  store: Pick<Store, "events">;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
}

const LOG_INTERVAL_MS = 10_000;
const CLAIMED_ID = /^(webhook-id|svix-id|x-[a-z]+-delivery)$/;
const MAX_CLAIMED_ID_LENGTH = 64;
/** Browsers and uptime checks send these, and would crowd the real refusals out of a hook's history. */
const BROWSING = new Set(["GET", "HEAD", "OPTIONS"]);

/** Tells the operator why requests were turned away: in metrics, in the hook's history, and sparingly in the log. */
export class RefusalLog {
  readonly #parts: RefusalLogParts;
  readonly #logged = new Set<string>();
  #loggedSince = 0;

  constructor(parts: RefusalLogParts) {
    this.#parts = parts;
  }

  record(source: ResourceKey | undefined, request: IncomingMessage, refused: Refused): void {
    const { store, clock, logger, telemetry } = this.#parts;
    const { statusCode, reason, cause: message = refused.message } = refused;
    telemetry.requestRefused(source, reason);
    if (source === undefined || BROWSING.has(request.method ?? "")) return;
    const time = clock.now();
    const { remoteAddress } = request.socket;
    const claimed = Object.entries(request.headers).find(([name]) => CLAIMED_ID.test(name))?.[1];
    const externalId = claimed && printable(String(claimed).slice(0, MAX_CLAIMED_ID_LENGTH));
    store.events.recordRefusal({
      id: newId("ref"),
      source,
      time,
      statusCode,
      reason,
      message,
      externalId,
      remoteAddress,
    });
    if (this.#isNews(`${source} ${reason}`, time))
      logger.warn("refused a request", { resource: source, status: statusCode, reason, error: message });
  }

  #isNews(topic: string, now: number): boolean {
    if (now - this.#loggedSince >= LOG_INTERVAL_MS) {
      this.#logged.clear();
      this.#loggedSince = now;
    }
    if (this.#logged.has(topic)) return false;
    this.#logged.add(topic);
    return true;
  }
}
