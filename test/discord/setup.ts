import { createHmac, randomUUID } from "node:crypto";
import { expect } from "vitest";
import { type DiscordOptions, startDiscord } from "../simulators/discord/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { TestClock } from "../support/test-clock.js";

const GITHUB_SECRET = "a-secret-shared-with-github";

/** An image that has a PNG's first bytes, which is all that the simulator reads. */
export const png = (seed: string) =>
  `data:image/png;base64,${Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), Buffer.from(seed)]).toString("base64")}`;

export const discordWebhook = (name: string, block: object, rest: object = {}) =>
  webhook(name, { discord: { credentialsRef: { name: "bot" }, ...block }, ...rest });

/** Takes the generic events whose type is its own name, and posts them to the Webhook `chat`. */
export const posting = (name: string, template?: unknown, destination: object = {}, rest: object = {}) =>
  subscription(name, {
    sources: [{ webhook: "in" }],
    events: [name],
    ...(template !== undefined && { payload: { template } }),
    destination: { discord: { webhook: "chat", ...destination } },
    ...rest,
  });

export const fromGithub = (name: string, destination: object = {}, rest: object = {}) =>
  posting(name, undefined, destination, { sources: [{ webhook: "github" }], events: ["*"], ...rest });

/** A simulator, and a server with the Secret `bot`, the sources `in` and `github`, and whatever `declare` gives. */
export async function startWithDiscord(declare: (discord) => object[], options: DiscordOptions = {}) {
  const clock = new TestClock();
  const discord = await startDiscord({ clock, rateLimits: false, ...options });
  cleanUpLater(discord.close);
  const withSources = (manifests: object[]) => [
    secret("bot", discord.credentials),
    secret("github", { secret: GITHUB_SECRET }),
    webhook("in", { generic: { verify: "none" } }),
    webhook("github", { github: { org: "acme" }, secretRef: { name: "github", key: "secret" } }),
    ...manifests,
  ];
  const server = await startHookwright({ manifests: withSources(declare(discord)), clock });

  async function receive(source: string, body: string, headers = {}) {
    const init = { method: "POST", body, headers: { "content-type": "application/json", ...headers } };
    const response = await fetch(server.hookUrl(source), init);
    expect(response.status).toBe(202);
    return (await response.json()).id;
  }

  const send = (type: string, body: object = {}) => receive("in", JSON.stringify({ ...body, type }));

  function sendGithub(name: string, payload: object, { form = false } = {}) {
    const json = JSON.stringify(payload);
    const body = form ? new URLSearchParams({ payload: json }).toString() : json;
    return receive("github", body, {
      ...(form && { "content-type": "application/x-www-form-urlencoded" }),
      "x-github-event": name,
      "x-github-delivery": randomUUID(),
      "x-hub-signature-256": `sha256=${createHmac("sha256", GITHUB_SECRET).update(body).digest("hex")}`,
    });
  }

  const deliveries = (name: string, query = "") =>
    server.json(`${server.path("Subscription", name)}/deliveries${query}`);
  const detail = (name: string, id: string) => deliveries(name, `/${id}`);

  /** The detail of an event's newest delivery, once it has succeeded or failed. */
  async function settled(name: string, eventId: string) {
    const newest = async () => (await deliveries(name, `?event_id=${eventId}`))[0];
    await expect.poll(async () => (await newest())?.state, { interval: 5 }).toMatch(/succeeded|failed/);
    return detail(name, (await newest()).id);
  }

  const deliver = async (name: string, body?: object) => settled(name, await send(name, body));

  return {
    clock,
    discord,
    server,
    withSources,
    send,
    sendGithub,
    deliveries,
    detail,
    settled,
    deliver,
    /** Delivers an event, which must succeed, and gives the newest message. */
    async post(name: string, body?: object) {
      const delivery = await deliver(name, body);
      expect(delivery.state, failureOf(delivery)).toBe("succeeded");
      return discord.messages().at(-1);
    },
    /** Moves the clock past the drift check's interval, again and again, until `observed` is as expected. */
    afterPasses: (observed: () => unknown) =>
      expect.poll(() => {
        clock.advance(400_000);
        return observed();
      }),
    issuedUrl: async (name: string) => (await server.json(`${server.path("Webhook", name)}/secret`))?.value,
  };
}

export type Setup = Awaited<ReturnType<typeof startWithDiscord>>;

export const chat = (discord) => discordWebhook("chat", { channelId: discord.channelId });

export const failureOf = (delivery) => delivery.attempt_log.at(-1)?.message;
