import { queryPairs } from "../../capture/pairs.js";
import { toRecord } from "../../capture/request-record.js";
import { isoTime } from "../../core/iso-time.js";
import type { CapturedRequest, Pairs } from "../../store/bins/bins.js";
import type { RequestDetail, RequestItem } from "../schemas/bins.js";
import { bodyView } from "./common.js";

const named = (pairs: Pairs): RequestDetail["query"] => pairs.map(([name, value]) => ({ name, value }));

export function requestView({ uuid, type, method, size, createdAt, details }: CapturedRequest): RequestItem {
  const { email, rest, ip } = details;
  return {
    id: uuid,
    type,
    method,
    title: email ? (email.subject ?? "") : `/${rest.replace(/^\//, "")}`,
    from: email ? (email.from ?? email.sender) : ip,
    size,
    received_at: isoTime(createdAt),
  };
}

export function requestDetailView(request: CapturedRequest): RequestDetail {
  const { url, rest, fields, files, email } = request.details;
  const { headers } = toRecord({ ...request, body: Buffer.alloc(0) });
  return {
    ...requestView(request),
    url,
    headers: Object.entries(headers).flatMap(([name, values]) => values.map((value) => ({ name, value }))),
    query: named(queryPairs(rest)),
    form: named(fields),
    files: files.map(({ id, name, filename, size, contentType }) => ({
      id,
      name,
      filename,
      size,
      content_type: contentType,
    })),
    email: email ? { to: email.destinations, text: email.text, html: email.html } : null,
    body: bodyView(request.body),
  };
}
