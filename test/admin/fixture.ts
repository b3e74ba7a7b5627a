import { Ajv2020 } from "ajv/dist/2020.js";
import { expect } from "vitest";
import { eventually, type Hookwright } from "../support/hookwright.js";
import { subscription, webhook } from "../support/manifests.js";
import { post as postTo } from "../support/post.js";

export const openHook = (name: string, metadata = {}) => webhook(name, { generic: { verify: "none" } }, metadata);

/** It gives up after one attempt. */
export function forward(name: string, source: string, url: string, spec = {}) {
  const destination = { http: { url } };
  return subscription(name, { sources: [{ webhook: source }], destination, retry: { schedule: [] }, ...spec });
}

/** Posts an event to a Webhook that verifies nothing, and gives its id. */
export async function post(server: Hookwright, name: string, body: object | string | Buffer, headers = {}) {
  const response = await postTo(server.hookUrl(name), body, headers);
  expect(response.status).toBe(202);
  return (await response.json()).id as string;
}

/** Waits until a Subscription has `count` deliveries in a state, and gives them. */
export async function settled(server: Hookwright, name: string, state: string, count: number) {
  const path = `${server.path("Subscription", name)}/deliveries?per_page=100&state=${state}`;
  await eventually(async () => expect(await server.json(path)).toHaveLength(count));
  return server.json(path);
}

/** A client that holds each reply against the server's own OpenAPI description. */
export async function describedApi(server: Hookwright) {
  const description = await server.json("/api/v1/openapi.json");
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(description, "api");
  return async (path: string, init: Parameters<Hookwright["api"]>[1] = {}) => {
    const response = await server.api(path, init);
    const method = (init.method ?? (init.json === undefined ? "get" : "post")).toLowerCase();
    const { pathname } = new URL(path, server.adminUrl);
    const route = Object.keys(description.paths).find((candidate) =>
      new RegExp(`^${candidate.replace(/\{\w+\}/g, "[^/]+")}$`).test(pathname),
    );
    const status = response.ok ? response.status : "default";
    expect(description.paths[route]?.[method]?.responses, `${method} ${pathname}`).toHaveProperty(`${status}`);
    const text = await response.text();
    const body = text === "" ? undefined : JSON.parse(text);
    if (body !== undefined) {
      const steps = ["paths", route, method, "responses", `${status}`, "content", "application/json", "schema"];
      const validate = ajv.getSchema(`api#/${steps.map((step) => step.replaceAll("/", "~1")).join("/")}`);
      expect(validate(body) || validate.errors).toBe(true);
    }
    const next = /<(.+)>; rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
    return { status: response.status, headers: response.headers, body, text, next };
  };
}
