import { isUtf8 } from "node:buffer";
import { captureDestinationPreview } from "../../capture/preview.js";
import type { ReceivedEvent } from "../../core/event.js";
import { stringifyJson } from "../../core/exact-json.js";
import type { Json } from "../../core/json.js";
import { silentLogger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { plural, printable } from "../../core/text.js";
import type { Destination, Preview } from "../../delivery/destinations/destination.js";
import { createDiscordDestination } from "../../delivery/destinations/discord/index.js";
import { httpDestination } from "../../delivery/destinations/http/index.js";
import { type Destinations, destinationOf } from "../../delivery/senders.js";
import { inField } from "../../expressions/expression-error.js";
import type { DesiredState } from "../../origins/origin.js";
import { keyOf, parseKey } from "../../resources/resource.js";
import { contentOf } from "../../routing/event-view.js";
import { createRoutes } from "../../routing/routing-table.js";
import { compileMatcher } from "../../routing/subscription-matcher.js";
import type { Paint } from "../colour.js";

/** What `render -o json` prints. */
export interface Rendering {
  event: { source: string; type: string; externalId?: string };
  subscriptions: Outcome[];
}

interface Outcome {
  name: string;
  matched: boolean;
  /** Why it did not match, or `RenderError`. */
  reason?: string;
  message?: string;
  orderKey?: string;
  request?: Omit<Preview, "body"> & { body: Json; bodyEncoding?: "base64" };
}

/** Takes the event through the same routing and rendering as a server, and sends nothing. */
export function renderEvent(state: DesiredState, event: ReceivedEvent): Rendering {
  const previews: Destinations<Pick<Destination, "preview">> = {
    http: httpDestination,
    discord: createDiscordDestination(),
    captureToken: { preview: captureDestinationPreview },
  };
  const routes = createRoutes({ state, logger: silentLogger });
  const subscriptions = state.list("Subscription", parseKey(event.source).namespace).map((resource): Outcome => {
    const { name } = resource.metadata;
    // A Subscription has no route only if it does not compile, and compiling it again throws the reason.
    const judge = routes.subscription(keyOf(resource))?.judge ?? inField(name, () => compileMatcher(resource.spec));
    const verdict = judge(event);
    if (!verdict.taken) return { name, matched: false, reason: verdict.reason, message: verdict.message };
    try {
      const request = readable(destinationOf(previews, resource).preview(resource, event));
      return { name, matched: true, orderKey: verdict.orderKey, request };
    } catch (error) {
      return { name, matched: true, reason: "RenderError", message: messageOf(error) };
    }
  });
  subscriptions.sort((a, b) => Number(b.matched) - Number(a.matched) || a.name.localeCompare(b.name));
  return { event: { source: event.source, type: event.type, externalId: event.externalId }, subscriptions };
}

function readable({ body, ...rest }: Preview): Outcome["request"] {
  if (!isUtf8(body)) return { ...rest, body: body.toString("base64"), bodyEncoding: "base64" };
  const content = contentOf({ body, headers: {}, query: {} });
  return { ...rest, body: content.format === "json" ? content.value : body.toString() };
}

export function formatRendering({ event, subscriptions }: Rendering, paint: Paint): string {
  const matches = subscriptions.filter(({ matched }) => matched).length;
  const total = plural(subscriptions.length, "Subscription");
  const lines = [`${printable(event.type)} from ${parseKey(event.source).name} matches ${matches} of ${total}.`];
  for (const outcome of subscriptions) lines.push("", ...formatOutcome(outcome, paint));
  return `${lines.join("\n")}\n`;
}

function formatOutcome({ name, matched, reason, message = "", orderKey, request }: Outcome, paint: Paint): string[] {
  const title = paint("bold", name);
  const why = printable(message);
  if (reason === "FilterError") return [`${title} ${paint("yellow", "does not match")}: the filter failed: ${why}`];
  if (!matched) return [`${title} ${paint("dim", "does not match")}: ${why}`];
  if (!request) return [`${title} ${paint("red", "matches, and would fail")}: ${why}`];
  const { method, target, headers, body, bodyEncoding } = request;
  const text = typeof body === "string" ? body : stringifyJson(body, 2);
  const order = orderKey === undefined ? "" : `, in order of the key ${printable(orderKey)}`;
  const shown = [
    `${method} ${target}`,
    ...Object.entries(headers).map(([header, value]) => `${header}: ${value}`),
    ...(text === "" ? [] : ["", ...(bodyEncoding ? ["(binary data)"] : text.split(/\r?\n/))]),
  ];
  return [`${title} ${paint("green", "matches")}${order}`, ...shown.map((line) => line && `  ${printable(line)}`)];
}
