import { stringifyJson } from "../../../core/exact-json.js";
import { textAt } from "../../../core/json.js";
import type { Place } from "../place.js";
import { Refusal } from "./refusal.js";
import type { Reply } from "./reply.js";
import type { ApiRequest } from "./sender.js";
import type { Session } from "./session.js";

interface Call extends Pick<ApiRequest, "parameters" | "body"> {
  /** Below the place, and the same for organizations and repositories: `GET /hooks/{hook_id}`. */
  endpoint: string;
  /** As it reads between "Cannot" and the place: `list the hooks of`. */
  purpose: string;
  /** Whether it must leave the last of the hourly quota alone. */
  canWait?: boolean;
}

/** GitHub's API at one organization or repository. It throws only Problems. */
export class PlaceApi {
  readonly place: Place;
  readonly #session: Session;
  readonly #caller: string;
  readonly #signal: AbortSignal;

  constructor(session: Session, place: Place, caller: { name: string; signal: AbortSignal }) {
    this.place = place;
    this.#session = session;
    this.#caller = `${place.path} ${caller.name}`;
    this.#signal = caller.signal;
  }

  /** A conditional read. The value is kept with its ETag and shared, so it must not be changed. */
  async read<Value>(call: Call, parse: (reply: Reply) => Value): Promise<Value> {
    const { id, replies } = this.#session;
    const key = JSON.stringify([id, this.place.path, call.endpoint, call.parameters]);
    const kept = replies.get(key);
    const reply = await this.call(call, kept?.etag);
    if (kept && reply.status === 304) return kept.value as Value;
    const value = parse(reply);
    const { etag } = reply.headers;
    if (etag) replies.set(key, { etag: String(etag), value }, { size: key.length + stringifyJson(value).length });
    return value;
  }

  async call(call: Call, etag?: string): Promise<Reply> {
    let { reply, token } = await this.#attempt(call, etag);
    if (reply.status === 401 && this.#session.accounts.discard(this.place, token)) {
      ({ reply, token } = await this.#attempt(call, etag));
    }
    if (reply.status < 300 || (etag && reply.status === 304)) return reply;
    const sent = ["secret", "password", "config.secret", "config.password"].map(
      (path) => textAt(call.body, path) ?? "",
    );
    throw new Refusal(reply, { purpose: call.purpose, place: this.place, secrets: [token, ...sent] });
  }

  async #attempt(call: Call, etag: string | undefined): Promise<{ reply: Reply; token: string }> {
    const { endpoint, parameters, body, canWait } = call;
    const signal = this.#signal;
    const { token, budget } = await this.#session.accounts.at(this.place, signal);
    const route = endpoint.replace(" ", ` ${this.place.path}`);
    const reply = await budget.spend({ endpoint, caller: this.#caller, canWait, signal }, () =>
      this.#session.send({ route, parameters, body, token, etag, signal }),
    );
    return { reply, token };
  }
}
