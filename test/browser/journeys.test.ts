import { exec } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { forward, openHook, post, settled } from "../admin/fixture.js";
import { spawnCli } from "../support/cli.js";
import { spawnHookwright } from "../support/hookwright.js";
import { captureToken } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { clipboardOf, launchChromium, openTab, signIn } from "./browser.js";
import { MAIL_FLAGS, sendMail } from "./mail.js";

const BIG = "3804004623172239366";
let browser;
let server;
let receiver;

beforeAll(async () => {
  [browser, receiver] = await Promise.all([launchChromium(), startReceiver()]);
  const pairs = ["orders", "bulk", "markup"].flatMap((name) => [
    openHook(name),
    forward(`${name}-out`, name, receiver.url),
  ]);
  const large = forward("large-orders", "orders", receiver.url, {
    filter: "body.total > 1000",
    payload: { template: { account: BigInt(BIG) } },
  });
  const bins = ["uploads", "mail", "hostile"].map((alias) => captureToken(alias, { alias }));
  server = await spawnHookwright({ manifests: [...pairs, large, ...bins], flags: MAIL_FLAGS });
  for (const { metadata } of bins) await server.ready("CaptureToken", metadata.name);
});

async function signedIn(place) {
  const tab = await openTab(browser);
  await signIn(tab.page, server, place);
  return tab;
}

test("signs in with the key alone, keeps no copy of it, and signs out", async () => {
  const { page } = await openTab(browser);
  await page.goto(`${server.adminUrl}/#/capturetokens`);
  await page.getByLabel("API key").fill("wrong");
  await page.keyboard.press("Enter");
  await page.getByText("That is not this server's API key.").waitFor();

  await signIn(page, server, "/capturetokens");
  await page.reload();
  await page.getByRole("link", { name: "uploads" }).waitFor();
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]))).not.toContain(
    server.apiKey,
  );
  await page.getByRole("button", { name: "Sign out" }).click();
  await page.getByLabel("API key").waitFor();
});

test("the link that run prints on a terminal signs in, once, whatever session the browser had", async () => {
  const asTerminal = "--import=data:text/javascript,process.stderr.isTTY=true";
  const args = [
    "run",
    "-f",
    server.manifestDir,
    "--data-dir",
    `${server.dir}/second`,
    "--port",
    "0",
    "--admin-port",
    "0",
  ];
  const { output } = spawnCli(args, { env: { NODE_OPTIONS: asTerminal, NO_COLOR: "1" } });
  await expect.poll(() => output.stderr).toMatch(/sign-in\?code=/);
  const [link] = /http\S+sign-in\?code=[\w-]+/.exec(output.stderr);

  const first = await openTab(browser);
  await first.page.goto(new URL("/healthz", link).href);
  await first.page.evaluate(() => localStorage.setItem("hookwright.session", "a session that has ended"));
  await first.page.goto(link);
  await first.page.getByRole("heading", { name: "Flow" }).waitFor();
  expect(first.page.url()).not.toContain("code");
  await Promise.all([first.page.waitForResponse(/from-code/), first.page.goto(link)]);
  await first.page.reload();
  await first.page.getByRole("heading", { name: "Flow" }).waitFor();

  const second = await openTab(browser);
  await second.page.goto(link);
  await second.page.getByText("This link was used before").waitFor();
});

test("sees a live event fail, learns why, and replays it to success", async () => {
  const { page, faults } = await signedIn("/subscriptions/default/orders-out");
  await page.getByText("No deliveries yet").waitFor();
  receiver.answer((_request, response) => response.writeHead(500).end("the database is on fire"));
  await post(server, "orders", `{"type":"order.paid","total":20,"id":${BIG}}`);

  await page
    .getByRole("row", { name: /Failed order\.paid/ })
    .getByRole("link")
    .click();
  await page.getByText("the database is on fire", { exact: true }).waitFor();
  await page.getByText(BIG).waitFor();
  await page.getByRole("button", { name: "Copy as curl" }).click();
  await expect
    .poll(() => clipboardOf(page))
    .toMatch(new RegExp(`^curl .*${receiver.url}.*webhook-id.*"id":${BIG}`, "s"));

  receiver.answer(200);
  const sent = receiver.requests.at(-1);
  await promisify(exec)(await clipboardOf(page), { env: { PATH: process.env.PATH } });
  const copied = receiver.requests.at(-1);
  expect(copied.headers.accept, "from curl").toBe("*/*");
  expect([copied.body, copied.headers["webhook-signature"]]).toEqual([sent.body, sent.headers["webhook-signature"]]);
  await page.getByRole("button", { name: "Replay" }).click();
  await page.getByText("Replayed delivery").waitFor();
  await page.getByText("Succeeded").waitFor();
  expect(await settled(server, "orders-out", "succeeded", 1)).toMatchObject([{ redelivery: true }]);

  await page.getByRole("link", { name: "Who else takes it" }).click();
  await page.getByRole("row", { name: "large-orders Filtered out the filter is false" }).waitFor();
  expect(faults).toEqual([]);
});

