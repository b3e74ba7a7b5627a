import type { Static, TArray, TObject, TString } from "typebox/type";
import { arrayOf, body, count, fields, nullable, oneOf, string, time } from "./common.js";

function pairs(description: string): TArray<TObject<{ name: TString; value: TString }>> {
  return arrayOf(description, fields({ name: string("A name, which may repeat."), value: string("Its value.") }));
}

export const requestItem = fields(
  {
    id: string("Its uuid."),
    type: oneOf("How it came.", ["web", "email"]),
    method: nullable(string("A request's method.")),
    title: string("A request's path below the bin, with its query, or an email's subject."),
    from: nullable(string("A request's remote address, or an email's sender.")),
    size: count("The body's size in bytes."),
    received_at: time("When it arrived."),
  },
  { title: "CapturedRequest", description: "A request or an email in a bin." },
);

const file = fields({
  id: string("Its id."),
  name: string("The form field."),
  filename: string("Its name."),
  content_type: string("Its media type, as claimed."),
  size: count("Its size in bytes."),
});

const email = fields({
  to: arrayOf("The envelope's recipients.", string("An address.")),
  text: nullable(string("The plain text part.")),
  html: nullable(string("The HTML part.")),
});

export const requestDetail = fields(
  {
    ...requestItem.properties,
    url: nullable(string("A request's URL.")),
    headers: pairs("The headers."),
    query: pairs("The query parameters."),
    form: pairs("The form's fields."),
    files: arrayOf("Uploads or attachments.", file),
    email: nullable(email),
    body,
  },
  { title: "CapturedRequestDetail", description: "A request or an email, taken apart." },
);

export const mailTicket = fields(
  { ticket: string("Opens this email's `html` for a minute, without the API key.") },
  { description: "A ticket." },
);

export const token = fields(
  {
    uuid: string("Its id."),
    alias: nullable(string("Its other name.")),
    url: string("Where it takes requests."),
    email: nullable(string("Where it takes email, if this server does.")),
    requests: count("How many it holds."),
    expires_at: nullable(time("When it expires, unless a request comes first.")),
  },
  { title: "Token", description: "A bin." },
);

export type Token = Static<typeof token>;
export type RequestItem = Static<typeof requestItem>;
export type RequestDetail = Static<typeof requestDetail>;
export type MailTicket = Static<typeof mailTicket>;
