import { createAppAuth } from "@octokit/auth-app";
import type { Clock } from "../../../core/clock.js";
import { textAt } from "../../../core/json.js";
import { Problem } from "../../../core/problem.js";
import type { Place } from "../place.js";
import type { Account, Accounts } from "./accounts.js";
import { type AppCredentials, signingKey } from "./credentials.js";
import { RateBudget } from "./rate-budget.js";
import { Refusal, unexpectedReply } from "./refusal.js";
import { type Reply, serverTime } from "./reply.js";
import type { Send } from "./sender.js";

const RENEW_EARLY_MS = 5 * 60_000;
const USUAL_LIFETIME_MS = 60 * 60_000;
// A JWT is dated 30 s back.
const TOLERATED_SKEW_MS = 20_000;

interface Installation {
  budget: RateBudget;
  token?: string;
  renewAt: number;
  renewal?: Promise<string>;
}

/**
 * A GitHub App's installations. The library only signs the JWT: its own token cache reads the system clock, and it
 * shares requests between all Apps of a process by installation id, whoever holds the key.
 */
export class AppAccounts implements Accounts {
  readonly #credentials: AppCredentials;
  readonly #key: string;
  readonly #send: Send;
  readonly #clock: Clock;
  readonly #budget: RateBudget;
  /** By owner, which has one installation at most. */
  readonly #installations = new Map<string, Installation>();
  #skewMs = 0;

  constructor(credentials: AppCredentials, send: Send, clock: Clock) {
    this.#credentials = credentials;
    this.#key = signingKey(credentials);
    this.#send = send;
    this.#clock = clock;
    this.#budget = new RateBudget(clock);
  }

  async at(place: Place, signal: AbortSignal): Promise<Account> {
    const installation = this.#installationAt(place);
    const { budget, token, renewAt, renewal } = installation;
    if (token !== undefined && this.#clock.now() < renewAt) return { token, budget };
    // Another's renewal can fail for a cause of its own, such as a repository that does not exist.
    if (renewal)
      return renewal.then(
        (renewed) => ({ token: renewed, budget }),
        () => this.at(place, signal),
      );
    installation.renewal = this.#renew(installation, place, signal).finally(() => {
      installation.renewal = undefined;
    });
    return { token: await installation.renewal, budget };
  }

  discard(place: Place, token: string): boolean {
    const installation = this.#installationAt(place);
    if (installation.token === token) installation.token = undefined;
    return true;
  }

  #installationAt(place: Place): Installation {
    const key = this.#credentials.installationId ?? place.owner;
    const installation = this.#installations.get(key) ?? { budget: new RateBudget(this.#clock), renewAt: 0 };
    this.#installations.set(key, installation);
    return installation;
  }

  /** The installation is looked up each time, since installing the App again gives it a new id. */
  async #renew(installation: Installation, place: Place, signal: AbortSignal): Promise<string> {
    const id =
      this.#credentials.installationId ??
      textAt((await this.#asApp(`GET ${place.path}/installation`, place, signal)).data, "id");
    if (!id || !/^\d+$/.test(id)) throw unexpectedReply();
    const reply = await this.#asApp(`POST /app/installations/${id}/access_tokens`, place, signal);
    const token = textAt(reply.data, "token");
    if (!token) throw unexpectedReply();
    const now = this.#clock.now();
    const lifetimeMs = Date.parse(textAt(reply.data, "expires_at") ?? "") - (serverTime(reply) ?? now);
    Object.assign(installation, { token, renewAt: now + (lifetimeMs || USUAL_LIFETIME_MS) - RENEW_EARLY_MS });
    return token;
  }

  async #asApp(route: string, place: Place, signal: AbortSignal): Promise<Reply> {
    const spending = { endpoint: route.replace(/ .*\//, " /"), caller: place.path, signal };
    const ask = (): Promise<Reply> =>
      this.#budget.spend(spending, async () => this.#send({ route, token: await this.#jwt(), signal }));
    let reply = await ask();
    const skewMs = (serverTime(reply) ?? Date.now()) - Date.now();
    if (reply.status === 401 && Math.abs(skewMs - this.#skewMs) > TOLERATED_SKEW_MS) {
      this.#skewMs = skewMs;
      reply = await ask();
    }
    if (reply.status < 300) return reply;
    if (reply.status !== 404) throw new Refusal(reply, { purpose: "sign in as the App for", place, secrets: [] });
    const fix = this.#credentials.installationId ? "Check the Secret's installationId" : "Install it there";
    throw new Problem(
      "NotFound",
      `GitHub knows no installation of the App for ${place.title}. ${fix}, and check appId.`,
    );
  }

  async #jwt(): Promise<string> {
    const timeDifference = Math.floor(this.#skewMs / 1000);
    const auth = createAppAuth({ appId: this.#credentials.appId, privateKey: this.#key, timeDifference });
    return (await auth({ type: "app" })).token;
  }
}
