import { isUtf8 } from "node:buffer";
import { headerText } from "../core/header-text.js";
import type { CapturedRequest, EmailDetails, FileEntry, Pairs } from "../store/bins/bins.js";
import { isMultipart } from "./form.js";
import { firstValue, group, lowerCaseNames, queryPairs } from "./pairs.js";
import { timestamp } from "./timestamp.js";

interface FileRecord {
  id: string;
  name: string;
  filename: string;
  size: number;
  content_type: string;
}

interface EmailRecord {
  sender: string;
  destinations: string[];
  message_id: string | null;
  subject: string | null;
  text_content: string | null;
  html_content: string | null;
  email_truncated: boolean;
  /** Empty: Hookwright runs no spam, virus or sender check. */
  checks: Record<string, boolean>;
}

type Parameters = Record<string, string | string[]>;

/** A request or an email, in the shape of Webhook.site's API. */
export interface RequestRecord extends Partial<EmailRecord> {
  uuid: string;
  token_id: string;
  type: "web" | "email";
  ip: string | null;
  hostname: string | null;
  method: string | null;
  user_agent: string | null;
  url: string | null;
  /** Empty for a multipart form, whose parts are in `request` and `files`. */
  content: string;
  /** The exact bytes, where they are not UTF-8. */
  content_base64?: string;
  size: number;
  query: Parameters | null;
  /** Form fields. Absent for JSON. */
  request?: Parameters | null;
  headers: Record<string, string[]>;
  /** An empty list when there are none, as clients expect. */
  files: Record<string, FileRecord> | [];
  note: string | null;
  sorting: number;
  custom_action_output: [];
  custom_action_errors: [];
  created_at: string;
  updated_at: string;
}

export function toRecord(request: CapturedRequest): RequestRecord {
  const { ip, hostname, url, rest, fields, files, email } = request.details;
  const headers: Pairs = request.details.headers.map(([name, value]) => [name, email ? value : headerText(value)]);
  const contentType = firstValue(headers, "content-type");
  const inParts = !email && isMultipart(contentType) && fields.length + files.length > 0;
  const body = inParts ? Buffer.alloc(0) : request.body;
  return {
    uuid: request.uuid,
    token_id: request.bin,
    type: request.type,
    ip,
    hostname,
    method: request.method,
    user_agent: firstValue(headers, "user-agent") ?? null,
    url,
    content: body.toString(),
    ...(!isUtf8(body) && { content_base64: body.toString("base64") }),
    size: request.size,
    query: parameters(queryPairs(rest)),
    ...(!/^[^;]*[/+]json\b/i.test(contentType ?? "") && { request: parameters(fields) }),
    headers: group(lowerCaseNames(headers), (values) => values),
    files: files.length > 0 ? keyedFiles(files) : [],
    ...(email && emailRecord(email)),
    note: request.note,
    sorting: request.sorting,
    custom_action_output: [],
    custom_action_errors: [],
    created_at: timestamp(request.createdAt),
    updated_at: timestamp(request.updatedAt),
  };
}

function parameters(pairs: Pairs): Parameters | null {
  return pairs.length > 0 ? group(pairs, (values) => (values.length > 1 ? values : (values[0] ?? ""))) : null;
}

/** A second file of one name gets the key `name[1]`. */
function keyedFiles(files: FileEntry[]): Record<string, FileRecord> {
  const keyed = new Map<string, FileRecord>();
  for (const { id, name, filename, size, contentType } of files) {
    let key = name;
    for (let repeat = 1; keyed.has(key); repeat += 1) key = `${name}[${repeat}]`;
    keyed.set(key, { id, name, filename, size, content_type: contentType });
  }
  return Object.fromEntries(keyed);
}

function emailRecord(email: EmailDetails): EmailRecord {
  return {
    sender: email.sender,
    destinations: email.destinations,
    message_id: email.messageId,
    subject: email.subject,
    text_content: email.text,
    html_content: email.html,
    email_truncated: email.truncated,
    checks: {},
  };
}
