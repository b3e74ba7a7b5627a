import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { cleanUpLater } from "../support/cleanup.js";
import type { Hookwright } from "../support/hookwright.js";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export async function launchChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find((file) => existsSync(file));
  if (!executablePath) throw new Error("These tests need `chromium` on PATH. On Debian: apt-get install chromium");
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  cleanUpLater(() => browser.close());
  return browser;
}

/** A tab of its own profile. `faults` gathers script errors, dialogs, and what the console's own policy blocked. */
export async function openTab(browser: Browser, options: BrowserContextOptions = {}) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ locale: "en-GB", timezoneId: "UTC", permissions, ...options });
  cleanUpLater(() => context.close());
  context.setDefaultTimeout(45_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => {
    faults.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.exposeFunction("reportFault", (text) => faults.push(text));
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => window === top && reportFault(event.violatedDirective)),
  );
  return { page, faults };
}

export async function signIn(page: Page, server: Hookwright, place = "/") {
  await page.goto(`${server.adminUrl}/#${place}`);
  await page.getByLabel("API key").fill(server.apiKey);
  await page.keyboard.press("Enter");
  await page.getByRole("navigation", { name: "Sections" }).waitFor();
}

/** Of any impact. An email's own markup is not the console's, so frames are left out. */
export async function accessibilityViolations(page: Page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ iframes: false, resultTypes: ["violations"] }));
  return violations.map(({ id, impact, nodes }) => `${id} (${impact}): ${nodes[0].html} ${nodes[0].failureSummary}`);
}

export function clipboardOf(page: Page) {
  return page.evaluate(() => navigator.clipboard.readText());
}
