import { isDeepStrictEqual } from "node:util";
import type { Clock } from "../../core/clock.js";
import { Problem } from "../../core/problem.js";
import type { DesiredState } from "../../origins/origin.js";
import { parseKey } from "../../resources/resource.js";
import type { Bin, BinSettings, Bins } from "../../store/bins/bins.js";
import { claimantsOf } from "../aliases.js";
import { ApiError, comeBackLater, invalid, tokenNotFound } from "../api-error.js";
import { DEFAULT_SETTINGS } from "../default-settings.js";
import type { KeyMask } from "../key-mask.js";
import { ANONYMOUS, PASSWORD, WEEK_MS } from "../limits.js";
import type { Passwords } from "../passwords.js";
import { notLoaded } from "../recipient.js";
import { Allowance } from "./allowance.js";
import { type Gatekeeper, keyNeeded } from "./gatekeeper.js";
import type { Call } from "./route.js";
import { applyInput, text } from "./token-fields.js";

export interface TokensOptions {
  bins: Bins;
  state: DesiredState;
  gatekeeper: Gatekeeper;
  passwords: Passwords;
  mask: KeyMask;
  anonymousTokens: boolean;
  clock: Clock;
}

/** The rules for making and changing tokens through the API. */
export class Tokens {
  readonly #options: TokensOptions;
  readonly #creations: Allowance;
  #creating = 0;

  constructor(options: TokensOptions) {
    this.#options = options;
    this.#creations = new Allowance(ANONYMOUS.perAddress, options.clock);
  }

  async create(call: Call): Promise<Bin> {
    if (call.hasKey) return this.#create(call);
    if (!this.#options.anonymousTokens) throw keyNeeded("Creating a token");
    const address = call.request.socket.remoteAddress ?? "";
    const waitMs = this.#creations.waitMs(address);
    if (waitMs > 0) throw comeBackLater(429, "Too many new tokens: wait, or use the API key", waitMs);
    this.#creations.use(address);
    const ahead = this.#creating++;
    try {
      if ((await this.#options.bins.countAnonymous()) + ahead < ANONYMOUS.tokens) return await this.#create(call);
      throw new ApiError(429, `This server holds its limit of ${ANONYMOUS.tokens} anonymous tokens: use the API key`);
    } finally {
      this.#creating -= 1;
    }
  }

  /** A declared token takes only a change of `listen`, or of nothing. */
  async change(bin: Bin, change: (settings: BinSettings) => BinSettings): Promise<Bin> {
    const checked = (before: BinSettings): BinSettings => {
      const after = change(before);
      if (!isDeepStrictEqual({ ...after, listen: before.listen }, before)) requireUndeclared(bin);
      return this.#allowed(after, before.alias, bin.anonymous);
    };
    const changed = await explainAlias(this.#options.bins.update(bin.uuid, checked));
    if (!changed) throw tokenNotFound(bin.uuid);
    return changed;
  }

  /** Null, or empty text, is no password. */
  async hash(password: unknown): Promise<string | null> {
    if (password === null || password === "") return null;
    return this.#options.passwords.hash(text(password, "password", PASSWORD.length));
  }

  async #create(call: Call): Promise<Bin> {
    const { request, input, hasKey } = call;
    const settings = applyInput(await this.#template(call), input);
    // A token that is sent back whole has a boolean here.
    if (input.password !== undefined && typeof input.password !== "boolean")
      settings.passwordHash = await this.hash(input.password);
    const agent = request.headers["user-agent"];
    const userAgent = agent === undefined ? null : this.#options.mask.text(agent).slice(0, 500);
    const creator = { ip: request.socket.remoteAddress ?? null, userAgent };
    const bin = { anonymous: !hasKey, creator, settings: this.#allowed(settings, null, !hasKey) };
    return explainAlias(this.#options.bins.create(bin));
  }

  async #template(call: Call): Promise<BinSettings> {
    const name = call.input.clone_from;
    if (name === undefined || name === null || name === "") return DEFAULT_SETTINGS;
    const source = await this.#options.bins.find(text(name, "clone_from", 36));
    if (!source) throw invalid("clone_from", "names no token: give the uuid or alias of one");
    await this.#options.gatekeeper.admit(source, call, "read");
    return { ...source.settings, alias: null, listen: 0, byteLimit: DEFAULT_SETTINGS.byteLimit };
  }

  #allowed(settings: BinSettings, aliasBefore: string | null, anonymous: boolean): BinSettings {
    const { state } = this.#options;
    if (settings.alias !== null && settings.alias.toLowerCase() !== aliasBefore?.toLowerCase()) {
      // An alias in a manifest is spoken for even before its bin exists.
      if (!state.loaded) throw notLoaded();
      if (claimantsOf(state, settings.alias).length > 0) throw aliasTaken();
    }
    if (!anonymous) return settings;
    return {
      ...settings,
      expiryMs: Math.min(settings.expiryMs ?? WEEK_MS, WEEK_MS),
      requestLimit: Math.min(settings.requestLimit, ANONYMOUS.requests),
      byteLimit: ANONYMOUS.bytes,
    };
  }
}

export function requireUndeclared({ owner }: Bin): void {
  if (owner === undefined) return;
  const { namespace, name } = parseKey(owner);
  throw new ApiError(409, `This token is declared by CaptureToken ${namespace}/${name}: change that resource instead`);
}

function aliasTaken(): ApiError {
  return invalid("alias", "is taken by another token: choose a different one");
}

function explainAlias<Value>(write: Promise<Value>): Promise<Value> {
  return write.catch((error) => {
    throw error instanceof Problem && error.reason === "AliasTaken" ? aliasTaken() : error;
  });
}
