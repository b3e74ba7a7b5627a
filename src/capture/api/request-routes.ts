import type { BinRequests } from "../../store/bins/bins.js";
import type { BinReader, RequestPage } from "../bin-reader.js";
import { MAX_NOTE_LENGTH } from "../limits.js";
import { downloadHeaders, JSON_TYPE, json, type Reply, rawHeaders } from "../replies.js";
import { type RequestRecord, toRecord } from "../request-record.js";
import { csvLines } from "./csv.js";
import type { TokenCall, TokenRoute } from "./route.js";
import { text } from "./token-fields.js";

export function requestRoutes(reader: BinReader, requests: BinRequests): TokenRoute[] {
  const list = async ({ bin, parameters }: TokenCall): Promise<Reply> => {
    const page = await reader.page(bin, parameters);
    return { status: 200, headers: JSON_TYPE, body: pageJson(page, reader.records(bin, page.summaries)) };
  };
  const exportCsv = async ({ bin, parameters }: TokenCall): Promise<Reply> => {
    const headers = { ...downloadHeaders({ filename: `${bin.uuid}.csv` }), "content-type": "text/csv; charset=utf-8" };
    return { status: 200, headers, body: csvLines(reader.records(bin, await reader.matching(bin, parameters))) };
  };
  const one = async ({ bin, parts: [id = ""] }: TokenCall): Promise<Reply> =>
    json(toRecord(await reader.request(bin, id)));
  const raw = async ({ bin, parts: [id = ""] }: TokenCall): Promise<Reply> => {
    const request = await reader.request(bin, id);
    return { status: 200, headers: rawHeaders(request), body: request.body };
  };
  const download = async ({ bin, parts: [id = "", fileId = ""] }: TokenCall): Promise<Reply> => {
    const { entry, content } = await reader.file(await reader.request(bin, id), fileId);
    return { status: 200, headers: downloadHeaders(entry), body: content };
  };
  const annotate = async ({ bin, parts: [id = ""], input }: TokenCall): Promise<Reply> => {
    const note = input.note === null ? null : text(input.note, "note", MAX_NOTE_LENGTH) || null;
    const { uuid } = await reader.request(bin, id);
    await requests.annotate(bin.uuid, uuid, note);
    return json(toRecord(await reader.request(bin, uuid)));
  };
  const removeOne = async ({ bin, parts: [id = ""] }: TokenCall): Promise<Reply> => {
    await requests.delete(bin.uuid, [await reader.request(bin, id)]);
    return json({ status: true });
  };
  const removeMatching = async ({ bin, parameters, input }: TokenCall): Promise<Reply> => {
    // A filter in the body counts too: to ignore it would delete everything.
    const inBody = FILTERS.filter((name) => input[name] != null).map((name) => [name, text(input[name], name, 1000)]);
    const filters = { ...Object.fromEntries(inBody), ...parameters };
    if (FILTERS.some((name) => filters[name])) await requests.delete(bin.uuid, await reader.matching(bin, filters));
    else await requests.clear(bin.uuid, { to: bin.lastSorting });
    return json({ status: true });
  };
  // Webhook.site's own pages spell these with both `request` and `requests`.
  return [
    ["GET", /^\/requests$/, list],
    ["GET", /^\/requests\/export$/, exportCsv],
    ["GET", /^\/requests?\/([^/]+)$/, one],
    ["GET", /^\/requests?\/([^/]+)\/raw$/, raw],
    ["GET", /^\/requests?\/([^/]+)\/download\/([^/]+)$/, download],
    ["PUT", /^\/requests?\/([^/]+)$/, annotate],
    ["DELETE", /^\/requests?\/([^/]+)$/, removeOne],
    ["DELETE", /^\/requests?$/, removeMatching],
  ];
}

const FILTERS = ["query", "date_from", "date_to"];

/** A record at a time: a page may hold a hundred bodies of 10 MiB. */
async function* pageJson(page: RequestPage, records: AsyncIterable<RequestRecord>): AsyncIterable<string> {
  const { total, offset, perPage, summaries } = page;
  const opening = '{"data":[';
  let before = opening;
  for await (const record of records) {
    yield before + JSON.stringify(record);
    before = ",";
  }
  const end = offset + summaries.length;
  const place = { is_last_page: end >= total, from: offset + 1, to: Math.min(total, end) };
  const rest = JSON.stringify({ total, per_page: perPage, current_page: page.page, ...place });
  yield `${before === opening ? opening : ""}],${rest.slice(1)}`;
}