test("filters by state, type and id, in the URL, and replays all that failed", async () => {
  receiver.answer(({ body }, response) => response.writeHead(body.includes("refund") ? 500 : 200).end());
  for (const type of ["refund.made", "invoice", "refund.denied"]) await post(server, "bulk", { type });
  const [newest] = await settled(server, "bulk-out", "failed", 2);
  await settled(server, "bulk-out", "succeeded", 1);
  const { page } = await signedIn("/subscriptions/default/bulk-out");
  const types = () => page.locator(".row-link").allTextContents();

  await page.getByLabel("State").selectOption("Failed");
  await expect.poll(types).toEqual(["refund.denied", "refund.made"]);
  await page.getByLabel("Event type").fill("refund.made");
  await expect.poll(types).toEqual(["refund.made"]);
  await page.reload();
  await expect.poll(types).toEqual(["refund.made"]);
  await page.goto(`${server.adminUrl}/#/deliveries?id=${newest.id}`);
  await expect.poll(types).toEqual(["refund.denied"]);
  await page.goto(`${server.adminUrl}/#/deliveries?time=range&until=2001-01-01T00:00:00Z`);
  await page.getByText("No delivery matches").waitFor();

  receiver.answer(200);
  await page.goto(`${server.adminUrl}/#/deliveries?time=1h`);
  await page.getByRole("button", { name: "Replay many" }).click();
  await page.getByRole("dialog").getByRole("combobox", { name: "Subscription" }).selectOption("default/bulk-out");
  await page.getByRole("dialog").getByRole("button", { name: "Replay" }).click();
  await page.getByText("Queued 2 deliveries.").waitFor();
  await settled(server, "bulk-out", "succeeded", 3);

  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Stored events").check();
  await dialog.getByRole("combobox", { name: "Time" }).selectOption("Any time");
  await expect.poll(() => dialog.getByLabel("Failed deliveries").isChecked()).toBe(true);
  await dialog.getByRole("combobox", { name: "Time" }).selectOption("Last 7 days");
  await dialog.getByLabel("Stored events").check();
  await dialog.getByRole("button", { name: "Replay" }).click();
  await settled(server, "bulk-out", "succeeded", 6);
});

test("tries a filter and a template, and copies the YAML", async () => {
  const id = await post(server, "orders", { type: "order.shipped", total: 7 });
  const { page } = await signedIn(`/playground?event=${id}`);
  await page.getByRole("textbox", { name: "Filter" }).fill("body.total > 9");
  await page.getByText("Does not match").waitFor();
  await page.getByRole("textbox", { name: "Template" }).fill("sum: $(body.totl)");
  await page.getByRole("alert").getByText("totl").waitFor();
  await page.getByRole("textbox", { name: "Template" }).fill("sum: $(body.total * 6)");
  await page.getByText('"sum": 42').waitFor();
  await page.getByRole("button", { name: "Copy YAML" }).click();
  await expect
    .poll(async () => parse(await clipboardOf(page))?.spec)
    .toEqual({
      sources: [{ webhook: "orders" }],
      events: ["order.shipped"],
      filter: "body.total > 9",
      payload: { template: { sum: "$(body.total * 6)" } },
    });
});

test("opens a Subscription in the playground, with its template's integers exact", async () => {
  await post(server, "orders", { type: "order.shipped", total: 7 });
  const { page } = await signedIn("/subscriptions/default/large-orders");
  await page.getByRole("main").getByRole("link", { name: "Playground" }).click();
  await page.getByText(`"account": ${BIG}`).waitFor();
});

test("lists a token made through the API, and inspects it", async () => {
  const made = await fetch(`${server.publicUrl}/token`, { method: "POST", headers: { "api-key": server.apiKey } });
  const { uuid } = await made.json();
  const { page } = await signedIn("/capturetokens");
  await page.getByRole("link", { name: uuid }).click();
  await page.getByText("Waiting for the first request").waitFor();
  await sendMail(server, uuid, { subject: "Welcome", html: "<h1>Confirm your address</h1>" });
  await page.getByRole("link", { name: /Welcome/ }).click();
  await page.frameLocator("iframe").getByText("Confirm your address").waitFor();
});

