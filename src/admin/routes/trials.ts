import type { AdminContext, Api } from "../context.js";
import { findEvent } from "../lookup.js";
import { idParams } from "../schemas/common.js";
import { trial, trialRequest } from "../schemas/trials.js";
import { runTrial } from "../trial.js";

export function trialRoutes(api: Api, { store }: AdminContext): void {
  api.post(
    "/events/:id/trials",
    {
      schema: {
        operationId: "tryOnEvent",
        summary: "Try a filter and a template on a stored event",
        tags: ["Events"],
        params: idParams,
        body: trialRequest,
        response: { 200: trial },
      },
    },
    async ({ params, body }) => runTrial(await findEvent(store, params.id), body),
  );
}
