import { expect, test } from "vitest";
import { forward, openHook } from "../admin/fixture.js";
import { spawnHookwright } from "../support/hookwright.js";
import { startReceiver } from "../support/receiver.js";
import { launchChromium, openTab, signIn } from "./browser.js";

test("the overview of 1,000 resources shows a screenful, the broken one first, and finds any other", async () => {
  const [browser, { url }] = await Promise.all([launchChromium(), startReceiver()]);
  const pairs = Array.from({ length: 499 }, (_, index) => {
    const metadata = { namespace: `team-${index % 5}` };
    const subscription = forward(`out-${index}`, `in-${index}`, `${url}/${index}`);
    Object.assign(subscription.metadata, metadata);
    return [openHook(`in-${index}`, metadata), subscription];
  });
  const everything = forward("everything", "", url, { sources: [{ selector: {} }] });
  everything.metadata.namespace = "team-0";
  const server = await spawnHookwright({
    manifests: [...pairs.flat(), everything, forward("zz-broken", "absent", url)],
  });
  const { page, faults } = await openTab(browser);
  await signIn(page, server);

  await page.getByText("999 of 1,000").waitFor({ timeout: 100_000 });
  const lanes = () => page.locator(".middle .box-title").allInnerTexts();
  expect(await lanes()).toHaveLength(30);
  expect((await lanes())[0]).toBe("zz-broken default");
  expect(await page.locator(".troubles li").allInnerTexts()).toEqual([expect.stringContaining("absent")]);
  await page.getByText("97 more sources").waitFor();

  await page.getByLabel("Search resources").fill("in-495");
  await expect.poll(async () => (await lanes()).sort()).toEqual(["everything team-0", "out-495 team-0"]);
  await page.getByLabel("Search resources").fill("");
  await page.getByLabel("Namespace").selectOption("team-4");
  await page.getByText("30 of 99").waitFor();
  await page.getByRole("button", { name: "Show more" }).click();
  await expect.poll(async () => (await lanes()).filter((title) => title.endsWith("team-4")).length).toBe(60);
  expect(faults).toEqual([]);
});
