import fc from "fast-check";

const PIECES = [
  ...["@everyone", "@here", "@all", "@channel", "@ada", "<@300000000000000001>", "<@&300000000000000002>", "<#1>"],
  ...["<!channel>", "<at>Ada</at>", "&#64;all", "&lt;", "~town-square", "{{DATE(2026-01-02T03:04:05Z)}}", "<t:1:R>"],
  ...["[click](https://example.net)", "![](https://example.net/a.png)", "<https://example.net|click>", "[a]: /b"],
  ...["**bold**", "_it_", "~~no~~", "||hid||", "`code`", "```", "$x$", "# ", "-# ", "> ", "- ", "1. ", "===", "    "],
  ...["https://example.net/a_b", "steam://run", "\\", "[", "]", "(", ")", "<", ">", "|", "*", "@", "&", "{"],
  ...["😀", "👩‍👩‍👧", "e\u0301", "\ud83d", "\u202e", "\0", "\n", "\r\n", " ", " ", "word", "7"],
];

const mixed = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((pieces) => pieces.join(""));

/** Every chat's markup and mentions, broken Unicode, and lengths of up to 100 kB. */
export const awkwardText = fc.oneof(
  { weight: 6, arbitrary: mixed },
  { weight: 1, arbitrary: fc.string({ unit: "binary" }) },
  {
    weight: 2,
    arbitrary: fc.tuple(mixed, fc.constantFrom(300, 5000, 100_000)).map(([text, size]) => "".padEnd(size, text || "*")),
  },
);
