import type { IncomingMessage } from "node:http";
import { LRUCache } from "lru-cache";
import type { Clock } from "../../core/clock.js";
import { secureEquals, sha256 } from "../../core/secure-compare.js";
import type { Bin, Bins } from "../../store/bins/bins.js";
import { ApiError, comeBackLater } from "../api-error.js";
import { PASSWORD } from "../limits.js";
import type { Passwords } from "../passwords.js";
import { Allowance } from "./allowance.js";
import type { Call } from "./route.js";

export interface GatekeeperOptions {
  apiKey: string;
  anonymousTokens: boolean;
  bins: Bins;
  passwords: Passwords;
  clock: Clock;
}

export function keyNeeded(action: string): ApiError {
  return new ApiError(401, `${action} needs the server's API key: send it in the header Api-Key`);
}

/** Who may read and change a token. */
export class Gatekeeper {
  readonly #options: GatekeeperOptions;
  /** Checks that passed or are under way, so that a client which polls pays for one hash. */
  readonly #checks = new LRUCache<string, Promise<boolean>>({ max: 1000 });
  /** The store counts guesses for all replicas. This counts a burst that is faster than the store. */
  readonly #guesses: Allowance;

  constructor(options: GatekeeperOptions) {
    this.#options = options;
    this.#guesses = new Allowance(PASSWORD.guesses, options.clock);
  }

  /** A wrong key is refused rather than taken for none, which would quietly make an open token. */
  hasKey({ headers }: IncomingMessage): boolean {
    const given = headers["api-key"] || /^Bearer +(.+)$/i.exec(headers.authorization ?? "")?.[1];
    if (!given) return false;
    if (secureEquals(String(given), this.#options.apiKey)) return true;
    throw new ApiError(401, "The API key is wrong");
  }

  /** The key opens everything. A password reads, and on an anonymous token it also changes. */
  async admit(bin: Bin, call: Call, intent: "read" | "change"): Promise<void> {
    if (call.hasKey) return;
    const open = bin.anonymous && this.#options.anonymousTokens;
    const hash = bin.settings.passwordHash;
    if (!open && intent === "change") throw keyNeeded("Changing this token");
    if (hash === null) {
      if (open) return;
      throw keyNeeded("Reading this token");
    }
    const password = passwordOf(call);
    // With no WWW-Authenticate: a browser that was prompted would go on to send the password into this origin's bins.
    if (password === undefined)
      throw new ApiError(401, "This token needs its password, as ?password= or with HTTP Basic");
    if (!(await this.#check(bin, hash, password))) throw new ApiError(401, "The password is wrong");
  }

  async #check(bin: Bin, hash: string, password: string): Promise<boolean> {
    // Before the cache: were the right password let in during a lock, guessing could go on at full speed.
    const locked = bin.guesses.count > PASSWORD.guesses.count ? bin.guesses.until - this.#options.clock.now() : 0;
    const waitMs = Math.max(locked, this.#guesses.waitMs(bin.uuid));
    if (waitMs > 0) throw tooManyGuesses(waitMs);
    const key = sha256(`${bin.uuid} ${hash} ${password}`);
    const check = this.#checks.get(key) ?? this.#guess(bin, hash, password);
    this.#checks.set(key, check);
    let right = false;
    try {
      right = await check;
      return right;
    } finally {
      if (!right) this.#checks.delete(key);
    }
  }

  /** Counted first and taken back if right, so that guesses in parallel count too. */
  async #guess({ uuid }: Bin, hash: string, password: string): Promise<boolean> {
    const { bins, passwords } = this.#options;
    const { count, windowMs } = PASSWORD.guesses;
    this.#guesses.use(uuid);
    if ((await bins.countGuess(uuid, 1, windowMs)) > count) throw tooManyGuesses(windowMs);
    if (!(await passwords.verify(password, hash))) return false;
    this.#guesses.use(uuid, -1);
    await bins.countGuess(uuid, -1, windowMs);
    return true;
  }
}

function passwordOf({ request, parameters, input }: Call): string | undefined {
  const basic = /^Basic +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
  const credentials = basic && Buffer.from(basic, "base64").toString();
  const given = parameters.password || credentials?.slice(credentials.indexOf(":") + 1) || input.old_password;
  return typeof given === "string" && given !== "" ? given : undefined;
}

function tooManyGuesses(waitMs: number): ApiError {
  return comeBackLater(429, "Too many wrong passwords for this token: wait, or use the API key", waitMs);
}
