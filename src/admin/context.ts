import type { IncomingMessage, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance, FastifyTypeProvider, RawServerDefault } from "fastify";
import type { Static, TSchema } from "typebox/type";
import type { CaptureService } from "../capture/capture-service.js";
import type { Clock } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import type { Senders } from "../delivery/destinations/destination.js";
import type { DeliveryEngine } from "../delivery/engine.js";
import type { Origin } from "../origins/origin.js";
import type { RemoteHooks } from "../reconcile/webhook/remote-hooks.js";
import type { ReferenceSource } from "../routing/reference-tracker.js";
import type { Routes } from "../routing/routes.js";
import type { Store } from "../store/store.js";
import type { Metrics } from "./metrics.js";

export interface AdminContext {
  origin: Origin;
  store: Store;
  routes: Routes;
  engine: DeliveryEngine;
  senders: Senders;
  references: ReferenceSource;
  hooks: RemoteHooks;
  capture: CaptureService;
  metrics: Metrics;
  apiKey: string;
  publicUrl: () => string;
  isLeader: () => boolean;
  isDraining: () => boolean;
  clock: Clock;
  logger: Logger;
}

export interface SchemaTypes extends FastifyTypeProvider {
  validator: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
  serializer: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
}

/** Where routes are added, below `/api/v1`. A handler's request and reply take their types from its schema. */
export type Api = FastifyInstance<RawServerDefault, IncomingMessage, ServerResponse, FastifyBaseLogger, SchemaTypes>;

declare module "fastify" {
  interface FastifySchema {
    operationId?: string;
    summary?: string;
    tags?: string[];
    /** The media type of a reply that is not JSON. */
    produces?: string;
  }

  interface FastifyContextConfig {
    /** Who may call the route. If omitted: the API key, or a console session. */
    access?: "anyone" | "apiKey";
  }
}
