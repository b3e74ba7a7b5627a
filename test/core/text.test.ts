import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDuration, parseDuration } from "../../src/core/duration.js";
import { redactSecrets, redactUrls } from "../../src/core/redact.js";
import { truncate } from "../../src/core/text.js";

test("truncate keeps a prefix within the limit, and leaves what fits", () => {
  const property = fc.property(
    fc.string({ unit: "grapheme", maxLength: 60 }),
    fc.integer({ min: 1, max: 40 }),
    (text, limit) => {
      const cut = truncate(text, limit);
      if ([...text].length <= limit) return cut === text;
      return [...cut].length <= limit && cut.isWellFormed() && cut.endsWith("…") && text.startsWith(cut.slice(0, -1));
    },
  );
  fc.assert(property, { seed: 1 });
  expect(truncate("ab👩‍👩‍👧cd", 6)).toBe("ab…");
});

test("durations are read and shown", () => {
  expect(["0s", "500ms", "1h30m", "7d"].map(parseDuration)).toEqual([0, 500, 5_400_000, 604_800_000]);
  expect([0, 1000, 90_000, 120_000, 3_600_000].map(formatDuration)).toEqual(["0s", "1s", "90s", "2m", "1h"]);
  for (const text of ["5", "1.5h", "-1s", "5 m", "1w"]) expect(() => parseDuration(text)).toThrow("such as 30s");
});

test("a secret is masked as written, in a URL and in JSON", () => {
  const secret = 'pa"ss/word';
  const text = `${secret} ${encodeURIComponent(secret)} ${JSON.stringify(secret)}`;
  expect(redactSecrets(text, [secret])).toBe('[redacted] [redacted] "[redacted]"');
});

test.each([
  ["https://user:pass@example.com/a", "https://[redacted]@example.com/a"],
  ["https://example.com/hook?secret=abc&x=1", "https://example.com/hook?secret=[redacted]&x=[redacted]"],
  [
    "posting to https://example.com/api/webhooks/223704706495545344/aB3dE5fG7hI9jK1lM3nO5pQ7rS9t/github failed",
    "posting to https://example.com/api/webhooks/223704706495545344/[redacted]/github failed",
  ],
  [
    "https://example.com/hooks/default/a-rather-long-name-of-a-webhook",
    "https://example.com/hooks/default/a-rather-long-name-of-a-webhook",
  ],
])("redactUrls(%s)", (text, expected) => {
  expect(redactUrls(text)).toBe(expected);
});
