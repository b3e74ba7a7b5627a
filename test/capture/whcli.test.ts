import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { captureToken } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { TokenClient } from "./token-client.js";

const WHCLI = "node_modules/@webhooksite/cli/index.js";

it("Webhook.site's own CLI replays a bin to a local receiver", async () => {
  const server = await startHookwright({ manifests: [captureToken("orders", { response: { content: "kept" } })] });
  const api = new TokenClient(server);
  const declared = (await server.ready("CaptureToken", "orders")).status.uuid;

  for (const token of [declared, await api.create({ default_content: "kept" })]) {
    const receiver = await startReceiver();
    // More than the 50 of a page.
    const orders = Array.from({ length: 52 }, (_, id) => ({ id, state: "paid", who: "Zoë" }));
    await Promise.all(orders.map((order) => api.sendJson(`${token}/shop/eu?id=${order.id}`, order, ["X-Tag", "t"])));
    await api.sendJson(token, { state: "open" });

    // These three are all the hosts that it knows. Without them it would call the public service.
    const env = { WH_API: server.publicUrl, WH_WS_HOST: server.publicUrl };
    const flags = [
      `--token=${token}`,
      `--api-key=${server.apiKey}`,
      `--target=${receiver.url}`,
      "--query=content:paid",
    ];
    const { stdout } = await promisify(execFile)(process.execPath, [WHCLI, "forward", ...flags], { env });

    expect(stdout).not.toMatch(/error/i);
    const replayed = receiver.requests.toSorted((a, b) => Number(a.query.get("id")) - Number(b.query.get("id")));
    expect(replayed.map(({ method, url, headers, body }) => [method, url, headers["x-tag"], body.toString()])).toEqual(
      orders.map((order) => ["POST", `/shop/eu?id=${order.id}`, "t", JSON.stringify(order)]),
    );
    expect((await api.call("GET", `/${token}`)).body).toMatchObject({ listen: 5, default_content: "kept" });
  }
});
