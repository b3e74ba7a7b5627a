import { Problem } from "../../core/problem.js";
import type { Access } from "../access.js";
import type { AdminContext, Api } from "../context.js";
import { notFound } from "../errors.js";
import { findRequest } from "../lookup.js";
import { resourcePath, routeOf } from "../paths.js";
import { mailTicket } from "../schemas/bins.js";
import { fields, resourceIdParams, string, term } from "../schemas/common.js";

const tags = ["Captured requests"];

// A frame filled by the console would inherit its policy and lose the email's styles, so the email is a page of its own.
const MAIL_HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy":
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; frame-ancestors 'self'",
  "x-dns-prefetch-control": "off",
};

/** No policy stops `<link rel="preconnect">`, also from a nested frame. Links open in a new window, which the sandbox denies. */
function disarmed(html: string): string {
  return `<!doctype html><base target="_blank">${html.replace(/<(?=link|i?frame|base|meta|object|embed)/gi, "<x-")}`;
}

function subjectOf({ namespace, name, id }: { namespace: string; name: string; id: string }): string {
  return resourcePath({ kind: "CaptureToken", namespace, name }, id);
}

export function mailRoutes(api: Api, context: AdminContext, access: Access): void {
  api.post(
    routeOf("CaptureToken", "/requests/:id/tickets"),
    {
      schema: {
        operationId: "issueMailTicket",
        summary: "A ticket with which a frame can load an email's HTML",
        tags,
        params: resourceIdParams,
        response: { 200: mailTicket },
      },
    },
    async ({ params }) => ({ ticket: access.issueTicket(subjectOf(params)) }),
  );

  api.get(
    routeOf("CaptureToken", "/requests/:id/html"),
    {
      config: { access: "anyone" },
      schema: {
        operationId: "getMailHtml",
        summary: "An email's HTML, sandboxed and with nothing loaded from outside",
        tags,
        params: resourceIdParams,
        querystring: fields({ ticket: term("From `tickets`.") }),
        produces: "text/html",
        response: { 200: string("The page.") },
      },
    },
    async ({ params, query }, reply) => {
      if (!access.isTicketFor(subjectOf(params), query.ticket))
        throw new Problem("Unauthorized", "The ticket has expired, or is for something else. Ask for another.");
      const html = (await findRequest(context, params)).details.email?.html;
      if (!html) throw notFound("This is not an email with an HTML part.");
      return reply.headers(MAIL_HEADERS).send(disarmed(html));
    },
  );
}
