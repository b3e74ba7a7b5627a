import type { Clock } from "../core/clock.js";
import { KeyedLock } from "../core/keyed-lock.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Bin, Bins, CapturedRequest, FileEntry, RequestSummary, RequestWindow } from "../store/bins/bins.js";
import { ApiError, comeBackLater } from "./api-error.js";
import { parseEmail } from "./email/parse-email.js";
import { parseForm } from "./form.js";
import { SEARCHES } from "./limits.js";
import { type Paging, readChoice, readPaging } from "./paging.js";
import { firstValue } from "./pairs.js";
import { type RequestRecord, toRecord } from "./request-record.js";
import { ALL_TIME, compileFilter, type Filter, type Parameters } from "./search/filter.js";
import { Slots } from "./slots.js";

export interface RequestPage extends Paging {
  summaries: RequestSummary[];
  /** Of all that match. */
  total: number;
}

const SCAN_STEP = 500;
const UUID = /^[0-9a-f-]{36}$/i;

/** Lists, searches and opens a bin's requests, for Webhook.site's API and the admin API alike. Throws `ApiError`. */
export class BinReader {
  readonly #bins: Bins;
  readonly #clock: Clock;
  readonly #searches = new Slots(SEARCHES.total, SEARCHES.perBin);
  readonly #turns = new KeyedLock();

  constructor(bins: Bins, clock: Clock) {
    this.#bins = bins;
    this.#clock = clock;
  }

  binOf(token: ResourceKey): Promise<Bin | undefined> {
    return this.#bins.ownedBy(token);
  }

  /** By `sorting`, `page`, `per_page`, `date_from`, `date_to` and `query`. */
  async page(bin: Bin, parameters: Parameters): Promise<RequestPage> {
    const paging = readPaging(parameters);
    const { offset, perPage } = paging;
    const { filter, order } = this.#select(parameters);
    if (filter.matches) {
      const found: RequestPage = { ...paging, summaries: [], total: 0 };
      for await (const summary of this.#scan(bin, filter, order)) {
        if (found.total >= offset && found.summaries.length < perPage) found.summaries.push(summary);
        found.total += 1;
      }
      return found;
    }
    const { requests } = this.#bins;
    const whole = filter.range.from === ALL_TIME.from && filter.range.to === ALL_TIME.to;
    // Up to the moment that `bin` was read, so that the page agrees with the bin's count.
    const range = { ...filter.range, to: Math.min(filter.range.to, bin.lastSorting) };
    const summaries = await requests.list(bin.uuid, { ...range, order, offset, limit: perPage });
    return { ...paging, summaries, total: whole ? bin.requests : await requests.count(bin.uuid, range) };
  }

  /** Like `page`, for all pages at once. */
  async matching(bin: Bin, parameters: Parameters): Promise<RequestSummary[]> {
    const { filter, order } = this.#select(parameters);
    const found: RequestSummary[] = [];
    for await (const summary of this.#scan(bin, filter, order)) found.push(summary);
    return found;
  }

  /** Without `bodies`, `content` is empty. */
  async *records(
    bin: Bin,
    summaries: readonly RequestSummary[],
    options?: { bodies: boolean },
  ): AsyncIterable<RequestRecord> {
    for await (const request of this.#bins.requests.read(bin.uuid, summaries, options)) yield toRecord(request);
  }

  /** By its uuid, or `latest`. */
  async request(bin: Bin, id: string): Promise<CapturedRequest> {
    const uuid = id === "latest" ? (await this.latest(bin))?.uuid : id;
    const request = uuid && UUID.test(uuid) && (await this.#bins.requests.get(bin.uuid, uuid.toLowerCase()));
    if (!request) throw new ApiError(404, "Request not found");
    return request;
  }

  async latest(bin: Bin): Promise<RequestSummary | undefined> {
    return (await this.#bins.requests.list(bin.uuid, { order: "newest", limit: 1 }))[0];
  }

  async file({ details, body }: CapturedRequest, fileId: string): Promise<{ entry: FileEntry; content: Buffer }> {
    const index = details.files.findIndex((file) => file.id === fileId);
    const entry = details.files[index];
    const parse = details.email ? parseEmail : parseForm.bind(null, firstValue(details.headers, "content-type"));
    const file = entry && (await parse(body)).files[index];
    if (!entry || !file) throw new ApiError(404, "File not found");
    return { entry, content: file.content };
  }

  #select(parameters: Parameters): { filter: Filter; order: RequestWindow["order"] } {
    const order = readChoice(parameters, "sorting", ["oldest", "newest"]);
    return { filter: compileFilter(parameters, Math.floor(this.#clock.now())), order };
  }

  /** Searches take turns in short steps, so that one in a large bin holds up neither the database nor the others. */
  async *#scan(bin: Bin, filter: Filter, order: RequestWindow["order"]): AsyncIterable<RequestSummary> {
    const release = this.#searches.take(bin.uuid);
    if (!release) throw comeBackLater(429, "Too many searches are running: try again");
    const range = { ...filter.range, to: Math.min(filter.range.to, bin.lastSorting) };
    try {
      for (;;) {
        const step = await this.#bins.requests.list(bin.uuid, { ...range, order, limit: SCAN_STEP });
        yield* await this.#turns.run("sift", () => this.#sift(bin, step, filter));
        const last = step[SCAN_STEP - 1];
        if (!last) return;
        if (order === "newest") range.to = last.sorting - 1;
        else range.from = last.sorting + 1;
      }
    } finally {
      release();
    }
  }

  async #sift(bin: Bin, summaries: RequestSummary[], { matches, readsBodies }: Filter): Promise<RequestSummary[]> {
    if (!matches) return summaries;
    const kept = new Set<string>();
    for await (const request of this.#bins.requests.read(bin.uuid, summaries, { bodies: readsBodies }))
      if (matches(request)) kept.add(request.uuid);
    return summaries.filter((summary) => kept.has(summary.uuid));
  }
}
