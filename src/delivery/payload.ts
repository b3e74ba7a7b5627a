import type { ReceivedEvent } from "../core/event.js";
import { stringifyJson } from "../core/exact-json.js";
import type { Json } from "../core/json.js";
import { Problem } from "../core/problem.js";
import type { Variables } from "../expressions/expression.js";
import { inField } from "../expressions/expression-error.js";
import { compileTemplate } from "../expressions/template.js";
import type { PayloadSpec } from "../resources/subscription.js";
import { contentOf, variablesOf } from "../routing/event-view.js";
import { compileOmit } from "./omit.js";
import { renderPreset } from "./presets/presets.js";

export interface RenderedPayload {
  body: Buffer;
  contentType: string | undefined;
  /** What `body` was made from. Absent when it is unchanged. */
  value?: Json;
  /** Whether these are the event's own bytes. */
  unchanged: boolean;
}

const JSON_TYPE = "application/json";
const TEMPLATE_FIELD = "payload.template";

/** Compiling throws a terminal Problem for a bad template, and rendering for an event that does not fit it. */
export function compilePayload(spec: PayloadSpec | undefined): (event: ReceivedEvent) => RenderedPayload {
  const { template, preset, omit = [] } = spec ?? {};
  const scope = compileScope(spec);
  if (preset) return (event) => asJson(renderPreset(preset, event, scope(event).body));
  if (template !== undefined) {
    const compiled = inField(TEMPLATE_FIELD, () => compileTemplate(template));
    return (event) => {
      // The template is for real events: its output could set off whatever the destination does for one.
      if (isSubscriptionPing(event)) return asReceived(event);
      const value = inField(TEMPLATE_FIELD, () => compiled.render(scope(event)));
      if (typeof value !== "string") return asJson(value);
      return { body: Buffer.from(value), contentType: "text/plain; charset=utf-8", value, unchanged: false };
    };
  }
  if (omit.length === 0) return asReceived;
  return (event) => {
    const { body } = scope(event);
    return contentOf(event).format === "text" ? asReceived(event) : asJson(body);
  };
}

/** The variables for whatever is sent along with the payload, such as headers and files: `omit` holds there too. */
export function compileScope(spec: PayloadSpec | undefined): (event: ReceivedEvent) => Variables {
  if (!spec?.omit?.length) return variablesOf;
  const cut = compileOmit(spec.omit);
  return (event) => {
    const { value, fault } = contentOf(event);
    // Passing it on as text would send the very fields that were to be cut.
    if (fault) throw new Problem("UnreadablePayload", `payload.omit cannot be applied. ${fault}`, { terminal: true });
    const whole = variablesOf(event);
    return { body: cut(value), headers: whole.headers, query: whole.query, event: whole.event };
  };
}

/** Whether this is the test event of `hookwright ping`, which no source received. */
export function isSubscriptionPing(event: ReceivedEvent): boolean {
  return event.source.startsWith("Subscription/");
}

function asJson(value: Json): RenderedPayload {
  return { body: Buffer.from(stringifyJson(value)), contentType: JSON_TYPE, value, unchanged: false };
}

function asReceived(event: ReceivedEvent): RenderedPayload {
  return { body: event.body, contentType: event.headers["content-type"], unchanged: true };
}
