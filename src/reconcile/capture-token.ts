import { isDeepStrictEqual } from "node:util";
import { isReservedAlias } from "../capture/aliases.js";
import type { CaptureService } from "../capture/capture-service.js";
import { declaredSettings, effectiveSpec } from "../capture/declared-settings.js";
import { isoTime } from "../core/iso-time.js";
import { Problem } from "../core/problem.js";
import { type CaptureToken, keyOf, parseKey, type ResourceKey, type SecretKeyRef } from "../resources/resource.js";
import { HISTORY_LENGTH } from "../resources/status.js";
import type { References } from "../routing/references.js";
import type { Bin, BinSettings, Bins } from "../store/bins/bins.js";
import type { Store } from "../store/store.js";
import type { History, KindReconciler, Pass, Settled } from "./kind-reconciler.js";

/** A setting, or the one to go on with and the reason why. */
interface Obtained {
  value: string | null;
  problem?: Problem;
}

export function createCaptureTokenReconciler(options: {
  capture: CaptureService;
  store: Store;
}): KindReconciler<CaptureToken> {
  return new CaptureTokenReconciler(options.capture, options.store.bins);
}

/** A bin is found by its resource's key, so its uuid and its requests outlast restarts and edits. */
class CaptureTokenReconciler implements KindReconciler<CaptureToken> {
  readonly #capture: CaptureService;
  readonly #bins: Bins;

  constructor(capture: CaptureService, bins: Bins) {
    this.#capture = capture;
    this.#bins = bins;
  }

  /** A bin that cannot have its alias or its password still captures, at its uuid, and is read with the API key. */
  async reconcile({ resource, references, status }: Pass<CaptureToken>): Promise<Settled> {
    const key = keyOf(resource);
    const spec = effectiveSpec(resource, references);
    const existing = await this.#bins.ownedBy(key);
    const password = await this.#passwordHash(spec.passwordRef, references, existing);
    const alias = await this.#alias(resource, references);
    const settings = { ...declaredSettings(spec), alias: alias.value, passwordHash: password.value };
    const bin = await this.#write(key, settings, existing);

    const { url, email } = this.#capture.addressesOf(bin);
    Object.assign(status, { uuid: bin.uuid, url, email, requests: status.requests ?? bin.requests });
    if (email === undefined) delete status.email;
    const problem = alias.problem ?? password.problem;
    if (problem) throw problem;
    return { reason: "Capturing", message: `Send requests to ${url}` };
  }

  remembered(): Promise<ResourceKey[]> {
    return this.#bins.owners();
  }

  async forget(key: ResourceKey): Promise<void> {
    const bin = await this.#bins.ownedBy(key);
    if (bin) await this.#bins.delete(bin.uuid);
  }

  async history(resource: CaptureToken): Promise<History<CaptureToken>> {
    const bin = await this.#bins.ownedBy(keyOf(resource));
    if (!bin) return { status: { requests: undefined, recentRequests: undefined } };
    const newest = await this.#bins.requests.list(bin.uuid, { order: "newest", limit: HISTORY_LENGTH });
    const recent = newest.map(({ uuid, type, method, size, createdAt }) => {
      return { id: uuid, type, ...(method !== null && { method }), size, time: isoTime(createdAt) };
    });
    return { status: { requests: bin.requests, recentRequests: recent.length > 0 ? recent : undefined } };
  }

  async #write(owner: ResourceKey, settings: BinSettings, existing: Bin | undefined): Promise<Bin> {
    const keepingListen = ({ listen }: BinSettings): BinSettings => ({ ...settings, listen });
    if (existing && isDeepStrictEqual(keepingListen(existing.settings), existing.settings)) return existing;
    const updated = existing && (await this.#bins.update(existing.uuid, keepingListen));
    return updated ?? this.#bins.create({ owner, anonymous: false, creator: { ip: null, userAgent: null }, settings });
  }

  async #passwordHash(ref: SecretKeyRef | undefined, references: References, bin: Bin | undefined): Promise<Obtained> {
    if (!ref) return { value: null };
    const { passwords } = this.#capture;
    try {
      const password = await references.secretKey(ref);
      const hash = bin?.settings.passwordHash;
      return { value: hash && (await passwords.verify(password, hash)) ? hash : await passwords.hash(password) };
    } catch (error) {
      // A Secret that is gone takes its password with it. One that cannot be read changes nothing.
      if (error instanceof Problem && /^Secret(Key)?NotFound$/.test(error.reason))
        return { value: null, problem: error };
      throw error;
    }
  }

  /** Whoever has an alias keeps it. */
  async #alias(token: CaptureToken, references: References): Promise<Obtained> {
    const { alias } = token.spec;
    if (alias === undefined) return { value: null };
    if (isReservedAlias(alias)) {
      const message = `The alias "${alias}" is reserved. Choose a different one.`;
      return { value: null, problem: new Problem("AliasReserved", message, { terminal: true }) };
    }
    const holder = await this.#bins.find(alias);
    if (!holder || holder.owner === keyOf(token)) return { value: alias };
    let who = `a token made through the API. Free it with DELETE /token/${alias}, or choose a different one`;
    if (holder.owner !== undefined) {
      const { namespace, name } = parseKey(holder.owner);
      const near = namespace === token.metadata.namespace;
      // Reading it brings a pass as soon as it changes. Another namespace's names are not ours to show.
      if (near) references.resource("CaptureToken", name);
      who = `${near ? `CaptureToken "${name}"` : "a CaptureToken in another namespace"}. Choose a different one`;
    }
    // Not terminal: no pass follows the deletion of a token that was made through the API.
    const message = `The alias "${alias}" is taken by ${who}.`;
    return { value: null, problem: new Problem("AliasTaken", message) };
  }
}
