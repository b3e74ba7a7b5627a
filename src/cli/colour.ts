import { styleText } from "node:util";

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";
export type Paint = (style: Style, text: string) => string;

/** Colours text for a terminal, and follows `NO_COLOR` and `FORCE_COLOR`. */
export function painterFor(stream: { isTTY?: boolean }): Paint {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  const enabled = FORCE_COLOR === undefined ? stream.isTTY && !NO_COLOR && TERM !== "dumb" : FORCE_COLOR !== "0";
  return enabled ? (style, text) => styleText(style, text, { validateStream: false }) : (_style, text) => text;
}
