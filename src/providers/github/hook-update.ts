import type { JsonObject } from "../../core/json.js";
import type { HookTarget, RemoteHook } from "../manager.js";
import type { PlaceApi } from "./api/place-api.js";
import { BASIC_AUTH_FIELD, type HookSettings } from "./hook-settings.js";
import { type GithubHook, parseConfig, parseHook } from "./hooks.js";

interface Update {
  hook: RemoteHook;
  target: HookTarget;
  /** Names of fields. */
  changed: ReadonlySet<string>;
}

/**
 * A `config` in a PATCH of the hook replaces the old one, secret and all, while the config endpoint merges. So a whole
 * config is sent only when Hookwright knows everything in it.
 */
export async function updateHook(api: PlaceApi, settings: HookSettings, update: Update): Promise<GithubHook> {
  const { hook, target, changed } = update;
  const parameters = { hook_id: hook.id };
  const patch = async (part: "" | "/config", body: JsonObject): Promise<JsonObject> => {
    const call = { endpoint: `PATCH /hooks/{hook_id}${part}`, parameters, body, purpose: "update the hook of" };
    return (await api.call(call)).data as JsonObject;
  };
  const dropsAuth = changed.has(BASIC_AUTH_FIELD) && settings.password === undefined;
  const hookChanged = changed.has("events") || changed.has("active");
  const knowsSecret = target.secret !== undefined || hook.hasSecret === false;
  if ((hookChanged || dropsAuth) && knowsSecret && !hook.fields.unmanagedBasicAuth) {
    return parseHook(await patch("", { ...settings.subscription, config: settings.config(target) }));
  }

  const withAddress = changed.has("url") || settings.password !== undefined || dropsAuth;
  const blanks = dropsAuth && api.place.kind === "org" ? { username: "", password: "" } : undefined;
  const config = { ...settings.config(target, withAddress), ...blanks };
  const others = { id: hook.id, ...settings.subscription };
  if (!hookChanged) return { ...others, ...parseConfig(await patch("/config", config)) };

  await patch("", settings.subscription);
  const configChanged = [...changed].some((field) => field !== "events" && field !== "active");
  if (configChanged || target.secret !== undefined) await patch("/config", config);
  // GitHub's manual reads as if any PATCH of the hook drops the secret, so what it stored is read back.
  const call = { endpoint: "GET /hooks/{hook_id}/config", parameters, purpose: "read the hook's config in" };
  return { ...others, ...parseConfig((await api.call(call)).data) };
}