test("inspects an upload as it arrives, and downloads its file", async () => {
  const { page } = await signedIn("/capturetokens/default/uploads");
  await page.getByText("Waiting for the first request").waitFor();
  const bytes = Buffer.from([137, 80, 78, 71, 0, 255]);
  const body = new FormData();
  body.set("caption", "A small picture");
  body.set("photo", new Blob([bytes], { type: "image/png" }), "photo.png");
  await fetch(`${server.publicUrl}/uploads/albums?page=2`, { method: "POST", body });

  await page.getByRole("link", { name: /POST \/albums\?page=2/ }).waitFor();
  await page.getByText("A small picture", { exact: true }).waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByTitle("Download photo.png").click()]);
  expect([download.suggestedFilename(), readFileSync(await download.path())]).toEqual(["photo.png", bytes]);
});

test("shows an email with its styles and its own images, and lets it run and load nothing", async () => {
  const watcher = await startReceiver();
  const logo = '<svg xmlns="http://www.w3.org/2000/svg" width="17" height="5"/>';
  const html = `<meta http-equiv="refresh" content="0;url=${watcher.url}/refresh">
    <link rel="stylesheet" href="${watcher.url}/style.css"><script>document.write("RAN")</script>
    <h1 style="color: rgb(200, 0, 0); background: url(${watcher.url}/back.png)">Your invoice</h1>
    <img src="${watcher.url}/pixel.png" onerror="document.write('RAN')"><iframe src="${watcher.url}/frame"></iframe>
    <img alt="Logo" src="cid:logo@shop.example"><a href="${watcher.url}/click">Pay now</a>`;
  await sendMail(server, "mail", {
    subject: "Invoice 17",
    html,
    attachments: [
      { filename: "17.txt", content: "due" },
      { filename: "logo.svg", cid: "logo@shop.example", content: logo },
    ],
  });
  const { page, faults } = await signedIn("/capturetokens/default/mail");
  await page.getByTitle("Download 17.txt").waitFor();

  const frame = page.frameLocator("iframe");
  const heading = frame.getByRole("heading", { name: "Your invoice" });
  expect(await heading.evaluate((node) => getComputedStyle(node).color)).toBe("rgb(200, 0, 0)");
  await expect.poll(() => frame.getByAltText("Logo").evaluate((node) => node.naturalWidth)).toBe(17);
  await frame.getByText("Pay now").click();
  await page.frames()[1].waitForLoadState("load");
  expect(await frame.locator("body").innerText()).not.toContain("RAN");
  expect([watcher.requests, faults, page.context().pages().length]).toEqual([[], [], 1]);
});

test("a payload full of markup is shown as text, and runs nothing", async () => {
  const markup = `<img src=x onerror=alert(1)><script>alert(2)</script><a href="javascript:alert(3)">x</a>`;
  receiver.answer((_request, response) => response.writeHead(500, { "x-echo": markup }).end(markup));
  const event = await post(server, "markup", { type: markup, [markup]: markup }, { "x-markup": markup });
  const [delivery] = await settled(server, "markup-out", "failed", 1);
  const body = new FormData();
  body.set(markup, new Blob([markup], { type: "text/html" }), "<img src=x onerror=alert(1)>.html");
  await fetch(`${server.publicUrl}/hostile?${new URLSearchParams({ [markup]: markup })}`, { method: "POST", body });

  const { page, faults } = await signedIn();
  const places = [
    "/deliveries",
    `/deliveries/${delivery.id}`,
    `/events/${event}`,
    "/webhooks/default/markup",
    `/playground?event=${event}&template=$(body.type)`,
    "/capturetokens/default/hostile",
    `/events/${encodeURIComponent(markup)}`,
  ];
  for (const place of places) {
    await page.goto("about:blank");
    await page.goto(`${server.adminUrl}/#${place}`);
    await page.getByRole("main").getByText("<img src=x onerror=alert(1)>").filter({ visible: true }).first().waitFor();
    expect(await page.locator("body img, body script, a[href^=javascript]").count(), place).toBe(0);
  }
  expect(faults).toEqual([]);
  const policy = (await fetch(server.adminUrl)).headers.get("content-security-policy");
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy).not.toMatch(/unsafe|\*|https?:/);
});

test("works from the keyboard, and remembers the theme", async () => {
  const { page } = await signedIn();
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.getByRole("button", { name: "Switch between light and dark" }).press("Enter");
  await page.reload();
  expect(await background()).not.toBe(light);

  await page.getByRole("heading", { name: "Flow" }).waitFor();
  await page.keyboard.press("/");
  await page.keyboard.type("large");
  await expect.poll(() => page.locator(".middle .box").count()).toBe(1);
  for (let step = 0; step < 10 && (await page.locator(".middle .box:focus").count()) === 0; step += 1)
    await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.locator("h1:focus", { hasText: "large-orders" }).waitFor();
});
