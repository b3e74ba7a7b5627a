import { startDiscord } from "../simulators/discord/index.js";
import { ALWAYS } from "../simulators/faults.js";
import { startGithub } from "../simulators/github/index.js";
import { startHub } from "../simulators/huggingface.js";
import { startZammad } from "../simulators/zammad.js";
import { cleanUpLater } from "../support/cleanup.js";

/** A managed provider and its simulator, as the conformance suite sees them. A new provider joins with one entry. */
interface Subject {
  /** The block of a Webhook, without its `credentialsRef`. */
  block: object;
  credentials: Record<string, string>;
  wrongCredentials: Record<string, string>;
  /** `setting` is the one that `drift` changes. */
  hooks(): { id: string; setting: unknown; secret?: string }[];
  declaredSetting: unknown;
  driftedField: string;
  drift(): void;
  /** Makes a hook by hand that differs from the declared one, and gives its id. Only `lookalike` has our looks. */
  addByHand(options: { url: string; secret?: string; lookalike?: boolean }): string;
  removeByHand(): void;
  /** What `hookwright import <provider>` needs. */
  importFlags: string[];
  writes(): number;
  requests(): number;
  /** Fails every request until the result is called. A 429 asks for 30 seconds. */
  fail(status: number): () => void;
  swallowNextCreate(): Promise<void>;
  /** Sends an event through the first hook and gives the status. Absent for a provider that sends none. */
  send?(): Promise<number>;
}

type Clock = { now(): number } | undefined;

async function github(clock: Clock): Promise<Subject> {
  const simulator = await startGithub({ clock });
  cleanUpLater(() => simulator.close());
  const first = () => simulator.hooks()[0].id;
  return {
    block: { org: "acme", events: ["release", "push"] },
    credentials: simulator.credentials,
    wrongCredentials: { ...simulator.credentials, token: "ghp_wrong" },
    hooks: () =>
      simulator
        .hooks()
        .map(({ id, events, config }) => ({ id: String(id), setting: [...events].sort(), secret: config.secret })),
    declaredSetting: ["push", "release"],
    driftedField: "events",
    drift: () => simulator.editHook(first(), { events: ["issues"] }),
    addByHand: ({ url, secret }) => String(simulator.addHook("acme", { url, secret, events: ["fork"] }).id),
    removeByHand: () => simulator.removeHook(first()),
    importFlags: ["--org", "acme"],
    writes: () => simulator.writes,
    requests: () => simulator.requests.length,
    fail: (status) =>
      simulator.failNext({ status, times: ALWAYS, headers: status === 429 ? { "retry-after": "30" } : {} }),
    swallowNextCreate: () => simulator.pauseNextCreate().created,
    send: async () => (await simulator.send("acme", "push", { ref: "refs/heads/main" }))[0].statusCode,
  };
}

async function discord(clock: Clock): Promise<Subject> {
  // Its own limits run on real time in the client library, and have their own tests.
  const simulator = await startDiscord({ clock, rateLimits: false });
  cleanUpLater(simulator.close);
  const first = () => simulator.webhooks()[0].id;
  return {
    block: { channelId: simulator.channelId, name: "Releases" },
    credentials: simulator.credentials,
    wrongCredentials: { ...simulator.credentials, botToken: "wrong.bot.token" },
    hooks: () => simulator.webhooks().map(({ id, name }) => ({ id, setting: name })),
    declaredSetting: "Releases",
    driftedField: "name",
    drift: () => simulator.editWebhook(first(), { name: "Renamed" }),
    addByHand: ({ lookalike }) =>
      simulator.addWebhook({ name: lookalike ? "Releases" : "Other", bot: simulator.botToken }).id,
    removeByHand: () => simulator.deleteWebhook(first()),
    importFlags: ["--channel", simulator.channelId],
    writes: () => simulator.writes,
    requests: () => simulator.requests.length,
    fail: (status) => simulator.failNext({ status, times: ALWAYS, retryAfter: 30 }),
    swallowNextCreate: () => simulator.holdNextCreate().reached,
  };
}

async function huggingface(): Promise<Subject> {
  const simulator = await startHub();
  const watched = [
    { type: "org", name: "acme" },
    { type: "model", name: "acme/sentiment" },
  ];
  return {
    block: { watched },
    credentials: simulator.credentials,
    wrongCredentials: { ...simulator.credentials, token: "hf_wrong" },
    hooks: () => simulator.hooks.map(({ id, domains, secret }) => ({ id, setting: [...domains].sort(), secret })),
    declaredSetting: ["discussion", "repo"],
    driftedField: "domains",
    drift: () => Object.assign(simulator.hooks[0], { domains: ["discussion"] }),
    addByHand: ({ url, secret }) => simulator.addHook({ url, secret, watched }).id,
    removeByHand: () => simulator.hooks.shift(),
    importFlags: [],
    writes: () => simulator.writes,
    requests: () => simulator.requests.length,
    fail: (status) => simulator.failNext({ status, times: ALWAYS, headers: { ratelimit: '"api";r=0;t=30' } }),
    swallowNextCreate: () => simulator.swallowNextCreate(),
    send: async () => (await simulator.send({ event: { scope: "repo", action: "create" } }))[0],
  };
}

async function zammad(): Promise<Subject> {
  const simulator = await startZammad();
  const condition = { "ticket.action": { operator: "is", value: "create" } };
  return {
    block: { name: "Tickets", triggers: [{ name: "New tickets", condition }] },
    credentials: simulator.credentials,
    wrongCredentials: { ...simulator.credentials, token: "wrong-token" },
    hooks: () =>
      simulator.webhooks.map(({ id, name, signature_token }) => ({
        id: String(id),
        setting: name,
        secret: signature_token,
      })),
    declaredSetting: "Tickets",
    driftedField: "name",
    drift: () => Object.assign(simulator.webhooks[0], { name: "Renamed" }),
    addByHand: ({ url, secret }) =>
      String(simulator.add("webhooks", { name: "By hand", endpoint: url, signature_token: secret }).id),
    // Zammad makes a person take the triggers away first.
    removeByHand: () => [simulator.triggers.splice(0), simulator.webhooks.shift()],
    importFlags: [],
    writes: () => simulator.writes,
    requests: () => simulator.requests.length,
    fail: (status) => simulator.failNext({ status, times: ALWAYS, headers: { "retry-after": "30" } }),
    swallowNextCreate: () => simulator.swallowNextCreate(),
    send: () => simulator.fire("New tickets", { ticket: { id: 1 }, article: {} }),
  };
}

export const SUBJECTS = [
  { provider: "github", start: github, signs: true },
  { provider: "discord", start: discord, signs: false },
  { provider: "huggingface", start: huggingface, signs: true },
  { provider: "zammad", start: zammad, signs: true },
];
