import {
  type Delivery,
  type Grant,
  type Hook,
  type HookConfig,
  invalid,
  isLoopback,
  isRepo,
  notFound,
  Refusal,
  type Reply,
  showConfig,
  showHook,
} from "./model.js";
import type { World } from "./world.js";

interface Body {
  name?: string;
  events?: string[];
  active?: boolean;
  config?: Partial<HookConfig>;
}

interface Call {
  world: World;
  grant: Grant;
  place: string;
  url: URL;
  body: Body;
  hookId?: string;
  deliveryId?: string;
}

const LOG_REACH_MS = 3 * 86_400_000;
const ORG_ONLY = ["membership", "org_block", "organization", "projects_v2", "projects_v2_item", "team"];
const CONFIG_KEYS = ["url", "content_type", "insecure_ssl", "secret"];

const visible = ({ world, place, grant }: Call) =>
  world.hooks(place).filter((hook) => isRepo(place) || hook.byOauthApp === Boolean(grant.oauthApp));

function hookOf(call: Call) {
  const hook = visible(call).find(({ id }) => String(id) === call.hookId);
  if (!hook) throw notFound();
  return hook;
}

const logOf = (call: Call) =>
  hookOf(call)
    .deliveries.filter(({ listedAt, time }) => listedAt <= call.world.now() && time > call.world.now() - LOG_REACH_MS)
    .reverse();

function deliveryOf(call: Call) {
  const delivery = logOf(call).find(({ id }) => id === call.deliveryId);
  if (!delivery) throw notFound();
  return delivery;
}

function checkedConfig({ place, world }: Call, config: Partial<HookConfig> = {}): HookConfig {
  const known = isRepo(place) ? CONFIG_KEYS : [...CONFIG_KEYS, "username", "password"];
  const unknown = Object.keys(config).find((key) => !known.includes(key));
  if (unknown) throw invalid(`Invalid config attribute: ${unknown}`);
  if (typeof config.insecure_ssl === "boolean") throw invalid("insecure_ssl is not a string or a number");
  if (!config.url || !URL.canParse(config.url)) throw invalid("Config must contain URL for webhooks");
  if (world.quirks.refusesLoopback && isLoopback(config.url)) {
    throw invalid("url is not supported because it isn't reachable over the public Internet (127.0.0.1)");
  }
  const given = Object.fromEntries(Object.entries(config).filter(([, value]) => value !== ""));
  return { content_type: "form", insecure_ssl: "0", ...given, url: config.url };
}

function checkEvents({ world, place, hookId }: Call, events: string[], url: string) {
  const others = world.hooks(place).filter(({ id }) => String(id) !== hookId);
  const wanting = (event: string) => others.filter((hook) => hook.events.includes(event));
  const errors = events.flatMap((event) => {
    if (isRepo(place) && ORG_ONLY.includes(event)) return [`These events are not allowed for this hook: ${event}`];
    return wanting(event).length >= 20 ? [`The "${event}" event cannot have more than 20 hooks`] : [];
  });
  if (events.some((event) => wanting(event).some((hook) => hook.config.url === url))) {
    errors.push(`Hook already exists on this ${isRepo(place) ? "repository" : "organization"}`);
  }
  if (errors.length > 0) throw invalid(...errors);
}

const pageSize = (url: URL) => Math.min(100, Number(url.searchParams.get("per_page") ?? 30));

function linkTo(url: URL, name: string, value: string) {
  const next = new URL(url);
  next.searchParams.set(name, value);
  return { link: `<${next}>; rel="next"` };
}

function showDelivery(delivery: Delivery, more = {}) {
  const shown = JSON.stringify({
    guid: delivery.guid,
    delivered_at: new Date(delivery.time).toISOString().replace(/\.\d+/, ""),
    redelivery: delivery.redelivery,
    duration: 0.27,
    status: delivery.status,
    status_code: delivery.statusCode,
    event: delivery.event,
    action: delivery.action,
    installation_id: null,
    repository_id: null,
    throttled_at: null,
    ...more,
  });
  // The id is a bare number past 2^53.
  return `{"id":${delivery.id},${shown.slice(1)}`;
}

