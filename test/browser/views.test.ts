import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { accessibilityViolations, launchChromium, openTab, signIn } from "./browser.js";
import { startScene } from "./scene.js";

/** A folder to keep a picture of each view in. */
const SCREENSHOTS = process.env.SCREENSHOTS;
const WIDTHS = { desktop: { width: 1280, height: 800 }, phone: { width: 375, height: 740 } };

let browser;
let scene;
/** Each view's name, its link, and text that shows once it has loaded. */
let views;

beforeAll(async () => {
  [browser, scene] = await Promise.all([launchChromium(), startScene()]);
  const { server, failed, announced } = scene;
  const [entry] = await server.json(`${server.path("Webhook", "acme")}/deliveries`);
  const [mail, json, upload] = await server.json(`${server.path("CaptureToken", "debug")}/requests`);
  const headers = { "api-key": server.apiKey };
  const { uuid } = await (await fetch(`${server.publicUrl}/token`, { method: "POST", headers })).json();
  const trial = new URLSearchParams({
    event: announced.guid,
    filter: "!body.release.prerelease",
    template: "text: $(body.release.tag_name) is out",
  });
  views = [
    ["overview", "/", "failed attempts"],
    ["deliveries", "/deliveries", "Older"],
    ["delivery", `/deliveries/${failed.id}`, "Attempt 2"],
    ["delivery-result", `/deliveries/${announced.id}?tab=result`, '"channel_id"'],
    ["event", `/events/${announced.guid}`, "Takes it"],
    ["subscription", "/subscriptions/default/announce", "Succeeded"],
    ["subscription-empty", "/subscriptions/default/retrain", "No deliveries yet"],
    ["webhook", "/webhooks/default/acme", "Older"],
    ["webhook-refused", "/webhooks/default/acme?tab=refused", "BadSignature"],
    ["webhook-log", "/webhooks/default/acme?tab=log", "Older"],
    ["webhook-log-entry", `/webhooks/default/acme/${entry.id}`, "Copy as curl"],
    ["webhook-spec", "/webhooks/default/releases", '"channelId"'],
    ["bins", "/capturetokens", uuid],
    ["token", `/tokens/${uuid}`, "Waiting for the first request"],
    ["bin-json", `/capturetokens/default/debug/${json.id}`, "3804004623172239366"],
    ["bin-upload", `/capturetokens/default/debug/${upload.id}`, "report.csv"],
    ["bin-mail", `/capturetokens/default/debug/${mail.id}`, "invoice.txt"],
    ["playground", `/playground?${trial}`, "Copy YAML"],
    ["missing", "/deliveries/msg_absent", "Nothing here"],
  ];
});

/** In a window as tall as the page: Chromium does not paint a sandboxed frame that is out of view. */
async function photograph(page, file) {
  const size = page.viewportSize();
  await page.setViewportSize({ ...size, height: await page.evaluate(() => document.documentElement.scrollHeight) });
  await page.frames()[1]?.evaluate(() => document.readyState);
  await page.screenshot({ path: join(SCREENSHOTS, file) });
  await page.setViewportSize(size);
}

test.each([
  ["light", "desktop"],
  ["dark", "desktop"],
  ["light", "phone"],
  ["dark", "phone"],
])("every view is accessible and fits: %s, %s", { timeout: 400_000 }, async (colorScheme, width) => {
  const { page, faults } = await openTab(browser, { colorScheme, viewport: WIDTHS[width] });
  const inspect = async (name, text) => {
    await page.getByText(text).filter({ visible: true }).first().waitFor();
    await expect.poll(() => page.getByText("Loading…").count()).toBe(0);
    expect.soft(await accessibilityViolations(page), name).toEqual([]);
    const tooWide = [
      ...(await page.evaluate(() =>
        [document.documentElement, ...document.querySelectorAll(".card")]
          .filter((node) => node.scrollWidth > node.clientWidth)
          .map((node) => node.textContent.slice(0, 40)),
      )),
    ];
    expect.soft(tooWide, name).toEqual([]);
    if (SCREENSHOTS) await photograph(page, `${name}-${colorScheme}-${width}.png`);
  };

  await page.goto(scene.server.adminUrl);
  await inspect("sign-in", "API key");
  await signIn(page, scene.server);
  for (const [name, place, text] of views) {
    await page.goto(`${scene.server.adminUrl}/#/between-views`);
    await page.getByText("There is no such page").waitFor();
    await page.goto(`${scene.server.adminUrl}/#${place}`);
    await inspect(name, text);
  }
  await page.goto(`${scene.server.adminUrl}/#/deliveries?state=failed`);
  await page.getByRole("button", { name: "Replay many" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Replay" }).waitFor();
  await inspect("replay", "Stored events");
  expect(faults).toEqual([]);
});

test("pings a Webhook, and has its provider send an entry again", async () => {
  const { page } = await openTab(browser);
  await signIn(page, scene.server, "/webhooks/default/acme?tab=log");
  await page.getByRole("button", { name: "Ping" }).click();
  await page.locator(".facts").getByText("succeeded").waitFor();
  await page.getByRole("link", { name: "push" }).first().click();
  await page.getByRole("button", { name: "Redeliver" }).click();
  await page.getByText("The provider was asked").waitFor();
  await page.getByRole("link", { name: "acme" }).click();
  await page.getByRole("row", { name: /push redelivery/ }).waitFor();
});
