import { type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import type { GithubBlock } from "../../resources/blocks/github.js";
import type { HookFields, HookTarget, RemoteHook } from "../manager.js";
import { addressConfig, type BasicAuth, passwordDigest, splitUrl } from "./basic-auth.js";
import { eventSet, type GithubHook, SECRET_MASK } from "./hooks.js";

export const BASIC_AUTH_FIELD = "basicAuthRef";

/** Translates between one block, the fields that are compared, and what GitHub's API takes. */
export class HookSettings {
  readonly #block: GithubBlock;
  readonly #auth: BasicAuth | undefined;
  readonly #scope: string;

  constructor(block: GithubBlock, auth: BasicAuth | undefined, scope: string) {
    this.#block = block;
    this.#auth = auth;
    this.#scope = scope;
  }

  get subscription(): { events: string[]; active: boolean } {
    return { events: eventSet(this.#block.events), active: this.#block.active };
  }

  /** The digest to remember once the password is written, since GitHub may not show it again. */
  get password(): string | undefined {
    return this.#auth && passwordDigest(this.#auth, this.#scope);
  }

  urlOf(target: HookTarget): string {
    return splitUrl(target.url ?? "").url;
  }

  wanted(target: HookTarget): HookFields {
    const { contentType, insecureSSL } = this.#block;
    const auth = this.#auth ? `${this.#auth.username}:${this.password}` : null;
    return { url: this.urlOf(target), ...this.subscription, contentType, insecureSSL, [BASIC_AUTH_FIELD]: auth };
  }

  /** `memo.password` is the digest of the password that Hookwright wrote. */
  observed(hook: GithubHook, memo: JsonObject): RemoteHook {
    const { id, url, events, active, contentType, insecureSSL, hasSecret, basicAuth } = hook;
    const fields = { url, events, active, contentType, insecureSSL, [BASIC_AUTH_FIELD]: null };
    const written = textAt(memo, "password");
    if (!basicAuth) return { id, memo, hasSecret, fields };
    // Credentials that someone else set, and that the block does not speak of, are left as they are.
    if (!this.#auth && !written) return { id, memo, hasSecret, fields: { ...fields, unmanagedBasicAuth: true } };
    const password = basicAuth.password === SECRET_MASK ? written : passwordDigest(basicAuth, this.#scope);
    return {
      id,
      memo,
      hasSecret,
      fields: { ...fields, [BASIC_AUTH_FIELD]: `${basicAuth.username}:${password}` },
      ...(password === undefined && { unknown: [BASIC_AUTH_FIELD] }),
    };
  }

  /** The whole config, or with `withAddress` off the part that leaves the URL and its credentials alone. */
  config(target: HookTarget, withAddress = true): JsonObject {
    if (target.secret === SECRET_MASK) {
      const message = "The signing secret is ********, which is what GitHub shows in its place. Give the real one.";
      throw new Problem("Rejected", message, { terminal: true });
    }
    return {
      ...(withAddress && addressConfig(this.urlOf(target), this.#auth)),
      content_type: this.#block.contentType,
      insecure_ssl: this.#block.insecureSSL ? "1" : "0",
      ...(target.secret !== undefined && { secret: target.secret }),
    };
  }
}
