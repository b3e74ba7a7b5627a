import { codePointLength, printable, truncate } from "../../core/text.js";
import { parseHttpUrl } from "../../providers/credentials.js";
import type { Colour, Summary } from "../../providers/summary.js";
import { joined } from "../../providers/wording.js";
import { PRESET_LIMITS } from "./limits.js";

export type Escape = (text: string) => string;

/** How a target reads each part of a message. */
interface Escapes {
  title: Escape;
  /** The text and the fields. */
  body: Escape;
  /** The author and the context. */
  label: Escape;
}

export const HEX_COLOURS: Readonly<Record<Colour, string>> = {
  neutral: "#8b949e",
  info: "#2f81f7",
  success: "#2da44e",
  warning: "#d29922",
  danger: "#da3633",
  merged: "#8957e5",
};

/** A Summary that is ready for one target: escaped, within its limits, with no empty part and only http(s) links. */
export type Card = Summary & Required<Pick<Summary, "fields">>;

const SHORT_FIELD = 40;

export function cardOf(summary: Summary, escapes: Escapes): Card {
  const author = fitLine(summary.author?.name, PRESET_LIMITS.author, escapes.label);
  const fields = (summary.fields ?? []).slice(0, PRESET_LIMITS.fields).flatMap((field) => {
    const name = fitLine(field.name, PRESET_LIMITS.fieldName, escapes.body);
    const value = fitLines(field.value, PRESET_LIMITS.fieldValue, escapes.body);
    return name && value ? [{ name, value }] : [];
  });
  return {
    title: fitLine(summary.title, PRESET_LIMITS.title, escapes.title) ?? "Event",
    text: fitLines(summary.text, PRESET_LIMITS.text, escapes.body),
    link: webLink(summary.link),
    author: author
      ? { name: author, link: webLink(summary.author?.link), iconUrl: webLink(summary.author?.iconUrl) }
      : undefined,
    colour: summary.colour,
    fields,
    context: fitLine(summary.context, PRESET_LIMITS.context, escapes.label),
  };
}

/** Whether a field's value can stand beside others. */
export function isShort(value: string): boolean {
  return value.length <= SHORT_FIELD && !value.includes("\n");
}

export function byline({ author, context }: Card): string | undefined {
  return joined(" · ", author?.name, context) || undefined;
}

/** The URL in its normal form, if it is http(s). One with a user name is refused: `https://github.com@example.net`. */
export function webLink(text: string | undefined): string | undefined {
  const href = text && text.length <= PRESET_LIMITS.link ? parseHttpUrl(text)?.href : undefined;
  return href && href.length <= PRESET_LIMITS.link ? href : undefined;
}

function fitLine(text: string | undefined, limit: number, escapeText: Escape): string | undefined {
  return fit(printable(headOf(text, limit)).replace(/\s+/g, " ").trim(), limit, escapeText);
}

function fitLines(text: string | undefined, limit: number, escapeText: Escape): string | undefined {
  const lines = headOf(text, limit)
    .split(/\r\n?|\n/)
    .map((line) => printable(line).trimEnd());
  return fit(
    lines
      .join("\n")
      .replace(/\n{3,}/g, "\n\n")
      .trim(),
    limit,
    escapeText,
  );
}

/** As much as could matter, so that a text of megabytes costs no more than a long one. */
function headOf(text: string | undefined, limit: number): string {
  const room = 8 * limit;
  const whole = text?.trim() ?? "";
  return (whole.length > room ? `${whole.slice(0, room)}…` : whole).replace(/\p{Surrogate}/gu, "\ufffd");
}

/** Cuts the plain text and escapes what is left, so that no cut falls inside an escape. */
function fit(text: string, limit: number, escapeText: Escape): string | undefined {
  if (text === "") return undefined;
  let room = limit;
  for (;;) {
    const escaped = escapeText(truncate(text, room));
    const length = codePointLength(escaped);
    if (length <= limit) return escaped;
    room = Math.floor((room * limit) / length);
  }
}
