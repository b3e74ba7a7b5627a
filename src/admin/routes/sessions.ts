import { isoTime } from "../../core/iso-time.js";
import { Problem } from "../../core/problem.js";
import type { Access } from "../access.js";
import type { Api } from "../context.js";
import { fields, term } from "../schemas/common.js";
import { type Session, session } from "../schemas/server.js";

export function sessionRoutes(api: Api, access: Access): void {
  const open = (): Session => {
    const { token, expiresAt } = access.openSession();
    return { token, expires_at: isoTime(expiresAt) };
  };
  const shared = { tags: ["Server"], response: { 200: session } };

  api.post(
    "/sessions",
    {
      config: { access: "apiKey" },
      schema: { ...shared, operationId: "openSession", summary: "Trade the API key for a console session" },
    },
    async () => open(),
  );

  api.post(
    "/sessions/from-code",
    {
      config: { access: "anyone" },
      schema: {
        ...shared,
        operationId: "openSessionFromCode",
        summary: "Trade the code of a sign-in link for a console session",
        body: fields({ code: term("From the link that `hookwright run` printed.") }),
      },
    },
    async ({ body }) => {
      if (access.redeemCode(body.code)) return open();
      throw new Problem("Unauthorized", "This link was used before, or has expired. Sign in with the API key.");
    },
  );
}
