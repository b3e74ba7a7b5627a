import { expect } from "vitest";
import { type GithubOptions, startGithub } from "../simulators/github/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { type Hookwright, startHookwright } from "../support/hookwright.js";
import { secret, webhook } from "../support/manifests.js";
import { MINUTE, TestClock } from "../support/test-clock.js";

/** A Webhook of the organization acme, unless the block names a repository. */
export function hook(block = {}, { name = "acme", spec = {}, annotations = {} } = {}) {
  const github = { ...(!("repo" in block) && { org: "acme" }), credentialsRef: { name: "github" }, ...block };
  return webhook(name, { github, ...spec }, { annotations });
}

/** A simulated GitHub, and a way to start a server that shares its clock. */
export async function setScene(options: GithubOptions = {}) {
  const clock = new TestClock();
  const github = await startGithub({ clock, ...options });
  cleanUpLater(() => github.close());
  const credentials = secret("github", github.credentials);

  return {
    clock,
    github,
    credentials,

    /** Resolves once the Webhook acme is Ready, and its first ping is in the log. */
    async start(...manifests: object[]) {
      const server = await startHookwright({ clock, manifests: [credentials, ...manifests] });
      const { status } = await server.ready("Webhook", "acme");
      await github.idle();
      return { server, remote: github.hook(status.externalId) };
    },

    /** Moves the clock on, a step at each look, until the value is as expected. */
    eventually: <Value>(read: () => Value, stepMs = 1000) =>
      expect.poll(
        async () => {
          await github.idle();
          clock.advance(stepMs);
          return read();
        },
        { timeout: 100_000 },
      ),

    /** Lets this many drift checks run to their end: each is over once the next has read the log. */
    async passes(count: number, stepMs = 5 * MINUTE) {
      const reads = () => github.calls("GET hooks/{hook_id}/deliveries").length;
      const checks = () => github.calls("GET hooks/{hook_id}").length;
      for (let pass = 0; pass <= count; pass++) {
        const [checked, read] = [checks(), reads()];
        await expect
          .poll(() => {
            if (checks() === checked) clock.advance(stepMs);
            return checks() > checked && reads() > read;
          })
          .toBe(true);
      }
    },
  };
}

export const reasonsLogged = (server: Hookwright, reason: string) =>
  server.logs.filter((line) => line.reason === reason);

export async function notReady(server: Hookwright, reason: string, name = "acme") {
  await expect.poll(() => server.condition("Webhook", name)).toMatchObject({ status: "False", reason });
  return (await server.condition("Webhook", name)).message;
}
