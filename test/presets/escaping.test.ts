import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { renderPreset } from "../../src/delivery/presets/presets.js";
import { awkwardText } from "./awkward-text.js";

const event = {
  id: "evt_1",
  source: "Webhook/default/acme",
  provider: "github",
  type: "issues.opened",
  method: "POST",
  headers: { "x-github-event": "issues" },
  query: {},
  body: Buffer.alloc(0),
  receivedAt: 0,
};

function issueIn(preset, { title = "A title", body = "", name = "ada", link = "https://example.com/1" }) {
  const issue = { number: 1, title, body, html_url: link, labels: [{ name }] };
  const sender = { login: name, html_url: link, avatar_url: link };
  return renderPreset(preset, event, { action: "opened", issue, sender, repository: { full_name: name } });
}

function nodesOf(value) {
  return typeof value === "object" && value !== null ? [value, ...Object.values(value).flatMap(nodesOf)] : [];
}

const valuesOf = (message, keys: RegExp): string[] =>
  nodesOf(message).flatMap((node) =>
    Object.entries(node).flatMap(([key, value]) => (keys.test(key) && typeof value === "string" ? [value] : [])),
  );

const fieldTexts = (fields) => fields.flatMap(({ name, title, value }) => [name ?? title, value]);
const withoutBareUrls = (text: string) => text.replace(/(?<=^|\s)https?:\/\/[\w./%#?&=+:-]+[,;]?(?=\s|$)/g, "URL");

/** For each target: the texts that it reads as markup, its escapes, and what must not be left beside those. */
const TARGETS = {
  discord: {
    markup: ({ embeds: [{ title, description, fields }] }) => [title, description, ...fieldTexts(fields)],
    escapes: /\\[^\w\s]|\\_/g,
    live: /[\\*_~`|[\]<>]|:\/\/|^ *(#+|-#|[-+]|\d+\.) |@(everyone|here)/m,
  },
  mattermost: {
    markup: ({ attachments: [{ title, title_link, text, fields }] }) => [
      title_link ? "" : title,
      text,
      ...fieldTexts(fields),
    ],
    escapes: /\\[\\*_~`|[\]$(]|&lt;/g,
    live: /[\\*_~`|[\]<$]|:\/\/|&#?\w+;|^( {4}| *([#>=+-]|\d+[.)] ))|(?<![A-Za-z\d])@\w|@(all|-)/m,
  },
  rocketchat: {
    markup: ({ attachments: [{ text, fields }] }) => [text, ...fieldTexts(fields)],
    escapes: /\\[*_~`\u200b]/g,
    live: /[\\*_~`|]|\][(:[]|<[^\s\u200b]|:\/\/|&#?\w+;|^( {4}| *([#>=+-]|\d+[.)] ))|(?<![A-Za-z\d])@\w|@(all|-)/m,
  },
  slack: { markup: ({ text }) => [text], escapes: /&(amp|lt|gt);/g, live: /[&<>]/ },
  teams: { markup: (message) => valuesOf(message, /^text$/), escapes: /(?!)/g, live: /\{\{|<at>/ },
};

const issues = fc.record({
  title: awkwardText,
  body: awkwardText,
  name: awkwardText,
  link: fc.constantFrom("", "https://example.com/1"),
});

describe.each(Object.entries(TARGETS))("%s", (preset, { markup, escapes, live }) => {
  test("no text from a payload is left as markup, a link or a mention", () => {
    const property = fc.property(issues, (issue) => {
      const message = issueIn(preset, issue);
      for (const text of markup(message).filter(Boolean))
        expect(withoutBareUrls(text).replace(escapes, "x")).not.toMatch(live);
      for (const text of valuesOf(message, /./)) {
        expect(text).not.toMatch(/(?<![A-Za-z\d])@(everyone|here)|\p{Cs}|[\0\r\u202e]|^\s*$/u);
        if (preset !== "discord") expect(text).not.toMatch(/<[!@#]|<http|(?<![A-Za-z\d])@(all|channel)/);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  test.each([
    "javascript:alert(1)",
    "data:text/html,x",
    "/relative",
    "https://example.com@example.net/",
    `https://example.com/${"é".repeat(700)}`,
  ])("the link %# is left out", (link) => {
    expect(valuesOf(issueIn(preset, { link }), /^(url|.*_(url|link|icon))$/)).toEqual([]);
  });

  test("ordinary text, addresses and bare URLs stay as they are", () => {
    const body =
      "Fixed in 2.1 (thanks, ada@example.com)!\nSee https://example.com/a_b?c=1&d=2#e, or don't: 50% is fine.";
    const message = issueIn(preset, { body });
    expect(valuesOf(message, /^(text|description)$/)).toContain(body);
    expect(valuesOf(message, /^(url|title_link)$/)).toContain("https://example.com/1");
  });

  test("the largest message is within the target's limits", () => {
    for (const unit of ["😀", "*", "<a", '"']) {
      const long = unit.repeat(50_000);
      const fields = Object.fromEntries([..."abcdefghijkl"].map((key) => [key + long.slice(0, 400), long]));
      const payload = { title: long, text: long, url: `https://example.com/${"a".repeat(2000)}`, ...fields };
      const message = renderPreset(preset, { ...event, provider: "generic" }, payload);
      const texts = valuesOf(message, /^(title|text|description|name|value)$/);
      expect(Buffer.byteLength(JSON.stringify(message))).toBeLessThan(28_000);
      expect(texts.filter((text) => text.endsWith("…")).length).toBeGreaterThanOrEqual(12);
      expect(Math.max(...texts.map((text) => [...text].length))).toBeLessThanOrEqual(2000);
    }
  });
});

test("a cut never falls inside an escape", () => {
  const { title } = issueIn("discord", { title: "*".repeat(200) }).embeds[0];
  expect(title).toMatch(/^Issue #1 opened: (\\\*){100,}…$/);
  expect([...title].length).toBeLessThanOrEqual(256);
});

test("Slack and Teams get payload text only where they read no markup", () => {
  const slack = issueIn("slack", { body: "*a*" });
  expect(slack.mrkdwn).toBe(false);
  const typesOf = (message) =>
    new Set(nodesOf(message).flatMap(({ type, text }) => (typeof text === "string" && type) || []));
  expect(typesOf(slack)).toEqual(new Set(["link", "plain_text"]));
  expect(typesOf(issueIn("teams", { body: "*a*" }))).toEqual(new Set(["TextRun"]));
});
