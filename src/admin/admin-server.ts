import type { RequestListener } from "node:http";
import type { FastifyInstance } from "fastify";
import { messageOf } from "../core/problem.js";
import { Access } from "./access.js";
import type { AdminContext } from "./context.js";
import { createProbes } from "./probes.js";

interface AdminServer {
  handle: RequestListener;
  close(): Promise<void>;
  /** A path that signs a browser in to the console, once and not for long. It does not hold the API key. */
  signInPath(): string;
}

/** The admin port: probes and metrics, the REST API and the console. */
export function createAdminServer(context: AdminContext): AdminServer {
  const access = new Access(context.apiKey, context.clock);
  const answerProbe = createProbes(context);
  // Many servers are only ever probed and scraped, and need not hold the framework in memory.
  let app: Promise<FastifyInstance> | undefined;

  return {
    handle(request, response) {
      if (answerProbe(request, response)) return;
      app ??= import("./app.js").then(({ createApp }) => createApp(context, access));
      app.then(
        (ready) => ready.routing(request, response),
        (error: unknown) => {
          context.logger.error("cannot start the admin API", { error: messageOf(error) });
          app = undefined;
          response.writeHead(500).end();
        },
      );
    },
    async close() {
      await (await app)?.close();
    },
    signInPath: () => `/#/sign-in?code=${access.issueCode()}`,
  };
}
