import type { Colour, Summary } from "../../providers/summary.js";
import { byline, cardOf } from "./card.js";
import { BREAK, breakMentions } from "./markup.js";

const COLOURS: Readonly<Record<Colour, string>> = {
  neutral: "default",
  info: "accent",
  success: "good",
  warning: "warning",
  danger: "attention",
  merged: "accent",
};

/** A TextRun has no Markdown, but `{{DATE(...)}}` is still expanded in it. */
function escapeRun(text: string): string {
  return breakMentions(text).replace(/\{(?=\{)/g, `{${BREAK}`);
}

function paragraph(...runs: object[]): object {
  return { type: "RichTextBlock", inlines: runs.map((run) => ({ type: "TextRun", ...run })) };
}

/** An Adaptive Card. It avoids TextBlock and FactSet, which read Markdown. */
export function teamsMessage(summary: Summary): object {
  const card = cardOf(summary, { title: escapeRun, body: escapeRun, label: escapeRun });
  const footer = byline(card);
  const body = [
    paragraph({ text: card.title, weight: "bolder", size: "medium", color: COLOURS[card.colour] }),
    card.text && paragraph({ text: card.text }),
    ...card.fields.map(({ name, value }) => paragraph({ text: `${name}: `, weight: "bolder" }, { text: value })),
    footer && paragraph({ text: footer, size: "small", isSubtle: true }),
  ];
  const content = {
    $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
    type: "AdaptiveCard",
    version: "1.2",
    body: body.filter(Boolean),
    actions: card.link ? [{ type: "Action.OpenUrl", title: "Open", url: card.link }] : [],
  };
  return {
    type: "message",
    attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", contentUrl: null, content }],
  };
}