function replace(call: Call, hook: Hook, config: HookConfig, { events = hook.events, active = hook.active }: Body) {
  checkEvents(call, events, config.url);
  Object.assign(hook, { config, events, active });
}

/** By method and path, the same below `/orgs/{org}` and `/repos/{owner}/{repo}`. */
export const HOOK_ENDPOINTS: Record<string, (call: Call) => Reply> = {
  "GET hooks": (call) => {
    const [hooks, size, page] = [visible(call), pageSize(call.url), Number(call.url.searchParams.get("page") ?? 1)];
    const headers = hooks.length > page * size ? linkTo(call.url, "page", String(page + 1)) : {};
    return { status: 200, body: hooks.slice((page - 1) * size, page * size).map(showHook), headers };
  },
  "POST hooks": (call) => {
    const { name, events = ["push"], active, config: given, ...rest } = call.body;
    if (!isRepo(call.place) && name !== "web") throw invalid('name must be "web"');
    if (isRepo(call.place) && Object.keys(rest).length > 0) throw new Refusal(422, "Invalid request.");
    const config = checkedConfig(call, given);
    checkEvents(call, events, config.url);
    const hook = call.world.addHook(call.place, { ...config, events, active });
    hook.byOauthApp = Boolean(call.grant.oauthApp);
    if (call.world.quirks.pingsNewHooks) call.world.ping(hook);
    return { status: 201, body: showHook(hook) };
  },
  "GET hooks/{hook_id}": (call) => ({ status: 200, body: showHook(hookOf(call)) }),
  "PATCH hooks/{hook_id}": (call) => {
    const hook = hookOf(call);
    const kept = call.world.quirks.everyPatchWipesSecret ? { ...hook.config, secret: undefined } : hook.config;
    // A config replaces the old one whole: a secret that it leaves out is gone, and the mask becomes the secret.
    replace(call, hook, call.body.config ? checkedConfig(call, call.body.config) : kept, call.body);
    return { status: 200, body: showHook(hook) };
  },
  "DELETE hooks/{hook_id}": (call) => {
    call.world.removeHook(hookOf(call).id);
    return { status: 204 };
  },
  "GET hooks/{hook_id}/config": (call) => ({ status: 200, body: showConfig(hookOf(call).config) }),
  "PATCH hooks/{hook_id}/config": (call) => {
    const hook = hookOf(call);
    replace(call, hook, checkedConfig(call, { ...hook.config, ...call.body }), {});
    return { status: 200, body: showConfig(hook.config) };
  },
  "POST hooks/{hook_id}/pings": (call) => {
    call.world.ping(hookOf(call));
    return { status: 204 };
  },
  "GET hooks/{hook_id}/deliveries": (call) => {
    const cursor = call.url.searchParams.get("cursor");
    if (cursor !== null && !/^v1_\d{19}$/.test(cursor)) throw new Refusal(400, "Bad Request");
    const log = logOf(call).filter(({ id }) => cursor === null || `v1_${id}` <= cursor);
    const size = pageSize(call.url);
    const body = `[${log.slice(0, size).map((delivery) => showDelivery(delivery))}]`;
    return { status: 200, body, headers: log[size] ? linkTo(call.url, "cursor", `v1_${log[size].id}`) : {} };
  },
  "GET hooks/{hook_id}/deliveries/{delivery_id}": (call) => {
    const delivery = deliveryOf(call);
    const request = { headers: delivery.headers, payload: JSON.parse(delivery.json) };
    const response = { headers: {}, payload: delivery.answer };
    return { status: 200, body: showDelivery(delivery, { url: delivery.url, request, response }) };
  },
  "POST hooks/{hook_id}/deliveries/{delivery_id}/attempts": (call) => {
    call.world.redeliver(hookOf(call), deliveryOf(call));
    return { status: 202, body: {} };
  },
};
