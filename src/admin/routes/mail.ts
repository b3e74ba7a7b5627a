import { Problem } from "../../core/problem.js";
import type { Access } from "../access.js";
import type { BinPlace } from "../bin-places.js";
import type { AdminContext, Api } from "../context.js";
import { notFound } from "../errors.js";
import { type BinName, findRequest } from "../lookup.js";
import { mailPage } from "../mail-page.js";
import { mailTicket } from "../schemas/bins.js";
import { fields, idParams, string, term } from "../schemas/common.js";

const tags = ["Captured requests"];

// A frame filled by the console would inherit its policy and lose the email's styles, so the email is a page of its own.
const MAIL_HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy":
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; frame-ancestors 'self'",
  "x-dns-prefetch-control": "off",
};

function subjectOf({ namespace, name, id }: BinName & { id: string }): string {
  return JSON.stringify([namespace, name, id]);
}

export function mailRoutes(api: Api, context: AdminContext, access: Access, place: BinPlace): void {
  const requestParams = fields({ ...place.params, ...idParams.properties });
  api.post(
    `${place.route}/requests/:id/tickets`,
    {
      schema: {
        operationId: `issueMailTicket${place.suffix}`,
        summary: "A ticket with which a frame can load an email's HTML",
        tags,
        params: requestParams,
        response: { 200: mailTicket },
      },
    },
    async ({ params }) => ({ ticket: access.issueTicket(subjectOf(params)) }),
  );

  api.get(
    `${place.route}/requests/:id/html`,
    {
      config: { access: "anyone" },
      schema: {
        operationId: `getMailHtml${place.suffix}`,
        summary: "An email's HTML, sandboxed and with nothing loaded from outside",
        tags,
        params: requestParams,
        querystring: fields({ ticket: term("From `tickets`.") }),
        produces: "text/html",
        response: { 200: string("The page.") },
      },
    },
    async ({ params, query }, reply) => {
      if (!access.isTicketFor(subjectOf(params), query.ticket))
        throw new Problem("Unauthorized", "The ticket has expired, or is for something else. Ask for another.");
      const { details, body } = await findRequest(context, params);
      const html = details.email?.html;
      if (!html) throw notFound("This is not an email with an HTML part.");
      return reply.headers(MAIL_HEADERS).send(await mailPage(html, body));
    },
  );
}
