import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { createAdminServer } from "../../admin/admin-server.js";
import { createMetrics } from "../../admin/metrics.js";
import { createCaptureService } from "../../capture/capture-service.js";
import { messageOf } from "../../core/problem.js";
import { VERSION } from "../../core/version.js";
import { createDiscordDestination } from "../../delivery/destinations/discord/index.js";
import { httpDestination } from "../../delivery/destinations/http/index.js";
import { createEngine } from "../../delivery/dispatch/create-engine.js";
import { createEgress } from "../../delivery/egress/egress.js";
import { createSenders } from "../../delivery/senders.js";
import { BodyReader } from "../../ingress/body-reader.js";
import { createHookHandler, isForHook } from "../../ingress/hook-handler.js";
import { SERVER_OPTIONS } from "../../ingress/limits.js";
import type { Origin } from "../../origins/origin.js";
import { createCaptureTokenReconciler } from "../../reconcile/capture-token.js";
import { Reconciler } from "../../reconcile/reconciler.js";
import { createSubscriptionReconciler } from "../../reconcile/subscription.js";
import { createRemoteHooks } from "../../reconcile/webhook/remote-hooks.js";
import { createUpkeep } from "../../reconcile/webhook/upkeep/upkeep.js";
import { WebhookReconciler } from "../../reconcile/webhook/webhook-reconciler.js";
import { createIntake } from "../../routing/intake.js";
import { Keyrings } from "../../routing/keyrings.js";
import { createReferenceSource } from "../../routing/reference-tracker.js";
import { createRoutes } from "../../routing/routing-table.js";
import { openStore } from "../../store/open-store.js";
import { readOrGenerateApiKey, type ServerAddresses, writeAddresses } from "../data-folder.js";
import { checkOneOrigin, chooseOrigin } from "./choose-origin.js";
import { LeaderTerms } from "./leader-terms.js";
import { Listener } from "./listener.js";
import type { RunOptions } from "./run-options.js";
import type { Surroundings } from "./surroundings.js";
import { Teardown } from "./teardown.js";

// Streams on the admin port never end by themselves, and their clients resume.
const ADMIN_GRACE_MS = 500;

export interface RunningServer extends ServerAddresses {
  origin: Origin;
  /** A link to the console that signs in, once. */
  signInUrl(): string;
  /** Drains, and resolves when everything is closed. */
  stop(): Promise<void>;
}

export async function startServer(options: RunOptions, surroundings: Surroundings): Promise<RunningServer> {
  checkOneOrigin(options);
  const teardown = new Teardown(surroundings.logger);
  try {
    return await assemble(options, surroundings, teardown);
  } catch (error) {
    await teardown.run();
    throw error;
  }
}

/** The one place where the parts meet. */
async function assemble(options: RunOptions, surroundings: Surroundings, teardown: Teardown): Promise<RunningServer> {
  const { clock, logger } = surroundings;
  const { dataDir, databaseUrl, host } = options;

  const egress = createEgress({ restrictPrivate: options.kubernetes === true, allow: options.allowEgress ?? [] });
  teardown.add(() => egress.close());
  const location = databaseUrl ? { databaseUrl } : { dataDir };
  const store = await openStore({ location, clock, logger, retentionMs: options.retention });
  teardown.add(() => store.close());
  const apiKey = options.apiKey?.trim() || (await readOrGenerateApiKey(dataDir));
  const origin = await chooseOrigin(options, store, surroundings);
  teardown.add(() => origin.stop());

  const adminAddress = { host: options.adminHost ?? host, port: options.adminPort, flag: "--admin-port" };
  const adminPort = await Listener.bind(adminAddress, SERVER_OPTIONS);
  teardown.add(() => adminPort.close(ADMIN_GRACE_MS));
  const publicPort = await Listener.bind({ host, port: options.port, flag: "--port" }, SERVER_OPTIONS);
  teardown.add(() => publicPort.close(0));
  const addresses = {
    adminUrl: adminPort.url,
    localUrl: publicPort.url,
    publicUrl: options.publicUrl ?? publicPort.url,
  };

  const metrics = createMetrics({ store, state: origin, clock });
  const keyrings = new Keyrings(store.records, clock);
  const routes = createRoutes({ state: origin, logger });
  const base = {
    origin,
    state: origin,
    store,
    keyrings,
    routes,
    references: createReferenceSource(origin, keyrings),
    runtime: { dispatcher: egress.dispatcher(), clock },
    bodies: new BodyReader(),
    upkeep: createUpkeep({ store, clock }),
    publicUrl: () => addresses.publicUrl,
    apiKey,
    telemetry: metrics,
    clock,
    logger,
  };

  // Bins both feed the queue and are fed by it, so the intake reaches the engine through a function.
  const intake = createIntake({
    ...base,
    queue: { enqueue: (event, targets, window) => engine.enqueue(event, targets, window) },
  });
  const capture = createCaptureService({
    ...base,
    intake,
    emailDomain: options.emailDomain ?? defaultEmailDomain(options),
    anonymousTokens: options.anonymousTokens === true,
  });
  const destinations = {
    http: httpDestination,
    discord: createDiscordDestination({ records: store.records }),
    captureToken: capture.destination,
  };
  const senders = createSenders({ ...base, destinations, egress });
  const engine = createEngine({ ...base, senders });
  const parts = { ...base, intake, capture, destinations, senders, engine };

  const terms = new LeaderTerms(store, origin, logger);
  const draining = new AbortController();
  setMaxListeners(0, draining.signal);
  const admin = createAdminServer({
    ...parts,
    metrics,
    hooks: createRemoteHooks({ ...base, signal: draining.signal }),
    isLeader: () => terms.leading,
    isDraining: () => draining.signal.aborted,
  });
  teardown.add(() => admin.close());
  teardown.add(async () => {
    const deadline = performance.now() + options.shutdownGrace;
    // Intake ends first, so that what was accepted last can still be sent.
    await Promise.all([publicPort.close(options.shutdownGrace), capture.close(), terms.stop()]);
    await engine.stop(Math.max(0, deadline - performance.now()));
  });

  const hooks = createHookHandler(parts);
  adminPort.serve(admin.handle);
  publicPort.serve((request, response) => (isForHook(request) ? hooks : capture.handle)(request, response));
  const smtpPort = options.smtpPort === undefined ? undefined : await capture.listenSmtp(host, options.smtpPort);
  await origin.start();
  engine.start();
  terms.campaign(() => {
    const kinds = {
      Webhook: new WebhookReconciler(parts),
      Subscription: createSubscriptionReconciler(parts),
      CaptureToken: createCaptureTokenReconciler(parts),
    };
    return new Reconciler({ ...parts, kinds, activity: store.activity });
  });

  // Only a convenience for commands run beside the server, and a pod may have nowhere to write.
  await writeAddresses(dataDir, addresses).catch((error: unknown) =>
    logger.debug("cannot write server.json", { error: messageOf(error) }),
  );
  logger.info("listening", { version: VERSION, ...addresses, smtpPort });

  const stop = async (): Promise<void> => {
    if (!draining.signal.aborted) {
      draining.abort();
      await delay(options.shutdownDelay);
    }
    await teardown.run();
  };
  return { ...addresses, origin, stop, signInUrl: () => adminPort.url + admin.signInPath() };
}

function defaultEmailDomain({ publicUrl }: RunOptions): string {
  return publicUrl ? new URL(publicUrl).hostname : "localhost";
}
