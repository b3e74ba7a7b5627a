import { type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import type { DeliveryLog } from "../delivery-log.js";
import type { FieldChange, HookClient, HookFields, HookTarget, KnownHook, RemoteHook } from "../manager.js";
import type { PlaceApi } from "./api/place-api.js";
import { isNotFound } from "./api/refusal.js";
import type { HookSettings } from "./hook-settings.js";
import { updateHook } from "./hook-update.js";
import { type GithubHook, listHooks, parseHook } from "./hooks.js";

/** An OAuth app's organization hooks and everyone else's are hidden from each other. */
type Viewer = "oauth-app" | "other";

export class GithubHookClient implements HookClient {
  readonly scope: string;
  readonly baseUrl: string;
  readonly place: string;
  readonly log: DeliveryLog;
  readonly #api: PlaceApi;
  readonly #settings: HookSettings;
  readonly #viewer: Viewer;

  constructor(
    api: PlaceApi,
    settings: HookSettings,
    about: Pick<GithubHookClient, "scope" | "baseUrl" | "log"> & { viewer: Viewer },
  ) {
    this.scope = about.scope;
    this.baseUrl = about.baseUrl;
    this.place = `GitHub ${api.place.title}`;
    this.log = about.log;
    this.#api = api;
    this.#settings = settings;
    this.#viewer = about.viewer;
  }

  wanted(target: HookTarget): HookFields {
    return this.#settings.wanted(target);
  }

  async get(known: KnownHook): Promise<RemoteHook | undefined> {
    if (!/^\d{1,19}$/.test(known.id)) {
      const message = "A GitHub hook's id is a number, as at the end of its settings page's URL. Check external-id.";
      throw new Problem("Rejected", message, { terminal: true });
    }
    const call = { endpoint: "GET /hooks/{hook_id}", parameters: { hook_id: known.id }, purpose: "read the hook of" };
    const hook = await this.#api
      .read(call, ({ data }) => parseHook(data))
      .catch((error: unknown) => this.#confirmGone(known, error));
    return hook && this.#observed(hook, textAt(known.memo, "password"));
  }

  async search(target: HookTarget): Promise<RemoteHook[]> {
    const url = this.#settings.urlOf(target);
    const { events } = this.#settings.subscription;
    // Hooks may share a URL where their events do not overlap.
    const likeness = (hook: GithubHook): number =>
      hook.events.filter((event) => events.includes(event)).length / new Set([...hook.events, ...events]).size;
    return (await listHooks(this.#api))
      .filter((hook) => hook.url === url)
      .sort((a, b) => likeness(b) - likeness(a))
      .map((hook) => this.#observed(hook, undefined));
  }

  async create(target: HookTarget): Promise<RemoteHook> {
    const body = { name: "web", ...this.#settings.subscription, config: this.#settings.config(target) };
    const { data } = await this.#api.call({ endpoint: "POST /hooks", body, purpose: "create a hook in" });
    return this.#observed(parseHook(data), this.#settings.password);
  }

  async update(hook: RemoteHook, target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook> {
    const changed = new Set(changes.map(({ field }) => field));
    const updated = await updateHook(this.#api, this.#settings, { hook, target, changed });
    return this.#observed(updated, this.#settings.password);
  }

  async delete(hook: RemoteHook): Promise<void> {
    const call = {
      endpoint: "DELETE /hooks/{hook_id}",
      parameters: { hook_id: hook.id },
      purpose: "delete the hook of",
    };
    await this.#api.call(call).catch(async (error: unknown) => {
      // A classic token that may read and not write gets a 404 too.
      if (await this.#confirmGone(hook, error)) throw error;
    });
  }

  /** A 404 may mean "no permission". Only a list that succeeds without the hook shows it gone; else this returns it. */
  async #confirmGone({ id, memo }: KnownHook, error: unknown): Promise<GithubHook | undefined> {
    if (!isNotFound(error)) throw error;
    const listed = (await listHooks(this.#api)).find((hook) => hook.id === id);
    const seenBy = textAt(memo, "viewer") ?? this.#viewer;
    if (listed || seenBy === this.#viewer || this.#api.place.kind === "repo") return listed;
    const kind = seenBy === "oauth-app" ? "an OAuth app's token" : "a token that is not an OAuth app's";
    throw new Problem(
      "Forbidden",
      `Hook ${id} of ${this.place} was managed with ${kind}, and GitHub hides it from this credential. Go back to that kind of token, or delete the hook at GitHub and remove this resource with deletionPolicy: Orphan.`,
    );
  }

  #observed(hook: GithubHook, password: string | undefined): RemoteHook {
    const memo: JsonObject = { viewer: this.#viewer, ...(password && { password }) };
    return this.#settings.observed(hook, memo);
  }
}
