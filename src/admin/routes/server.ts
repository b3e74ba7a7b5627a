import { VERSION } from "../../core/version.js";
import { KIND_NAMES } from "../../resources/kinds.js";
import type { AdminContext, Api } from "../context.js";
import { serverInfo } from "../schemas/server.js";
import { storeFault } from "../store-patience.js";

export function serverRoutes(api: Api, { origin, store, publicUrl, isLeader }: AdminContext): void {
  api.get(
    "/server",
    {
      schema: {
        operationId: "getServer",
        summary: "The server's state",
        tags: ["Server"],
        response: { 200: serverInfo },
      },
    },
    async () => {
      const resources = KIND_NAMES.flatMap((kind) => origin.list(kind));
      return {
        version: VERSION,
        public_url: publicUrl(),
        leader: isLeader(),
        loaded: origin.loaded,
        revision: origin.revision ?? null,
        problems: [...origin.problems],
        store_problem: (await storeFault(store)) ?? null,
        namespaces: [...new Set(resources.map(({ metadata }) => metadata.namespace))].sort(),
      };
    },
  );
}
