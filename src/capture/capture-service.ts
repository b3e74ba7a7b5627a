import { setMaxListeners } from "node:events";
import type { RequestListener } from "node:http";
import { type Clock, sleep } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/problem.js";
import { redactUrls } from "../core/redact.js";
import type { Telemetry } from "../core/telemetry.js";
import type { Destination } from "../delivery/destinations/destination.js";
import type { BodyReader } from "../ingress/body-reader.js";
import type { DesiredState } from "../origins/origin.js";
import type { Intake } from "../routing/routes.js";
import type { Bin } from "../store/bins/bins.js";
import type { Store } from "../store/store.js";
import { TokenApi } from "./api/token-api.js";
import { BinReader } from "./bin-reader.js";
import { CaptureHandler } from "./capture-handler.js";
import { createCaptureDestination } from "./destination.js";
import { Mailroom } from "./email/mailroom.js";
import type { SmtpListener } from "./email/smtp-listener.js";
import { KeyMask } from "./key-mask.js";
import { SWEEP_INTERVAL_MS } from "./limits.js";
import { Passwords } from "./passwords.js";
import { createPublicHandler } from "./public-handler.js";
import { Recorder } from "./recorder.js";

interface CaptureOptions {
  store: Store;
  state: DesiredState;
  intake: Intake;
  bodies: BodyReader;
  apiKey: string;
  anonymousTokens: boolean;
  publicUrl: () => string;
  emailDomain: string;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
}

export interface CaptureService {
  /** All of the public port but `/hooks/`. */
  readonly handle: RequestListener;
  readonly destination: Destination;
  readonly reader: BinReader;
  readonly passwords: Passwords;
  /** `email` is absent unless this server takes any. */
  addressesOf(bin: Bin): { url: string; email?: string };
  /** Resolves to the port. */
  listenSmtp(host: string, port: number): Promise<number>;
  /** Sends delayed replies at once, and stops taking mail. Call it before waiting for the public port to drain. */
  close(): Promise<void>;
}

const SHORT_KEY =
  "the API key is short, so it can be guessed on the public port and is not masked in captured bodies: give a longer --api-key, or leave it out to have one generated";

export function createCaptureService(options: CaptureOptions): CaptureService {
  const { store, publicUrl, clock, logger } = options;
  const closing = new AbortController();
  // Each delayed reply listens.
  setMaxListeners(0, closing.signal);
  const base = { ...options, bins: store.bins, mask: new KeyMask(options.apiKey), closing: closing.signal };
  if (base.mask.partial) logger.warn(SHORT_KEY);
  const parts = {
    ...base,
    recorder: new Recorder(base),
    reader: new BinReader(store.bins, clock),
    passwords: new Passwords(),
  };
  const sweeping = sweepUntil(closing.signal, options);
  let smtp: { listener: SmtpListener; domain: string } | undefined;
  let closed: Promise<unknown> | undefined;

  return {
    handle: createPublicHandler({ ...parts, api: new TokenApi(parts), captures: new CaptureHandler(parts) }),
    destination: createCaptureDestination(parts),
    reader: parts.reader,
    passwords: parts.passwords,
    addressesOf({ uuid, settings }) {
      const name = settings.alias ?? uuid;
      return { url: `${publicUrl()}/${name}`, ...(smtp && { email: `${name}@${smtp.domain}` }) };
    },
    async listenSmtp(host, port) {
      const { SmtpListener } = await import("./email/smtp-listener.js");
      const domain = options.emailDomain;
      smtp = { domain, listener: new SmtpListener(new Mailroom({ ...parts, domain }), domain, logger) };
      return smtp.listener.listen(host, port);
    },
    async close() {
      closing.abort();
      closed ??= Promise.all([sweeping, smtp?.listener.close()]);
      await closed;
    },
  };
}

async function sweepUntil(signal: AbortSignal, { store, clock, logger }: CaptureOptions): Promise<void> {
  for (;;) {
    await sleep(clock, SWEEP_INTERVAL_MS, signal);
    if (signal.aborted) return;
    await store.bins
      .sweep(signal)
      .catch((error) => logger.warn("cannot sweep expired bins", { error: redactUrls(messageOf(error)) }));
  }
}
