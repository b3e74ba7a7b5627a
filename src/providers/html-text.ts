import { createRequire } from "node:module";

// A summary needs only the start, and the work grows with the input.
const CHARACTERS_READ = 32_000;
const DEEPEST_NESTING = 64;

let convert: ((html: string) => string) | undefined;

/** Required on first use: summaries are synchronous, and most servers never see HTML. */
function loadConverter(): (html: string) => string {
  const library: typeof import("html-to-text") = createRequire(import.meta.url)("html-to-text");
  const headings = ["h1", "h2", "h3", "h4", "h5", "h6"].map((selector) => ({
    selector,
    options: { uppercase: false },
  }));
  return library.compile({
    wordwrap: false,
    limits: { maxDepth: DEEPEST_NESTING },
    selectors: [
      ...headings,
      { selector: "a", options: { ignoreHref: true } },
      { selector: "img", format: "skip" },
      { selector: "tr", format: "block" },
      { selector: "ul", options: { itemPrefix: "• " } },
    ],
  });
}

/** The words that a reader of the HTML would see. */
export function htmlToText(html: string): string {
  convert ??= loadConverter();
  const start = html.slice(0, CHARACTERS_READ);
  try {
    return convert(start).trim();
  } catch {
    // Nested too deeply even to find its body.
    return start.replace(/<[^<>]*>/g, " ").trim();
  }
}
